//! Text to a read-only XML tree with positions, within limits. It knows nothing about licences.
//!
//! The tree also knows how each part was written, which canonical XML needs. It serves the other `xrml` crates, and
//! only its error is public.
//!
//! Plain XML, as vendors write it, is read by `plain`. Anything else, and all that is malformed, goes to `roxmltree`,
//! which with `strict` has the last word on what is well-formed. Both feed one `builder`.
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod builder;
mod content;
mod error;
mod general;
mod node;
mod plain;
mod prescan;
mod spare;
mod storage;
mod strict;

pub use error::XmlError;

/// What the other `xrml` crates build on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::content::{child, children, text_of};
    pub use crate::error::Fault;
    pub use crate::general::parse_general;
    pub use crate::node::{Attribute, Node, NodeId};
    pub use crate::plain::parse_if_plain;
    pub use crate::prescan::{Outline, prescan, root_start_tag};
    pub use crate::storage::{Document, Kind, XML_NAMESPACE, is_same_prefix};
    pub use crate::strict::starts_with_declaration;

    /// Builds the tree of text that has passed [`prescan`].
    pub fn parse(text: &str) -> Result<Document<'_>, crate::XmlError> {
        parse_if_plain(text).map_or_else(|| parse_general(text), Ok)
    }
}
