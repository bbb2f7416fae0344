//! Documents to signed XML.

mod draft;
mod envelope;
mod keys;
mod output;

pub use keys::Keys;
pub use output::sign;
