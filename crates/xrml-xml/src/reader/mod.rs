//! A checked `license` element to abstract syntax.
//!
//! The reader notes a problem and goes on, with `ABSENT` in the place of what it could not read, so that every
//! problem in a file is reported. Nobody gets to use the terms of a file that has an error.

mod atom;
mod element;
mod grant;
mod parts;

use crate::dialect::{Space, is_core, name_of};
use crate::facts::{facts_of_license, software_of};
use crate::file::{Wanted, XmlFile, not_a_request};
use crate::piece::Reporter;
use crate::schema::Schema;
use crate::signature;
use foldhash::HashMap;
use parts::Parts;
use smallvec::SmallVec;
use xrml_dsig::internal::{is_signature, key_in};
use xrml_syntax::internal::{Code, Content, Details, Facts, Finding, Issuer, Kind, Scope, Term, name, namespace};
use xrml_tree::internal::{Node, NodeId, child};

const ISSUERS: usize = 64;
const UNSIGNED_IN_MANIFEST: &str = "the manifest's licence is not signed";

/// A problem after which the file is not read any further.
pub(crate) type Stop = Box<Finding>;
type Read<T = Term> = Result<T, Stop>;
type Nodes<'a> = SmallVec<[Node<'a, 'a>; 8]>;

struct Reader<'a, 'r, 'f> {
    content: &'r mut Content,
    names: &'r mut Vec<Term>,
    reporter: &'r mut Reporter<'f>,
    schema: &'static Schema,
    /// The structure check found nothing, so anything that does not fit is news.
    sound: bool,
    parts: Parts<'a>,
    scope: Scope<'a>,
    /// A part means the same throughout one block of variables, and everywhere if it refers to none outside it.
    known: HashMap<(NodeId, Option<usize>), Term>,
    last_namespace: (&'a str, Term),
    block: usize,
    depth: usize,
    visits: usize,
}

fn elements<'a>(parent: Node<'a, 'a>) -> Nodes<'a> {
    parent.elements().collect()
}

impl<'a, 'r, 'f> Reader<'a, 'r, 'f> {
    fn new(
        (content, names): (&'r mut Content, &'r mut Vec<Term>),
        top: Node<'a, 'a>,
        schema: &'static Schema,
        sound: bool,
        reporter: &'r mut Reporter<'f>,
    ) -> Self {
        let parts = Parts::of(top, schema, reporter);
        let (scope, known) = Default::default();
        let mut reader = Reader {
            content,
            names,
            reporter,
            schema,
            sound,
            parts,
            scope,
            known,
            last_namespace: ("", Term::NO_NAMESPACE),
            block: 0,
            depth: 0,
            visits: 0,
        };
        for (prefix, uri) in top.ancestors().flat_map(|node| node.declarations()) {
            if top.namespace_of(prefix) == Some(uri) {
                reader.note_prefix(prefix, uri);
            }
        }
        reader
    }

    fn note_prefix(&mut self, prefix: &str, uri: &str) {
        // Generated XML can have a fresh prefix on every element, and nobody will type those.
        const KEPT: usize = 512;
        let (prefixes, uri) = (&mut self.content.prefixes, namespace::neutral(uri));
        if !prefix.is_empty()
            && prefixes.len() < KEPT
            && !prefixes.iter().any(|known| known.0 == prefix && known.1 == uri)
        {
            prefixes.push((prefix.into(), uri.into()));
        }
    }

    /// The issuers that an `issuer` element names, and its signature.
    fn issuer(&mut self, issuer: Node<'a, 'a>) -> Read<(Term, Option<Node<'a, 'a>>)> {
        let Some(first) = issuer.first_element_child().filter(|first| !is_core(*first, "details")) else {
            return Ok((Term::ABSENT, None));
        };
        if !is_signature(first) {
            return Ok((self.term(first)?, None));
        }
        let principal = match child(first, "KeyInfo").map(|info| (info, key_in(info))) {
            Some((info, Ok(Some(key)))) => self.key(key, info)?,
            Some((info, Ok(None))) => {
                let info = self.plain(name::INFO, info)?;
                self.content.terms.element(name::KEY_HOLDER, &mut [], &[info])
            }
            // The verdict on the signature says what is wrong.
            _ => Term::ABSENT,
        };
        Ok((principal, Some(first)))
    }

    fn warn_encrypted(&mut self, node: Node) {
        let message = format!("`{}` is encrypted, so it is not used", node.name());
        self.reporter.report(Code::Encrypted, node, message, "only the holder of its key can read it");
    }
}

pub(crate) fn read_license(
    file: &mut XmlFile,
    license: Node,
    schema: &'static Schema,
    sound: bool,
    reporter: &mut Reporter,
) -> Read<()> {
    let (offset, children) = (reporter.offset(license), elements(license));
    let position = file.locator.locate(offset);
    let mut reader = Reader::new((&mut file.content, &mut file.names), license, schema, sound, reporter);
    let wants_labels = file.wanted != Wanted::Grants;
    let id = license.attribute("licenseId");
    let mut details = Details::default();

    let issuers: Nodes = children.iter().copied().filter(|node| is_core(*node, "issuer")).collect();
    if issuers.len() > ISSUERS {
        return Err(Finding::limit(offset, format_args!("{ISSUERS} issuers of one licence")));
    }
    for &issuer in &issuers {
        let (principal, signature) = reader.issuer(issuer)?;
        // In a manifest the licence lies inside a signature, where nothing but its own signature protects it.
        let signature = match signature {
            Some(signature) => Some(file.signatures.read(signature, reader.reporter.piece)),
            None if license.ancestors().any(is_signature) => {
                Some(signature::settled(signature::refusal(reader.reporter.offset(issuer), UNSIGNED_IN_MANIFEST)))
            }
            None => None,
        };
        let Content { terms, issuers, .. } = &mut *reader.content;
        file.has_joint_issuers |= terms.kind(principal) == Kind::Set;
        issuers.extend(
            terms.members(&principal).iter().map(|&principal| Issuer { principal, signature: signature.clone() }),
        );
    }
    if issuers.is_empty() && license.ancestors().any(is_signature) {
        reader.reporter.report(
            Code::SignatureMalformed,
            license,
            UNSIGNED_IN_MANIFEST,
            "have the publisher sign it again",
        );
    }

    for node in children {
        match name_of(node) {
            (Space::Core, "title") if wants_labels => {
                // Most licences have one title, and a list would start with room for four.
                details.titles.reserve_exact(usize::from(details.titles.is_empty()));
                details.titles.push(node.descendants().filter(Node::is_text).map(|n| n.text()).collect())
            }
            (Space::Core, "encryptedLicense") => {
                details.encrypted = true;
                reader.warn_encrypted(node);
            }
            (Space::Core, "grant" | "grantGroup") => {
                let (grant, offset) = (reader.term(node)?, reader.reporter.offset(node));
                if reader.content.terms.kind(grant) == Kind::Grant {
                    reader.content.push_grant(grant, file.locator.locate(offset), offset)?;
                }
            }
            _ => {}
        }
    }
    details.facts = match file.wanted {
        Wanted::Facts => Some(facts_of_license(license)),
        Wanted::Software { features } => {
            Some(Box::new(Facts { software: Some(software_of(license, features)), ..*facts_of_license(license) }))
        }
        _ => None,
    };
    let has_details = details.facts.is_some() || !details.titles.is_empty() || details.encrypted;
    file.content.close_license(position, id, has_details.then(|| Box::new(details)));
    Ok(())
}

pub(crate) fn read_request(
    file: &mut XmlFile,
    root: Node,
    schema: &'static Schema,
    sound: bool,
    reporter: &mut Reporter,
) -> Read<()> {
    let offset = reporter.offset(root);
    let grant = Reader::new((&mut file.content, &mut file.names), root, schema, sound, reporter).term(root)?;
    let terms = &file.content.terms;
    let is_plain = terms.children(grant).starts_with(&[Term::EMPTY_LIST, Term::ABSENT, Term::TRUE])
        && terms.kind(terms.polarity(terms.child(grant, 3)).1) == Kind::Perm;
    if !is_plain && reporter.findings.errors() == 0 {
        return Err(not_a_request(offset));
    }
    let position = file.locator.locate(offset);
    file.content.push_grant(grant, position, offset)?;
    file.content.close_license(position, None, None);
    Ok(())
}
