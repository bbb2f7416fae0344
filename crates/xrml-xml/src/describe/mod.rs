//! What `show` says of each licence.

mod abridge;
mod description;
mod ending;
mod search;

pub use abridge::without_opaque_runs;
pub use description::{Described, Description, Fact, Reference, describe};
pub use search::Search;
