//! A read-only XML tree that also knows how each part was written, which canonical XML needs.
//!
//! Plain XML, as vendors write it, is read by `plain`. Anything else, and all that is malformed, goes to `roxmltree`,
//! which with `strict` has the last word on what is well-formed. Both feed one `builder`.

mod builder;
mod error;
mod general;
mod node;
mod plain;
mod prescan;
mod strict;
#[cfg(test)]
mod tests;

pub use error::{Fault, XmlError};
pub use general::parse_general;
pub use node::{Attribute, Node, NodeId};
pub use plain::parse_if_plain;
pub use prescan::{Outline, prescan};
pub use strict::starts_with_declaration;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const NONE: u32 = u32::MAX;

/// Builds the tree of text that has passed [`prescan`].
pub fn parse(text: &str) -> Result<Document<'_>, XmlError> {
    parse_if_plain(text).map_or_else(|| parse_general(text), Ok)
}

pub struct Document<'i> {
    text: &'i str,
    /// In document order. The first stands for the whole document.
    nodes: Vec<NodeData<'i>>,
    attributes: Vec<AttributeData<'i>>,
    /// The first is that of `xml`, which no element need make.
    declarations: Vec<Declaration<'i>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Root,
    Element,
    Text,
    Comment,
    Instruction,
}

/// A name as it is written, in its two parts, and the declaration of its namespace.
#[derive(Clone, Copy)]
struct Name<'i> {
    written: &'i str,
    local: &'i str,
    declaration: u32,
}

struct NodeData<'i> {
    kind: Kind,
    parent: u32,
    /// The place after its last descendant.
    end: u32,
    range: Range<u32>,
    /// How far from its start its source is canonical: a whole text, or a start tag up to its `>` or `/>`.
    verbatim: u32,
    name: Name<'i>,
    /// Of a text, a comment or an instruction.
    text: Cow<'i, str>,
    attributes: Range<u32>,
    declarations: Range<u32>,
}

struct AttributeData<'i> {
    name: Name<'i>,
    value: Cow<'i, str>,
    offset: usize,
}

struct Declaration<'i> {
    /// Empty for the default namespace.
    prefix: &'i str,
    uri: Cow<'i, str>,
    class: OnceCell<u8>,
}

impl<'i> Name<'i> {
    #[inline]
    fn prefix(&self) -> &'i str {
        &self.written[..(self.written.len() - self.local.len()).saturating_sub(1)]
    }
}

/// Prefixes are too short to repay a call to `memcmp`.
#[inline(always)]
pub(crate) fn is_same_prefix(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl<'i> Document<'i> {
    pub fn input_text(&self) -> &'i str {
        self.text
    }

    pub fn root(&self) -> Node<'_, 'i> {
        Node::new(self, 0)
    }

    pub fn root_element(&self) -> Node<'_, 'i> {
        self.root().first_element_child().unwrap_or(self.root())
    }

    #[inline]
    fn namespace(&self, name: &Name) -> Option<&str> {
        self.declarations.get(name.declaration as usize).map(|declaration| &*declaration.uri)
    }
}
