//! The parts of one licence that have a `licensePartId`, and the references to them.

use crate::dialect::{Space, is_core, name_of};
use crate::piece::Reporter;
use crate::schema::Schema;
use foldhash::HashMap;
use xrml_dsig::internal::is_signature;
use xrml_syntax::internal::{Code, closest, is_xml_space, namespace, shorten};
use xrml_tree::internal::{Node, NodeId};

pub(super) const ID: &str = "licensePartId";
pub(super) const REFERENCE: &str = "licensePartIdRef";
pub(super) const VARIABLE: &str = "varRef";

#[derive(Default)]
pub(super) struct Parts<'a> {
    /// The part that each sound reference leads to, through any chain of references.
    targets: HashMap<NodeId, Node<'a, 'a>>,
}

#[derive(Default)]
struct PartGraph<'a> {
    ids: HashMap<&'a str, usize>,
    parts: Vec<Node<'a, 'a>>,
    /// Each part with a part that it holds or refers to.
    contains: Vec<(usize, usize)>,
    /// Each reference, and the innermost part that it lies in.
    references: Vec<(Node<'a, 'a>, &'a str, Option<usize>)>,
}

impl<'a> PartGraph<'a> {
    fn visit(&mut self, node: Node<'a, 'a>, mut within: Option<usize>, may_define: bool, reporter: &mut Reporter) {
        for attribute in node.attributes().filter(|a| a.name().starts_with(ID) && a.namespace().is_none()) {
            let id = attribute.value().trim_ascii();
            if attribute.name() == ID && may_define {
                if self.ids.insert(id, self.parts.len()).is_some() {
                    let message = format!("the part `{}` is defined twice", shorten(id, 60));
                    reporter.report(Code::DuplicatePart, node, message, "give each part an id of its own");
                }
                self.contains.extend(within.map(|outer| (outer, self.parts.len())));
                within = Some(self.parts.len());
                self.parts.push(node);
            }
        }
        if let Some(id) = plain_attribute(node, REFERENCE) {
            self.references.push((node, id, within));
        }
        for child in node.children().filter(|n| n.is_element() && !is_signature(*n) && !is_core(*n, "license")) {
            self.visit(child, within, may_define, reporter);
        }
    }

    /// The parts in an order where each comes after all that it needs, or else a part that contains itself.
    fn order(&self) -> Result<Vec<usize>, usize> {
        let (mut needs, mut users) = (vec![0usize; self.parts.len()], vec![Vec::new(); self.parts.len()]);
        for &(outer, inner) in &self.contains {
            needs[outer] += 1;
            users[inner].push(outer);
        }
        let mut order: Vec<usize> = (0..needs.len()).filter(|&part| needs[part] == 0).collect();
        let mut done = 0;
        while let Some(&part) = order.get(done) {
            for &user in &users[part] {
                needs[user] -= 1;
                order.extend((needs[user] == 0).then_some(user));
            }
            done += 1;
        }
        // Every part left over needs another that is left over, so following them long enough ends on a cycle.
        let stuck: HashMap<usize, usize> =
            self.contains.iter().copied().filter(|&(_, inner)| needs[inner] > 0).collect();
        match stuck.keys().min() {
            Some(&first) => Err((0..needs.len()).fold(first, |part, _| stuck.get(&part).copied().unwrap_or(part))),
            None => Ok(order),
        }
    }
}

/// An attribute without a namespace, trimmed as names are.
pub(super) fn plain_attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    node.attribute(name).map(str::trim_ascii)
}

/// Reports a reference that has content or attributes of its own, which would otherwise be lost.
pub(super) fn check_bare(node: Node, attribute: &str, reporter: &mut Reporter) -> bool {
    let is_content = |n: Node| n.is_element() || (n.is_text() && !n.text().chars().all(is_xml_space));
    // The structure check has seen to it that a standard element names no type but its own.
    let is_standard = !matches!(name_of(node).0, Space::Vendor | Space::None);
    let says_nothing = |(uri, local)| match uri {
        None => local == attribute || local == ID,
        Some(uri) => {
            uri == namespace::XSI && (is_standard || matches!(local, "schemaLocation" | "noNamespaceSchemaLocation"))
        }
    };
    let bare =
        !node.children().any(is_content) && node.attributes().map(|a| (a.namespace(), a.name())).all(says_nothing);
    if !bare {
        let message = format!("`{}` has `{attribute}`, and also content or attributes of its own", node.written_name());
        reporter.report(Code::BadReference, node, message, "keep only one of the two");
    }
    bare
}

impl<'a> Parts<'a> {
    pub fn of(top: Node<'a, 'a>, schema: &Schema, reporter: &mut Reporter) -> Self {
        let (mut graph, mut parts) = (PartGraph::default(), Parts::default());
        if !top.descendants().any(|node| node.attributes().any(|attribute| attribute.name().starts_with(ID))) {
            return parts;
        }
        // A signature need not cover other issuers, so what they define must not reach the grants.
        let is_signed = top.children().any(|issuer| issuer.children().any(is_signature));
        for child in top.elements() {
            graph.visit(child, None, !(is_signed && is_core(child, "issuer")), reporter);
        }
        let mut direct = Vec::new();
        for &(node, id, within) in &graph.references {
            let Some(&part) = graph.ids.get(id) else {
                let hint = match closest(id, graph.ids.keys().copied().take(1000)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "define it with `licensePartId` in this licence, outside any signature".into(),
                };
                reporter.report(
                    Code::MissingPart,
                    node,
                    format!("the part `{}` is not defined", shorten(id, 60)),
                    hint,
                );
                continue;
            };
            graph.contains.extend(within.map(|outer| (outer, part)));
            let target = graph.parts[part];
            if !schema.stands_for(name_of(target), name_of(node)) || is_other_vendor(target, node) {
                let (wanted, found) = (node.written_name(), target.written_name());
                let message = format!("`{wanted}` refers to `{}`, which is a `{found}`", shorten(id, 60));
                reporter.report(Code::BadReference, node, message, format!("write `{found}` here"));
            } else if check_bare(node, REFERENCE, reporter) {
                direct.push((part, node));
            }
        }
        match graph.order() {
            Ok(order) => {
                let mut rank = vec![0; order.len()];
                order.iter().enumerate().for_each(|(place, &part)| rank[part] = place);
                direct.sort_by_key(|&(part, _)| rank[part]);
                for (part, node) in direct {
                    let target = graph.parts[part];
                    parts.targets.insert(node.id(), parts.targets.get(&target.id()).copied().unwrap_or(target));
                }
            }
            Err(part) => {
                let node = graph.parts[part];
                let message =
                    format!("the part `{}` contains itself", shorten(node.attribute(ID).unwrap_or_default(), 60));
                reporter.report(Code::CyclicPart, node, message, "remove the reference that leads back to it");
            }
        }
        parts
    }

    /// The element that this one stands for. `None` if it is a reference that has been reported as faulty.
    pub fn resolve(&self, node: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
        Some(self.targets.get(&node.id()).copied().unwrap_or(node))
            .filter(|node| plain_attribute(*node, REFERENCE).is_none())
    }
}

/// Vendors' namespaces are all one to the tables, so they are compared here.
fn is_other_vendor(target: Node, reference: Node) -> bool {
    name_of(reference).0 == Space::Vendor
        && (target.namespace(), target.name()) != (reference.namespace(), reference.name())
}
