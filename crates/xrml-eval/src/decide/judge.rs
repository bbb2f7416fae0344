//! Sends each test to the rule for its kind.

use super::reduction::Reduction;
use super::sets::Lists;
use super::time::Clock;
use super::xpath::Expressions;
use super::{copy, pattern, sets};
use crate::policy::{Decision, Program, Semantics};
use crate::rules::Origin;
use crate::terms::literal::{
    Prerequisite, Status, Test, is_for_the_caller, is_goal, is_time_condition, needs_no_check,
};
use crate::terms::view::{is_member, issuers_of};
use foldhash::HashMap;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, Terms};

pub(crate) struct Judge<'p> {
    program: &'p Program,
    pub clock: Clock,
    pub expressions: Expressions,
    lists: Lists,
    /// The verdicts on ground time conditions and XPath patterns.
    verdicts: HashMap<Term, Option<bool>>,
    /// Nodes and licences that it has visited, ever.
    pub work: u64,
    /// There is one while a question is asked with a function that decides conditions.
    pub inquiry: Option<Inquiry>,
}

/// What the caller's function has said during one question, and what it has yet to be asked.
#[derive(Default)]
pub(crate) struct Inquiry {
    pub decisions: HashMap<Term, Decision>,
    pub unasked: Vec<Term>,
}

impl<'p> Judge<'p> {
    pub fn new(program: &'p Program, at: Time) -> Self {
        let (expressions, lists, verdicts, work, inquiry) = Default::default();
        Judge { program, clock: Clock::new(at), expressions, lists, verdicts, work, inquiry }
    }

    pub fn forget_terms(&mut self) {
        self.verdicts.clear();
        self.lists.keep_below(self.program.terms.count());
    }

    pub fn restart_at(&mut self, time: Time) {
        self.verdicts.clear();
        self.clock = Clock::new(time);
    }

    pub fn reduce(&mut self, terms: &mut Terms, literal: Term) -> Reduction {
        match terms.kind(literal) {
            Kind::Meta => Reduction::Waits,
            Kind::All => Reduction::Into(terms.child_list(literal)),
            Kind::Element => self.element(terms, literal),
            _ if is_goal(terms, literal) => Reduction::Goal,
            _ => match (Test::of(terms, literal), Prerequisite::of(terms, literal)) {
                (Some(test), _) => self.test(terms, test, literal),
                (_, Some(prerequisite)) if !prerequisite.root.is_ground() => Reduction::Waits,
                (_, Some(issued)) if issued.asks_by_pattern(terms) => self.issued(terms, issued),
                _ => Reduction::Holds(Status::Unknown),
            },
        }
    }

    fn test(&mut self, terms: &mut Terms, test: Test, literal: Term) -> Reduction {
        match test {
            Test::Equal { left, right } => Reduction::Unify(left, right),
            Test::Within { part, whole } => sets::within(terms, &mut self.lists, part, whole),
            Test::StaysASet { value } => sets::stays_a_set(terms, value),
            Test::Matches { pattern, value } if terms.kind(pattern) != Kind::XPath => {
                pattern::matches(terms, pattern, value)
            }
            Test::Matches { value, .. } if !value.is_ground() => Reduction::Waits,
            Test::Matches { pattern, value } => {
                let evaluate = || self.expressions.matches(terms, pattern, value, &mut self.work);
                (*self.verdicts.entry(literal).or_insert_with(evaluate)).into()
            }
            Test::Keeps { original, copy } => copy::keeps(terms, original, copy),
            Test::Stricter { original, copy, receiver } => {
                copy::stricter(terms, &mut self.lists, original, copy, receiver)
            }
            Test::Requantifies { original, copy, receiver } => copy::requantifies(terms, original, copy, receiver),
            Test::Consistent { .. } | Test::Undecidable { .. } | Test::Conjunction { .. } => {
                Reduction::Holds(Status::Unknown)
            }
        }
    }

    fn element(&mut self, terms: &Terms, condition: Term) -> Reduction {
        if needs_no_check(terms, condition) {
            return Reduction::Holds(Status::Yes);
        } else if is_time_condition(terms, condition) {
            return match condition.is_ground() {
                true => (*self.verdicts.entry(condition).or_insert_with(|| self.clock.holds(terms, condition))).into(),
                false => Reduction::Waits,
            };
        }
        let Some(decision) = self.decision(terms, condition) else { return Reduction::Waits };
        if let (Decision::Open, Some(inquiry)) = (decision, &mut self.inquiry) {
            inquiry.unasked.push(condition);
        }
        decision.status().map_or(Reduction::Fails, Reduction::Holds)
    }

    /// What the caller has said of a condition: for the whole policy, or else through its function. `None` where
    /// that hangs on a value that the condition lacks.
    pub fn decision(&self, terms: &Terms, condition: Term) -> Option<Decision> {
        match (self.program.settled.decision(terms, condition)?, &self.inquiry) {
            (Decision::Open, Some(_)) if !condition.is_ground() => None,
            (Decision::Open, Some(inquiry)) => {
                Some(inquiry.decisions.get(&condition).copied().unwrap_or(Decision::Open))
            }
            (decision, _) => Some(decision),
        }
    }

    /// Whether a condition that the policy leaves open may yet be met for this question.
    pub fn may_meet_open_conditions(&self) -> bool {
        self.inquiry.is_some()
    }

    /// How firmly a test holds for values that nobody has named, if it waits for a variable that nothing will bind.
    pub fn status_unbound(&self, terms: &Terms, test: Term) -> Option<Status> {
        match is_for_the_caller(terms, test).then(|| self.program.settled.of_kind(terms, test)) {
            Some(Decision::Open) => Some(Status::Conditional),
            Some(Decision::Failed) => None,
            _ => Some(Status::Unknown),
        }
    }

    /// An `issued` with a pattern, where it is the value of a variable. Lowering gives any other a variable for the
    /// grant. Here one grant must be picked, so it is unknown if there are several and none is sure to do.
    fn issued(&mut self, terms: &mut Terms, issued: Prerequisite) -> Reduction {
        let (program, mut possible) = (self.program, Vec::new());
        let Some(issuers) = issuers_of(terms, issued.root) else { return Reduction::Holds(Status::Unknown) };
        if !issued.subject.is_ground() {
            return Reduction::Waits;
        }
        self.work += program.sources.len() as u64;
        for (id, source) in program.all_sources().filter(|(_, source)| source.origin == Origin::License) {
            if is_member(terms, source.issuer, issuers) && program.counts(id) {
                let test = Test::Matches { pattern: issued.subject, value: source.grant }.term(terms);
                possible.extend(self.on_the_spot(terms, test).map(|status| (status, source.grant, test)));
            }
        }
        possible.sort_unstable();
        possible.dedup();
        let is_joint = terms.members(&issuers).iter().any(|&issuer| terms.kind(issuer) == Kind::Jointly);
        // The original algorithm may have set aside the licence that is picked.
        let is_sure = |status| status == Status::Yes && program.semantics != Semantics::Original;
        match possible[..] {
            [] if !is_joint => Reduction::Fails,
            [.., (status, subject, test)] if is_sure(status) || (possible.len() == 1 && !is_joint) => {
                Reduction::Into([Prerequisite { subject, ..issued }.term(terms), test][..].into())
            }
            _ => Reduction::Holds(Status::Unknown),
        }
    }

    /// How firmly a ground test holds, if each goal that it leads to is taken as unknown.
    fn on_the_spot(&mut self, terms: &mut Terms, test: Term) -> Option<Status> {
        match self.reduce(terms, test) {
            Reduction::Holds(status) => Some(status),
            Reduction::Fails => None,
            Reduction::Unify(a, b) => (a == b).then_some(Status::Yes),
            Reduction::Into(parts) => {
                parts.into_iter().try_fold(Status::Yes, |status, part| Some(status.min(self.on_the_spot(terms, part)?)))
            }
            _ => Some(Status::Unknown),
        }
    }
}
