//! How a tree is stored: three flat lists in document order.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::ops::Range;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub(crate) const NONE: u32 = u32::MAX;

pub struct Document<'i> {
    pub(crate) text: &'i str,
    /// In document order. The first stands for the whole document.
    pub(crate) nodes: Vec<NodeData<'i>>,
    pub(crate) attributes: Vec<AttributeData<'i>>,
    /// The first is that of `xml`, which no element need make.
    pub(crate) declarations: Vec<Declaration<'i>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Root,
    Element,
    Text,
    Comment,
    Instruction,
}

/// A name as it is written, in its two parts, and the declaration of its namespace.
#[derive(Clone, Copy)]
pub(crate) struct Name<'i> {
    pub(crate) written: &'i str,
    pub(crate) local: &'i str,
    pub(crate) declaration: u32,
}

pub(crate) struct NodeData<'i> {
    pub(crate) kind: Kind,
    pub(crate) memo: Cell<u16>,
    pub(crate) parent: u32,
    /// The place after its last descendant.
    pub(crate) end: u32,
    pub(crate) range: Range<u32>,
    /// How far from its start its source is canonical: a whole text, or a start tag up to its `>` or `/>`.
    pub(crate) verbatim: u32,
    pub(crate) name: Name<'i>,
    /// Of a text, a comment or an instruction.
    pub(crate) text: Cow<'i, str>,
    pub(crate) attributes: Range<u32>,
    pub(crate) declarations: Range<u32>,
}

pub(crate) struct AttributeData<'i> {
    pub(crate) name: Name<'i>,
    pub(crate) value: Cow<'i, str>,
    pub(crate) offset: usize,
}

pub(crate) struct Declaration<'i> {
    /// Empty for the default namespace.
    pub(crate) prefix: &'i str,
    pub(crate) uri: Cow<'i, str>,
    pub(crate) class: OnceCell<u8>,
}

impl<'i> Name<'i> {
    #[inline]
    pub(crate) fn prefix(&self) -> &'i str {
        &self.written[..(self.written.len() - self.local.len()).saturating_sub(1)]
    }
}

/// Prefixes are too short to repay a call to `memcmp`.
#[inline(always)]
pub fn is_same_prefix(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

pub(crate) fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl<'i> Document<'i> {
    pub fn input_text(&self) -> &'i str {
        self.text
    }

    #[inline]
    pub(crate) fn namespace(&self, name: &Name) -> Option<&str> {
        self.declarations.get(name.declaration as usize).map(|declaration| &*declaration.uri)
    }
}
