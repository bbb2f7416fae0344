//! Canonical XML and the signature profiles of XrML and MPEG-21 REL licences. It knows nothing about grants.
//!
//! Most programs want `xrml-xml`, which checks signatures as it reads licences.
//!
//! ```
//! use xrml_dsig::{Canonical, canonicalize};
//!
//! let xml = "<a  y='2' x='1' xmlns:unused='urn:u'><!-- note --><b/></a>";
//! assert_eq!(canonicalize(xml, Canonical::Exclusive)?, r#"<a x="1" y="2"><b></b></a>"#);
//! # Ok::<(), xrml_dsig::XmlError>(())
//! ```
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod algorithm;
mod c14n;
mod certificate;
mod coverage;
mod filter;
mod group;
mod key;
mod key_info;
mod manifest;
mod problem;
mod reference;
mod rms;
mod signature;
mod tree;

pub use c14n::{Canonical, canonicalize};
pub use tree::XmlError;

/// What `xrml-xml` builds on. It is no part of the public interface, and changes in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::coverage::PrefixUse;
    pub use crate::group::{Group, Pieces, Place};
    pub use crate::key::{Key, base64_in, decode_base64};
    pub use crate::key_info::{KeyError, key_from_file, key_in};
    pub use crate::manifest::verify_in_manifest;
    pub use crate::problem::{Failure, Problem};
    pub use crate::rms::{rms_key, verify_rms};
    pub use crate::signature::{Verification, verify};
    pub use crate::tree::{
        Fault, Node, NodeId, Outline, XML_NAMESPACE, parse, parse_general, parse_if_plain, prescan,
        starts_with_declaration,
    };
    pub use crate::{child, is_signature, text_of};
}

use std::borrow::Cow;
use tree::Node;

const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";

#[doc(hidden)]
pub fn is_signature(node: Node) -> bool {
    node.is_named(DSIG, "Signature")
}

/// The first child element with this local name, in the parent's own namespace.
#[doc(hidden)]
pub fn child<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    children(parent, name).next()
}

fn children<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    let namespace = move |node: Node<'a, 'i>| node.namespace().unwrap_or_default();
    parent.elements().filter(move |n| n.name() == name && namespace(*n) == namespace(parent))
}

/// All of an element's own text. A comment is not signed, so it must not cut the text short.
#[doc(hidden)]
pub fn text_of<'a>(element: Node<'a, '_>) -> Cow<'a, str> {
    let mut pieces = element.children().filter(Node::is_text).map(|node| node.text());
    let first = pieces.next().unwrap_or_default();
    match pieces.next() {
        None => first.into(),
        Some(second) => [first, second].into_iter().chain(pieces).collect(),
    }
}
