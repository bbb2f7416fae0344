//! Where a licence uses a prefix in text, so that a signature over its names alone would not fix what it means.

use crate::dialect::{Dialect, Space, classify, is_core, name_of};
use crate::schema::{Schema, Simple, XSI};
use xrml_dsig::internal::PrefixUse;
use xrml_syntax::internal::{split_qname, xpath_prefixes};
use xrml_tree::internal::{Node, text_of};

/// The uses in all that can reach the evaluator, whether the prefix is bound or not: a declaration can also be deleted.
pub(crate) fn prefix_uses<'a, 'i>(license: Node<'a, 'i>) -> Vec<PrefixUse<'a, 'i>> {
    let schema = Schema::of(classify(license).1.unwrap_or(Dialect::Mpeg21));
    let mut uses = Vec::new();
    for part in license.elements().filter(|part| !is_core(*part, "issuer")) {
        // Of `otherInfo`, a grant can use only the parts that it defines.
        let mut read_until = if is_core(part, "otherInfo") { 0 } else { part.range().end };
        for element in part.descendants().filter(Node::is_element) {
            if element.range().start >= read_until && element.attribute("licensePartId").is_some() {
                read_until = element.range().end;
            }
            if element.range().start < read_until {
                note_uses(element, schema, &mut |prefix| uses.push((element, prefix.to_owned())));
            }
        }
    }
    uses.retain(|(_, prefix)| prefix != "xml");
    uses
}

fn note_uses(element: Node, schema: &Schema, note: &mut impl FnMut(&str)) {
    let named_type = element.attributes().find(|a| a.name() == "type" && a.namespace() == Some(XSI));
    // A type that spells its namespace out in braces has no prefix.
    let named_type = named_type.filter(|attribute| !attribute.value().starts_with('{'));
    named_type.iter().for_each(|attribute| note(split_qname(attribute.value()).0));
    let name = name_of(element);
    if let (Space::Core, "anXmlExpression" | "wholeGrantExpression" | "wholeGrantGroupExpression") = name {
        xpath_prefixes(&text_of(element)).into_iter().for_each(note);
    } else if name.0 != Space::Vendor && schema.simple_type(name) == Some(Simple::QName) {
        // A reference or a variable has no value of its own.
        let text = text_of(element);
        if !text.trim_ascii().is_empty() {
            note(split_qname(&text).0);
        }
    }
}
