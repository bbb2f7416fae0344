//! The denials that would clash with something, if only their licences counted.

use super::denials::{checked, clash_of};
use crate::engine::{Bound, Search, solve_all};
use crate::ids::SourceId;
use crate::policy::{Policy, Semantics};
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term};

/// No search meets such a licence, since none asks for a denial. One that cannot be cleared within the budget is named.
pub(crate) fn lifted_denials(policy: &Policy, at: Time) -> Vec<SourceId> {
    let mut lifted = policy.discarded_with_not().to_vec();
    lifted.retain(|&source| {
        let mut search = Search::new(policy, at);
        let mut denials =
            policy.rules_of(source).filter(|&rule| policy.terms.kind(policy.rule(rule).head) == Kind::Not);
        denials.any(|rule| {
            search.begin_question(policy.source(source).grant, Semantics::Corrected);
            let Some(clash) = clash_of(&mut search, rule, Term::ABSENT, false) else { return false };
            let solve = |search: &mut Search| solve_all(search, Term::ABSENT, Term::ABSENT, &clash.conjunction);
            let found = checked(&mut search, |search| search.under(Bound::Upper, solve));
            found.ok().flatten().is_none_or(|clashes| !clashes.is_empty())
        })
    });
    lifted
}
