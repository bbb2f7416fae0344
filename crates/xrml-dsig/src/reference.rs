//! One `Reference` of a signature: what it asks to be digested, and how.

use crate::c14n::{Form, Subtree};
use crate::filter::{FILTER2, Filter, Omission, XPATH};
use crate::hash::Hash;
use crate::key::base64_in;
use crate::problem::{Failure, Problem, problem, required, unsupported};
use xrml_tree::internal::{Attribute, Node, child, children};

pub(crate) const MOST_REFERENCES: usize = 16;
const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
const LICENSE_TRANSFORMS: [&str; 3] = [
    "urn:mpeg:mpeg21:2003:01-REL-R-NS:licenseTransform",
    "http://www.xrml.org/schema/2002/05/xrml2core#license",
    "http://www.xrml.org/schema/2001/11/xrml2core#license",
];

/// A signature, and the element around it that it must cover.
#[derive(Clone, Copy)]
pub(crate) struct Envelope<'a, 'i> {
    pub signature: Node<'a, 'i>,
    pub covered: Node<'a, 'i>,
}

impl<'a, 'i> Envelope<'a, 'i> {
    /// The element may have been signed where it stands, or alone and then put into a group or a manifest.
    pub fn boundaries(&self, form: &Form) -> impl Iterator<Item = Node<'a, 'i>> + use<'a, 'i> {
        let alone = Some(self.covered).filter(|covered| covered.parent_element().is_some() && !form.isolated);
        [self.covered.document().root()].into_iter().chain(alone)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target<'a, 'i> {
    /// The covered element, or one inside it.
    Element(Node<'a, 'i>),
    /// The document that was signed: the covered element alone, or the group that it stands in.
    Document,
    /// The element around the covered one.
    Parent,
    /// An id that the covered element does not hold.
    Elsewhere(&'a str),
}

pub(crate) struct Reference<'a, 'i> {
    pub element: Node<'a, 'i>,
    pub target: Target<'a, 'i>,
    pub form: Form<'a>,
    pub omission: Omission,
    pub hash: Hash,
    pub digest: Vec<u8>,
    is_license_transform: bool,
}

/// The top of what was digested, and the top of the document as the signer saw it.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a, 'i> {
    pub apex: Node<'a, 'i>,
    pub boundary: Node<'a, 'i>,
}

pub(crate) fn digest_in(value: Node, hash: Option<Hash>) -> Result<Vec<u8>, Problem> {
    let digest = base64_in(value).ok_or_else(|| problem(Failure::Malformed, value, "the digest is not base64"))?;
    match hash.filter(|hash| hash.length() != digest.len()) {
        Some(hash) => {
            let mut message =
                format!("the digest has {} bytes, but {} gives {}", digest.len(), hash.name(), hash.length());
            message.extend(Hash::with_length(digest.len()).map(|used| format!("; it looks like {}", used.name())));
            Err(problem(Failure::Malformed, value, message))
        }
        None => Ok(digest),
    }
}

impl<'a, 'i> Reference<'a, 'i> {
    pub fn read(element: Node<'a, 'i>, covered: Node<'a, 'i>) -> Result<Self, Problem> {
        let method = required(element, "DigestMethod")?;
        let hash = method.attribute("Algorithm").and_then(|uri| Hash::from_uri(uri, ""));
        let digest = digest_in(required(element, "DigestValue")?, hash)?;
        let hash = hash.ok_or_else(|| unsupported(method))?;

        let (mut form, mut filter, mut is_license_transform) = (None, Filter::default(), false);
        for transform in child(element, "Transforms").into_iter().flat_map(|all| children(all, "Transform")) {
            let refusal = |failure, message| problem(failure, transform, message);
            match transform.attribute("Algorithm").unwrap_or_default() {
                _ if form.is_some() => return Err(refusal(Failure::Unchecked, "a transform follows canonical XML")),
                ENVELOPED => filter.omit(Omission::OwnSignature),
                XPATH | FILTER2 => filter.add(transform, covered).ok_or_else(|| {
                    refusal(Failure::Unchecked, "its XPath is not one of the usual ways to leave a signature out")
                })?,
                name if LICENSE_TRANSFORMS.contains(&name) => {
                    if covered.name() != "license" {
                        return Err(refusal(Failure::Malformed, "only a licence can have the licence transform"));
                    }
                    filter.omit(Omission::OwnSignature);
                    is_license_transform = true;
                }
                _ => form = Some(Form::named_by(transform).ok_or_else(|| unsupported(transform))?),
            }
        }
        let (mut form, uri) = (form.unwrap_or_default(), element.attribute("URI"));
        // Only an XPointer keeps the comments of what it selects.
        form.comments &= uri.is_none_or(|uri| uri.starts_with("#xpointer("));
        let named = uri.filter(|_| !is_license_transform).map(|uri| dereference(uri, element, covered));
        let target = match named.transpose()? {
            Some(Target::Document | Target::Parent) if filter.only_license => Target::Element(covered),
            named => named.unwrap_or(Target::Element(covered)),
        };
        Ok(Reference { element, target, form, omission: filter.omission, hash, digest, is_license_transform })
    }

    /// The reading under which the digest is right, of those that need nothing from the rest of a group.
    pub fn matches_within(&self, envelope: Envelope<'a, 'i>) -> Option<Extent<'a, 'i>> {
        let Envelope { signature, covered } = envelope;
        let holds = |extent: &Extent<'a, 'i>, without_other_issuers: bool| {
            let is_other_issuer = |node: Node| {
                node.name() == "issuer"
                    && node.namespace() == covered.namespace()
                    && node.parent() == Some(covered)
                    && Some(node) != signature.parent()
            };
            let omits = |node: Node| {
                self.omission.omits(node, node == signature) || (without_other_issuers && is_other_issuer(node))
            };
            let subtree = Subtree { apex: extent.apex, boundary: extent.boundary, omits: &omits };
            *self.hash.digest(|sink| subtree.write(&self.form, sink)) == *self.digest
        };
        // The licence transforms also leave out other issuers, so that each can sign in turn. Microsoft's keeps them.
        let has_co_issuers = || self.is_license_transform && children(covered, "issuer").nth(1).is_some();
        let is_right = |extent: &Extent<'a, 'i>| holds(extent, false) || (has_co_issuers() && holds(extent, true));
        match self.target {
            Target::Element(apex) => {
                let extent = |boundary| Extent { apex, boundary: if self.form.isolated { apex } else { boundary } };
                envelope.boundaries(&self.form).map(extent).find(is_right)
            }
            Target::Document => {
                let top = covered.parent().filter(Node::is_root).unwrap_or(covered);
                Some(Extent { apex: top, boundary: top }).filter(is_right)
            }
            Target::Parent | Target::Elsewhere(_) => None,
        }
    }
}

/// An element's ids, each with its rank. A vendor's `id` need not be an XML id, so it yields to the standard ones.
pub(crate) fn ids<'a>(element: Node<'a, '_>) -> impl Iterator<Item = (&'a str, u8)> {
    let rank = |attribute: Attribute| match attribute.name() {
        "Id" | "licenseId" => Some(0),
        "licensePartId" => Some(1),
        "ID" | "id" => Some(2),
        _ => None,
    };
    element.attributes().filter_map(move |attribute| Some((attribute.value().trim_ascii(), rank(attribute)?)))
}

/// The one holder of an id that has the best rank.
pub(crate) fn sole_holder<T: Copy>(holders: &[(u8, T)]) -> Option<T> {
    let best = holders.iter().map(|(rank, _)| *rank).min()?;
    let mut found = holders.iter().filter(|(rank, _)| *rank == best);
    found.next().filter(|_| found.next().is_none()).map(|(_, holder)| *holder)
}

pub(crate) fn no_single_holder(id: &str, at: Node) -> Problem {
    problem(Failure::Malformed, at, format!("no single element has the id `{id:.60}`"))
}

/// An id is looked for in the covered element first, so that its neighbours in a group cannot change its verdict.
fn dereference<'a, 'i>(uri: &'a str, at: Node, covered: Node<'a, 'i>) -> Result<Target<'a, 'i>, Problem> {
    if matches!(uri, "" | "#xpointer(/)") {
        return Ok(Target::Document);
    }
    let outside = || problem(Failure::Unchecked, at, "it covers data outside the file, which is never fetched");
    let fragment = uri.strip_prefix('#').ok_or_else(outside)?;
    let pointed = fragment.strip_prefix("xpointer(id(").and_then(|rest| rest.strip_suffix("))"));
    if pointed.is_none() && ["xpointer(", "xmlns("].iter().any(|scheme| fragment.starts_with(scheme)) {
        return Err(problem(Failure::Unchecked, at, "its XPointer names neither the document nor an id"));
    }
    let id = pointed.map_or(fragment, |quoted| quoted.trim_matches(['\'', '"']));
    let rank = |node: Node| ids(node).filter(|(own, _)| *own == id).map(|(_, rank)| rank).min();
    let holders: Vec<_> = covered.descendants().filter_map(|node| Some((rank(node)?, node))).collect();
    match holders.is_empty() {
        true if covered.parent().and_then(rank).is_some() => Ok(Target::Parent),
        true => Ok(Target::Elsewhere(id)),
        false => sole_holder(&holders).map(Target::Element).ok_or_else(|| no_single_holder(id, at)),
    }
}
