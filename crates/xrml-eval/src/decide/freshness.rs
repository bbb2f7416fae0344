//! `revocationFreshness`, which a file settles only when it asks for no check.

use xrml_syntax::internal::{Kind, Term, Terms, name};

/// Whether this is a `revocationFreshness` that holds `noCheckNecessary` and nothing else.
pub(crate) fn needs_no_check(terms: &Terms, condition: Term) -> bool {
    let parts = |term: Term| if terms.kind(term) == Kind::Element { terms.children(term) } else { &[] };
    matches!(*parts(condition), [name::REVOCATION_FRESHNESS, only] if parts(only) == [name::NO_CHECK_NECESSARY])
}
