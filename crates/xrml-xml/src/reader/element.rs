//! Any element to its term. Those with a form of their own are told apart here; the rest are kept whole.

use super::atom::spelt_atom;
use super::parts::{ID, VARIABLE, check_bare, plain_attribute};
use super::{Read, Reader, elements};
use crate::dialect::{RENAMED, Space, name_of, resolve, respelt};
use crate::schema::{Simple, XSI};
use xrml_dsig::internal::{Key, key_in};
use xrml_syntax::internal::{
    Code, Finding, Kind, PublicKey, Term, TermList, expanded_name, limits, name, namespace, split_qname, xpath_prefixes,
};
use xrml_tree::internal::{Node, text_of};

impl<'a> Reader<'a, '_, '_> {
    pub fn term(&mut self, written: Node<'a, 'a>) -> Read {
        let Some(node) = self.parts.resolve(written) else { return Ok(Term::ABSENT) };
        let known = |block| self.known.get(&(node.id(), block)).copied();
        if node != written
            && let Some(term) = known(None).or(known(Some(self.block)))
        {
            return Ok(term);
        }
        (self.depth, self.visits) = (self.depth + 1, self.visits + 1);
        if self.depth > limits::NESTING {
            let what = format!("{} levels of nesting, with parts put in place", limits::NESTING);
            return Err(Finding::limit(self.reporter.offset(written), what));
        }
        // An element takes at least four bytes, so only parts that are read again and again get this far.
        if self.visits > node.document().input_text().len() * 4 + 10_000 {
            return Err(Finding::limit(
                self.reporter.offset(written),
                "4 elements a byte for a licence's expanded size",
            ));
        }
        let term = match plain_attribute(node, VARIABLE) {
            Some(variable) => self.variable(node, variable),
            None => self.by_name(node)?,
        };
        self.depth -= 1;
        if node != written {
            self.known.insert((node.id(), Some(self.block).filter(|_| !self.content.terms.is_closed(term))), term);
        }
        Ok(term)
    }

    pub fn terms(&mut self, nodes: &[Node<'a, 'a>]) -> Read<TermList> {
        nodes.iter().map(|&node| self.term(node)).collect()
    }

    fn variable(&mut self, node: Node<'a, 'a>, variable: &str) -> Term {
        check_bare(node, VARIABLE, self.reporter);
        let sort = self.element_name(node);
        let sort = if sort == name::ALL_CONDITIONS { name::CONDITION } else { sort };
        self.scope.refer(&mut self.content.terms, variable, self.reporter.offset(node), sort).unwrap_or_else(
            |finding| {
                self.reporter.findings.push(finding);
                Term::ABSENT
            },
        )
    }

    fn by_name(&mut self, node: Node<'a, 'a>) -> Read {
        let (space, local) = name_of(node);
        // The elements inside count towards the limits, as they would if each were read.
        if space == Space::Core
            && self.depth + 2 <= limits::NESTING
            && let Some((kind, text)) = spelt_atom(node)
        {
            self.visits += if kind == Kind::Name { 2 } else { 1 };
            return Ok(self.content.terms.atom(kind, &text));
        }
        let children = elements(node);
        let kind = match (space, local) {
            (Space::Core, "grant" | "grantGroup") => return self.grant(node, &children),
            (Space::Core, "delegationControl") => return self.control(node, &children),
            (Space::Core, "toConstraint") => return self.receivers(node, &children),
            (Space::Core, "trustedRootIssuers" | "trustedIssuer") => return self.issuers(&children),
            (Space::Core, "anXmlExpression" | "wholeGrantExpression" | "wholeGrantGroupExpression") => {
                let expression = text_of(node);
                let bound = |prefix| Some((prefix, node.namespace_of(prefix)?));
                let prefixes = xpath_prefixes(&expression).into_iter().filter_map(bound);
                return Ok(self.content.terms.xpath(&expression, node.attribute("lang"), prefixes));
            }
            (Space::Core, "allPrincipals") => Kind::Set,
            (Space::Core, "allConditions") => Kind::All,
            (Space::Core, "trustedRootGrants") => Kind::Roots,
            (Space::Core, "principalPattern" | "rightPattern" | "resourcePattern" | "conditionPattern") => {
                Kind::Matching
            }
            _ if children.is_empty() => return self.whole(node),
            (Space::Core, "keyHolder") => return self.key_holder(node, children[0]),
            (Space::Core, "prerequisiteRight") => return self.prerequisite(node, &children),
            (Space::Core, "grantPattern" | "grantGroupPattern") => return self.grant_pattern(node, &children),
            (Space::Core, "depthConstraint") => return Ok(self.depth_limit(children[0])),
            (Space::Core, "existsRight") => Kind::Exists,
            (Space::Core, "propertyPossessor" | "everyone") => Kind::Has,
            (Space::Core, "patternFromLicensePart") => Kind::Equals,
            (Space::Negation, "unless") => Kind::Not,
            _ => return self.whole(node),
        };
        let parts = self.terms(&children)?;
        let terms = &mut self.content.terms;
        Ok(match (kind, &parts[..]) {
            (Kind::Set, _) => terms.set(&parts),
            (Kind::All, _) => terms.all_of(&parts),
            (Kind::Not, [operand, ..]) => terms.negate(*operand),
            (Kind::Exists | Kind::Has, [only]) => terms.make(kind, &[*only, Term::ABSENT]),
            _ => terms.make(kind, &parts),
        })
    }

    pub fn key(&mut self, key: Key, at: Node) -> Read {
        let public = PublicKey::new(&key.modulus, &key.exponent);
        if public.is_oversized() {
            return Err(Finding::limit(self.reporter.offset(at), format_args!("{} bits in a key", limits::KEY_BITS)));
        }
        Ok(self.content.terms.key(public, key.subject))
    }

    fn key_holder(&mut self, holder: Node<'a, 'a>, info: Node<'a, 'a>) -> Read {
        match key_in(info) {
            Ok(Some(key)) => self.key(key, info),
            Ok(None) => self.whole(holder),
            Err(error) => {
                let hint = "give one RSA key, as a value, as a certificate, or as both";
                self.reporter.report(Code::BadKey, info, error.to_string(), hint);
                Ok(Term::ABSENT)
            }
        }
    }

    fn qname(&mut self, uri: Option<&'a str>, local: &str) -> Term {
        let (uri, terms) = (uri.unwrap_or_default(), &mut self.content.terms);
        // One declaration serves a run of elements, so its text is at the same address.
        if !uri.is_empty() && !std::ptr::eq(self.last_namespace.0, uri) {
            self.last_namespace = (uri, terms.atom(Kind::Text, namespace::neutral(uri)));
        }
        terms.qname(if uri.is_empty() { Term::NO_NAMESPACE } else { self.last_namespace.1 }, local)
    }

    fn element_name(&mut self, node: Node<'a, 'a>) -> Term {
        let Some((key, _)) = self.schema.declared(node) else { return self.intern_name(node) };
        if self.names.len() <= key {
            self.names.resize(key + 1, Term::ABSENT);
        }
        if self.names[key] == Term::ABSENT {
            self.names[key] = self.intern_name(node);
        }
        self.names[key]
    }

    fn intern_name(&mut self, node: Node<'a, 'a>) -> Term {
        if let Some(local) = respelt(node) {
            return self.content.terms.qname(Term::CORE, local);
        }
        let (uri, (space, local)) = (node.namespace(), name_of(node));
        let renamed = RENAMED.iter().find(|(_, xrml)| space == Space::Core && *xrml == local);
        let terms_before = self.content.terms.count();
        let name = self.qname(uri, renamed.map_or(local, |(rel, _)| rel));
        if self.content.terms.count() > terms_before {
            self.note_prefix(node.prefix(), uri.unwrap_or_default());
        }
        name
    }

    pub fn whole(&mut self, node: Node<'a, 'a>) -> Read {
        let name = self.element_name(node);
        self.plain(name, node)
    }

    /// The node's attributes and content, under the given name.
    pub fn plain(&mut self, name: Term, node: Node<'a, 'a>) -> Read {
        let is_vendors = matches!(name_of(node).0, Space::Vendor | Space::None);
        let mut attributes = TermList::new();
        for attribute in node.attributes() {
            match (attribute.namespace(), attribute.name()) {
                (None, ID) | (Some(XSI), "schemaLocation" | "noNamespaceSchemaLocation") => {}
                (Some(XSI), _) if !is_vendors => {}
                (uri, local) => {
                    if let Some(uri) = uri {
                        self.note_prefix(attribute.prefix(), uri);
                    }
                    let name = self.qname(uri, local);
                    let is_type = (uri, local) == (Some(XSI), "type") && !attribute.value().starts_with('{');
                    let named_type = is_type.then(|| resolve(node, attribute.value())).flatten();
                    let expanded = named_type.map(|(uri, local)| expanded_name(uri, local));
                    attributes
                        .push(self.content.terms.attribute(name, expanded.as_deref().unwrap_or(attribute.value())));
                }
            }
        }
        let content = if !is_vendors && matches!(self.schema.declared(node), Some((_, Some(Simple::QName)))) {
            let text = text_of(node);
            let (uri, local) = resolve(node, &text).unwrap_or_default();
            self.note_prefix(split_qname(&text).0, uri);
            TermList::from_slice(&[self.qname(Some(uri), local)])
        } else {
            self.mixed_content(node)?
        };
        Ok(self.content.terms.element(name, &mut attributes, &content))
    }

    /// Text on both sides of a comment is one text.
    fn mixed_content(&mut self, node: Node<'a, 'a>) -> Read<TermList> {
        let (mut content, mut text) = (TermList::new(), std::borrow::Cow::Borrowed(""));
        for child in node.children().map(Some).chain([None]) {
            match child {
                Some(child) if child.is_text() => text += child.text(),
                Some(child) if !child.is_element() => {}
                _ => {
                    if !text.is_empty() {
                        content.push(self.content.terms.atom(Kind::Text, &std::mem::take(&mut text)));
                    }
                    content.extend(child.map(|child| self.term(child)).transpose()?);
                }
            }
        }
        Ok(content)
    }
}
