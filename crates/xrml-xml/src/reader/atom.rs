//! A short cut for the commonest elements: a principal that is only a name, and a resource that is only a URI.
//!
//! `Terms::element` gives the same atoms, but only after it has been given a term for each element inside.

use crate::dialect::{Space, is_core, name_of};
use std::borrow::Cow;
use xrml_syntax::internal::{Kind, is_xml_space};
use xrml_tree::internal::{Node, text_of};

/// The atom that a core element spells. `None` leaves the element to be read in full.
pub(super) fn spelt_atom<'a>(element: Node<'a, 'a>) -> Option<(Kind, Cow<'a, str>)> {
    match element.name() {
        "keyHolder" => {
            let name = wrapped(wrapped(element).filter(|info| is_core(*info, "info"))?)?;
            let is_bare = name.attributes().next().is_none() && name.first_element_child().is_none();
            (is_bare && name_of(name) == (Space::Dsig, "KeyName")).then(|| (Kind::Name, text_of(name)))
        }
        "digitalResource" => {
            let inner = wrapped(element).filter(|inner| is_core(*inner, "nonSecureIndirect"))?;
            let is_bare = inner.attributes().count() == 1 && inner.children().next().is_none();
            Some((Kind::Uri, inner.attribute("URI").filter(|_| is_bare)?.into()))
        }
        _ => None,
    }
}

/// The one element inside an element that says nothing else.
fn wrapped<'a>(outer: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
    let mut content = outer.children().filter(|node| !(node.is_text() && node.text().chars().all(is_xml_space)));
    content.next().filter(|only| only.is_element() && content.next().is_none() && outer.attributes().next().is_none())
}
