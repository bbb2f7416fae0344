//! What an element holds.

use crate::node::Node;
use std::borrow::Cow;

/// The first child element with this local name, in the parent's own namespace.
pub fn child<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    children(parent, name).next()
}

/// The child elements with this local name, in the parent's own namespace.
pub fn children<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    let namespace = move |node: Node<'a, 'i>| node.namespace().unwrap_or_default();
    parent.elements().filter(move |n| n.name() == name && namespace(*n) == namespace(parent))
}

/// All of an element's own text. A comment is not signed, so it must not cut the text short.
pub fn text_of<'a>(element: Node<'a, '_>) -> Cow<'a, str> {
    let mut pieces = element.children().filter(Node::is_text).map(|node| node.text());
    let first = pieces.next().unwrap_or_default();
    match pieces.next() {
        None => first.into(),
        Some(second) => [first, second].into_iter().chain(pieces).collect(),
    }
}
