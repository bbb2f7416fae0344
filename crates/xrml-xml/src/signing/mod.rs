//! Documents to signed XML.

mod draft;
mod envelope;
mod keys;
mod output;
mod unbound;

pub use envelope::Envelope;
pub use keys::Keys;
pub use output::Unsigned;
pub use unbound::unbound_names;
