//! Whether a grant is an allowed copy of a delegable one.

use super::reduction::Reduction;
use super::sets::Lists;
use crate::terms::literal::{Status, Test, conjuncts, copy_tests, equal};
use crate::terms::view::{Receivers, with_holder};
use xrml_syntax::internal::{Kind, Term, Terms, name};

pub(super) fn keeps(terms: &mut Terms, original: Term, copy: Term) -> Reduction {
    let (required, kept) = (conjuncts(terms, original), conjuncts(terms, copy));
    if required.is_empty() {
        return Reduction::Holds(Status::Yes);
    } else if required.iter().chain(&kept).any(|conjunct| conjunct.is_meta()) {
        return Reduction::Waits;
    }
    Reduction::Into([Test::Within { part: terms.list(&required), whole: terms.list(&kept) }.term(terms)][..].into())
}

/// A copy reaches no further than the original allows: it is not for everybody, and its control is as strict.
pub(super) fn stricter(terms: &Terms, lists: &mut Lists, original: Term, copy: Term, receiver: Term) -> Reduction {
    let may_be_empty =
        |&member: &Term| member.is_meta() && terms.is_subsort(name::ALL_PRINCIPALS, terms.sort_of(member));
    if terms.members(&receiver).iter().all(may_be_empty) {
        return if receiver.is_ground() { Reduction::Fails } else { Reduction::Waits };
    } else if copy == Term::ABSENT {
        return Reduction::Holds(Status::Yes);
    } else if !original.is_ground() || !copy.is_ground() {
        return Reduction::Waits;
    }
    let mut implies = |narrow: Term, wide: Term| match (Receivers::of(terms, narrow), Receivers::of(terms, wide)) {
        (Some(ours), Some(theirs)) => ours.principals.iter().all(|&principal| {
            lists.has(terms, wide, principal) && (terms.is_closed(principal) || ours.binders == theirs.binders)
        }),
        _ if (terms.kind(narrow), terms.kind(wide)) == (Kind::Depth, Kind::Depth) => {
            terms.number(narrow) < terms.number(wide)
        }
        _ => narrow == wide,
    };
    let is_kept = |&wide: &Term| terms.children(copy).iter().any(|&narrow| implies(narrow, wide));
    Some(terms.kind(copy) == Kind::Control && terms.children(original).iter().all(is_kept)).into()
}

pub(super) fn requantifies(terms: &mut Terms, original: Term, copy: Term, receiver: Term) -> Reduction {
    if copy.is_meta() {
        return Reduction::Waits;
    }
    let (Some(original), Some(copy)) = (terms.as_grant(original), terms.as_grant(copy)) else {
        return Reduction::Fails;
    };
    let head = with_holder(terms, original.head, receiver);
    let same = [equal(terms, original.binders, copy.binders), equal(terms, head, copy.head)];
    Reduction::Into(same.into_iter().chain(copy_tests(terms, original, copy, receiver)).collect())
}
