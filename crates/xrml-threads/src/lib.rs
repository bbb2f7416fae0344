//! The one place where the `xrml` crates start threads. Only [`Threads`] is public.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod ordered;
mod pool;

pub use pool::Threads;

/// What the other `xrml` crates build on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::ordered::{map, stream, stream_with};
    pub use crate::pool::{Crew, wait_aside};
}
