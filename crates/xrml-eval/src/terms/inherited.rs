//! The conditions for the caller that a delegated copy inherits, and that were not tested when it was passed on.
//!
//! Those of a group's members, and those with a variable, apply only once a member or a value is used. They must then
//! be met in each licence that the copy came from. So the goal of a licence's authority carries them, and a rule that
//! delegates tests them against its own licence and hands them on to its own authority.

use super::literal::{conjuncts, is_for_the_caller};
use super::view::blocks_on;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

pub(crate) fn is_on_state(terms: &Terms, condition: Term) -> bool {
    let kinds = ["exerciseLimit", "validityIntervalFloating", "validityTimeMetered", "feeFlat"];
    terms.standard_extension(condition).is_some_and(|kind| kinds.contains(&kind))
}

/// For the member of a grant that a path leads to. Of those with a variable, only the ones on state are
/// taken, each by its kind alone, which no fact meets.
pub(crate) fn inherited(terms: &mut Terms, grant: Term, path: Term) -> TermList {
    let mut found = TermList::new();
    for (depth, (_, block)) in blocks_on(terms, grant, path).enumerate() {
        let conditions = terms.as_grant(block).map(|block| conjuncts(terms, block.condition)).unwrap_or_default();
        let is_untested = |&one: &Term| match terms.is_closed(one) {
            true => depth > 0 && is_for_the_caller(terms, one),
            false => is_on_state(terms, one),
        };
        found.extend(conditions.into_iter().filter(is_untested));
    }
    for condition in &mut found {
        if !terms.is_closed(*condition) {
            *condition = terms.make(Kind::Element, &[terms.sort_of(*condition)]);
        }
    }
    found
}
