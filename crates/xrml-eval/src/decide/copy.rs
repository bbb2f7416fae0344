//! Whether a grant is an allowed copy of a delegable one.

use super::reduction::Reduction;
use crate::terms::literal::{Status, Tag, copy_tests};
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

pub(super) fn keeps(terms: &mut Terms, original: Term, copy: Term) -> Reduction {
    let sides = [original, copy].map(|condition| {
        let mut conjuncts = TermList::new();
        terms.conjuncts(condition, &mut conjuncts);
        conjuncts
    });
    if !sides[0].is_empty() && sides.iter().flatten().any(|&conjunct| conjunct.is_meta()) {
        return Reduction::Waits;
    }
    let sides = sides.map(|conjuncts| terms.list(&conjuncts));
    Reduction::Into([Tag::Within.on(terms, &sides)][..].into())
}

/// A copy reaches no further than the original allows: it is not for everybody, and its control is as strict.
pub(super) fn stricter(terms: &Terms, original: Term, copy: Term, receiver: Term) -> Reduction {
    let may_be_empty =
        |&member: &Term| member.is_meta() && terms.is_subsort(name::ALL_PRINCIPALS, terms.sort_of(member));
    if terms.members(&receiver).iter().all(may_be_empty) {
        return if receiver.is_ground() { Reduction::Fails } else { Reduction::Waits };
    }
    if copy == Term::ABSENT {
        return Reduction::Holds(Status::Yes);
    }
    if !original.is_ground() || !copy.is_ground() {
        return Reduction::Waits;
    }
    let implies = |narrow: Term, wide: Term| match (terms.kind(narrow), terms.kind(wide)) {
        (Kind::Depth, Kind::Depth) => terms.number(narrow) < terms.number(wide),
        (Kind::To, Kind::To) => {
            let (narrow, wide) = (terms.children(narrow), terms.children(wide));
            narrow[1..].iter().all(|&p| wide[1..].contains(&p) && (terms.is_closed(p) || narrow[0] == wide[0]))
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
    let mut parts = terms.child_list(original.head);
    parts[0] = receiver;
    let head = terms.rebuild(original.head, &parts);
    let same = [[original.binders, copy.binders], [head, copy.head]].map(|sides| Tag::Equal.on(terms, &sides));
    let tests = copy_tests(terms, [original.control, original.condition], [copy.control, copy.condition], receiver);
    Reduction::Into(same.into_iter().chain(tests).collect())
}
