//! What a search may ask of a selector. Every answer may hold more than is asked for, and never less.

use crate::decide::Judge;
use crate::ids::{RuleId, SourceId};
use crate::policy::Program;
use crate::terms::literal::Prerequisite;
use crate::terms::unify::Bindings;
use xrml_syntax::internal::{Term, Terms};

pub(crate) struct Setting<'a, 'p> {
    pub program: &'p Program,
    pub terms: &'a mut Terms,
    pub judge: &'a mut Judge<'p>,
}

#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    /// A conclusion, or for licences, a grant or a `grantPattern`. It may hold variables.
    pub subject: Term,
    /// A principal or a set of them, or `ANYONE`.
    pub issuers: Term,
    pub need: Need,
    /// About how many are wanted for now.
    pub most: usize,
}

impl Wanted {
    pub fn fitting(subject: Term) -> Wanted {
        Wanted { subject, issuers: Term::ANYONE, need: Need::Fitting, most: usize::MAX }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// Every rule whose conclusion fits.
    Fitting,
    /// Those of them whose conditions some grants speak of, in date or not.
    Near,
    /// Those that may give the conclusion, with only the program's own rules to meet their conditions.
    Proving {
        /// The trust root that authorises the licences, unless they count on their issuer's word.
        authority: Option<Term>,
        /// A rule that leaves a condition to meet would add nothing.
        only_firm: bool,
        is_first_try: bool,
    },
}

pub(crate) trait Select: Send + Sync {
    /// Appends the rules that are wanted, and gives the number that it left for a larger `most`.
    fn rules(&mut self, setting: Setting, wanted: Wanted, out: &mut Vec<RuleId>) -> usize;

    /// The same for whole licences.
    fn licenses(&mut self, setting: Setting, wanted: Wanted, out: &mut Vec<SourceId>) -> usize;

    /// The rules that may have this literal as a bare condition, each with that condition's conclusion, or with
    /// `ABSENT` where a variable or a pattern may hide it.
    fn needing(&mut self, setting: Setting, literal: Term) -> Vec<(RuleId, Term)>;

    /// Which of a rule's goals to ask first, by its place.
    fn first_goal(&mut self, setting: Setting, bindings: &mut Bindings, goals: &[Term], context: Term) -> usize;

    /// A variable of a goal, with all the values for which both the goal and the tests may hold, if they can be told.
    fn values(&mut self, setting: Setting, goal: Prerequisite, tests: &[Term]) -> Option<(Term, Vec<Term>)>;

    /// Says that these questions are about to be asked.
    fn expect(&mut self, _: Setting, _questions: &[Term]) {}

    /// Says that the session's own terms are gone, or that its time has changed.
    fn forget(&mut self) {}
}
