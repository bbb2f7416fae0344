//! What the caller says of the conditions that no file can settle.

use crate::terms::literal::{Status, is_for_the_caller, unheld};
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

/// The conditions that are assumed or denied, for every question.
#[derive(Default, Clone)]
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
            self.wholes.entry(terms.sort_of(subject)).or_default().push(subject);
        }
        self.decisions.insert(subject, decision).is_none_or(|earlier| earlier == decision)
    }

    /// What is said of the condition's kind.
    pub fn of_kind(&self, terms: &Terms, condition: Term) -> Decision {
        self.decisions.get(&terms.sort_of(condition)).copied().unwrap_or(Decision::Open)
    }

    /// The whole conditions that are assumed, and that this one may become.
    pub fn assumed_instances(&self, terms: &Terms, condition: Term) -> Vec<Term> {
        let wholes = self.wholes.get(&terms.sort_of(condition)).into_iter().flatten().copied();
        wholes.filter(|whole| self.decisions[whole] == Decision::Met && may_become(terms, condition, *whole)).collect()
    }

    /// Whether the condition is left to meet, whatever values its variables take.
    pub fn leaves_open(&self, terms: &Terms, literal: Term) -> bool {
        let condition = unheld(terms, literal);
        is_for_the_caller(terms, condition)
            && self.of_kind(terms, condition) == Decision::Open
            && !self.wholes.contains_key(&terms.sort_of(condition))
    }

    /// `None` where the decision hangs on a value that the condition does not have yet.
    pub fn decision(&self, terms: &Terms, condition: Term) -> Option<Decision> {
        let (name, of_kind) = (terms.sort_of(condition), self.of_kind(terms, condition));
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
