//! The patterns that go by structure.

use super::reduction::Reduction;
use crate::terms::literal::{Status, Test, possession};
use crate::terms::unify::Bindings;
use crate::terms::view::{Pattern, Perm, holder_of, is_pattern_for_grants, members_of};
use xrml_syntax::internal::{Grant, Kind, Term, Terms, name};

pub(super) fn matches(terms: &mut Terms, pattern: Term, value: Term) -> Reduction {
    let tests = match Pattern::of(terms, pattern) {
        _ if pattern.is_meta() => return Reduction::Waits,
        // A variable of the candidate grant stands for values that we cannot see.
        Pattern::Has { .. } if !terms.is_closed(value) => return Reduction::Holds(Status::Unknown),
        Pattern::Has { property, root } => {
            return Reduction::Into([possession(terms, value, property, root)][..].into());
        }
        Pattern::Equals(wanted) => return Reduction::Unify(wanted, value),
        Pattern::Matching(patterns) => {
            Some(patterns.into_iter().map(|pattern| Test::Matches { pattern, value }).collect())
        }
        Pattern::XPath { .. } | Pattern::Other => return Reduction::Holds(Status::Unknown),
        _ if value.is_meta() => return Reduction::Waits,
        _ if terms.kind(value) == Kind::Var => return Reduction::Holds(Status::Unknown),
        for_grants => part_by_part(terms, for_grants, value),
    };
    tests.map_or(Reduction::Fails, |tests| Reduction::Into(tests.into_iter().map(|test| test.term(terms)).collect()))
}

/// A test for each given part of a pattern for grants, unless the grant has another shape.
fn part_by_part(terms: &Terms, pattern: Pattern, value: Term) -> Option<Vec<Test>> {
    let grant = terms.as_grant(value)?;
    let (parts, members, whole) = match (pattern, terms.kind(grant.head)) {
        (Pattern::Grant { perm, condition, whole }, Kind::Perm) => {
            let Perm { holder, right, resource } = Perm::of(terms, grant.head);
            let parts = vec![
                (perm.holder, holder),
                (perm.right, right),
                (perm.resource, resource),
                (condition, grant.condition),
            ];
            (parts, Vec::new(), whole)
        }
        (Pattern::Group { holder, condition, members, whole }, Kind::Group) => {
            let actual = Some(members_of(terms, grant.head)).filter(|actual| actual.len() == members.len())?;
            let parts = vec![(holder, holder_of(terms, grant.head)), (condition, grant.condition)];
            (parts, members.into_iter().zip(actual.iter().copied()).collect(), whole)
        }
        _ => return None,
    };
    let test = |(pattern, value): (Term, Term), is_member: bool| match pattern {
        Term::ABSENT => None,
        _ if terms.kind(pattern) == Kind::Matching || (is_member && is_pattern_for_grants(terms, pattern)) => {
            Some(Test::Matches { pattern, value })
        }
        _ => Some(Test::Equal { left: pattern, right: value }),
    };
    let tests = parts.into_iter().map(|pair| test(pair, false)).chain(members.into_iter().map(|pair| test(pair, true)));
    Some(tests.flatten().chain(whole.into_iter().map(|pattern| Test::Matches { pattern, value })).collect())
}

/// The plainest grant of the shape that a pattern asks for, with a fresh variable for each part that it leaves open.
pub(crate) fn outline(terms: &mut Terms, bindings: &mut Bindings, pattern: Term) -> Option<Term> {
    let mut part = |terms: &mut Terms, given: Term, sort| match terms.kind(given) {
        Kind::Absent | Kind::Matching => bindings.fresh(terms, sort),
        _ => given,
    };
    let (head, condition) = match Pattern::of(terms, pattern) {
        Pattern::Grant { perm, condition, .. } => {
            let (holder, right) = (part(terms, perm.holder, name::PRINCIPAL), part(terms, perm.right, name::RIGHT));
            (Perm { holder, right, resource: part(terms, perm.resource, name::RESOURCE) }.term(terms), condition)
        }
        Pattern::Group { holder, condition, members, .. } => {
            let members =
                members.into_iter().map(|one| if is_pattern_for_grants(terms, one) { Term::ABSENT } else { one });
            let mut parts = Vec::from_iter(members);
            parts.iter_mut().for_each(|member| *member = part(terms, *member, name::RESOURCE));
            parts.insert(0, part(terms, holder, name::PRINCIPAL));
            (terms.make(Kind::Group, &parts), condition)
        }
        _ => return None,
    };
    let condition = part(terms, condition, name::CONDITION);
    Some(terms.grant(Grant { condition, ..Grant::of(head) }, Term::EMPTY_LIST))
}
