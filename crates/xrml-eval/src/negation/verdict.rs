//! A question where `not` occurs: by the engine if its bounds agree, and else by cases.

use super::bounds::Bound;
use super::cases::{Cases, Clash, Value};
use super::consistency::{checked, clashing};
use super::denials::{ClashQuery, denials_in, each_needing};
use super::solver::{Clashes, Solver, Top};
use crate::engine::ground::{Breadth, Instance, completions};
use crate::engine::{Exhausted, Solution, any_instance};
use crate::ids::{RuleId, StepId};
use crate::policy::Semantics;
use crate::proof::Proof;
use crate::select::ShortCut;
use crate::terms::literal::{Goal, Status};
use crate::terms::unify::substitute;
use foldhash::HashSet;
use std::rc::Rc;
use xrml_syntax::internal::{Term, TermList};

pub(crate) enum Verdict {
    /// The lower bound has the answer.
    ByEngine(Goal),
    /// With the last step of the proof, if proofs are kept, and the denials that weaken it.
    ByCases(Status, Proof, Option<StepId>, Vec<Instance>),
    Refuted,
    Conflict(Clash),
    /// It met a `not Said`, and a licence is missing.
    Incomplete,
}

/// `goal` is the question's, unless it has a trust root that cannot be evaluated.
pub(crate) fn verdict(solver: &mut Solver, question: Term, goal: Option<Goal>) -> Result<Verdict, Exhausted> {
    if solver.work.tuning.grounds_everything && solver.work.semantics == Semantics::Corrected {
        return checked(solver, |solver| by_cases(solver, question))?;
    }
    let clashes = clashes(solver)?;
    if let Clashes::Certain(denial) = clashes {
        let clash = if solver.keeps_proofs() {
            solver.off_budget(|solver| checked(solver, |solver| certain_clash(solver, denial)))
        } else {
            Err(Exhausted)
        };
        return Ok(Verdict::Conflict(clash.flatten().unwrap_or_default()));
    }
    if let (Clashes::None, Some(goal)) = (clashes, goal)
        && checked(solver, |solver| solver.agreed_status(goal))??.is_some()
    {
        solver.work.tuning.note(ShortCut::BoundsAgree);
        return Ok(Verdict::ByEngine(goal));
    } else if solver.work.semantics != Semantics::Corrected {
        // The answer hangs on a `not`, and only the corrected semantics has a translation.
        solver.follow(Semantics::Corrected);
        return verdict(solver, question, goal);
    }
    checked(solver, |solver| {
        // Cases need ground terms, so the engine may know more than they find.
        let is_conditional = |&goal: &Goal| {
            clashes == Clashes::None && matches!(solver.status(Bound::Lower, goal), Ok(Some(Status::Conditional)))
        };
        match (goal.filter(is_conditional), by_cases(solver, question)) {
            (Some(goal), Ok(Verdict::ByCases(Status::Unknown, ..)) | Err(Exhausted)) => Ok(Verdict::ByEngine(goal)),
            (_, verdict) => verdict,
        }
    })?
}

fn by_cases(solver: &mut Solver, question: Term) -> Result<Verdict, Exhausted> {
    let mut cases = Cases::default();
    let value = cases.answer(solver, question);
    if cases.met_not_said && solver.work.checked().gap().is_some() {
        return Ok(Verdict::Incomplete);
    }
    Ok(match value? {
        Value { status: [first, second], inconsistent, clash, .. } if inconsistent || first != second => {
            Verdict::Conflict(clash.unwrap_or_default())
        }
        Value { status: [Some(status), _], step, denials, .. } => Verdict::ByCases(status, cases.proof, step, denials),
        _ => Verdict::Refuted,
    })
}

/// Whether the licences and the user's roots contradict each other. If they may, the semantics becomes the corrected one.
pub(crate) fn clashes(solver: &mut Solver) -> Result<Clashes, Exhausted> {
    if let Some(top) = &solver.known.top {
        return Ok(top.clashes);
    }
    let denials = denials_in(&mut solver.work, Term::ABSENT);
    let found = checked(solver, |solver| clashing(solver, Bound::Upper, Term::ABSENT, &denials))??;
    if !found.is_empty() && solver.work.semantics != Semantics::Corrected {
        solver.follow(Semantics::Corrected);
        return clashes(solver);
    }
    let firm = Vec::from_iter(found.iter().filter(|(_, status)| *status != Status::Conditional).map(|(id, _)| *id));
    let certain = checked(solver, |solver| clashing(solver, Bound::Lower, Term::ABSENT, &firm))??;
    let clashes = match certain.iter().find(|(_, status)| *status == Status::Yes) {
        Some(&(denial, _)) => Clashes::Certain(denial),
        None if found.is_empty() => Clashes::None,
        None if firm.is_empty() && !solver.work.left_unbound && !checked(solver, has_cases)? => Clashes::Open,
        None => Clashes::Possible,
    };
    let mut top = Top { clashes, denials: found.into_iter().map(|(id, _)| id).collect(), hangs_on_question: true };
    if clashes == Clashes::Possible {
        solver.known.top = Some(top.clone());
        let are_open = checked(solver, |solver| {
            let mut cases = Cases::default();
            let inconsistent = cases.theory(solver, Term::ABSENT, None)?.inconsistent;
            Ok(!(inconsistent || cases.met_cases || (cases.met_not_said && solver.work.checked().gap().is_some())))
        });
        top.clashes = if are_open.flatten().unwrap_or(false) { Clashes::Open } else { clashes };
    }
    Ok(solver.known.top.insert(Top { hangs_on_question: solver.work.used_universe, ..top }).clashes)
}

/// Whether a grant that may be in force has a condition `not e`. A clash that rests on that gives `e`.
fn has_cases(solver: &mut Solver) -> bool {
    let [holder, right, resource] = [0, 1, 2].map(|slot| solver.work.terms.meta(slot, Term::ABSENT));
    let (any, mut authorities) = (solver.work.terms.perm(holder, right, resource), Vec::new());
    let denial = solver.work.terms.negate(any);
    each_needing(&mut solver.work, denial, |work, id| {
        authorities.push(work.rule(id).authority);
        true
    });
    authorities
        .into_iter()
        .any(|authority| authority == Term::ABSENT || solver.may_hold(Bound::Upper, Goal::top(authority)))
}

/// Whether they contradict each other, whatever the question.
pub(crate) fn is_contradictory(solver: &mut Solver) -> Result<bool, Exhausted> {
    Ok(match clashes(solver)? {
        Clashes::Possible => {
            checked(solver, |solver| Cases::default().theory(solver, Term::ABSENT, None))??.inconsistent
        }
        clashes => matches!(clashes, Clashes::Certain(_)),
    })
}

/// The grants of a clash that the lower bound proves: as few as will do, if it has a ground instance.
fn certain_clash(solver: &mut Solver, denial: RuleId) -> Result<Clash, Exhausted> {
    let clash = ClashQuery::of(&mut solver.work, denial, Term::ABSENT);
    let goal = any_instance(&mut solver.work, Term::ABSENT, &clash.conjunction)?;
    let (mut todo, mut seen) = (Vec::from_iter(solver.query(goal).answer), HashSet::default());
    let stated =
        |rule, head| Instance { rule, head, values: TermList::new(), goals: TermList::new(), tests: Vec::new() };
    let mut grants = vec![stated(denial, solver.work.rule(denial).head)];
    while let Some(derivation) = todo.pop().map(|id| solver.tables.derivation(id)) {
        todo.extend(derivation.answers().filter(|&id| seen.insert(id)));
        let values = solver.work.terms.child_list(derivation.values);
        let head = substitute(&mut solver.work.terms, derivation.goal.conclusion, &values);
        grants.extend(derivation.rule.map(|rule| stated(rule, head)));
    }
    let least = |solver: &mut Solver| {
        let solutions = solver.solve_all(Bound::Lower, Term::ABSENT, clash.denied, &clash.conjunction).ok()?;
        let first =
            solutions.into_iter().rev().find(|one| one.status == Status::Yes && one.waiting == Term::EMPTY_LIST)?;
        let atom = *completions(&mut solver.work, Solution::any(first.subject), first.subject, Breadth::Witness)
            .ok()?
            .first()?;
        Some(Cases::default().theory(solver, Term::ABSENT, Some(atom)).ok()?).filter(|value| value.inconsistent)?.clash
    };
    Ok(least(solver).unwrap_or_else(|| Rc::new(grants)))
}
