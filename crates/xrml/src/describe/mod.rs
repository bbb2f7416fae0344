//! What each licence is.

mod abridge;
mod ending;
mod entry;
mod inspect;
mod license;
mod search;

pub use abridge::without_opaque_runs;
pub use entry::Entry;
pub(crate) use inspect::id_spelling;
pub use inspect::{Inspection, Inspector};
