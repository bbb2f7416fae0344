//! What clauses entail when some of them apply only conditionally, or perhaps not at all.

use super::clauses::Doubt;
use super::sat::{Core, Sat};
use super::solver::Solver;
use crate::engine::Exhausted;
use crate::terms::literal::Status;
use crate::terms::view::{Perm, is_negated};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::Term;

/// How firmly each clause applies.
type Statuses = [Option<Status>];

pub(super) enum Entailed {
    /// Clauses that certainly apply cannot all hold.
    Contradiction(Core),
    /// They cannot if some value matches a pattern, and that cannot be told.
    MayContradict(Core),
    /// The conclusion follows from `proof`. If the status is below the proof's own, `denials` are why.
    Holds {
        status: Status,
        proof: Core,
        denials: Core,
    },
    /// Each proof is conditional, and a firm denial contradicts it.
    Denied(Core),
    Fails,
}

pub(super) struct Entailment<'c> {
    pub sat: Sat<'c>,
    /// The clauses that hold each literal.
    holders: HashMap<Term, Core>,
}

fn at_least(statuses: &Statuses, level: Status) -> Core {
    (0..statuses.len()).filter(|&clause| statuses[clause] >= Some(level)).collect()
}

impl<'c> Entailment<'c> {
    pub fn new(sat: Sat<'c>) -> Self {
        let mut holders = HashMap::<Term, Core>::default();
        for (place, clause) in sat.clauses.iter().enumerate() {
            clause.literals.iter().for_each(|&literal| holders.entry(literal).or_default().push(place));
        }
        Entailment { sat, holders }
    }

    pub fn of(
        &mut self,
        solver: &mut Solver,
        statuses: &Statuses,
        conclusion: Option<Term>,
    ) -> Result<Entailed, Exhausted> {
        let firm = at_least(statuses, Status::Yes);
        if let Some(core) = self.sat.refute(solver, &firm, None)? {
            return Ok(Entailed::Contradiction(self.sat.shown(solver, &firm, core, None)));
        }
        let all = at_least(statuses, Status::Unknown);
        let unmatched: Core =
            all.iter().copied().filter(|&clause| self.sat.clauses[clause].doubt == Some(Doubt::Unmatched)).collect();
        if !unmatched.is_empty()
            && let Some(core) = self.sat.refute(solver, &[&firm[..], &unmatched].concat(), None)?
        {
            return Ok(Entailed::MayContradict(core));
        }
        let Some(conclusion) = conclusion else { return Ok(Entailed::Fails) };
        let may_clash = all.len() > firm.len() && self.sat.refute(solver, &all, None)?.is_some();
        let Some((status, proof)) = self.follows(solver, statuses, conclusion, &[])? else {
            let (status, proof, denials) = (Status::Unknown, Vec::new(), Vec::new());
            let is_open = may_clash && self.has_loose_clash(solver, statuses)?;
            return Ok(if is_open { Entailed::Holds { status, proof, denials } } else { Entailed::Fails });
        };
        let (capped, denials) =
            if may_clash { self.contest(solver, statuses, conclusion)? } else { Default::default() };
        let (weaker, proof) = match denials.is_empty() {
            true => (status, proof),
            false => match self.follows(solver, &capped, conclusion, &[])? {
                Some(found) => found,
                None if status == Status::Unknown => (status, proof),
                None => return Ok(Entailed::Denied([proof, denials].concat())),
            },
        };
        let proof = self.sat.shown(solver, &proof, proof.clone(), Some(conclusion));
        let denials = if weaker < status { denials } else { Vec::new() };
        Ok(Entailed::Holds { status: weaker, proof, denials })
    }

    /// The clauses that a least proof of these literals could use: each of its literals meets its opposite.
    fn linked(&self, solver: &mut Solver, statuses: &Statuses, wanted: &[Term]) -> (Core, Vec<Term>) {
        let (mut literals, mut seen) = (wanted.to_vec(), HashSet::<Term>::from_iter(wanted.iter().copied()));
        let (mut linked, mut done) = (Vec::new(), 0);
        while let Some(&entry) = literals.get(done) {
            for &clause in self.holders.get(&entry).into_iter().flatten().filter(|&&c| statuses[c].is_some()) {
                linked.push(clause);
                for &other in self.sat.clauses[clause].literals.iter().filter(|&&other| other != entry) {
                    let opposite = solver.work.terms.negate(other);
                    literals.extend(seen.insert(opposite).then_some(opposite));
                }
            }
            done += 1;
        }
        linked.sort_unstable();
        linked.dedup();
        (linked, literals)
    }

    /// How firmly a literal follows from clauses that can hold together. Others would entail anything. If some are
    /// `needed`, a proof that could do without all of those does not count.
    fn follows(
        &mut self,
        solver: &mut Solver,
        statuses: &Statuses,
        literal: Term,
        needed: &[usize],
    ) -> Result<Option<(Status, Core)>, Exhausted> {
        let linked = self.linked(solver, statuses, &[literal]).0;
        for level in [Status::Yes, Status::Conditional, Status::Unknown] {
            if !linked.iter().any(|&clause| statuses[clause] == Some(level)) {
                continue;
            }
            // Each case leaves out one open clause of each clash that has been met.
            let (mut cases, mut tried) = (vec![Core::new()], HashSet::default());
            while let Some(left_out) = cases.pop() {
                let is_active =
                    |clause: &usize| statuses[*clause] >= Some(level) && left_out.binary_search(clause).is_err();
                let active: Core = linked.iter().copied().filter(is_active).collect();
                let Some(core) = self.sat.refute(solver, &active, Some(literal))? else { continue };
                // What only contraposition gives must not come of a clash that is there without it.
                let is_concluded = core.iter().any(|&clause| self.sat.clauses[clause].instance.head == literal);
                let is_beside = |clause: &usize| !is_concluded && statuses[*clause] == Some(Status::Yes);
                let together = Core::from_iter(core.iter().copied().chain(active.iter().copied().filter(is_beside)));
                let mut clash = self.sat.refute(solver, &together, None)?;
                if clash.is_none() && !needed.is_empty() {
                    let rest: Core = core.iter().copied().filter(|clause| !needed.contains(clause)).collect();
                    clash = self.sat.refute(solver, &rest, Some(literal))?;
                }
                let Some(clash) = clash else { return Ok(Some((level, core))) };
                for open in clash.into_iter().filter(|&clause| statuses[clause] < Some(Status::Yes)) {
                    let mut case = [&left_out[..], &[open]].concat();
                    case.sort_unstable();
                    cases.extend(tried.insert(case.clone()).then_some(case));
                }
            }
        }
        Ok(None)
    }

    /// Weakens the clauses that give a step of some proof, as far as a denial of that step holds. Also gives the
    /// clauses of those denials. Contraposition is no denial: it would blame a whole grant for one of its instances.
    fn contest(
        &mut self,
        solver: &mut Solver,
        statuses: &Statuses,
        conclusion: Term,
    ) -> Result<(Vec<Option<Status>>, Core), Exhausted> {
        let (mut capped, mut denials) = (statuses.to_vec(), Vec::new());
        for step in self.linked(solver, statuses, &[conclusion]).1 {
            for opposite in self.opposites(solver, step) {
                let holders = self.holders.get(&opposite).into_iter().flatten().copied();
                let (denying, needing): (Core, Core) =
                    holders.partition(|&c| self.sat.clauses[c].instance.head == opposite);
                if denying.is_empty() || self.follows(solver, statuses, step, &[])?.is_none() {
                    continue;
                }
                // The denial may hold without the step, or rest on what follows from it.
                let mut direct = statuses.to_vec();
                needing.iter().for_each(|&clause| direct[clause] = None);
                let mut found = self.follows(solver, &direct, opposite, &[])?;
                if !needing.is_empty() && found.as_ref().is_none_or(|(status, _)| *status < Status::Yes) {
                    found = self
                        .follows(solver, statuses, opposite, &denying)?
                        .into_iter()
                        .chain(found)
                        .max_by_key(|found| found.0);
                }
                let Some((status, core)) = found else { continue };
                // A firm denial ends a proof. A firm permission leaves an open denial as open as it was.
                let is_denied = status == Status::Yes && !is_negated(&solver.work.terms, step);
                for &clause in self.holders.get(&step).into_iter().flatten() {
                    capped[clause] = capped[clause].min(Some(status).filter(|_| !is_denied));
                }
                denials.extend(core);
            }
        }
        denials.sort_unstable();
        denials.dedup();
        Ok((capped, denials))
    }

    /// What contradicts a literal. What is said of anyone is contradicted by its opposite for someone.
    fn opposites(&self, solver: &mut Solver, literal: Term) -> Vec<Term> {
        let (terms, perm) = (&solver.work.terms, Perm::of(&solver.work.terms, literal));
        if perm.holder != Term::ANYONE {
            return vec![solver.work.terms.negate(literal)];
        }
        let contradicts = |&other: &Term| {
            is_negated(terms, other) != is_negated(terms, literal)
                && Perm { holder: Term::ANYONE, ..Perm::of(terms, other) } == perm
        };
        let mut opposites: Vec<Term> = self.holders.keys().copied().filter(contradicts).collect();
        opposites.sort_unstable();
        opposites
    }

    /// Whether a loose clause takes part in a clash. What it left out might then follow by contraposition.
    fn has_loose_clash(&mut self, solver: &mut Solver, statuses: &Statuses) -> Result<bool, Exhausted> {
        for loose in at_least(statuses, Status::Unknown) {
            let clause = self.sat.clauses[loose];
            if clause.doubt == Some(Doubt::Loose) {
                let wanted: Vec<Term> =
                    clause.literals.iter().map(|&literal| solver.work.terms.negate(literal)).collect();
                let active = [self.linked(solver, statuses, &wanted).0, vec![loose]].concat();
                if self.sat.refute(solver, &active, None)?.is_some() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
