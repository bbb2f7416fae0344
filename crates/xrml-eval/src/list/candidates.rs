//! The conclusions that may hold. With `not`, they come from the upper bound and from contraposition.

use super::general::general_form;
use crate::engine::ground::{Breadth, completions};
use crate::engine::{Exhausted, Solution, Workspace, solve};
use crate::ids::RuleId;
use crate::negation::{Bound, Clashes, Solver, checked, clashes, is_contradictory, may_be_authorised};
use crate::report::Answer;
use crate::terms::literal::{Goal, Status, bare};
use crate::terms::unify::{at, slots_for};
use crate::terms::view::{Perm, atom_of, is_negated};
use foldhash::HashSet;
use xrml_syntax::internal::{Kind, Term, Terms};

pub(super) const OUT_OF_STEPS: &str = "the step budget ran out";
const ONLY_MENTIONED: &str = "with `not`, it covers only the principals and terms that the files mention";

#[derive(Clone)]
pub(super) struct Candidates {
    /// Each conclusion, which is then asked, and each general form with its answer.
    pub found: Vec<(Term, Option<Answer>)>,
    /// Why there may be others.
    pub gap: Option<&'static str>,
    pub is_contradictory: bool,
    /// Grounding makes up names, which come after this many terms.
    mentioned: usize,
    pattern: Term,
}

impl Candidates {
    pub fn of(solver: &mut Solver, pattern: Term, mentioned: usize) -> Candidates {
        let none = Candidates { found: Vec::new(), gap: None, is_contradictory: false, mentioned, pattern };
        let found = match solver.has_not.then(|| Ok((is_contradictory(solver)?, clashes(solver)?))) {
            Some(Ok((true, _))) => return Candidates { is_contradictory: true, ..none },
            Some(Err(Exhausted)) => Err(Exhausted),
            clashes => checked(solver, |solver| {
                let (mut candidates, is_consistent) =
                    (none.clone(), matches!(clashes, None | Some(Ok((_, Clashes::None)))));
                candidates.gap = candidates.find(solver, is_consistent).map_or(Some(OUT_OF_STEPS), |()| candidates.gap);
                candidates
            }),
        };
        found.unwrap_or(Candidates { gap: Some(OUT_OF_STEPS), ..none })
    }

    fn find(&mut self, solver: &mut Solver, is_consistent: bool) -> Result<(), Exhausted> {
        self.derived(solver, self.pattern, is_consistent)?;
        if solver.has_not {
            let denial = solver.work.terms.negate(self.pattern);
            self.derived(solver, denial, is_consistent)?;
            self.contraposed(solver, is_consistent)?;
        }
        Ok(())
    }

    /// What the grants conclude. Where no denial applies, the lower bound's word on a general form is final.
    fn derived(&mut self, solver: &mut Solver, pattern: Term, is_consistent: bool) -> Result<(), Exhausted> {
        let under =
            |solver: &mut Solver, bound| solver.under(bound, |search| solve(search, Goal::top(pattern), pattern));
        let ((lower, mut finished), mut open) = (under(solver, Bound::Lower), Vec::new());
        if solver.bounds_may_differ() {
            let (upper, also_finished) = under(solver, Bound::Upper);
            let key = |solution: &Solution| (solution.subject, solution.waiting, solution.status);
            let known: HashSet<_> = lower.iter().map(key).collect();
            open.extend(upper.into_iter().filter(|solution| !known.contains(&key(solution))));
            finished &= also_finished;
        }
        let work = &mut solver.work;
        for solution in lower {
            if !is_consistent || work.terms.children(solution.waiting).iter().any(|&test| is_negated(&work.terms, test))
            {
                open.push(solution);
            } else if let Some((form, is_exact)) = general_form(work, solution) {
                let answer = if is_exact { solution.status.into() } else { Answer::Unknown };
                self.found.push((form, (work.terms.kind(form) == Kind::Grant).then_some(answer)));
            }
        }
        open.into_iter().try_for_each(|solution| self.add_instances(work, solution))?;
        if finished { Ok(()) } else { Err(Exhausted) }
    }

    /// The opposites of the conditions from which a denied conclusion may follow.
    fn contraposed(&mut self, solver: &mut Solver, is_consistent: bool) -> Result<(), Exhausted> {
        let (program, work, mut hopeless) = (solver.work.program, &mut solver.work, HashSet::default());
        let mut may_be_in_force = |work: &mut Workspace, id| {
            work.counts(program.rule(id)) && may_be_authorised(work, program.rule(id), &mut hopeless)
        };
        let mut todo = Vec::from_iter(program.denials.iter().copied().filter(|&id| may_be_in_force(work, id)));
        let (mut reached, mut opposites, mut has_cases) =
            (HashSet::<RuleId>::from_iter(todo.iter().copied()), Vec::new(), false);
        while let Some(id) = todo.pop() {
            let rule = program.rule(id);
            let conditions = if may_be_in_force(work, id) { rule.literals(&program.terms) } else { &[] };
            let authority = Some(rule.authority).filter(|&authority| authority != Term::ABSENT);
            let hypotheses = Vec::from_iter(
                authority.into_iter().chain(conditions.iter().filter_map(|&one| bare(&program.terms, one))),
            );
            has_cases |= hypotheses.iter().any(|&hypothesis| is_negated(&work.terms, hypothesis));
            for &part in
                hypotheses.iter().chain([&rule.head].into_iter().filter(|&&head| is_negated(&program.terms, head)))
            {
                let slots = slots_for(&work.terms, &[part]);
                let goal = Goal::top(Perm::of(&work.terms, part).for_someone(&mut work.terms, slots));
                let fitting = work.fitting(goal).into_iter();
                todo.extend(fitting.filter(|&id| {
                    !reached.contains(&id) && work.fits(program.rule(id), goal, slots + 1) && reached.insert(id)
                }));
            }
            opposites.extend(hypotheses.into_iter().map(|hypothesis| work.terms.negate(hypothesis)));
        }
        if has_cases && !is_consistent {
            opposites.extend(work.checked().live_rules().map(|(_, rule, _)| rule.head));
        }
        opposites.sort_unstable();
        opposites.dedup();
        for subject in opposites {
            let (affirmed, atom) = solver.work.terms.polarity(subject);
            if !(is_consistent
                && (affirmed
                    || (atom.is_ground() && solver.status(Bound::Lower, Goal::top(atom))? == Some(Status::Yes))))
            {
                self.add_instances(&mut solver.work, Solution::any(subject))?;
            }
        }
        Ok(())
    }

    /// Adds the instances that fit the pattern, over the terms that are mentioned.
    fn add_instances(&mut self, work: &mut Workspace, solution: Solution) -> Result<(), Exhausted> {
        let pattern = self.pattern;
        let fits = |work: &mut Workspace, conclusion: Term| {
            let (offset, atom) = (slots_for(&work.terms, &[conclusion]), atom_of(&work.terms, conclusion));
            work.bindings.reset(offset + slots_for(&work.terms, &[pattern]));
            work.bindings.conclude(&mut work.terms, at(atom, 0), at(pattern, offset), false)
        };
        if !fits(work, solution.subject) {
            return Ok(());
        }
        self.gap = self.gap.or((!solution.subject.is_ground()).then_some(ONLY_MENTIONED));
        for conclusion in completions(work, solution, solution.subject, Breadth::Mentioned)? {
            if is_real(&work.terms, conclusion, self.mentioned) && fits(work, conclusion) {
                self.found.push((conclusion, None));
            }
        }
        Ok(())
    }
}

fn is_real(terms: &Terms, conclusion: Term, mentioned: usize) -> bool {
    let mut is_real = true;
    terms.walk(conclusion, &mut |part| {
        is_real &= part.index() < mentioned || !terms.kind(part).is_atom();
        part.index() >= mentioned
    });
    is_real
}
