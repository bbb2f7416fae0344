//! Licences and roots, gathered and added to, with what the caller has revoked, assumed and denied.

mod addition;
mod assumptions;
mod gather;
mod ids;
mod licenses;
mod pool;
mod prefixes;
mod program;
mod revocation;
mod revoked;
mod settled;
mod signatures;
mod source;

pub(crate) use gather::Ingredients;
pub(crate) use ids::normal_id;
pub use program::Semantics;
pub(crate) use program::{ElementCheck, KEY_IS_REVOKED, Program};
pub use revoked::Revocation;
pub use settled::Decision;
pub(crate) use source::{Counts, Source};
