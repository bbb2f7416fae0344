//! Conclusions, binders and patterns, taken apart into named fields.

use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// A permission. A property is the permission to possess it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Perm {
    pub holder: Term,
    pub right: Term,
    pub resource: Term,
}

impl Perm {
    /// What a conclusion affirms or denies.
    #[inline]
    pub fn of(terms: &Terms, conclusion: Term) -> Perm {
        let [holder, right, resource] = terms.parts(atom_of(terms, conclusion));
        Perm { holder, right, resource }
    }

    /// `None` for a group, a whole grant or a variable.
    pub fn try_of(terms: &Terms, term: Term) -> Option<Perm> {
        is_conclusion(terms, term).then(|| Perm::of(terms, term))
    }

    pub fn term(self, terms: &mut Terms) -> Term {
        terms.perm(self.holder, self.right, self.resource)
    }

    /// The same, with the variable of this number in the place of `*`.
    pub fn for_someone(self, terms: &mut Terms, slot: usize) -> Term {
        let holder = if self.holder == Term::ANYONE { terms.meta(slot, Term::ABSENT) } else { self.holder };
        Perm { holder, ..self }.term(terms)
    }

    pub fn may_be_to_issue(self) -> bool {
        self.right == Term::ISSUE || !self.right.is_ground()
    }
}

/// The literal without its `not`.
#[inline]
pub(crate) fn atom_of(terms: &Terms, literal: Term) -> Term {
    terms.polarity(literal).1
}

#[inline]
pub(crate) fn is_negated(terms: &Terms, literal: Term) -> bool {
    terms.kind(literal) == Kind::Not
}

/// Whether the term is a permission or its denial.
#[inline]
pub(crate) fn is_conclusion(terms: &Terms, term: Term) -> bool {
    terms.kind(atom_of(terms, term)) == Kind::Perm
}

/// Whether the term is one known principal, as opposed to a set, `*` or a variable.
#[inline]
pub(crate) fn is_single(terms: &Terms, principal: Term) -> bool {
    principal.is_ground() && matches!(terms.kind(principal), Kind::Name | Kind::Key | Kind::Element)
}

/// The principal of a conclusion or of a group.
#[inline]
pub(crate) fn holder_of(terms: &Terms, head: Term) -> Term {
    terms.child(atom_of(terms, head), 0)
}

/// A permission or a group, for another principal.
pub(crate) fn with_holder(terms: &mut Terms, head: Term, holder: Term) -> Term {
    let mut parts = terms.child_list(head);
    parts[0] = holder;
    terms.rebuild(head, &parts)
}

/// The grants of a group. Any other head has none.
pub(crate) fn members_of(terms: &Terms, head: Term) -> &[Term] {
    if terms.kind(head) == Kind::Group { &terms.children(head)[1..] } else { &[] }
}

/// The principal of a trust root of issuers, which is a set if there are several.
#[inline]
pub(crate) fn issuers_of(terms: &Terms, root: Term) -> Option<Term> {
    (root != Term::ABSENT && terms.kind(root) == Kind::Issuers).then(|| terms.child(root, 0))
}

/// Whether the principal is a member of the ground set, or is that single principal.
pub(crate) fn is_member(terms: &Terms, principal: Term, set: Term) -> bool {
    terms.members(&set).binary_search(&principal).is_ok()
}

/// The declaration of a variable.
pub(crate) struct Binder<'t> {
    pub sort: Term,
    pub patterns: &'t [Term],
}

impl Binder<'_> {
    pub fn of(terms: &Terms, binder: Term) -> Binder<'_> {
        let (&sort, patterns) = terms.children(binder).split_first().unwrap_or((&Term::ABSENT, &[]));
        Binder { sort, patterns }
    }
}

/// A `to` constraint.
pub(crate) struct Receivers<'t> {
    pub binders: Term,
    pub principals: &'t [Term],
}

impl Receivers<'_> {
    pub fn of(terms: &Terms, constraint: Term) -> Option<Receivers<'_>> {
        let (&binders, principals) = terms.children(constraint).split_first()?;
        (terms.kind(constraint) == Kind::To).then_some(Receivers { binders, principals })
    }

    pub fn names(&self, principal: Term) -> bool {
        // With no early exit, the compiler compares many at once.
        self.principals.iter().fold(false, |found, &one| found | (one == principal))
    }
}

/// A part that a pattern for a grant does not give is `ABSENT`. `whole` are expressions for the whole grant.
pub(crate) enum Pattern {
    /// The language is `ABSENT` for XPath itself. Each of `prefixes` is a list of a prefix and its namespace.
    XPath {
        expression: Term,
        language: Term,
        prefixes: TermList,
    },
    Has {
        property: Term,
        root: Term,
    },
    Equals(Term),
    Matching(TermList),
    Grant {
        perm: Perm,
        condition: Term,
        whole: TermList,
    },
    Group {
        holder: Term,
        condition: Term,
        members: TermList,
        whole: TermList,
    },
    Other,
}

impl Pattern {
    pub fn of(terms: &Terms, pattern: Term) -> Pattern {
        match (terms.kind(pattern), terms.children(pattern)) {
            (Kind::XPath, &[expression, language, ref prefixes @ ..]) => {
                Pattern::XPath { expression, language, prefixes: prefixes.into() }
            }
            (Kind::Has, &[property, root]) => Pattern::Has { property, root },
            (Kind::Equals, &[value]) => Pattern::Equals(value),
            (Kind::Matching, patterns) => Pattern::Matching(patterns.into()),
            (Kind::GrantPattern, &[holder, right, resource, condition, ref whole @ ..]) => {
                Pattern::Grant { perm: Perm { holder, right, resource }, condition, whole: whole.into() }
            }
            (Kind::GroupPattern, &[holder, condition, members, ref whole @ ..]) => {
                Pattern::Group { holder, condition, members: terms.child_list(members), whole: whole.into() }
            }
            _ => Pattern::Other,
        }
    }

    /// Whether it is in a language that can be evaluated, given a value.
    pub fn is_known(&self) -> bool {
        !matches!(self, Pattern::Other) && !matches!(self, Pattern::XPath { language, .. } if *language != Term::ABSENT)
    }
}

pub(crate) fn is_pattern_for_grants(terms: &Terms, pattern: Term) -> bool {
    matches!(terms.kind(pattern), Kind::GrantPattern | Kind::GroupPattern)
}

/// A grant, and then each member on a path through its groups, with that member's place.
pub(crate) fn blocks_on(terms: &Terms, grant: Term, path: Term) -> impl Iterator<Item = (usize, Term)> {
    let members = terms.children(path).iter().scan(grant, |block, &place| {
        let place = terms.number(place) as usize;
        *block = *members_of(terms, terms.as_grant(*block)?.head).get(place)?;
        Some((place, *block))
    });
    [(0, grant)].into_iter().chain(members)
}
