//! Licences and roots, gathered, with what the caller has revoked, assumed and denied.

mod assumptions;
mod gather;
mod pool;
mod program;
mod revoked;
mod settled;
mod signatures;
mod source;

pub(crate) use gather::Ingredients;
pub use program::Semantics;
pub(crate) use program::{ElementCheck, KEY_IS_REVOKED, Program};
pub use revoked::Revocation;
pub use settled::Decision;
pub(crate) use source::{Counts, Source};
