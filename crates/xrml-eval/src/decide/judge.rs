//! Sends each test to the rule for its kind, and remembers the costly verdicts.

use super::freshness::needs_no_check;
use super::reduction::Reduction;
use super::settled::{Decision, Inquiry, decision, is_for_the_caller};
use super::time::{holds_at, is_time_condition};
use super::xpath::{Expressions, Sieve, Values};
use super::{copy, pattern, sets};
use crate::policy::{Policy, Semantics};
use crate::terms::literal::{Status, Tag, asks_by_pattern, is_goal};
use foldhash::HashMap;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

pub(crate) struct Judge<'p> {
    policy: &'p Policy,
    pub at: Time,
    pub expressions: Expressions,
    sieve: Sieve,
    /// The verdicts on ground time conditions and XPath patterns.
    verdicts: HashMap<Term, Option<bool>>,
    /// Nodes that XPath patterns have visited, ever.
    pub work: u64,
    /// There is one while a question is asked with a function that decides conditions.
    pub inquiry: Option<Inquiry>,
    /// Open conditions wait, so that each answer lists those that it needs.
    pub abduces: bool,
}

impl<'p> Judge<'p> {
    pub fn new(policy: &'p Policy, at: Time) -> Self {
        Judge {
            policy,
            at,
            expressions: Expressions::default(),
            sieve: Sieve::default(),
            verdicts: HashMap::default(),
            work: 0,
            inquiry: None,
            abduces: false,
        }
    }

    pub fn forget(&mut self) {
        self.verdicts.clear();
        self.sieve = Sieve::default();
    }

    /// Whether the test is an XPath pattern that plainly fails, once `value_of` has put in its variable's value.
    #[inline]
    pub fn refuses_at_once(
        &mut self,
        terms: &mut Terms,
        test: Term,
        value_of: impl FnOnce(&mut Terms, Term) -> Term,
    ) -> bool {
        let [pattern, variable] = terms.parts(test);
        if Tag::of(terms, test) != Some(Tag::Matches) || terms.kind(pattern) != Kind::XPath || !variable.is_meta() {
            return false;
        }
        let value = value_of(terms, variable);
        pattern.is_ground() && value.is_ground() && self.sieve.refuses(terms, pattern, value, &mut self.work)
    }

    /// Those of the values that may match a ground XPath pattern. `None` if the pattern does not tell at a glance.
    pub fn sift(&mut self, terms: &Terms, pattern: Term, values: &mut Values) -> Option<Vec<Term>> {
        self.sieve.sift(terms, pattern, values, &mut self.work)
    }

    pub fn reduce(&mut self, terms: &mut Terms, literal: Term) -> Reduction {
        let [first, second, third] = terms.parts(literal);
        match (terms.kind(literal), Tag::of(terms, literal)) {
            _ if is_goal(terms, literal) => Reduction::Goal,
            (Kind::Meta, _) => Reduction::Waits,
            (Kind::Requires | Kind::Exists, _) if !second.is_ground() => Reduction::Waits,
            (Kind::Exists, _) if asks_by_pattern(terms, literal) && terms.kind(second) == Kind::Issuers => {
                if first.is_ground() { self.issued(terms, first, second) } else { Reduction::Waits }
            }
            (Kind::All, _) => Reduction::Into(terms.child_list(literal)),
            (Kind::Element, _) if is_time_condition(terms, literal) => match literal.is_ground() {
                true => (*self.verdicts.entry(literal).or_insert_with(|| holds_at(terms, literal, self.at))).into(),
                false => Reduction::Waits,
            },
            (Kind::Element, _) if needs_no_check(terms, literal) => Reduction::Holds(Status::Yes),
            (Kind::Element, _) => self.callers_word(terms, literal),
            (_, Some(Tag::Equal)) => Reduction::Unify(first, second),
            (_, Some(Tag::Within)) => sets::within(terms, first, second),
            (_, Some(Tag::StaysASet)) => sets::stays_a_set(terms, first),
            (_, Some(Tag::Matches)) if terms.kind(first) == Kind::XPath => self.xpath(terms, literal),
            (_, Some(Tag::Matches)) => pattern::matches(terms, first, second),
            (_, Some(Tag::Keeps)) => copy::keeps(terms, first, second),
            (_, Some(Tag::Stricter)) => copy::stricter(terms, first, second, third),
            (_, Some(Tag::Requantifies)) => copy::requantifies(terms, first, second, third),
            _ => Reduction::Holds(Status::Unknown),
        }
    }

    /// What the caller has said of a condition. `None` where that hangs on a value that it lacks.
    pub fn decision(&self, terms: &Terms, condition: Term) -> Option<Decision> {
        decision(&self.policy.settled, self.inquiry.as_ref(), terms, condition)
    }

    /// How firmly a test holds that waits for a variable which nothing will bind.
    pub fn status_unbound(&self, terms: &Terms, test: Term) -> Status {
        let is_open = is_for_the_caller(terms, test) && !self.policy.settled.has_kind(terms.child(test, 0));
        if is_open { Status::Conditional } else { Status::Unknown }
    }

    fn callers_word(&mut self, terms: &Terms, condition: Term) -> Reduction {
        let decision = self.decision(terms, condition);
        if let (Some(Decision::Open), Some(inquiry)) = (decision, &mut self.inquiry) {
            inquiry.unasked.push(condition);
        }
        match decision {
            None => Reduction::Waits,
            Some(Decision::Open) if self.abduces => Reduction::Waits,
            Some(decision) => decision.status().map_or(Reduction::Fails, Reduction::Holds),
        }
    }

    /// An `issued` with a pattern, where it is the value of a variable. Lowering gives any other a variable for the
    /// grant. Here one grant must be picked, so it is unknown if there are several and none is sure to do.
    fn issued(&mut self, terms: &mut Terms, pattern: Term, root: Term) -> Reduction {
        let (policy, issuers, mut sources) = (self.policy, terms.child(root, 0), Vec::new());
        let wanted = if terms.kind(pattern) == Kind::GrantPattern { pattern } else { terms.meta(0, Term::ABSENT) };
        let issuers = TermList::from_slice(terms.members(&issuers));
        issuers.iter().for_each(|&issuer| policy.sources_for(terms, issuer, wanted, &mut sources));
        self.work += sources.len() as u64;
        let mut possible = Vec::new();
        for source in sources.into_iter().map(|id| policy.source(id)) {
            let test = Tag::Matches.on(terms, &[pattern, source.grant]);
            if issuers.contains(&source.issuer) && policy.counts(source) {
                possible.extend(self.on_the_spot(terms, test).map(|status| (status, source.grant, test)));
            }
        }
        possible.sort_unstable();
        possible.dedup();
        let is_joint = issuers.iter().any(|&issuer| terms.kind(issuer) == Kind::Jointly);
        // The original algorithm may have set aside the licence that is picked.
        let is_sure = |status| status == Status::Yes && policy.semantics != Semantics::Original;
        match possible[..] {
            [] if !is_joint => Reduction::Fails,
            [.., (status, grant, test)] if is_sure(status) || (possible.len() == 1 && !is_joint) => {
                Reduction::Into([terms.make(Kind::Exists, &[grant, root]), test][..].into())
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

    fn xpath(&mut self, terms: &Terms, literal: Term) -> Reduction {
        let [pattern, value] = terms.parts(literal);
        if !value.is_ground() {
            return Reduction::Waits;
        }
        let evaluate = || self.expressions.matches(terms, pattern, value, &mut self.work);
        (*self.verdicts.entry(literal).or_insert_with(evaluate)).into()
    }
}
