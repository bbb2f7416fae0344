//! How a question comes to one of the five answers. `query`, `list`, `diff`, `analyze` and `graph` all ask here.
//!
//! - The engine gives a proof of some firmness, or none. An open condition makes a proof `conditional`, and anything
//!   that cannot be evaluated makes it `unknown`.
//! - It uses only the licences that count. Where `not Said` is in play and one is missing, there is no answer.
//! - With `not`, `negation` says whether the engine's word is final, and otherwise reasons by cases. Only it finds a
//!   `conflict`.
//! - A search that is cut short is `unknown`, unless it has found a proof.

use crate::engine::ground::Instance;
use crate::engine::{Checking, Exhausted};
use crate::ids::{AnswerId, StepId};
use crate::negation::{Bound, Clash, Not, Solver, Verdict, checked, is_in_play, verdict};
use crate::paper;
use crate::policy::Semantics;
use crate::proof::Proof;
use crate::report::Answer;
use crate::terms::literal::{Goal, Status, is_goal};
use crate::terms::view::is_conclusion;
use xrml_syntax::internal::{Term, Terms};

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
    /// A `not Said` matters, and a licence is missing.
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

/// Answers a closed conclusion or a `Said` condition.
pub(crate) fn answer(solver: &mut Solver, question: Term) -> Evidence {
    if lacks_a_license(solver, question) {
        return Evidence::Incomplete;
    }
    attempt(solver, question, |solver| weigh(solver, question), |evidence| matches!(evidence, Evidence::OutOfSteps))
}

/// The same, as a part of the question that the solver has begun.
pub(crate) fn weigh(solver: &mut Solver, question: Term) -> Evidence {
    let goal = goal_of(&mut solver.work.terms, question);
    if !solver.has_not {
        return goal.map_or(Evidence::Doubtful(None), |goal| by_engine(solver, goal));
    }
    match verdict(solver, question, goal) {
        Ok(Verdict::ByEngine(goal)) => by_engine(solver, goal),
        Ok(Verdict::ByCases(status, proof, step, denials)) => Evidence::ProvedByCases(status, proof, step, denials),
        Ok(Verdict::Refuted) => Evidence::Refuted,
        Ok(Verdict::Conflict(clash)) => Evidence::Conflict(clash),
        Ok(Verdict::Incomplete) => Evidence::Incomplete,
        Err(Exhausted) => Evidence::OutOfSteps,
    }
}

fn by_engine(solver: &mut Solver, goal: Goal) -> Evidence {
    let found = solver.query(goal);
    let evidence = match found.status.zip(found.answer) {
        Some((status @ (Status::Yes | Status::Conditional), answer)) => Evidence::Proved(status, goal, answer),
        _ if !found.is_complete => return Evidence::OutOfSteps,
        Some((_, answer)) => return Evidence::Doubtful(Some(answer)),
        None => Evidence::Refuted,
    };
    let is_endless =
        solver.work.semantics == Semantics::Original && !paper::terminates(solver, goal, found.status.is_some());
    if is_endless { Evidence::Endless } else { evidence }
}

/// Whether anybody can meet all these conditions of a grant, in a context.
pub(crate) fn answer_for_anybody(solver: &mut Solver, context: Term, conditions: &[Term]) -> Answer {
    let bounds = |solver: &mut Solver| {
        [Bound::Lower, Bound::Upper].map(|bound| solver.status_of_any(bound, context, conditions))
    };
    match attempt(solver, Term::ABSENT, |solver| checked(solver, bounds), Result::is_err) {
        Ok([Ok(Some(status)), _]) => status.into(),
        Ok([_, Ok(None)]) => Answer::No,
        _ => Answer::Unknown,
    }
}

/// Begins a question, and does `work` for it. Earlier tables change the order of work, and forged licences may spend
/// the steps that others need. So work that is cut short is done again, afresh and with each signature checked first.
pub(crate) fn attempt<'p, T>(
    solver: &mut Solver<'p>,
    question: Term,
    work: impl Fn(&mut Solver<'p>) -> T,
    is_cut_short: fn(&T) -> bool,
) -> T {
    begin(solver, question);
    let was_clean =
        solver.goal_count() == 0 && !(solver.work.checking == Checking::Last && solver.work.program.has_signatures);
    let result = work(solver);
    if was_clean || !is_cut_short(&result) {
        return result;
    }
    solver.forget_tables();
    solver.work.checking = Checking::First;
    begin(solver, question);
    work(solver)
}

/// With a `not` in play, the meaning is the paper's translation, which is of the corrected semantics.
pub(crate) fn begin(solver: &mut Solver, question: Term) {
    let chosen = solver.work.program.semantics;
    let is_classical = chosen != Semantics::Corrected && is_in_play(solver, Not::Any, question);
    solver.begin(question, if is_classical { Semantics::Corrected } else { chosen });
}

/// Under `not Said`, a licence that is missing can turn `no` into `yes`.
pub(crate) fn lacks_a_license(solver: &mut Solver, question: Term) -> bool {
    is_in_play(solver, Not::Said, question) && solver.work.checked().gap().is_some()
}

/// `None` if the question has a trust root that cannot be evaluated.
pub(crate) fn goal_of(terms: &mut Terms, question: Term) -> Option<Goal> {
    match is_conclusion(terms, question) {
        true => Some(Goal::top(question)),
        false => is_goal(terms, question).then(|| Goal::of(terms, question, Term::ABSENT)),
    }
}
