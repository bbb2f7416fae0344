//! What a rule's body is made of: the conditions of the language, and the tests that lowering adds.

use super::view::{atom_of, is_pattern_for_grants, issuers_of};
use crate::ids::LicenseId;
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// How firmly something holds. A conjunction is as firm as its weakest part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Status {
    Unknown,
    Conditional,
    Yes,
}

/// The evaluator's own terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    Equal {
        left: Term,
        right: Term,
    },
    /// Every member of one set or list is a member of the other.
    Within {
        part: Term,
        whole: Term,
    },
    /// The value of a set variable is not one principal.
    StaysASet {
        value: Term,
    },
    Matches {
        pattern: Term,
        value: Term,
    },
    /// Of the conditions of a delegable grant and of its copy.
    Keeps {
        original: Term,
        copy: Term,
    },
    /// Of their delegation controls.
    Stricter {
        original: Term,
        copy: Term,
        receiver: Term,
    },
    /// The copy has the variables of the delegable grant.
    Requantifies {
        original: Term,
        copy: Term,
        receiver: Term,
    },
    /// The grants under this trust root do not contradict each other.
    Consistent {
        root: Term,
    },
    /// It cannot be evaluated.
    Undecidable {
        construct: Term,
    },
    /// Stands as the conclusion of a made-up rule, so that any conjunction can be asked.
    Conjunction {
        rule: Term,
        variables: Term,
    },
}

/// Tags a context in which licences are set aside.
const SET_ASIDE: u32 = u32::MAX;

/// Tags a context with inherited conditions.
const INHERITS: u32 = 15;

/// The tag of a condition that the first licence with an id holds. Each later licence has the next.
const HELD: u32 = 16;

/// A condition for the caller, marked with the licence that holds it. State belongs to that licence, wherever the
/// condition comes to be tested.
pub(crate) fn hold(terms: &mut Terms, condition: Term, license: LicenseId) -> Term {
    terms.numbered(Kind::Tagged, HELD + license.index() as u32, &[condition])
}

/// A literal without that mark, and the licence.
#[inline]
pub(crate) fn held(terms: &Terms, literal: Term) -> (Term, Option<LicenseId>) {
    match (terms.kind(literal) == Kind::Tagged).then(|| terms.number(literal)) {
        Some(tag) if (HELD..SET_ASIDE).contains(&tag) => {
            (terms.child(literal, 0), Some(LicenseId::new((tag - HELD) as usize)))
        }
        _ => (literal, None),
    }
}

pub(crate) fn unheld(terms: &Terms, literal: Term) -> Term {
    held(terms, literal).0
}

impl Test {
    #[inline]
    pub fn of(terms: &Terms, term: Term) -> Option<Test> {
        (terms.kind(term) == Kind::Tagged).then_some(())?;
        let [a, b, c] = terms.parts(term);
        Some(match terms.number(term) {
            0 => Test::Equal { left: a, right: b },
            1 => Test::Within { part: a, whole: b },
            2 => Test::StaysASet { value: a },
            3 => Test::Matches { pattern: a, value: b },
            4 => Test::Keeps { original: a, copy: b },
            5 => Test::Stricter { original: a, copy: b, receiver: c },
            6 => Test::Requantifies { original: a, copy: b, receiver: c },
            7 => Test::Consistent { root: a },
            8 => Test::Undecidable { construct: a },
            9 => Test::Conjunction { rule: a, variables: b },
            _ => return None,
        })
    }

    pub fn term(self, terms: &mut Terms) -> Term {
        let mut tagged = |tag, children: &[Term]| terms.numbered(Kind::Tagged, tag, children);
        match self {
            Test::Equal { left, right } => tagged(0, &[left, right]),
            Test::Within { part, whole } => tagged(1, &[part, whole]),
            Test::StaysASet { value } => tagged(2, &[value]),
            Test::Matches { pattern, value } => tagged(3, &[pattern, value]),
            Test::Keeps { original, copy } => tagged(4, &[original, copy]),
            Test::Stricter { original, copy, receiver } => tagged(5, &[original, copy, receiver]),
            Test::Requantifies { original, copy, receiver } => tagged(6, &[original, copy, receiver]),
            Test::Consistent { root } => tagged(7, &[root]),
            Test::Undecidable { construct } => tagged(8, &[construct]),
            Test::Conjunction { rule, variables } => tagged(9, &[rule, variables]),
        }
    }
}

pub(crate) fn equal(terms: &mut Terms, left: Term, right: Term) -> Term {
    Test::Equal { left, right }.term(terms)
}

/// An equation for each value that a term may take.
pub(crate) fn equations(terms: &mut Terms, left: Term, values: &[Term]) -> TermList {
    values.iter().map(|&value| equal(terms, left, value)).collect()
}

/// The patterns that these tests put on a variable.
pub(crate) fn patterns_on(terms: &Terms, variable: Term, tests: &[Term]) -> impl Iterator<Item = Term> {
    tests.iter().filter_map(move |&test| match Test::of(terms, test)? {
        Test::Matches { pattern, value } if value == variable && variable.is_meta() => Some(pattern),
        _ => None,
    })
}

/// A `Said`, a bare condition, an `under` or an `issued`.
#[derive(Clone, Copy)]
pub(crate) struct Prerequisite {
    /// A conclusion. For an `issued`, a grant or a pattern.
    pub subject: Term,
    /// `ABSENT` in a bare condition.
    pub root: Term,
    pub is_issued: bool,
}

impl Prerequisite {
    #[inline]
    pub fn of(terms: &Terms, literal: Term) -> Option<Prerequisite> {
        let (kind, [subject, root]) = (terms.kind(literal), terms.parts(literal));
        matches!(kind, Kind::Requires | Kind::Exists).then_some(Prerequisite {
            subject,
            root,
            is_issued: kind == Kind::Exists,
        })
    }

    pub fn term(self, terms: &mut Terms) -> Term {
        terms.make(if self.is_issued { Kind::Exists } else { Kind::Requires }, &[self.subject, self.root])
    }

    pub fn asks_by_pattern(self, terms: &Terms) -> bool {
        self.is_issued && is_pattern_for_grants(terms, self.subject)
    }
}

/// The condition that this conclusion follows.
pub(crate) fn hypothesis(terms: &mut Terms, conclusion: Term) -> Term {
    Prerequisite { subject: conclusion, root: Term::ABSENT, is_issued: false }.term(terms)
}

/// The conclusion of a bare condition.
pub(crate) fn bare(terms: &Terms, literal: Term) -> Option<Term> {
    Prerequisite::of(terms, literal).filter(|one| !one.is_issued && one.root == Term::ABSENT).map(|one| one.subject)
}

/// The issuers and the conclusion of a `Said` or a `not Said`.
pub(crate) fn said(terms: &Terms, literal: Term) -> Option<(Term, Term)> {
    let Prerequisite { subject, root, .. } =
        Prerequisite::of(terms, atom_of(terms, literal)).filter(|one| !one.is_issued)?;
    Some((issuers_of(terms, root)?, subject))
}

/// The condition that `has(property, root)` puts on a value.
pub(crate) fn possession(terms: &mut Terms, value: Term, property: Term, root: Term) -> Term {
    Prerequisite { subject: terms.perm(value, Term::POSSESS, property), root, is_issued: false }.term(terms)
}

/// The grants from which a conclusion is to follow.
pub(crate) struct Context<'t> {
    /// `ABSENT` for the user's roots, or a trust root.
    pub root: Term,
    /// The authority goals of the licences that the original algorithm has set aside, sorted.
    pub set_aside: &'t [Term],
}

impl Context<'_> {
    #[inline]
    pub fn of(terms: &Terms, context: Term) -> Context<'_> {
        let context = Context::apart(terms, context).0;
        let parts = (context != Term::ABSENT && terms.kind(context) == Kind::Tagged).then(|| terms.children(context));
        let (&root, set_aside) = parts.and_then(<[_]>::split_first).unwrap_or((&context, &[]));
        Context { root, set_aside }
    }

    /// The same context, for an authority that must meet these [inherited](super::inherited) conditions.
    pub fn inheriting(terms: &mut Terms, context: Term, mut conditions: TermList) -> Term {
        if conditions.is_empty() {
            return context;
        }
        conditions.sort_unstable();
        conditions.dedup();
        conditions.insert(0, context);
        terms.numbered(Kind::Tagged, INHERITS, &conditions)
    }

    /// The context without its inherited conditions, and those.
    #[inline]
    pub fn apart(terms: &Terms, context: Term) -> (Term, &[Term]) {
        match context != Term::ABSENT && terms.kind(context) == Kind::Tagged && terms.number(context) == INHERITS {
            true => (terms.child(context, 0), &terms.children(context)[1..]),
            false => (context, &[]),
        }
    }

    /// A context with this root, and with what `outer` has set aside and `more`.
    pub fn inside(terms: &mut Terms, outer: Term, root: Term, more: Option<Term>) -> Term {
        let set_aside = Context::of(terms, outer).set_aside;
        if set_aside.is_empty() && more.is_none() {
            return root;
        }
        let mut parts = [&[root], set_aside, more.as_slice()].concat();
        parts[1..].sort_unstable();
        terms.numbered(Kind::Tagged, SET_ASIDE, &parts)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Goal {
    /// See [`Context`].
    pub context: Term,
    /// A permission or its denial. Or a grant, which asks only whether it was issued.
    pub conclusion: Term,
}

impl Goal {
    pub fn top(conclusion: Term) -> Goal {
        Goal { context: Term::ABSENT, conclusion }
    }

    /// What a prerequisite asks, in a rule that is used in `context`.
    pub fn of(terms: &mut Terms, literal: Term, context: Term) -> Goal {
        let ([conclusion, root], context) = (terms.parts(literal), Context::apart(terms, context).0);
        Goal {
            context: if root == Term::ABSENT { context } else { Context::inside(terms, context, root, None) },
            conclusion,
        }
    }

    /// The prerequisite that asks for it.
    pub fn as_condition(self, terms: &mut Terms) -> Term {
        Prerequisite { subject: self.conclusion, root: self.root(terms), is_issued: self.asks_issuance(terms) }
            .term(terms)
    }

    #[inline]
    pub fn root(self, terms: &Terms) -> Term {
        Context::of(terms, self.context).root
    }

    #[inline]
    pub fn issuers(self, terms: &Terms) -> Option<Term> {
        issuers_of(terms, self.root(terms))
    }

    #[inline]
    pub fn asks_issuance(self, terms: &Terms) -> bool {
        !matches!(terms.kind(self.conclusion), Kind::Perm | Kind::Not | Kind::Tagged)
    }
}

/// The literals of a body: `true`, one literal, or an `All` of several.
#[inline]
pub(crate) fn literals<'a>(terms: &'a Terms, body: &'a Term) -> &'a [Term] {
    if terms.kind(*body) == Kind::All { terms.children(*body) } else { std::slice::from_ref(body) }
}

/// The conditions that a condition joins, through any nesting.
pub(crate) fn conjuncts(terms: &Terms, condition: Term) -> TermList {
    let mut conjuncts = TermList::new();
    terms.conjuncts(condition, &mut conjuncts);
    conjuncts
}

/// Whether the literal is proved from grants, as opposed to being tested on the spot.
#[inline]
pub(crate) fn is_goal(terms: &Terms, literal: Term) -> bool {
    Prerequisite::of(terms, literal).is_some_and(|one| match terms.kind(one.root) {
        Kind::Issuers => !one.asks_by_pattern(terms),
        Kind::Absent => !one.is_issued,
        Kind::Roots => !one.is_issued && terms.children(one.root).iter().all(|&grant| terms.kind(grant) == Kind::Grant),
        _ => false,
    })
}

/// Whether the term is a variable that stands for a whole set.
pub(crate) fn is_set_variable(terms: &Terms, term: Term) -> bool {
    term.is_meta() && terms.sort_of(term) == name::ALL_PRINCIPALS
}

/// Whether a variable has endlessly many values, as opposed to the principals that are mentioned.
pub(crate) fn is_endless(terms: &Terms, variable: Term) -> bool {
    !Terms::is_principal_sort(terms.sort_of(variable))
}

pub(crate) fn is_time_condition(terms: &Terms, condition: Term) -> bool {
    terms.kind(condition) == Kind::Element
        && matches!(terms.sort_of(condition), name::VALIDITY_INTERVAL | name::VALIDITY_TIME_PERIODIC)
}

/// Whether this is a `revocationFreshness` that holds `noCheckNecessary` and nothing else.
pub(crate) fn needs_no_check(terms: &Terms, condition: Term) -> bool {
    let parts = |term: Term| if terms.kind(term) == Kind::Element { terms.children(term) } else { &[] };
    matches!(*parts(condition), [name::REVOCATION_FRESHNESS, only] if parts(only) == [name::NO_CHECK_NECESSARY])
}

/// Whether this is a condition of the sort that no file can settle.
pub(crate) fn is_for_the_caller(terms: &Terms, literal: Term) -> bool {
    let condition = unheld(terms, literal);
    terms.kind(condition) == Kind::Element && !is_time_condition(terms, condition) && !needs_no_check(terms, condition)
}

/// What must hold between the control and condition of a delegable grant and those of its copy.
pub(crate) fn copy_tests(terms: &mut Terms, original: Grant, copy: Grant, receiver: Term) -> [Term; 2] {
    let keeps = match terms.children(original.control).contains(&Term::UNCHANGED) {
        true => Test::Equal { left: original.condition, right: copy.condition },
        false => Test::Keeps { original: original.condition, copy: copy.condition },
    };
    [Test::Stricter { original: original.control, copy: copy.control, receiver }, keeps].map(|test| test.term(terms))
}
