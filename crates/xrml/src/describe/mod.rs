//! What each licence is.

mod abridge;
mod ending;
mod inspect;
mod license;
mod search;

pub use abridge::without_opaque_runs;
pub(crate) use inspect::id_spelling;
pub use inspect::{Entry, Inspection, Inspector};
