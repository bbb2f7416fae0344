//! Licences inside some other XML document, such as a DIDL item or a SOAP message.

use crate::dialect::{Space, classify, is_core};
use crate::prefixes::prefix_uses;
use xrml_dsig::internal::is_signature;
use xrml_tree::internal::{Node, child};

const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

pub(crate) fn is_certificate(node: Node) -> bool {
    node.written_name() == "XrML" && (node.attribute("version") == Some("1.2") || child(node, "BODY").is_some())
}

/// Whether nothing inside the element is a licence of the document's own.
fn is_closed(element: Node) -> bool {
    let namespace = element.namespace().unwrap_or_default();
    let is_manifest = element.name() == "assembly"
        && (element.parent_element().is_none() || namespace.starts_with("urn:schemas-microsoft-com:asm."));
    let is_foreign_license = element.name() == "license" && child(element, "grant").is_some();
    // A stylesheet holds only patterns for licences.
    is_signature(element)
        || is_manifest
        || is_foreign_license
        || classify(element).0 == Space::Core
        || namespace == XSLT
}

/// The outermost `license`, `licenseGroup` and `XrML` elements, in the document's order.
pub(crate) fn embedded<'a>(root: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
    let (mut found, mut resume) = (Vec::new(), 0);
    for element in root.descendants().filter(Node::is_element) {
        if element.range().start < resume {
            continue;
        }
        let is_wanted = is_core(element, "license") || is_core(element, "licenseGroup") || is_certificate(element);
        found.extend(is_wanted.then_some(element));
        if is_wanted || is_closed(element) {
            resume = element.range().end;
        }
    }
    found
}

/// Whether a group means the same `alone`, as a document of its own, as it does where it stands.
pub(crate) fn is_self_contained<'a, 'b>(group: Node<'a, 'a>, alone: Node<'b, 'b>) -> bool {
    fn namespaces<'n>(group: Node<'n, 'n>) -> impl Iterator<Item = &'n str> {
        let of_names = group.descendants().filter(Node::is_element).map(|element| element.namespace());
        let uses = group.elements().flat_map(prefix_uses).map(|(element, prefix)| element.namespace_of(&prefix));
        of_names.chain(uses).map(Option::unwrap_or_default)
    }
    namespaces(group).eq(namespaces(alone))
}
