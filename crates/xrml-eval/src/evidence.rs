//! From a question to its answer: by the engine where that is exact, and else by cases.

use crate::classical::{Clash, Classical, Verdict, agreed_status, certain_clash, checked, is_calm};
use crate::engine::{Search, bounded, query};
use crate::ground::{Exhausted, Instance};
use crate::ids::{AnswerId, StepId};
use crate::paper;
use crate::policy::Semantics;
use crate::proof::Proof;
use crate::report::Answer;
use crate::terms::literal::{Goal, Status, is_goal};
use xrml_syntax::internal::{Kind, Term, Terms};

/// An answer, with what is needed to explain it.
pub(crate) enum Evidence {
    Proved(Status, Goal, AnswerId),
    /// With the denials that may contradict the proof.
    ProvedByCases(Status, Proof, Option<StepId>, Vec<Instance>),
    /// It hangs on something that cannot be evaluated.
    Doubtful(Option<AnswerId>),
    Refuted,
    Conflict(Clash),
    OutOfSteps,
    /// It met a `not Said`, and a licence is missing.
    Incomplete,
    /// The original algorithm does not return.
    Endless,
}

impl Evidence {
    pub fn answer(&self) -> Answer {
        match self {
            Evidence::Proved(status, ..) | Evidence::ProvedByCases(status, ..) => (*status).into(),
            Evidence::Refuted => Answer::No,
            Evidence::Conflict(_) => Answer::Conflict,
            Evidence::Doubtful(_) | Evidence::OutOfSteps | Evidence::Incomplete | Evidence::Endless => Answer::Unknown,
        }
    }
}

/// `None` if the question has a trust root that cannot be evaluated.
pub(crate) fn goal_of(terms: &mut Terms, question: Term) -> Option<Goal> {
    match terms.kind(terms.polarity(question).1) {
        Kind::Perm => Some(Goal::top(question)),
        _ => is_goal(terms, question).then(|| Goal::of(terms, question, Term::ABSENT)),
    }
}

pub(crate) fn evidence(search: &mut Search, question: Term) -> Evidence {
    if search.has_not() {
        return checked(search, |search| with_negation(search, question)).flatten().unwrap_or(Evidence::OutOfSteps);
    }
    goal_of(&mut search.terms, question).map_or(Evidence::Doubtful(None), |goal| by_engine(search, goal))
}

fn by_engine(search: &mut Search, goal: Goal) -> Evidence {
    let found = query(search, goal);
    let evidence = match found.status.zip(found.answer) {
        Some((status @ (Status::Yes | Status::Conditional), answer)) => Evidence::Proved(status, goal, answer),
        _ if !found.is_complete => return Evidence::OutOfSteps,
        Some((_, answer)) => return Evidence::Doubtful(Some(answer)),
        None => Evidence::Refuted,
    };
    let is_endless =
        search.semantics == Semantics::Original && !paper::terminates(search, goal, found.status.is_some());
    if is_endless { Evidence::Endless } else { evidence }
}

fn with_negation(search: &mut Search, question: Term) -> Result<Evidence, Exhausted> {
    let is_calm = is_calm(search, Term::ABSENT)?;
    let goal = goal_of(&mut search.terms, question).filter(|_| is_calm);
    if let Some(goal) = goal
        && agreed_status(search, goal)?.is_some()
    {
        return Ok(by_engine(search, goal));
    } else if search.semantics != Semantics::Corrected {
        search.forget_tables();
        search.semantics = Semantics::Corrected;
        return with_negation(search, question);
    }
    // Cases need ground terms, so the engine may know more than they find.
    let conditional = goal.filter(|&goal| bounded(search, goal).0 == Some(Status::Conditional));
    let is_known = search.calm.has_only_local_clashes == Some(true);
    let clash = if is_calm || is_known { None } else { certain_clash(search) };
    if !is_calm && clash.is_none() {
        Classical::has_only_local_clashes(search)?;
    }
    let mut classical = Classical::default();
    Ok(match (classical.answer(search, question), clash, conditional) {
        _ if classical.met_not_said && search.policy.gap().is_some() => Evidence::Incomplete,
        (Ok(Verdict::Conflict(clash)), ..) | (_, Some(clash), _) => Evidence::Conflict(clash),
        (Ok(Verdict::Holds(Status::Unknown, ..)) | Err(Exhausted), _, Some(goal)) => by_engine(search, goal),
        (Ok(Verdict::Holds(status, step, denials)), ..) => {
            Evidence::ProvedByCases(status, classical.proof, step, denials)
        }
        (Ok(Verdict::Fails), ..) => Evidence::Refuted,
        (Err(Exhausted), ..) => Evidence::OutOfSteps,
    })
}
