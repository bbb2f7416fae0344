//! Whether the original algorithm returns. Its calls are followed only if they can meet a circle or endless cases.

use super::affects::{Vertex, affects_cycle, is_restrained, saids_of};
use super::algorithms::returns;
use crate::ids::RuleId;
use crate::negation::{Bound, Solver};
use crate::rules::Rule;
use crate::terms::literal::{Goal, is_goal};
use crate::terms::unify::slots_for;
use foldhash::HashSet;
use xrml_syntax::internal::Term;

/// Whether some order of the original algorithm's calls returns, given whether the goal has a proof.
pub(crate) fn terminates(solver: &mut Solver, goal: Goal, is_proved: bool) -> bool {
    let [in_conditions, in_authority] = solver.divergence.unwrap_or_else(|| solver.off_budget(divergence));
    solver.divergence = Some([in_conditions, in_authority]);
    let question = (goal.context != Term::ABSENT).then(|| goal.as_condition(&mut solver.work.terms));
    let may_diverge = in_authority || (!is_proved && (in_conditions || may_diverge(solver, &[], question)));
    !may_diverge || returns(solver, goal, in_authority)
}

/// Auth tests the authority of every licence, whatever the question.
fn divergence(solver: &mut Solver) -> [bool; 2] {
    let (program, terms) = (solver.work.checked(), &*solver.work.program.terms);
    let is_conditional =
        |rule: &Rule| !is_restrained(terms, rule) || rule.literals(terms).iter().any(|&one| is_goal(terms, one));
    let mut in_force =
        Vec::from_iter(program.live_rules().filter(|(_, rule, _)| is_conditional(rule)).map(|(id, ..)| id));
    in_force.retain(|&id| {
        let authority = solver.work.authority(program.rule(id), Term::ABSENT);
        program.rule(id).authority == Term::ABSENT || solver.may_hold(Bound::Lower, authority)
    });
    if !may_diverge(solver, &in_force, None) {
        return [false; 2];
    }
    let mut goals =
        Vec::from_iter(program.live_rules().map(|(_, rule, _)| rule.authority).filter(|&goal| goal != Term::ABSENT));
    let (mut seen, mut for_authority) = (HashSet::default(), Vec::new());
    while let Some(conclusion) = goals.pop() {
        let (goal, slots) = (Goal::top(conclusion), slots_for(terms, &[conclusion]));
        for id in solver.work.fitting(goal).into_iter().filter(|id| in_force.binary_search(id).is_ok()) {
            if !seen.contains(&id) && solver.work.fits(program.rule(id), goal, slots) {
                seen.insert(id);
                for_authority.push(id);
                goals.extend(program.rule(id).hypotheses(terms).filter(|&one| one != Term::ABSENT));
            }
        }
    }
    [true, may_diverge(solver, &for_authority, None)]
}

/// Whether these rules or this condition lead to a circle of `Said`s, or to a grant that is not restrained.
fn may_diverge(solver: &mut Solver, rules: &[RuleId], condition: Option<Term>) -> bool {
    let program = solver.work.program;
    let saids =
        rules.iter().flat_map(|&id| saids_of(&program.terms, program.rule(id))).chain(condition.map(Vertex::Said));
    affects_cycle(&mut solver.work, saids).map_or(true, |(_, reached)| {
        let mut all = rules.iter().copied().chain(reached.into_iter().flat_map(|source| program.rules_of(source)));
        all.any(|id| !is_restrained(&program.terms, program.rule(id)))
    })
}
