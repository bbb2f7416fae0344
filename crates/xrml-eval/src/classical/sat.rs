//! Entailment and least cores, through the SAT solver. Each clause has a switch, so one solver serves every query.

use crate::engine::Search;
use crate::ground::Exhausted;
use crate::literal::Status;
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Term, TermList, Terms};

const STEPS_PER_CONFLICT: u64 = 10;

pub(super) struct Clause {
    pub literals: TermList,
    pub source: u32,
}

/// Stops the solver after so many conflicts, which is the same on every machine.
#[derive(Default)]
struct Meter {
    conflicts: u64,
    allowed: u64,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts += u64::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.conflicts > self.allowed
    }
}

pub(super) struct Sat<'c> {
    solver: Solver<Meter>,
    clauses: &'c [Clause],
    switches: Vec<Lit>,
    conclusion: Option<(Term, Lit)>,
}

/// Some clauses, by their places.
type Core = Vec<usize>;

fn at_least(statuses: &[Option<Status>], level: Status) -> Core {
    (0..statuses.len()).filter(|&clause| statuses[clause] >= Some(level)).collect()
}

impl<'c> Sat<'c> {
    pub fn new(terms: &Terms, clauses: &'c [Clause], conclusion: Option<Term>) -> Self {
        let (mut solver, mut atoms) = (Solver::new(SolverOpts::default(), Meter::default()), HashMap::default());
        let mut encode = |solver: &mut Solver<Meter>, literal: Term| {
            let (affirmed, atom) = terms.polarity(literal);
            Lit::new(*atoms.entry(atom).or_insert_with(|| solver.new_var_default()), affirmed)
        };
        let mut switches = Vec::new();
        for clause in clauses {
            let switch = Lit::new(solver.new_var_default(), true);
            let mut literals: Vec<Lit> = clause.literals.iter().map(|&literal| encode(&mut solver, literal)).collect();
            literals.push(!switch);
            solver.add_clause_reuse(&mut literals);
            switches.push(switch);
        }
        let conclusion = conclusion.map(|conclusion| (conclusion, encode(&mut solver, conclusion)));
        Sat { solver, clauses, switches, conclusion }
    }

    /// If these clauses cannot all hold, with the conclusion false if `denied`: those that the solver needed.
    fn refute(&mut self, search: &mut Search, active: &[usize], denied: bool) -> Result<Option<Core>, Exhausted> {
        let denial = self.conclusion.filter(|_| denied).map(|(_, literal)| !literal);
        let assumptions: Vec<Lit> =
            denial.into_iter().chain(active.iter().map(|&clause| self.switches[clause])).collect();
        *self.solver.cb_mut() = Meter { conflicts: 0, allowed: search.policy.max_steps / STEPS_PER_CONFLICT };
        let result = self.solver.solve_limited(&assumptions);
        let steps = self.solver.cb().conflicts * STEPS_PER_CONFLICT + self.clauses.len() as u64 / 4;
        if !search.spend(steps as usize) || result == lbool::UNDEF {
            return Err(Exhausted);
        }
        let needed: HashSet<_> = self.solver.unsat_core().iter().map(|literal| literal.var()).collect();
        Ok((result == lbool::FALSE)
            .then(|| active.iter().copied().filter(|&c| needed.contains(&self.switches[c].var())).collect()))
    }

    /// Drops whole grants while the rest still refutes, and then single instances.
    fn minimise(&mut self, search: &mut Search, active: &[usize], core: Core, denied: bool) -> Result<Core, Exhausted> {
        let clauses = self.clauses;
        let mut sources: Vec<u32> = core.iter().map(|&clause| clauses[clause].source).collect();
        sources.sort_unstable();
        sources.dedup();
        let mut kept: Core =
            active.iter().copied().filter(|&c| sources.binary_search(&clauses[c].source).is_ok()).collect();
        for source in sources {
            let rest: Core = kept.iter().copied().filter(|&clause| clauses[clause].source != source).collect();
            if self.refute(search, &rest, denied)?.is_some() {
                kept = rest;
            }
        }
        kept = self.refute(search, &kept, denied)?.unwrap_or(kept);
        for clause in kept.clone() {
            let rest: Core = kept.iter().copied().filter(|&other| other != clause).collect();
            kept = self.refute(search, &rest, denied)?.unwrap_or(kept);
        }
        Ok(kept)
    }

    /// A core is made least only to be shown. That is done off the budget, so that it cannot change an answer.
    fn shown(&mut self, search: &mut Search, active: &[usize], core: Core, denied: bool) -> Core {
        const LARGEST: usize = 500;
        if !search.keeps_proofs || core.len() > LARGEST {
            return core;
        }
        search.off_budget(|search| self.minimise(search, active, core.clone(), denied)).unwrap_or(core)
    }

    /// The clauses that clash, among those that certainly apply.
    pub fn contradiction(
        &mut self,
        search: &mut Search,
        statuses: &[Option<Status>],
    ) -> Result<Option<Core>, Exhausted> {
        let firm = at_least(statuses, Status::Yes);
        Ok(self.refute(search, &firm, false)?.map(|core| self.shown(search, &firm, core, false)))
    }

    /// How firmly the conclusion follows, and from which clauses. The firm ones must be consistent.
    pub fn consequence(
        &mut self,
        search: &mut Search,
        statuses: &[Option<Status>],
    ) -> Result<Option<(Status, Core)>, Exhausted> {
        let Some((conclusion, _)) = self.conclusion else { return Ok(None) };
        let concludes = |clause: usize| self.clauses[clause].literals.contains(&conclusion);
        let concluding: Vec<bool> =
            (0..statuses.len()).map(|clause| statuses[clause].is_some() && concludes(clause)).collect();
        let mut dropped_some = false;
        for level in
            [Status::Yes, Status::Conditional, Status::Unknown].into_iter().filter(|&l| statuses.contains(&Some(l)))
        {
            let mut active = at_least(statuses, level);
            while let Some(core) = self.refute(search, &active, true)? {
                // Open conditions that cannot all be met would otherwise entail anything.
                let Some(clash) = self.refute(search, &core, false)? else {
                    return Ok(Some((level, self.shown(search, &core, core.clone(), true))));
                };
                let open = clash.into_iter().filter(|&clause| statuses[clause] < Some(Status::Yes));
                let dropped = open.min_by_key(|&clause| concluding[clause]).ok_or(Exhausted)?;
                active.retain(|&clause| clause != dropped);
                dropped_some = true;
            }
        }
        Ok((dropped_some && concluding.contains(&true)).then(|| (Status::Unknown, Vec::new())))
    }
}
