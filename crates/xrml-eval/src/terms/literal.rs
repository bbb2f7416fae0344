//! What a rule's body is made of. A literal is a condition of the language, or one of the tagged terms here.

use xrml_syntax::internal::{Kind, Term, Terms, name};

/// How firmly something holds. A conjunction is as firm as its weakest part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Status {
    Unknown,
    Conditional,
    Yes,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    /// two terms
    Equal,
    /// two sets or lists: every member of the first is one of the second
    Within,
    /// the value of a set variable
    StaysASet,
    /// pattern, value
    Matches,
    /// a delegable grant's condition, the copy's condition
    Keeps,
    /// a delegable grant's control, the copy's control, the receiver
    Stricter,
    /// a delegable grant with variables, a copy that has the same variables, the receiver
    Requantifies,
    /// a trust root that must be calm
    IsCalm,
    /// the construct that cannot be evaluated
    Undecidable,
    /// scope, then the authority goals of the licences that the original algorithm has set aside
    Without,
    /// Stands as the conclusion of a made-up rule, so that any conjunction can be asked. Its child is unique.
    Probe,
}

impl Tag {
    const ALL: [Tag; 11] = [
        Tag::Equal,
        Tag::Within,
        Tag::StaysASet,
        Tag::Matches,
        Tag::Keeps,
        Tag::Stricter,
        Tag::Requantifies,
        Tag::IsCalm,
        Tag::Undecidable,
        Tag::Without,
        Tag::Probe,
    ];

    #[inline]
    pub fn of(terms: &Terms, term: Term) -> Option<Tag> {
        (terms.kind(term) == Kind::Tagged).then(|| Tag::ALL[terms.number(term) as usize])
    }

    pub fn on(self, terms: &mut Terms, children: &[Term]) -> Term {
        terms.numbered(Kind::Tagged, self as u32, children)
    }
}

/// A conclusion, and the grants from which it is to follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Goal {
    /// `ABSENT` for the user's roots, or a trust root. The original algorithm wraps it in `Without`.
    pub context: Term,
    /// A `Perm`. Or a grant, which asks only whether it was issued.
    pub conclusion: Term,
}

/// A context's trust root, and the licences set aside in it.
#[inline(always)]
pub(crate) fn split_context(terms: &Terms, context: Term) -> (Term, &[Term]) {
    match (terms.kind(context), terms.children(context)) {
        (Kind::Tagged, [scope, set_aside @ ..]) => (*scope, set_aside),
        _ => (context, &[]),
    }
}

impl Goal {
    pub fn top(conclusion: Term) -> Goal {
        Goal { context: Term::ABSENT, conclusion }
    }

    /// What a `Requires` or an `Exists` asks, in a rule that is used in `context`.
    #[inline]
    pub fn of(terms: &mut Terms, literal: Term, context: Term) -> Goal {
        let [conclusion, root] = terms.parts(literal);
        Goal { context: Goal::context_for(terms, root, context), conclusion }
    }

    #[inline]
    pub fn context_for(terms: &mut Terms, root: Term, outer: Term) -> Term {
        match split_context(terms, outer) {
            _ if root == Term::ABSENT => outer,
            (_, []) => root,
            (_, set_aside) => {
                let parts = [&[root], set_aside].concat();
                Tag::Without.on(terms, &parts)
            }
        }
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

/// Whether the literal is proved from grants, as opposed to being tested on the spot.
#[inline]
pub(crate) fn is_goal(terms: &Terms, literal: Term) -> bool {
    let root = terms.child(literal, 1);
    match (terms.kind(literal), terms.kind(root)) {
        (Kind::Requires, Kind::Issuers | Kind::Absent) => true,
        (Kind::Exists, Kind::Issuers) => !asks_by_pattern(terms, literal),
        (Kind::Requires, Kind::Roots) => terms.children(root).iter().all(|&grant| terms.kind(grant) == Kind::Grant),
        _ => false,
    }
}

/// Whether the literal is an `issued` that has a pattern in the place of a grant.
pub(crate) fn asks_by_pattern(terms: &Terms, literal: Term) -> bool {
    terms.kind(literal) == Kind::Exists
        && matches!(terms.kind(terms.child(literal, 0)), Kind::GrantPattern | Kind::GroupPattern)
}

/// Whether the term is a variable that stands for a whole set.
#[inline]
pub(crate) fn is_set_variable(terms: &Terms, term: Term) -> bool {
    term.is_meta() && terms.sort_of(term) == name::ALL_PRINCIPALS
}

/// The conclusion of a bare condition.
pub(crate) fn bare(terms: &Terms, literal: Term) -> Option<Term> {
    let [conclusion, root] = terms.parts(literal);
    (terms.kind(literal) == Kind::Requires && root == Term::ABSENT).then_some(conclusion)
}

/// The issuers and the conclusion of a `Said` or a `not Said`.
pub(crate) fn said(terms: &Terms, literal: Term) -> Option<(Term, Term)> {
    let literal = terms.polarity(literal).1;
    let [conclusion, root] = terms.parts(literal);
    (terms.kind(literal) == Kind::Requires && terms.kind(root) == Kind::Issuers)
        .then(|| (terms.child(root, 0), conclusion))
}

/// What must hold between the control and condition of a delegable grant and those of its copy.
pub(crate) fn copy_tests(
    terms: &mut Terms,
    [control, condition]: [Term; 2],
    copy: [Term; 2],
    receiver: Term,
) -> [Term; 2] {
    let keeps = if terms.children(control).contains(&Term::UNCHANGED) { Tag::Equal } else { Tag::Keeps };
    [Tag::Stricter.on(terms, &[control, copy[0], receiver]), keeps.on(terms, &[condition, copy[1]])]
}

/// The condition that `has(property, root)` puts on a value.
pub(crate) fn possession(terms: &mut Terms, pattern: Term, value: Term) -> Term {
    let [property, root] = terms.parts(pattern);
    let conclusion = terms.perm(value, Term::POSSESS, property);
    terms.make(Kind::Requires, &[conclusion, root])
}
