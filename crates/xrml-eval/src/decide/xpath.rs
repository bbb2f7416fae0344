//! XPath 1.0 patterns, compiled once and bounded in depth and work.

use foldhash::HashMap;
use std::cell::Cell;
use std::cmp::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use xpath_eval::{EvaluationContext, ExpandedName, Expr, NodeKind};
use xrml_syntax::internal::{Child, Element, Term, Terms, namespace, to_tree, xpath_prefixes};

/// The crate's parser and evaluator recurse on both of these.
const BRACKET_DEPTH: usize = 24;
const TOKENS: usize = 1000;
/// Node visits, with long text counting as several, for one candidate.
const WORK: u64 = 1_000_000;

/// A candidate is shown in REL's form with its parts put in place, so a test for one of these would mislead.
const UNSEEN_NAMES: [&str; 8] = [
    "trustedIssuer",
    "everyone",
    "maxDepth",
    "infinite",
    "additionalConditionsProhibited",
    "conditionIncremental",
    "licensePartId",
    "X509",
];

#[derive(Default)]
pub(crate) struct Expressions {
    compiled: Mutex<HashMap<String, Option<Arc<Expr>>>>,
}

impl Expressions {
    /// `None` if the pattern cannot be evaluated on this value.
    pub fn matches(&self, terms: &Terms, pattern: Term, value: Term, work: &mut u64) -> Option<bool> {
        let [text, Term::ABSENT, ref bindings @ ..] = *terms.children(pattern) else { return None };
        let text = terms.text(text);
        let expression = self.compile(text)?;
        let lookup = |prefix: &str| {
            let pair = bindings.iter().find(|&&pair| terms.text(terms.child(pair, 0)) == prefix);
            pair.map(|&pair| terms.text(terms.child(pair, 1)))
                .or((prefix == "xml").then_some(namespace::XML))
                .map(str::to_owned)
        };
        if !xpath_prefixes(text).into_iter().all(|prefix| lookup(prefix).is_some()) {
            return None;
        }
        if value == Term::ABSENT || value == Term::ANYONE {
            return Some(false);
        }
        let tree = to_tree(terms, value).ok()?;
        let document = Document::new(&tree);
        let mut context = EvaluationContext::new(Node { document: &document, id: 1 });
        context.namespaces = Some(&lookup);
        let verdict = xpath_eval::evaluate(&expression, &context).ok().map(|value| value.to_boolean());
        *work += document.work.get() + document.nodes.len() as u64;
        verdict.filter(|_| document.work.get() <= WORK)
    }

    fn compile(&self, text: &str) -> Option<Arc<Expr>> {
        let mut compiled = self.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        if !compiled.contains_key(text) {
            let expression = is_safe(text).then(|| xpath_eval::parse(text).ok()).flatten();
            compiled.insert(text.into(), expression.map(Arc::new));
        }
        compiled.get(text)?.clone()
    }
}

fn is_safe(text: &str) -> bool {
    let (mut quote, mut code) = (None, String::new());
    for c in text.chars() {
        match (quote, c) {
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '\'') => quote = Some(c),
            (None, _) => code.push(c),
        }
    }
    let depths = code.bytes().scan(0usize, |depth, byte| {
        *depth = (*depth + usize::from(b"([".contains(&byte))).saturating_sub(usize::from(b")]".contains(&byte)));
        Some(*depth)
    });
    // A hyphen or a digit may end a name, so each run of letters is counted as a token of its own.
    let signs = code.chars().filter(|c| c.is_ascii_punctuation()).count();
    let words = code.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).count();
    text.len() <= 100 * TOKENS
        && signs + words <= TOKENS
        && depths.max().unwrap_or(0) <= BRACKET_DEPTH
        && !UNSEEN_NAMES.iter().any(|name| code.contains(name))
}

/// Nodes in document order. The first is the root, and the second is the candidate.
struct Document<'t> {
    nodes: Vec<Data<'t>>,
    work: Cell<u64>,
}

struct Data<'t> {
    kind: NodeKind,
    namespace: &'t str,
    name: &'t str,
    text: &'t str,
    parent: usize,
    /// One past the last node inside this one.
    end: usize,
}

impl<'t> Document<'t> {
    fn new(candidate: &'t Element) -> Self {
        let mut document = Document { nodes: Vec::new(), work: Cell::new(0) };
        document.push(NodeKind::Root, ("", ""), "", 0);
        document.element(candidate, 0);
        document.nodes[0].end = document.nodes.len();
        document
    }

    fn push(&mut self, kind: NodeKind, (namespace, name): (&'t str, &'t str), text: &'t str, parent: usize) -> usize {
        self.nodes.push(Data { kind, namespace, name, text, parent, end: self.nodes.len() + 1 });
        self.nodes.len() - 1
    }

    fn element(&mut self, element: &'t Element, parent: usize) {
        let id = self.push(NodeKind::Element, (element.namespace, element.name), "", parent);
        for attribute in &element.attributes {
            self.push(NodeKind::Attribute, (attribute.namespace, attribute.name), &attribute.value, id);
        }
        for child in &element.children {
            match child {
                Child::Element(child) => self.element(child, id),
                Child::Text(text) => drop(self.push(NodeKind::Text, ("", ""), text, id)),
                Child::QName(_, local) => drop(self.push(NodeKind::Text, ("", ""), local, id)),
            }
        }
        self.nodes[id].end = self.nodes.len();
    }

    /// Once the work is spent every axis is empty, so the evaluation winds down and its result is thrown away.
    fn spend(&self, work: usize) -> bool {
        self.work.set(self.work.get() + work as u64);
        self.work.get() <= WORK
    }
}

#[derive(Clone, Copy)]
struct Node<'d> {
    document: &'d Document<'d>,
    id: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Node<'_> {}

impl<'d> Node<'d> {
    fn data(self) -> &'d Data<'d> {
        &self.document.nodes[self.id]
    }

    /// Its attributes, then its children.
    fn inside(self) -> impl Iterator<Item = Self> + 'd {
        let at = move |id: usize| (id < self.data().end && self.document.spend(1)).then_some(Node { id, ..self });
        std::iter::successors(at(self.id + 1), move |node| at(node.data().end))
    }
}

impl<'d> xpath_eval::Node<'d> for Node<'d> {
    fn kind(self) -> NodeKind {
        self.document.spend(1);
        self.data().kind
    }

    fn parent(self) -> Option<Self> {
        (self.id > 0 && self.document.spend(1)).then_some(Node { id: self.data().parent, ..self })
    }

    fn children(self) -> impl Iterator<Item = Self> + 'd {
        self.inside().filter(|node| node.data().kind != NodeKind::Attribute)
    }

    fn attributes(self) -> impl Iterator<Item = Self> + 'd {
        self.inside().take_while(|node| node.data().kind == NodeKind::Attribute)
    }

    fn namespaces(self) -> impl Iterator<Item = Self> + 'd {
        std::iter::empty()
    }

    fn expanded_name(self) -> Option<ExpandedName> {
        let Data { namespace, name, .. } = *self.data();
        let namespace_uri = (!namespace.is_empty()).then(|| namespace.to_owned());
        (!name.is_empty()).then(|| ExpandedName { namespace_uri, local_name: name.into() })
    }

    /// A name without a prefix matches in any namespace, as vendors expect.
    fn has_expanded_name(self, namespace: Option<&str>, local: &str) -> bool {
        self.data().name == local && namespace.is_none_or(|namespace| namespace == self.data().namespace)
    }

    fn string_value(self) -> String {
        let nodes = self.document.nodes[self.id..self.data().end].iter();
        let affordable = nodes.take_while(|node| self.document.spend(1 + node.text.len() / 16));
        affordable
            .enumerate()
            .filter(|(place, node)| *place == 0 || node.kind == NodeKind::Text)
            .map(|(_, node)| node.text)
            .collect()
    }

    fn document_order(self, other: Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}
