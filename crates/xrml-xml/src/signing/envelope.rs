//! A licence of a written group, as signed text that can stand alone.

use crate::prefixes::prefix_uses;
use crate::serialize::attribute_value;
use std::collections::BTreeSet;
use xrml_dsig::internal::{PrivateKey, signature_for};
use xrml_tree::internal::Node;

/// `license` is an element of `text`. It ends with its one `issuer`, whose principal gives way to the signature.
pub(super) fn signed_alone(text: &str, license: Node, key: &PrivateKey) -> Option<String> {
    let uses = prefix_uses(license);
    let in_text: BTreeSet<&str> = uses.iter().map(|(_, prefix)| prefix.as_str()).collect();
    let mut needed = in_text.clone();
    for element in license.descendants().filter(Node::is_element) {
        needed.insert(element.prefix());
        needed.extend(element.attribute_prefixes().map(|(prefix, _)| prefix).filter(|prefix| !prefix.is_empty()));
    }
    // Another group may have a default namespace, which must not reach the names that have none.
    let mut declarations = String::from(if needed.contains("") { "\n    xmlns=\"\"" } else { "" });
    for (prefix, uri) in license.parent()?.declarations().filter(|(prefix, _)| needed.contains(prefix)) {
        declarations += &format!("\n    xmlns:{prefix}=\"{}\"", attribute_value(uri));
    }
    let (whole, principal) = (license.range(), license.elements().last()?.first_element_child()?.range());
    // The writer escapes this bracket in attribute values.
    let tag_end = whole.start + text[whole.start..].find('>')?;
    let before = [&text[whole.start..tag_end], &declarations, &text[tag_end..principal.start]].concat();
    let after = &text[principal.end..whole.end];
    let signature = signature_for(&[&before, after].concat(), &Vec::from_iter(in_text), key)?;
    Some([&before, &signature, after].concat())
}
