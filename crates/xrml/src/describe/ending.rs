//! When a licence's grants end.

use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// The last moment at which any of the grants counts, and how it is written. `None` if one of them never ends.
pub(super) fn last_moment(terms: &Terms, grants: impl Iterator<Item = Term>) -> Option<(Time, &str)> {
    let ends: Option<Vec<_>> = grants.map(|grant| end_of(terms, grant)).collect();
    ends?.into_iter().max()
}

pub(super) fn is_interval(terms: &Terms, condition: Term) -> bool {
    terms.kind(condition) == Kind::Element && terms.child(condition, 0) == name::VALIDITY_INTERVAL
}

fn end_of(terms: &Terms, grant: Term) -> Option<(Time, &str)> {
    let (grant, mut conditions) = (terms.as_grant(grant)?, TermList::new());
    terms.conjuncts(grant.condition, &mut conditions);
    let own = conditions.iter().filter(|&&condition| is_interval(terms, condition)).filter_map(|&interval| {
        let until = terms.fields(interval, [name::NOT_BEFORE, name::NOT_AFTER])?[1]?;
        Some((until.parse().ok()?, until))
    });
    let members = if terms.kind(grant.head) == Kind::Group { &terms.children(grant.head)[1..] } else { &[] };
    own.chain(last_moment(terms, members.iter().copied())).min()
}
