//! What the caller says of the conditions that no file can settle.

use super::freshness::needs_no_check;
use super::time::is_time_condition;
use crate::terms::literal::Status;
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Term, Terms};

/// What the caller knows of a condition that no file can settle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decision {
    Met,
    Failed,
    /// It is left to meet, so an answer that needs it is `conditional`.
    Open,
}

impl Decision {
    pub(crate) fn status(self) -> Option<Status> {
        match self {
            Decision::Met => Some(Status::Yes),
            Decision::Failed => None,
            Decision::Open => Some(Status::Conditional),
        }
    }
}

impl From<bool> for Decision {
    fn from(is_met: bool) -> Self {
        if is_met { Decision::Met } else { Decision::Failed }
    }
}

/// Whether this is a condition of the sort that only the caller can decide.
pub(crate) fn is_for_the_caller(terms: &Terms, condition: Term) -> bool {
    terms.kind(condition) == Kind::Element && !is_time_condition(terms, condition) && !needs_no_check(terms, condition)
}

/// Whether a test that still waits is one that is left to meet: an open condition, or a `not Said` that hangs on one.
pub(crate) fn is_abducible(terms: &Terms, test: Term) -> bool {
    is_for_the_caller(terms, test) || (terms.kind(test) == Kind::Not && test.is_ground())
}

/// The conditions that are assumed or denied, for every question.
#[derive(Default)]
pub(crate) struct Settled {
    /// By a kind's name, or by a whole condition.
    decisions: HashMap<Term, Decision>,
    /// The whole conditions of each kind.
    wholes: HashMap<Term, Vec<Term>>,
}

impl Settled {
    /// Settles a kind, given by its name, or a whole condition. Says whether that agrees with what went before.
    pub fn add(&mut self, terms: &Terms, subject: Term, decision: Decision) -> bool {
        if terms.kind(subject) == Kind::Element {
            self.wholes.entry(terms.child(subject, 0)).or_default().push(subject);
        }
        self.decisions.insert(subject, decision).is_none_or(|earlier| earlier == decision)
    }

    pub fn has_kind(&self, name: Term) -> bool {
        self.decisions.contains_key(&name)
    }

    /// Whether the condition is left to meet, whatever values its variables take.
    pub fn leaves_open(&self, terms: &Terms, condition: Term) -> bool {
        let name = terms.child(condition, 0);
        is_for_the_caller(terms, condition) && !self.has_kind(name) && !self.wholes.contains_key(&name)
    }

    /// `None` where the decision hangs on a value that the condition does not have yet.
    pub fn decision(&self, terms: &Terms, condition: Term) -> Option<Decision> {
        let name = terms.child(condition, 0);
        let of_kind = self.decisions.get(&name).copied().unwrap_or(Decision::Open);
        let Some(wholes) = self.wholes.get(&name) else { return Some(of_kind) };
        if condition.is_ground() {
            return Some(self.decisions.get(&condition).copied().unwrap_or(of_kind));
        }
        let may_outrank = |whole: &Term| self.decisions[whole] != of_kind && may_become(terms, condition, *whole);
        (!wholes.iter().any(may_outrank)).then_some(of_kind)
    }
}

/// It errs towards `true`.
fn may_become(terms: &Terms, part: Term, whole: Term) -> bool {
    if part.is_ground() {
        return part == whole;
    } else if terms.kind(part) != Kind::Element {
        return true;
    }
    let (ours, theirs) = (terms.children(part), terms.children(whole));
    terms.kind(whole) == Kind::Element
        && ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(&part, &whole)| may_become(terms, part, whole))
}

/// What the caller's function has said during one question, and what it has yet to be asked.
#[derive(Default)]
pub(crate) struct Inquiry {
    pub decisions: HashMap<Term, Decision>,
    pub unasked: Vec<Term>,
}

/// The policy's word comes first, and the function has what that leaves open. `None` as for [`Settled::decision`].
pub(crate) fn decision(
    settled: &Settled,
    inquiry: Option<&Inquiry>,
    terms: &Terms,
    condition: Term,
) -> Option<Decision> {
    match (settled.decision(terms, condition)?, inquiry) {
        (Decision::Open, Some(_)) if !condition.is_ground() => None,
        (Decision::Open, Some(inquiry)) => Some(inquiry.decisions.get(&condition).copied().unwrap_or(Decision::Open)),
        (decision, _) => Some(decision),
    }
}
