//! Trees of REL elements to the text of a dialect.

use crate::dialect::{Dialect, RENAMED};
use quick_xml::escape::{escape, partial_escape};
use std::collections::BTreeSet;
use xrml_syntax::internal::{Child, Element, Names, namespace};

pub(crate) struct Serializer<'n> {
    pub dialect: Dialect,
    pub names: &'n Names,
    pub out: String,
    used_prefixes: BTreeSet<String>,
}

/// Line ends and tabs would otherwise be normalised by whoever reads the attribute.
pub(crate) fn attribute_value(value: &str) -> String {
    escape(value).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

/// XrML 2.1's form of one element. What it has no form for is left alone, and is then reported as unknown to it.
fn as_xrml(element: Element) -> Element {
    if element.namespace != namespace::CORE {
        return element;
    }
    let name = RENAMED.iter().find(|(rel, _)| *rel == element.name).map_or(element.name, |(_, xrml)| xrml);
    match element.name {
        "trustedRootIssuers" if element.children.len() > 1 => Element::core(name, [Element { name: "any", ..element }]),
        "delegationControl" if element.attributes.is_empty() => {
            let mut constraints = element.into_elements().peekable();
            let count = constraints.next_if(|c| c.name == "depthConstraint" && !c.children.is_empty());
            let depth =
                count.and_then(|depth| depth.into_elements().next()).map(|count| Element { name: "maxDepth", ..count });
            let mut children = vec![depth.unwrap_or(Element::core("infinite", []))];
            children.extend(constraints.next_if(|c| c.name == "conditionUnchanged"));
            let lists_someone =
                |c: &Element| matches!(c.children.last(), Some(Child::Element(last)) if last.name != "forAll");
            let receivers = constraints.next_if(|c| c.name == "toConstraint" && lists_someone(c));
            let receivers = receivers.into_iter().flat_map(Element::into_elements);
            children
                .extend(receivers.map(|part| if part.name == "forAll" { part } else { Element::core("to", [part]) }));
            Element::core(name, children.into_iter().chain(constraints))
        }
        _ => Element { name, ..element },
    }
}

impl<'n> Serializer<'n> {
    pub fn new(dialect: Dialect, names: &'n Names) -> Self {
        Serializer { dialect, names, out: String::new(), used_prefixes: BTreeSet::new() }
    }

    /// No default namespace is ever declared, so a name without a prefix is in none.
    pub fn qualified(&mut self, uri: &str, local: &str) -> String {
        if uri.is_empty() {
            return local.into();
        }
        let prefix = self.names.prefix_of(uri);
        if !self.used_prefixes.contains(prefix) {
            self.used_prefixes.insert(prefix.into());
        }
        format!("{prefix}:{local}")
    }

    fn declaration(&self, prefix: &str, uri: &str) -> String {
        format!("xmlns:{prefix}=\"{}\"", attribute_value(self.dialect.spell(uri)))
    }

    /// The declarations that everything written so far needs on the root.
    pub fn declarations(&self) -> impl Iterator<Item = String> {
        let prefixes = self.used_prefixes.iter().filter(|prefix| *prefix != "xml");
        prefixes.map(|prefix| self.declaration(prefix, self.names.namespace_of(prefix).unwrap_or_default()))
    }

    pub fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", depth));
    }

    /// Writes the start tag up to its closing bracket, and gives the name.
    pub fn open(&mut self, element: &Element) -> String {
        let name = self.qualified(element.namespace, element.name);
        self.out += &format!("<{name}");
        for &(prefix, uri) in &element.prefixes {
            if self.names.namespace_of(prefix) == Some(uri) {
                self.used_prefixes.insert(prefix.into());
            } else {
                self.out += &format!(" {}", self.declaration(prefix, uri));
            }
        }
        for attribute in &element.attributes {
            let name = self.qualified(attribute.namespace, attribute.name);
            let is_type = (attribute.namespace, attribute.name) == (namespace::XSI, "type");
            let value = match attribute.value.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
                Some((uri, local)) if is_type => attribute_value(&self.type_name(uri, local)),
                _ => attribute_value(&attribute.value),
            };
            self.out += &format!(" {name}=\"{value}\"");
        }
        name
    }

    /// The value for an `xsi:type`. No element need use its namespace, so it gets a prefix in the open start tag.
    fn type_name(&mut self, uri: &str, local: &str) -> String {
        if uri.is_empty() {
            return local.into();
        }
        let mut prefix = String::from("type");
        while self.names.namespace_of(&prefix).is_some() {
            prefix.push('_');
        }
        self.out += &format!(" {}", self.declaration(&prefix, uri));
        format!("{prefix}:{local}")
    }

    /// Children are indented, except beside text, where white space would count.
    pub fn element(&mut self, element: Element, depth: usize) {
        let element = if self.dialect == Dialect::Xrml21 { as_xrml(element) } else { element };
        let name = self.open(&element);
        if element.children.is_empty() {
            return self.out.push_str("/>");
        }
        self.out.push('>');
        let indented = element.children.iter().all(|child| matches!(child, Child::Element(_)));
        for child in element.children {
            if indented {
                self.new_line(depth + 1);
            }
            let text = match child {
                Child::Element(child) => {
                    self.element(child, depth + 1);
                    continue;
                }
                Child::Text(text) => text,
                Child::QName(uri, local) => self.qualified(uri, local).into(),
            };
            self.out += &partial_escape(text).replace('\r', "&#13;");
        }
        if indented {
            self.new_line(depth);
        }
        self.out += &format!("</{name}>");
    }
}
