//! The patterns that go by structure.

use super::reduction::Reduction;
use crate::terms::literal::{Status, Tag, possession};
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

pub(super) fn matches(terms: &mut Terms, pattern: Term, value: Term) -> Reduction {
    let parts = terms.child_list(pattern);
    match terms.kind(pattern) {
        Kind::Meta => Reduction::Waits,
        // A variable of the candidate grant stands for values that we cannot see.
        Kind::Has if !terms.is_closed(value) => Reduction::Holds(Status::Unknown),
        Kind::Has => Reduction::Into([possession(terms, pattern, value)][..].into()),
        Kind::Equals => Reduction::Unify(parts[0], value),
        Kind::Matching => {
            Reduction::Into(parts.into_iter().map(|part| Tag::Matches.on(terms, &[part, value])).collect())
        }
        Kind::GrantPattern | Kind::GroupPattern => match terms.kind(value) {
            Kind::Meta => Reduction::Waits,
            Kind::Var => Reduction::Holds(Status::Unknown),
            _ => pairs(terms, pattern, value).map_or(Reduction::Fails, |pairs| {
                Reduction::Into(
                    pairs.into_iter().map(|(tag, part, actual)| tag.on(terms, &[part, actual])).collect::<TermList>(),
                )
            }),
        },
        _ => Reduction::Holds(Status::Unknown),
    }
}

/// Each given part of a grant pattern with the part of the grant that it speaks of, unless the shapes differ.
fn pairs(terms: &Terms, pattern: Term, value: Term) -> Option<Vec<(Tag, Term, Term)>> {
    let (grant, parts) = (terms.as_grant(value)?, terms.children(pattern));
    let actual = terms.children(grant.head);
    let (given, whole): (Vec<(Term, Term)>, _) = match (terms.kind(pattern), terms.kind(grant.head)) {
        (Kind::GrantPattern, Kind::Perm) => {
            (parts.iter().copied().zip(actual.iter().copied().chain([grant.condition])).collect(), &parts[4..])
        }
        (Kind::GroupPattern, Kind::Group) if terms.children(parts[2]).len() + 1 == actual.len() => {
            let members = terms.children(parts[2]).iter().copied().zip(actual[1..].iter().copied());
            ([(parts[0], actual[0]), (parts[1], grant.condition)].into_iter().chain(members).collect(), &parts[3..])
        }
        _ => return None,
    };
    let given = given.into_iter().filter(|(part, _)| *part != Term::ABSENT).map(|(part, actual)| {
        let is_member = terms.kind(pattern) == Kind::GroupPattern
            && matches!(terms.kind(part), Kind::GrantPattern | Kind::GroupPattern);
        (if is_member || terms.kind(part) == Kind::Matching { Tag::Matches } else { Tag::Equal }, part, actual)
    });
    Some(given.chain(whole.iter().map(|&expression| (Tag::Matches, expression, value))).collect())
}
