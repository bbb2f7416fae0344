//! A licence of a written group, as signed text that can stand alone.

use super::keys::Keys;
use crate::prefixes::prefix_uses;
use crate::serialize::attribute_value;
use std::collections::BTreeSet;
use xrml_dsig::internal::signature_for;
use xrml_tree::internal::Node;

/// A licence's text around the place of its signature.
pub struct Envelope {
    before: String,
    after: String,
    /// Those that it uses in text.
    prefixes: Vec<String>,
}

impl Envelope {
    pub fn signed(&self, keys: &Keys) -> Option<String> {
        let Envelope { before, after, prefixes } = self;
        let prefixes = Vec::from_iter(prefixes.iter().map(String::as_str));
        let signature = signature_for(&format!("{before}{after}"), &prefixes, &keys.private)?;
        Some(format!("{before}{signature}{after}"))
    }
}

/// `license` is an element of `text`. It ends with its one `issuer`, whose principal gives way to the signature.
pub(super) fn envelope(text: &str, license: Node) -> Option<Envelope> {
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
    Some(Envelope {
        before,
        after: text[principal.end..whole.end].into(),
        prefixes: in_text.into_iter().map(str::to_owned).collect(),
    })
}
