//! The licences that do not count, and would bring a denial into force if they did: the denial itself, its authority,
//! or a report that it rests on. No search for a permission meets them.

use super::bounds::Bound;
use super::consistency::{checked, clashing};
use super::denials::{ClashQuery, denials_in};
use super::solver::Solver;
use crate::engine::{Checking, Exhausted, Record, Search, Tables, solve_all};
use crate::ids::{RuleId, SourceId};
use crate::policy::Semantics;
use crate::terms::view::Perm;
use foldhash::HashSet;
use std::mem::replace;
use std::sync::Arc;
use xrml_syntax::internal::Term;

/// The first time, this ends the question that the solver has begun.
pub(crate) fn withheld(solver: &mut Solver) -> Option<Arc<[SourceId]>> {
    let program = solver.work.program;
    if solver.known.withheld.is_none()
        && !program.denials.is_empty()
        && (program.has_discarded || program.has_signatures)
    {
        solver.begin(Term::ABSENT, Semantics::Corrected);
        let (checking, outer) = (replace(&mut solver.work.checking, Checking::Never), solver.set_apart());
        solver.has_not = true;
        let found = solver.off_budget(|solver| checked(solver, find)).flatten();
        solver.rejoin(outer);
        // Where they cannot be cleared within the budget, the denials themselves are named.
        let mut found =
            found.unwrap_or_else(|_| program.denials.iter().filter_map(|&id| program.rule(id).source).collect());
        found.retain(|&source| !program.counts(source));
        (solver.work.checking, solver.known.withheld) = (checking, Some(found.into()));
    }
    solver.known.withheld.clone()
}

/// The sources on the denial's side of each clash.
fn find(solver: &mut Solver) -> Result<Vec<SourceId>, Exhausted> {
    let denials = denials_in(&mut solver.work, Term::ABSENT);
    let found = clashing(solver, Bound::Upper, Term::ABSENT, &denials)?;
    if found.is_empty() || solver.work.checked().discarded().next().is_none() {
        return Ok(Vec::new());
    }
    let (mut tables, mut seen, mut rules) =
        (Tables::recording(Record::Proofs), HashSet::default(), Vec::<RuleId>::new());
    for (denial, _) in found {
        let clash = ClashQuery::of(&mut solver.work, denial, Term::ABSENT);
        let solve = |search: &mut Search| solve_all(search, Term::ABSENT, clash.subject, &clash.conjunction);
        let (solutions, terms) = (solver.search(Bound::Upper, Some(&mut tables), None, solve)?, &solver.work.terms);
        let denied = Perm::of(terms, clash.denied);
        let is_denied = |&id: &_| {
            let goal = tables.derivation(id).goal;
            let agree = |ours: Term, its: Term| ours == its || !ours.is_ground();
            let perm = Perm::of(terms, goal.conclusion);
            goal.context == Term::ABSENT
                && agree(denied.right, perm.right)
                && agree(denied.resource, perm.resource)
                && agree(denied.holder, perm.holder)
        };
        let premises = solutions.iter().filter_map(|one| one.answer).flat_map(|id| tables.derivation(id).answers());
        let mut todo = Vec::from_iter(premises.filter(|id| !is_denied(id)));
        while let Some(derivation) = todo.pop().map(|id| tables.derivation(id)) {
            todo.extend(derivation.answers().filter(|&id| seen.insert(id)));
            rules.extend(derivation.rule);
        }
        rules.push(denial);
    }
    Ok(rules.into_iter().filter_map(|id| solver.work.rule(id).source).collect())
}
