//! The plain grounding: every instance that could take part in a proof or a clash, with no use of the engine.
//!
//! It starts from the question and from each permission on which a denial and a grant meet. For each permission that
//! is mentioned it then takes every instance that affirms or denies it, whether its conditions can be met or not.

use super::clauses::{Admit, Clauses, Doubt};
use super::denials::{ClashQuery, denials_in};
use super::solver::Solver;
use crate::engine::ground::{Breadth, completions, instances_for, solutions};
use crate::engine::{Exhausted, Solution};
use crate::ids::RuleId;
use crate::terms::literal::{Goal, is_endless, is_goal, is_set_variable};
use crate::terms::unify::{at, slots_for};
use xrml_syntax::internal::Term;

pub(super) fn gather(
    solver: &mut Solver,
    context: Term,
    conclusion: Option<Term>,
    admit: &mut Admit,
) -> Result<(), Exhausted> {
    let (mut clauses, mut done) = (Clauses::new(solver, context, conclusion, admit), 0);
    for denial in denials_in(&mut solver.work, context) {
        mention_clashes(solver, &mut clauses, denial)?;
    }
    while let Some(&atom) = clauses.atoms.get(done) {
        let is_overgrown = solver.work.terms.height(atom) > clauses.most_height;
        for conclusion in [atom, solver.work.terms.negate(atom)] {
            for (id, instances) in instances_for(&mut solver.work, Goal { context, conclusion })? {
                if instances.endless || is_overgrown {
                    [Doubt::Loose, Doubt::Unmatched]
                        .into_iter()
                        .try_for_each(|doubt| clauses.doubt(solver, id, conclusion, &[], doubt))?;
                }
                // That a value which is mentioned passes a test is chance, and the engine does not look for one.
                let (rule, terms) = (solver.work.rule(id), &solver.work.terms);
                let (goals, tests): (Vec<Term>, Vec<Term>) =
                    rule.literals(terms).iter().partition(|&&one| is_goal(terms, one));
                let bound = Vec::from_iter(goals.iter().flat_map(|&goal| terms.metas(goal)));
                let is_chance = instances.endless
                    && tests.iter().flat_map(|&test| terms.metas(test)).any(|variable| !bound.contains(&variable));
                instances
                    .found
                    .into_iter()
                    .filter(|_| !is_overgrown && !is_chance)
                    .try_for_each(|one| clauses.offer(solver, one, None))?;
            }
        }
        done += 1;
    }
    Ok(())
}

fn mention_clashes(solver: &mut Solver, clauses: &mut Clauses, denial: RuleId) -> Result<(), Exhausted> {
    let clash = ClashQuery::of(&mut solver.work, denial, clauses.context);
    let (goal, slots) =
        (Goal { context: clauses.context, conclusion: clash.denied }, slots_for(&solver.work.terms, &[clash.subject]));
    for id in solver.work.fitting(goal) {
        let (rule, work) = (solver.work.rule(id), &mut solver.work);
        if !work.fits(&rule, goal, slots) {
            continue;
        }
        let (offset, conditions) = (rule.slots(&work.terms), work.terms.list(&clash.conditions));
        let parts = [at(clash.denied, offset), at(conditions, offset), at(rule.body, 0)]
            .map(|part| work.bindings.flatten(&mut work.terms, part));
        let meeting = work.terms.list(&parts);
        for meeting in solutions(work, meeting, &[])? {
            let (terms, [atom, conditions, body]) = (&solver.work.terms, solver.work.terms.parts(meeting));
            // Its conditions may hold, or its sets be equal, for some term that nobody mentions and for no other.
            let in_conditions = [terms.metas(conditions), terms.metas(body)].concat();
            let matters =
                |&one: &Term| is_set_variable(terms, one) || (is_endless(terms, one) && in_conditions.contains(&one));
            if terms.metas(atom).iter().any(matters) {
                clauses.doubt(solver, denial, atom, &[], Doubt::Unmatched)?;
            }
            let atoms = completions(&mut solver.work, Solution::any(atom), atom, Breadth::Mentioned)?;
            atoms.into_iter().for_each(|atom| clauses.mention(atom, false));
        }
    }
    Ok(())
}
