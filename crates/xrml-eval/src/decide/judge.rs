//! Sends each test to the rule for its kind.

use super::facts::{self, Facts, Finding};
use super::reduction::Reduction;
use super::sets::Lists;
use super::time::Clock;
use super::xpath::Expressions;
use super::{copy, pattern, sets};
use crate::ids::LicenseId;
use crate::policy::{Decision, Program, Semantics};
use crate::rules::Origin;
use crate::terms::literal::{
    Prerequisite, Status, Test, held, is_for_the_caller, is_goal, is_time_condition, needs_no_check, unheld,
};
use crate::terms::view::{is_member, issuers_of};
use foldhash::HashMap;
use std::sync::Arc;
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
    pub facts: Option<Arc<Facts>>,
    /// What a condition comes to that the facts meet only with a duty. A search for a proof with none changes it.
    pub for_duties: Decision,
    /// There is one while a question is asked with a function that decides conditions.
    pub inquiry: Option<Inquiry>,
}

/// What the caller's function has said during one question, and what it has yet to be asked.
#[derive(Default)]
pub(crate) struct Inquiry {
    pub decisions: HashMap<(Term, Option<LicenseId>), Decision>,
    pub unasked: Vec<(Term, Option<LicenseId>)>,
}

impl<'p> Judge<'p> {
    pub fn new(program: &'p Program, at: Time) -> Self {
        let (expressions, lists, verdicts, work, facts, inquiry) = Default::default();
        Judge {
            program,
            clock: Clock::new(at),
            expressions,
            lists,
            verdicts,
            work,
            facts,
            for_duties: Decision::Met,
            inquiry,
        }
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
            Kind::Tagged if held(terms, literal).1.is_some() => self.for_the_caller(terms, held(terms, literal)),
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
        self.for_the_caller(terms, (condition, None))
    }

    fn for_the_caller(&mut self, terms: &Terms, test: (Term, Option<LicenseId>)) -> Reduction {
        let Some((decision, finding)) = self.decision(terms, test) else { return Reduction::Waits };
        match (finding, &mut self.inquiry) {
            (Some(Finding::Window { from, until, .. }), _) => _ = self.clock.is_within(Some(from), Some(until)),
            (None, Some(inquiry)) if decision == Decision::Open => inquiry.unasked.push(test),
            _ => {}
        }
        decision.status().map_or(Reduction::Fails, Reduction::Holds)
    }

    /// What the caller has said of a condition in a licence: for the whole policy, or else by its facts, or else
    /// through its function. `None` where that hangs on a value that the condition lacks.
    pub fn decision(&self, terms: &Terms, test: (Term, Option<LicenseId>)) -> Option<(Decision, Option<Finding>)> {
        let (condition, settled) = (test.0, self.program.settled.decision(terms, test.0)?);
        let facts = self.facts.as_deref().filter(|_| terms.standard_extension(condition).is_some());
        if settled != Decision::Open {
            return Some((settled, None));
        } else if !condition.is_ground() && (facts.is_some() || self.inquiry.is_some()) {
            return None;
        }
        let finding = facts.and_then(|facts| facts::find(facts, (self.program, terms), test, self.clock.at));
        let decision = match finding {
            Some(finding) if finding.duty().is_some() => self.for_duties,
            Some(finding) => finding.is_met().into(),
            None => self.inquiry.as_ref().and_then(|inquiry| inquiry.decisions.get(&test).copied()).unwrap_or(settled),
        };
        Some((decision, finding))
    }

    /// What the facts say of a literal, if it is they that decide it.
    pub fn finding(&self, terms: &Terms, literal: Term) -> Option<Finding> {
        (self.facts.is_some() && is_for_the_caller(terms, literal))
            .then(|| self.decision(terms, held(terms, literal))?.1)?
    }

    /// The same, for people.
    pub fn fact(&self, terms: &Terms, literal: Term) -> Option<String> {
        Some(self.finding(terms, literal)?.words(self.facts.as_deref()?))
    }

    /// Whether a condition that the policy leaves open may yet be met for this question.
    pub fn may_meet_open_conditions(&self) -> bool {
        self.inquiry.is_some() || self.facts.is_some()
    }

    /// How firmly a test holds for values that nobody has named, if it waits for a variable that nothing will bind.
    pub fn status_unbound(&self, terms: &Terms, test: Term) -> Option<Status> {
        match is_for_the_caller(terms, test).then(|| self.program.settled.of_kind(terms, unheld(terms, test))) {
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
