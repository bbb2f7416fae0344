//! One spelling of a term, as a document for the `xpath-eval` crate.

use std::cmp::Ordering;
use xpath_eval::{ExpandedName, NodeKind};
use xrml_syntax::internal::{Child, Element};

struct Item {
    kind: NodeKind,
    name: Option<ExpandedName>,
    text: String,
    parent: usize,
    /// Its attributes and children.
    inside: Vec<usize>,
}

/// The nodes in document order.
pub struct Spelling(Vec<Item>);

impl Spelling {
    /// With nothing that the term does not need.
    pub fn tight(top: &Element) -> Self {
        Spelling::new(top, false)
    }

    /// With comments, indentation, an id on each element, and the attributes in reverse.
    pub fn loose(top: &Element) -> Self {
        Spelling::new(top, true)
    }

    pub fn top(&self) -> Node<'_> {
        Node { all: self, id: 1 }
    }

    fn new(top: &Element, is_loose: bool) -> Self {
        let root = Item { kind: NodeKind::Root, name: None, text: String::new(), parent: 0, inside: Vec::new() };
        let mut spelling = Spelling(vec![root]);
        spelling.element(top, 0, is_loose);
        spelling
    }

    fn push(&mut self, parent: usize, kind: NodeKind, name: Option<(&str, &str)>, text: &str) -> usize {
        let name = name.map(|(uri, local)| ExpandedName {
            namespace_uri: (!uri.is_empty()).then(|| uri.into()),
            local_name: local.into(),
        });
        let id = self.0.len();
        self.0.push(Item { kind, name, text: text.into(), parent, inside: Vec::new() });
        self.0[parent].inside.push(id);
        id
    }

    fn element(&mut self, element: &Element, parent: usize, is_loose: bool) {
        let id = self.push(parent, NodeKind::Element, Some((element.namespace, element.name)), "");
        let mut attributes = Vec::from_iter(element.attributes.iter().map(|a| ((a.namespace, a.name), &*a.value)));
        if is_loose {
            attributes.push((("", "licensePartId"), "part"));
            attributes.reverse();
        }
        for (name, value) in attributes {
            self.push(id, NodeKind::Attribute, Some(name), value);
        }
        let holds_only_elements = element.children.iter().all(|child| matches!(child, Child::Element(_)));
        for child in &element.children {
            if is_loose && holds_only_elements {
                self.push(id, NodeKind::Text, None, "\n ");
            }
            match child {
                Child::Element(child) => self.element(child, id, is_loose),
                Child::Text(text) => self.text(id, text, is_loose),
                Child::QName(_, local) => self.text(id, &format!("q:{local}"), is_loose),
            }
        }
        if is_loose {
            self.push(id, NodeKind::Comment, None, "note");
        }
    }

    fn text(&mut self, parent: usize, text: &str, is_loose: bool) {
        let (start, rest) = text.split_at(if is_loose { text.floor_char_boundary(text.len() / 2) } else { 0 });
        if !start.is_empty() {
            self.push(parent, NodeKind::Text, None, start);
            self.push(parent, NodeKind::Comment, None, "note");
        }
        self.push(parent, NodeKind::Text, None, rest);
    }
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    all: &'a Spelling,
    id: usize,
}

impl<'a> Node<'a> {
    fn item(self) -> &'a Item {
        &self.all.0[self.id]
    }

    fn inside(self) -> impl Iterator<Item = Self> + 'a {
        self.item().inside.iter().map(move |&id| Node { id, ..self })
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Node<'_> {}

impl<'a> xpath_eval::Node<'a> for Node<'a> {
    fn kind(self) -> NodeKind {
        self.item().kind
    }

    fn parent(self) -> Option<Self> {
        (self.id > 0).then(|| Node { id: self.item().parent, ..self })
    }

    fn children(self) -> impl Iterator<Item = Self> + 'a {
        self.inside().filter(|node| node.kind() != NodeKind::Attribute)
    }

    fn attributes(self) -> impl Iterator<Item = Self> + 'a {
        self.inside().filter(|node| node.kind() == NodeKind::Attribute)
    }

    fn namespaces(self) -> impl Iterator<Item = Self> + 'a {
        std::iter::empty()
    }

    fn expanded_name(self) -> Option<ExpandedName> {
        self.item().name.clone()
    }

    /// In a pattern, a name without a prefix matches in any namespace.
    fn has_expanded_name(self, uri: Option<&str>, local: &str) -> bool {
        let fits = |name: &ExpandedName| uri.is_none() || name.namespace_uri.as_deref() == uri;
        self.item().name.as_ref().is_some_and(|name| name.local_name == local && fits(name))
    }

    fn string_value(self) -> String {
        let parts = self.children().filter(|child| child.kind() != NodeKind::Comment).map(Self::string_value);
        parts.fold(self.item().text.clone(), |text, part| text + &part)
    }

    fn document_order(self, other: Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}
