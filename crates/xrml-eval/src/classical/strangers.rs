//! Whether a `not` is in play, or stands only in the licences of strangers.
//!
//! A licence is in play if its issuer may have the authority for it, or is named by a `Said`, an `issued` or a trust
//! root in the question, in a root, or in a licence that is in play.

use super::denials::checked;
use crate::engine::{Bound, Search, status};
use crate::rules::Origin;
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Term, Terms};

/// Where the grants of some sort stand.
pub(crate) enum Reach {
    /// One is in play, whatever the question.
    Always,
    /// One comes into play if the question names one of these issuers.
    Through(HashSet<Term>),
}

impl Reach {
    /// It is worked out on the search's tables, which must be for the policy's semantics and for no question.
    pub fn of(search: &mut Search, is_of_the_sort: fn(&Terms, Term) -> bool) -> Reach {
        let (policy, mut issuers) = (search.policy, HashSet::default());
        let counting = || policy.sources.iter().filter(|source| policy.counts(source));
        let of_the_sort = policy.sources.iter().filter(|source| is_of_the_sort(&policy.terms, source.grant));
        let mut todo: Vec<_> = of_the_sort.filter(|source| policy.counts(source)).collect();
        let mut naming = None;
        while let Some(source) = todo.pop() {
            let may_be_authorised = |search: &mut Search| {
                let authority = search.authority(source, Term::ABSENT);
                search.under(Bound::Upper, |search| status(search, authority)).is_some()
            };
            search.renew_budget();
            if source.origin == Origin::Root || checked(search, may_be_authorised).unwrap_or(true) {
                return Reach::Always;
            }
            let naming = naming.get_or_insert_with(|| {
                let mut naming = HashMap::<Term, Vec<_>>::default();
                for source in counting() {
                    named(&policy.terms, source.grant, &mut |issuer| naming.entry(issuer).or_default().push(source));
                }
                naming
            });
            issuers.insert(source.issuer);
            todo.extend(naming.remove(&source.issuer).unwrap_or_default());
        }
        Reach::Through(issuers)
    }

    pub fn takes_in(&self, terms: &Terms, question: Term) -> bool {
        let Reach::Through(issuers) = self else { return true };
        let mut is_named = false;
        named(terms, question, &mut |issuer| is_named |= issuers.contains(&issuer));
        is_named
    }
}

/// Calls `each` with every term inside a trust root. The issuers that it names are among them.
fn named(terms: &Terms, whole: Term, each: &mut impl FnMut(Term)) {
    terms.walk(whole, &mut |term| {
        let is_trust_root = matches!(terms.kind(term), Kind::Issuers | Kind::Roots);
        if is_trust_root {
            terms.walk(term, &mut |part| {
                each(part);
                true
            });
        }
        !is_trust_root
    });
}

pub(crate) fn has_not_said(terms: &Terms, whole: Term) -> bool {
    let mut found = false;
    terms.walk(whole, &mut |term| {
        found |= terms.kind(term) == Kind::Not && terms.kind(terms.child(term, 0)) == Kind::Requires;
        !found && terms.has_not(term)
    });
    found
}
