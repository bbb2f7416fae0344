//! Words and layout that the `xrml` command and the page share. It uses only the public interface of `xrml`.
//!
//! It serves those two, and changes in any release.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod causes;
mod sheet;
mod tables;
mod words;

pub use causes::{Cause, causes};
pub use sheet::{Elsewhere, Row, Sheet, Tone};
pub use tables::{as_csv, entries_as_csv, feature, products_as_csv};
pub use words::{application, in_words, installs, quoted, standing, value, who};
