//! Finding the parts of a manifest.

use xrml_tree::internal::Node;

/// Manifests spread their elements over several namespaces, and not always in the same way.
pub(super) fn named<'a, 'i>(parent: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.elements().filter(move |node| node.name() == name)
}

/// With or without a prefix.
pub(super) fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Option<&'a str> {
    element.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}

pub(super) fn is_true(element: Node, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value.trim().eq_ignore_ascii_case("true"))
}

/// The first element down a path of names.
pub(super) fn below<'a, 'i>(parent: Node<'a, 'i>, path: &[&'static str]) -> Option<Node<'a, 'i>> {
    path.iter().try_fold(parent, |parent, name| named(parent, name).next())
}

pub(super) fn is_prerequisite(assembly: Node) -> bool {
    attribute(assembly, "dependencyType").is_some_and(|kind| kind.eq_ignore_ascii_case("preRequisite"))
}

pub(super) fn is_manifest(root: Node) -> bool {
    root.name() == "assembly" && root.namespace().is_some_and(|uri| uri.starts_with("urn:schemas-microsoft-com:asm."))
}

/// As opposed to the manifests that Windows has other uses for.
pub(crate) fn is_clickonce(root: Node) -> bool {
    is_manifest(root) && root.elements().any(|node| matches!(node.name(), "deployment" | "entryPoint"))
}
