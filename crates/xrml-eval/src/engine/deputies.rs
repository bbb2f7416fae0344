//! Whose licences can count where only some issuers are trusted, as under a `Said` of MPEG-21.

use crate::policy::Policy;
use crate::rules::Among;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// Each costs a look at the index for every goal, so past this many it is quicker to look at all licences at once.
const MOST_DEPUTIES: usize = 16;
const MOST_RULES: usize = 256;

/// The issuers, and all to whom they may have passed some right to issue. `None` if those are many or unknown.
pub(super) fn with_deputies(policy: &Policy, terms: &mut Terms, issuers: &[Term]) -> Option<TermList> {
    let [holder, grant] = [0, 1].map(|slot| terms.meta(slot, Term::ABSENT));
    let (goal, mut found, mut done) = (terms.perm(holder, Term::ISSUE, grant), TermList::from_slice(issuers), 0);
    while let Some(&issuer) = found.get(done) {
        let mut ids = Vec::new();
        policy.some_rules_for(terms, Among::IssuedBy(issuer), goal, MOST_RULES + 1, &mut ids);
        (ids.len() <= MOST_RULES).then_some(())?;
        for rule in ids.into_iter().map(|id| policy.rule(id)).filter(|rule| rule.issuer == issuer) {
            let [deputy, right] = terms.parts(rule.head);
            if terms.kind(rule.head) == Kind::Not
                || (right.is_ground() && right != Term::ISSUE)
                || found.contains(&deputy)
            {
                continue;
            }
            let is_named = terms.kind(rule.head) == Kind::Perm && matches!(terms.kind(deputy), Kind::Name | Kind::Key);
            (is_named && found.len() < issuers.len() + MOST_DEPUTIES).then(|| found.push(deputy))?;
        }
        done += 1;
    }
    Some(found)
}
