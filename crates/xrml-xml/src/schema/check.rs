//! Walks a tree, and reports everything in it that the tables do not allow.

use super::automaton::{END, Positions};
use super::{Model, Schema, Simple};
use crate::dialect::{Dialect, Space, classify, name_of, resolve};
use crate::piece::Reporter;
use foldhash::HashSet;
use xrml_syntax::internal::namespace::XSI;
use xrml_syntax::internal::{Code, closest, is_xml_space, shorten};
use xrml_tree::internal::{Node, XML_NAMESPACE, text_of};

/// How closely values are held to their types.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rigour {
    Valid,
    /// Slips of spelling that leave the meaning clear are let through. Release 0.1 wrote them, and its files must open.
    Readable,
}

pub(crate) struct Checker<'r, 'f> {
    pub rigour: Rigour,
    pub schema: &'static Schema,
    pub reporter: &'r mut Reporter<'f>,
    /// The `Id`s seen so far in the file.
    pub ids: &'r mut HashSet<String>,
}

fn shown(element: Node) -> String {
    format!("`{}`", shorten(element.written_name(), 60))
}

impl Checker<'_, '_> {
    /// Checks an element that may be anything, as the content of a wildcard may.
    pub fn check(&mut self, element: Node) {
        let (_, id) = self.identify(element, None);
        self.content(element, id);
    }

    /// The element's namespace and declaration. An unknown standard name is reported, and taken as what it is nearest to.
    fn identify(&mut self, element: Node, parent: Option<&Model>) -> (Space, Option<usize>) {
        let (schema, space, dialect) = (self.schema, name_of(element).0, classify(element).1);
        if matches!(space, Space::Vendor | Space::None) {
            return (space, None);
        }
        let id = schema.id_of(element);
        if let Some(other) = dialect.filter(|dialect| *dialect != schema.dialect) {
            let message =
                format!("{} is {}, but the licence is {}", shown(element), other.title(), schema.dialect.title());
            self.reporter.report(Code::UnknownElement, element, message, "use one dialect's namespaces throughout");
        } else if id.is_none() {
            return (space, self.unknown(element, space, parent));
        }
        (space, id)
    }

    fn unknown(&mut self, element: Node, space: Space, parent: Option<&Model>) -> Option<usize> {
        let (schema, local) = (self.schema, element.name());
        let siblings = || schema.elements.iter().enumerate().filter(|(_, known)| known.name.0 == space);
        let fits =
            |id| parent.is_some_and(|p| p.children.particles().iter().any(|&at| schema.accepts(at, space, Some(id))));
        let near = closest(local, siblings().filter(|(id, _)| fits(*id)).map(|(_, known)| known.name.1))
            .or_else(|| closest(local, siblings().map(|(_, known)| known.name.1)));
        let other = Schema::of(if schema.dialect == Dialect::Mpeg21 { Dialect::Xrml21 } else { Dialect::Mpeg21 });
        let (hint, guess) = match (near, schema.elements.iter().find(|known| known.name.1 == local)) {
            _ if other.id((space, local)).is_some() => (format!("only {} has it", other.dialect.title()), None),
            (_, Some(known)) => (format!("did you mean `{}`, from another namespace?", schema.spell(known.name)), None),
            (Some(near), _) => (format!("did you mean `{near}`?"), schema.id((space, near))),
            _ => ("put an element of your own in a namespace of your own".into(), None),
        };
        let message = format!("{} has no element {}", schema.dialect.title(), shown(element));
        self.reporter.report(Code::UnknownElement, element, message, hint);
        guess
    }

    fn content(&mut self, element: Node, id: Option<usize>) {
        if self.reporter.findings.is_full() {
            return;
        }
        if self.rigour == Rigour::Valid {
            self.xml_attributes(element);
        }
        let Some(id) = id else { return element.elements().for_each(|child| self.check(child)) };
        let model = self.schema.model(id);
        self.attributes(element, id);
        if let Some(kind) = model.simple {
            self.value(kind, &text_of(element), element, element.range().start, || shown(element));
        }
        let (mut positions, mut in_order) = (model.children.start, true);
        for child in element.children() {
            if child.is_element() {
                let errors = self.reporter.findings.errors();
                let (space, id) = self.identify(child, Some(model));
                let is_known = self.reporter.findings.errors() == errors;
                let fits = |particle| self.schema.accepts(particle, space, id);
                let mut next = model.children.step(positions, fits);
                if next == 0 {
                    // Going on from wherever the child does fit avoids an error for each of its siblings.
                    next = model.children.step(model.children.everywhere(), fits);
                    if is_known {
                        self.misplaced(child, model, positions, next != 0);
                    }
                    (next, in_order) = (next | positions, false);
                }
                positions = next;
                self.content(child, id);
            } else if child.is_text() && !model.mixed && model.simple.is_none() {
                self.stray_text(child, element);
            }
        }
        if positions & END == 0 && in_order {
            let hint = format!("add {}", self.schema.expectation(model, positions));
            self.reporter.report(Code::MissingElement, element, format!("{} is incomplete", shown(element)), hint);
        }
    }

    fn stray_text(&mut self, node: Node, parent: Node) {
        let text = node.text().trim_matches(is_xml_space);
        if !text.is_empty() {
            let source = &node.document().input_text()[node.range()];
            let offset = node.range().start + source.len() - source.trim_start_matches(is_xml_space).len();
            let message = format!("{} may not hold the text \"{}\"", shown(parent), shorten(text, 30));
            self.reporter.report_at(Code::StrayText, offset, message, "remove it, or make it a comment");
        }
    }

    fn misplaced(&mut self, child: Node, model: &Model, positions: Positions, fits_elsewhere: bool) {
        let expected = self.schema.expectation(model, positions);
        let hint = match child.namespace() {
            None | Some("") => "it has no namespace; give it a prefix".into(),
            _ if positions == END => "remove it, or move it to its place".into(),
            _ if fits_elsewhere => format!("it is repeated, out of order, or follows a gap; expected {expected}"),
            _ => format!("expected {expected}"),
        };
        let parent = child.parent_element().map(shown).unwrap_or_default();
        self.reporter.report(
            Code::UnexpectedElement,
            child,
            format!("{} is not allowed here in {parent}", shown(child)),
            hint,
        );
    }

    fn value(&mut self, kind: Simple, text: &str, context: Node, offset: usize, owner: impl Fn() -> String) {
        if !(kind.allows(text, context) || self.rigour == Rigour::Readable && kind.tolerates(text)) {
            let message = format!("\"{}\" is not a legal value for {}", shorten(text.trim_ascii(), 40), owner());
            self.reporter.report_at(Code::BadValue, offset, message, format!("write {}", kind.description()));
        } else if kind == Simple::Id && !self.ids.insert(text.trim_ascii().into()) {
            let message = format!("the id \"{}\" is used twice", shorten(text, 40));
            self.reporter.report_at(Code::DuplicateName, offset, message, "give each element an id of its own");
        }
    }

    /// `xml:lang` and its like have their types on any element, a vendor's too.
    fn xml_attributes(&mut self, element: Node) {
        for attribute in element.attributes().filter(|attribute| attribute.namespace() == Some(XML_NAMESPACE)) {
            if let Some(kind) = Simple::of_xml_attribute(attribute.name()) {
                self.value(kind, attribute.value(), element, attribute.offset(), || {
                    format!("`xml:{}`", attribute.name())
                });
            }
        }
    }

    /// Another type than its own would change what the element means, in a way that only its vendor knows.
    fn named_type(&mut self, element: Node, id: usize, value: &str, offset: usize) {
        let named = resolve(element, value).filter(|_| Simple::QName.allows(value, element));
        if !named.is_some_and(|(uri, local)| self.schema.is_own_type(id, uri, local)) {
            let message = format!("\"{}\" is not the type of {}", shorten(value, 40), shown(element));
            let hint = "remove `xsi:type`, and write the element that has that type, or one of your own";
            self.reporter.report_at(Code::UnknownAttribute, offset, message, hint);
        }
    }

    fn attributes(&mut self, element: Node, id: usize) {
        let model = self.schema.model(id);
        for attribute in element.attributes() {
            let (local, offset) = (attribute.name(), attribute.offset());
            let declared = model.attributes.iter().find(|known| match attribute.namespace() {
                None => known.name == local,
                Some(uri) => uri == XML_NAMESPACE && known.name.strip_prefix("xml:") == Some(local),
            });
            let allowed = match (attribute.namespace(), local) {
                (Some(XSI), "schemaLocation" | "noNamespaceSchemaLocation") => true,
                (Some(XSI), "type") => {
                    self.named_type(element, id, attribute.value(), offset);
                    true
                }
                (Some(XSI), "nil") => false,
                (Some(uri), _) => model.foreign_attributes && Some(uri) != element.namespace(),
                (None, _) => false,
            };
            if let Some(declared) = declared {
                self.value(declared.kind, attribute.value(), element, offset, || format!("`{local}`"));
            } else if !allowed {
                let hint = match closest(local, model.attributes.iter().map(|known| known.name)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "remove it".into(),
                };
                let message = format!("{} has no attribute `{}`", shown(element), shorten(local, 40));
                self.reporter.report_at(Code::UnknownAttribute, offset, message, hint);
            }
        }
        for missing in model.attributes.iter().filter(|known| known.required && element.attribute(known.name).is_none())
        {
            let message = format!("{} lacks the attribute `{}`", shown(element), missing.name);
            self.reporter.report(Code::MissingAttribute, element, message, format!("add {}=\"…\"", missing.name));
        }
    }
}
