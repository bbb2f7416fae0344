//! The literals that are not goals. Each is decided, broken into simpler ones, or left until more is bound.

mod copy;
mod freshness;
mod pattern;
mod time;
mod xpath;

pub(crate) use copy::copy_tests;
pub(crate) use freshness::needs_no_check;
pub(crate) use pattern::possession;
pub(crate) use time::{holds_at, is_time_condition};
pub(crate) use xpath::Expressions;

use crate::literal::{Status, Tag, is_goal};
use crate::policy::Policy;
use foldhash::HashMap;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// A choice among this many cases is made before any goal is tried, since it may make the goals ground.
const FEW_CASES: usize = 64;

pub(crate) enum Reduction {
    Holds(Status),
    Fails,
    /// It needs a variable that is still unbound. It never passes by default.
    Waits,
    Goal,
    Unify(Term, Term),
    Into(TermList),
    /// The literal stays, and one of these equations must hold.
    Either {
        equations: TermList,
        few: bool,
    },
}

impl From<Option<bool>> for Reduction {
    fn from(verdict: Option<bool>) -> Self {
        match verdict {
            Some(true) => Reduction::Holds(Status::Yes),
            Some(false) => Reduction::Fails,
            None => Reduction::Holds(Status::Unknown),
        }
    }
}

pub(crate) struct Judge<'p> {
    policy: &'p Policy,
    pub at: Time,
    /// The verdicts on ground time conditions and XPath patterns.
    verdicts: HashMap<Term, Option<bool>>,
    /// Nodes that XPath patterns have visited, ever.
    pub work: u64,
}

impl<'p> Judge<'p> {
    pub fn new(policy: &'p Policy, at: Time) -> Self {
        Judge { policy, at, verdicts: HashMap::default(), work: 0 }
    }

    pub fn forget(&mut self) {
        self.verdicts.clear();
    }

    pub fn reduce(&mut self, terms: &mut Terms, literal: Term) -> Reduction {
        let [first, second, third] = terms.parts(literal);
        match (terms.kind(literal), Tag::of(terms, literal)) {
            _ if is_goal(terms, literal) => Reduction::Goal,
            (Kind::Meta, _) => Reduction::Waits,
            (Kind::Requires | Kind::Exists, _) if !second.is_ground() => Reduction::Waits,
            (Kind::All, _) => Reduction::Into(terms.child_list(literal)),
            (Kind::Element, _) if is_time_condition(terms, literal) => match literal.is_ground() {
                true => (*self.verdicts.entry(literal).or_insert_with(|| holds_at(terms, literal, self.at))).into(),
                false => Reduction::Waits,
            },
            (Kind::Element, _) if needs_no_check(terms, literal) => Reduction::Holds(Status::Yes),
            (Kind::Element, _) if self.policy.assumed.contains(&first) => Reduction::Holds(Status::Yes),
            (Kind::Element, _) => Reduction::Holds(Status::Conditional),
            (_, Some(Tag::Equal)) => Reduction::Unify(first, second),
            (_, Some(Tag::Within)) => within(terms, first, second),
            (_, Some(Tag::Matches)) if terms.kind(first) == Kind::XPath => self.xpath(terms, literal),
            (_, Some(Tag::Matches)) => pattern::matches(terms, first, second),
            (_, Some(Tag::Keeps)) => copy::keeps(terms, first, second),
            (_, Some(Tag::Stricter)) => copy::stricter(terms, first, second),
            (_, Some(Tag::Requantifies)) => copy::requantifies(terms, first, second, third),
            _ => Reduction::Holds(Status::Unknown),
        }
    }

    fn xpath(&mut self, terms: &Terms, literal: Term) -> Reduction {
        let [pattern, value] = terms.parts(literal);
        if !value.is_ground() {
            return Reduction::Waits;
        }
        let evaluate = || self.policy.expressions.matches(terms, pattern, value, &mut self.work);
        (*self.verdicts.entry(literal).or_insert_with(evaluate)).into()
    }
}

fn sorted_members(terms: &Terms, collection: Term) -> Vec<Term> {
    let is_list = terms.kind(collection) == Kind::List;
    let mut members = if is_list { terms.children(collection) } else { terms.members(&collection) }.to_vec();
    members.sort_unstable();
    members.dedup();
    members
}

/// Set matching: picks the missing member that has the fewest partners.
fn within(terms: &mut Terms, part: Term, whole: Term) -> Reduction {
    let (part, whole) = (sorted_members(terms, part), sorted_members(terms, whole));
    let (fixed, open): (Vec<Term>, Vec<Term>) =
        part.iter().filter(|member| whole.binary_search(member).is_err()).partition(|&&member| member.is_ground());
    let unbound: Vec<Term> = whole.iter().copied().filter(|&member| !member.is_ground()).collect();
    let (member, partners) = match (fixed.first(), open.first()) {
        // Each missing constant needs a variable of its own.
        _ if fixed.len() > unbound.len() => return Reduction::Fails,
        (Some(&member), _) => (member, unbound),
        (None, Some(&member)) => (member, whole),
        (None, None) => return Reduction::Holds(Status::Yes),
    };
    let few = partners.len().checked_pow((fixed.len() + open.len()) as u32).is_some_and(|cases| cases <= FEW_CASES);
    Reduction::Either {
        equations: partners.iter().map(|&partner| Tag::Equal.on(terms, &[member, partner])).collect(),
        few,
    }
}
