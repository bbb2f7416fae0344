//! The least sets of open conditions under which a conclusion holds.

use crate::engine::{Exhausted, Record};
use crate::negation::{Bound, Solver, checked};
use crate::rules::{Rule, lower};
use crate::terms::literal::{Status, hypothesis, is_for_the_caller, unheld};
use crate::terms::unify::fill;
use crate::terms::view::is_negated;
use std::mem::replace;
use xrml_syntax::internal::{Kind, Term};

/// Runs `work` with tables whose answers list the open conditions that they need.
pub(super) fn abducing<'p, T>(solver: &mut Solver<'p>, work: impl FnOnce(&mut Solver<'p>) -> T) -> T {
    solver.forget_tables();
    let record = replace(&mut solver.tables.record, Record::Conditions);
    let result = work(solver);
    solver.tables.record = record;
    solver.forget_tables();
    result
}

/// A set of conditions for each way to a ground conclusion, or to every instance of a general one. The solver must be
/// abducing.
pub(super) fn ways(solver: &mut Solver, conclusion: Term) -> Result<Vec<Vec<Term>>, Exhausted> {
    let mut rules = Vec::new();
    if solver.work.terms.kind(conclusion) == Kind::Grant {
        lower(&mut solver.work.terms, Rule::fact(conclusion), &[], &mut rules);
    }
    let wanted = rules.pop().unwrap_or(Rule::fact(conclusion));
    let goal = hypothesis(&mut solver.work.terms, wanted.head);
    let solutions = checked(solver, |solver| solver.solve_all(Bound::Lower, Term::ABSENT, wanted.head, &[goal]))??;
    let (terms, mut ways) = (&mut solver.work.terms, Vec::new());
    for solution in solutions.into_iter().filter(|one| one.subject == wanted.head && one.status > Status::Unknown) {
        let is_left_to_meet =
            |&&test: &&Term| is_for_the_caller(terms, test) || (is_negated(terms, test) && test.is_ground());
        let (open, tests): (Vec<Term>, Vec<Term>) = terms.children(solution.waiting).iter().partition(is_left_to_meet);
        if tests.iter().all(|test| wanted.literals(terms).contains(test)) {
            // A variable's number says nothing outside its answer.
            ways.push(
                open.into_iter()
                    .map(|test| fill(terms, unheld(terms, test), &mut |terms, _| terms.meta(0, Term::ABSENT)))
                    .collect(),
            );
        }
    }
    Ok(ways)
}
