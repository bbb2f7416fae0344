//! Whose key is it? The signers that the user expects, and where each licence stands with them.

mod expectations;
mod signers;
mod standing;

pub(crate) use expectations::Expectations;
pub use signers::KeyNames;
pub(crate) use signers::Signers;
pub(crate) use standing::check;
