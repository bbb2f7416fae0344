//! One tree that stands for every spelling of a term.

use super::spellings::{self, child_elements, is_core};
use super::text::{Text, words};
use std::cell::Cell;
use xrml_syntax::internal::{Child, Element};

/// Node visits, with long text counting as several, for one candidate.
const WORK: u64 = 1_000_000;

pub(super) const ROOT: usize = 0;
pub(super) const TOP_ELEMENT: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Root,
    Element,
    Attribute,
    Text,
    /// A comment or a processing instruction.
    Remark,
    /// Any nodes at all.
    Anything,
}

/// How often a node is there. Where there may be several, their order is not known either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Occurs {
    pub surely: bool,
    pub repeatedly: bool,
}

impl Occurs {
    pub const ONCE: Occurs = Occurs { surely: true, repeatedly: false };
    const AT_LEAST_ONCE: Occurs = Occurs { surely: true, repeatedly: true };
    const PERHAPS: Occurs = Occurs { surely: false, repeatedly: true };
}

pub(super) struct Node<'t> {
    pub kind: Kind,
    pub namespace: &'t str,
    pub name: &'t str,
    /// Its name in another dialect.
    pub other_name: Option<&'static str>,
    pub wrappers: &'static [(&'static str, &'static str)],
    /// Whether another dialect puts it one level further down.
    pub may_lie_deeper: bool,
    /// `None` if the nodes inside it make up its string value.
    value: Option<Text>,
    pub parent: usize,
    /// One past the last node inside this one.
    pub end: usize,
    /// The innermost node, of this one and those around it, that may be missing; else the root.
    doubtful: usize,
    /// Likewise, the innermost that may be repeated.
    pub repeated: usize,
}

/// Nodes in document order.
pub(super) struct Candidate<'t> {
    pub nodes: Vec<Node<'t>>,
    work: Cell<u64>,
}

impl<'t> Candidate<'t> {
    pub fn new(top: &'t Element) -> Self {
        let mut candidate = Candidate { nodes: Vec::new(), work: Cell::new(0) };
        candidate.push(Kind::Root, ROOT, Occurs::ONCE, None);
        candidate.element(top, ROOT, Occurs::ONCE, false);
        candidate.close(ROOT);
        candidate
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// `None` once the work is spent.
    pub fn spend(&self, work: usize) -> Option<()> {
        self.work.set(self.work.get().saturating_add(work as u64));
        (self.work.get() <= WORK).then_some(())
    }

    pub fn holds(&self, outer: usize, inner: usize) -> bool {
        (outer..self.nodes[outer].end).contains(&inner)
    }

    /// How often a node is there, given that `context` is.
    pub fn occurs(&self, id: usize, context: usize) -> Occurs {
        let node = &self.nodes[id];
        Occurs { surely: self.holds(node.doubtful, context), repeatedly: !self.holds(node.repeated, context) }
    }

    pub fn string_value(&self, id: usize) -> Option<Text> {
        let value = self.nodes[id].value.clone().unwrap_or_else(|| self.content(id));
        self.spend(self.nodes[id].end - id + value.size() / 16).map(|()| value)
    }

    fn content(&self, element: usize) -> Text {
        let (mut pieces, mut id) = (Vec::new(), element + 1);
        while id < self.nodes[element].end {
            let (node, count) = (&self.nodes[id], pieces.len());
            match (node.kind, &node.value) {
                (Kind::Attribute | Kind::Remark, _) | (_, None) => {}
                (_, Some(Text::Exact(text))) => pieces.extend((!text.is_empty()).then(|| text.clone())),
                (_, Some(Text::Token(value))) => pieces.extend(words(value).map(String::from)),
                (_, Some(Text::Spaced(inner))) => pieces.extend_from_slice(inner),
                (Kind::Text, Some(Text::Fragment(whole))) if self.occurs(node.parent, element) == Occurs::ONCE => {
                    pieces.push(whole.clone());
                }
                _ => return Text::Unknown,
            }
            if pieces.len() > count && node.kind == Kind::Element && self.occurs(id, element) != Occurs::ONCE {
                return Text::Unknown;
            }
            id = if node.value.is_some() { node.end } else { id + 1 };
        }
        Text::Spaced(pieces)
    }

    fn push(&mut self, kind: Kind, parent: usize, occurs: Occurs, value: Option<Text>) -> usize {
        let id = self.nodes.len();
        let (doubtful, repeated) = self.nodes.get(parent).map_or((ROOT, ROOT), |node| (node.doubtful, node.repeated));
        self.nodes.push(Node {
            kind,
            namespace: "",
            name: "",
            other_name: None,
            wrappers: &[],
            may_lie_deeper: false,
            value,
            parent,
            end: id + 1,
            doubtful: if occurs.surely { doubtful } else { id },
            repeated: if occurs.repeatedly { id } else { repeated },
        });
        id
    }

    fn named(&mut self, id: usize, (namespace, name): (&'t str, &'t str)) {
        (self.nodes[id].namespace, self.nodes[id].name) = (namespace, name);
    }

    fn close(&mut self, id: usize) {
        self.nodes[id].end = self.nodes.len();
    }

    /// What may stand between any two children.
    fn gap(&mut self, parent: usize) {
        self.push(Kind::Remark, parent, Occurs::PERHAPS, Some(Text::Unknown));
        if self.nodes[parent].value.is_none() {
            self.push(Kind::Text, parent, Occurs::PERHAPS, Some(Text::Spaced(Vec::new())));
        }
    }

    fn start(&mut self, element: &Element<'t>, parent: usize, occurs: Occurs, value: Option<Text>) -> usize {
        let id = self.push(Kind::Element, parent, occurs, value);
        self.named(id, (element.namespace, element.name));
        for attribute in &element.attributes {
            let node =
                self.push(Kind::Attribute, id, Occurs::ONCE, Some(spellings::attribute_value(element, attribute)));
            self.named(node, (attribute.namespace, attribute.name));
        }
        for name in spellings::dropped_attributes(element) {
            let node = self.push(Kind::Attribute, id, Occurs::PERHAPS, Some(Text::Unknown));
            self.named(node, name);
        }
        self.gap(id);
        id
    }

    fn element(&mut self, element: &'t Element, parent: usize, occurs: Occurs, in_vendors: bool) {
        // Other spellings copy parts of the tree, so nested ones could grow without bound.
        if self.spend(4).is_none() {
            return;
        }
        let value = spellings::simple_content(element);
        let id = self.start(element, parent, occurs, value.clone());
        self.nodes[id].other_name = spellings::other_name(element);
        self.nodes[id].wrappers = spellings::wrappers(element, in_vendors);
        self.nodes[id].may_lie_deeper = self.nodes[parent].other_name == Some("trustedIssuer");
        match value {
            Some(Text::Exact(text)) if text.is_empty() => {}
            Some(Text::Exact(text)) => self.text(id, Text::Fragment(text)),
            // A default may be left empty.
            Some(_) => {
                self.push(Kind::Text, id, Occurs::PERHAPS, Some(Text::Unknown));
                self.gap(id);
            }
            None if is_core(element, "delegationControl") => self.constraints(element, id),
            None => self.children(element, id),
        }
        self.close(id);
    }

    fn text(&mut self, parent: usize, value: Text) {
        self.push(Kind::Text, parent, Occurs::AT_LEAST_ONCE, Some(value));
        self.gap(parent);
    }

    fn children(&mut self, element: &'t Element, id: usize) {
        let is_set = is_core(element, "allPrincipals trustedRootIssuers");
        let occurs = if is_set { Occurs::AT_LEAST_ONCE } else { Occurs::ONCE };
        let true_at = spellings::place_of_true(element);
        for (place, child) in element.children.iter().enumerate() {
            if true_at == Some(place) {
                self.perhaps("allConditions", id, []);
            }
            match child {
                Child::Element(child) => {
                    self.element(child, id, occurs, !spellings::is_standard(element));
                    self.gap(id);
                }
                Child::Text(text) => self.text(id, Text::Fragment(text.to_string())),
                Child::QName(..) => self.text(id, Text::Unknown),
            }
        }
        if is_core(element, "trustedRootIssuers") {
            self.perhaps("any", id, child_elements(element));
        } else if true_at == Some(element.children.len()) {
            self.perhaps("allConditions", id, []);
        } else if is_core(element, "info") && element.children.is_empty() {
            // A key is spelt as a value or a certificate, with any labels beside it.
            self.push(Kind::Anything, id, Occurs::PERHAPS, Some(Text::Unknown));
        }
    }

    /// A core element that some spellings have.
    fn perhaps(&mut self, name: &'t str, parent: usize, children: impl IntoIterator<Item = &'t Element<'t>>) {
        let id = self.start(&Element::core(name, []), parent, Occurs::PERHAPS, None);
        children.into_iter().for_each(|child| self.element(child, id, Occurs::AT_LEAST_ONCE, false));
        self.close(id);
        self.gap(parent);
    }

    /// Constraints come in any order, defaults may be spelt out, and XrML 2.1 has other elements for them.
    fn constraints(&mut self, control: &'t Element, id: usize) {
        self.perhaps("conditionIncremental", id, []);
        if !child_elements(control).any(|constraint| is_core(constraint, "depthConstraint")) {
            self.perhaps("infinite", id, []);
        }
        for constraint in child_elements(control) {
            if is_core(constraint, "depthConstraint") {
                // Only the least of several depths is kept.
                let outer = self.start(constraint, id, Occurs::PERHAPS, None);
                self.some_number("count", outer);
                self.close(outer);
                self.some_number("maxDepth", id);
            } else if is_core(constraint, "toConstraint") {
                self.element(constraint, id, Occurs::PERHAPS, false);
                for part in child_elements(constraint) {
                    match is_core(part, "forAll") {
                        true => self.element(part, id, Occurs::PERHAPS, false),
                        false => self.perhaps("to", id, [part]),
                    }
                }
            } else {
                self.element(constraint, id, Occurs::AT_LEAST_ONCE, false);
            }
        }
    }

    fn some_number(&mut self, name: &'t str, parent: usize) {
        let id = self.start(&Element::core(name, []), parent, Occurs::PERHAPS, Some(Text::Unknown));
        self.text(id, Text::Unknown);
        self.close(id);
    }
}
