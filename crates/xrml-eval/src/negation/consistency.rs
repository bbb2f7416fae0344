//! Whether any denial of a context applies to something that a bound has.

use super::bounds::Bound;
use super::denials::{ClashQuery, denials_in};
use super::solver::Solver;
use crate::engine::Exhausted;
use crate::ids::RuleId;
use crate::select::{Need, ShortCut};
use crate::terms::literal::{Goal, Status};
use crate::terms::unify::{at, slots_for};
use crate::terms::view::holder_of;
use std::mem::take;
use xrml_syntax::internal::Term;

/// For each rule of the program, so many steps go into asking the denials as they are, before they are unfolded. And so
/// many pairs of a denial and a rule may then be tried.
const STEPS_FOR_A_RULE: usize = 32;
const PAIRS_FOR_A_RULE: usize = 8;

/// The denials that clash with something in a ground context, each with how firmly.
pub(super) fn clashing(
    solver: &mut Solver,
    bound: Bound,
    context: Term,
    denials: &[RuleId],
) -> Result<Vec<(RuleId, Status)>, Exhausted> {
    let (rules, discarded, mut found) = (solver.work.program.rules.len(), solver.work.discarded.len(), Vec::new());
    let (mut steps, mut pairs) =
        (solver.work.tuning.threshold(STEPS_FOR_A_RULE * rules) as u64, PAIRS_FOR_A_RULE * rules);
    for &id in denials {
        let clash = ClashQuery::of(&mut solver.work, id, context);
        let as_it_is = |solver: &mut Solver| solver.status_of_any(bound, context, &clash.conjunction);
        let status = match (steps > 0).then(|| solver.within(&mut steps, as_it_is)) {
            Some(Ok(status)) => status,
            _ => unfolded(solver, bound, context, &clash, &mut pairs)?.map_or_else(|| as_it_is(solver), Ok)?,
        };
        found.extend(status.map(|status| (id, status)));
    }
    solver.work.discarded.truncate(discarded);
    Ok(found)
}

/// Joins the denial's conditions with those of each rule that gives what it denies. Where each of many songs is open
/// to members and denied to minors, all the pairs ask whether some minor is a member, and share that table.
///
/// `None` if the denial is better asked as it is.
fn unfolded(
    solver: &mut Solver,
    bound: Bound,
    context: Term,
    clash: &ClashQuery,
    pairs: &mut usize,
) -> Result<Option<Option<Status>>, Exhausted> {
    if holder_of(&solver.work.terms, clash.denied).is_ground() {
        return Ok(None);
    }
    let force = solver.status_of_any(bound, context, clash.force.as_slice())?;
    let (goal, mut rules, mut best) = (Goal { context, conclusion: clash.denied }, Vec::new(), None);
    let left = if force.is_some() { solver.work.candidates(goal, Need::Fitting, *pairs / 4, &mut rules) } else { 0 };
    *pairs = pairs.saturating_sub(rules.len());
    if left > 0 {
        return Ok(None);
    }
    solver.work.tuning.note(ShortCut::UnfoldedClash);
    let slots = slots_for(&solver.work.terms, &[clash.subject]);
    for id in rules {
        let (rule, work) = (solver.work.rule(id), &mut solver.work);
        if best >= force || work.apply(&rule, goal, slots).is_none() {
            continue;
        }
        let (offset, authority) = (rule.slots(&work.terms), work.force_as_condition(&rule, context));
        let own = [&take(&mut work.bindings.equations), rule.literals(&work.terms), authority.as_slice()].concat();
        let both = clash.conditions.iter().map(|&one| at(one, offset)).chain(own.into_iter().map(|one| at(one, 0)));
        let (ground, open): (Vec<Term>, Vec<Term>) =
            both.map(|one| work.bindings.flatten(&mut work.terms, one)).partition(|one| one.is_ground());
        (!work.bindings.overflowed).then_some(()).ok_or(Exhausted)?;
        let mut status = force;
        for part in [open, ground].into_iter().filter(|part| !part.is_empty()) {
            if status > best {
                status = status.min(solver.status_of_any(bound, context, &part)?);
            }
        }
        best = if status > best && solver.work.counts(&rule) { status } else { best };
    }
    Ok(Some(best))
}

/// Whether no denial applies to anything in a trust root's upper bound. It may rest on what is assumed of others.
/// One with variables is consistent if the instances that may not be can be listed.
pub(super) fn is_consistent(solver: &mut Solver, root: Term) -> Result<bool, Exhausted> {
    if let Some(known) = solver.assumptions.verdict(root) {
        return Ok(known);
    }
    // All that joint issuers say is unknown in any case.
    let is_joint = solver.work.joint_issuers(Goal { context: root, conclusion: Term::ABSENT }).is_some();
    let (denials, mut exceptions) =
        (if is_joint { Vec::new() } else { denials_in(&mut solver.work, root) }, Vec::new());
    if root.is_ground() {
        exceptions.extend(clashing(solver, Bound::Upper, root, &denials)?.first().map(|_| root));
    } else {
        let discarded = solver.work.discarded.len();
        for id in denials {
            let clash = ClashQuery::of(&mut solver.work, id, root);
            exceptions
                .extend(solver.solve_all(Bound::Upper, root, root, &clash.conjunction)?.iter().map(|one| one.subject));
        }
        solver.work.discarded.truncate(discarded);
    }
    exceptions.sort_unstable();
    exceptions.dedup();
    let is_consistent = exceptions.iter().all(|&instance| instance != root && instance.is_ground());
    solver.assumptions.record(root, is_consistent, exceptions);
    Ok(is_consistent)
}

/// Does `work` again until every trust root that it took to be consistent is so.
pub(crate) fn checked<'p, T>(
    solver: &mut Solver<'p>,
    mut work: impl FnMut(&mut Solver<'p>) -> T,
) -> Result<T, Exhausted> {
    loop {
        let result = work(solver);
        while let Some(root) = solver.assumptions.unchecked.pop() {
            is_consistent(solver, root).inspect_err(|_| solver.forget_tables())?;
        }
        if !solver.assumptions.are_stale {
            return Ok(result);
        }
        solver.forget_answers();
    }
}
