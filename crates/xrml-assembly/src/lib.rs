//! What Windows reads inside a program before it installs it: the identity, the embedded manifest and the strong name.
//!
//! Only the parts that lead to those are read. It knows no XML, and verifies nothing. It serves the other `xrml`
//! crates, and has no public interface.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod error;
mod image;
mod metadata;
mod program;
mod resources;
mod tables;

/// What the other `xrml` crates build on. It changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::ProgramError;
    pub use crate::program::{Assembly, Program, StrongName, has_signature_key};
}
