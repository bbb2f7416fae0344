//! The rest of a `licenseGroup`, for the few references that reach beyond their own licence.
//!
//! A group is never one tree here. It is read piece by piece whatever its size, and only when a reference needs it.

use crate::c14n::Subtree;
use crate::filter::Omission;
use crate::hash::Hash;
use crate::namespace::is_signature;
use crate::reference::{Envelope, MOST_REFERENCES, Reference, Target, ids, sole_holder};
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, OnceLock, PoisonError};
use xrml_tree::internal::{Node, child, children, parse};

/// Each digest of a whole group is a pass over it. Of the references that fail on their own licence, so many at each
/// end of the group get one. At most one enveloped signature can be right in that way, as each covers the others.
const PASSES_AT_EACH_END: usize = 8;

/// A group, cut between its children. Each piece is a document, with a copy of the root's tags where it lacks them.
pub trait Pieces: Send + Sync {
    fn count(&self) -> usize;
    fn text(&self, piece: usize) -> Cow<'_, str>;
    fn in_file(&self, piece: usize, offset: usize) -> usize;
}

pub struct Group {
    pieces: Box<dyn Pieces>,
    contents: OnceLock<Contents>,
    digests: Mutex<HashMap<Reading, Option<Box<[u8]>>>>,
}

/// Where a signature stands in a group: the offsets in the file of its licence and of itself.
#[derive(Clone, Copy)]
pub struct Place<'g> {
    pub group: &'g Group,
    pub license: usize,
    pub signature: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Region {
    Document,
    RootElement,
    Element { piece: usize, offset: usize },
}

/// All that a digest depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Reading {
    region: Region,
    hash: Hash,
    form: String,
    omission: Omission,
    own_signature: Option<usize>,
}

impl Reading {
    fn new(region: Region, reference: &Reference, signature: usize) -> Self {
        let Reference { hash, omission, .. } = *reference;
        let is_inside = omission == Omission::OwnSignature && !matches!(region, Region::Element { .. });
        let form = format!("{:?}", reference.form);
        Reading { region, hash, form, omission, own_signature: is_inside.then_some(signature) }
    }
}

/// The whole group, if the target can mean that.
pub(crate) fn whole_region(target: Target) -> Option<Region> {
    match target {
        Target::Document => Some(Region::Document),
        Target::Parent => Some(Region::RootElement),
        Target::Element(_) | Target::Elsewhere(_) => None,
    }
}

/// What one pass over the group finds.
#[derive(Default)]
struct Contents {
    ids: HashMap<String, Option<Region>>,
    /// The licences with an `issuer` that names nobody, and those with one that holds a signature.
    vacant: HashSet<usize>,
    signed: HashSet<usize>,
    whole_readings: Vec<Reading>,
}

impl Contents {
    fn of(pieces: &dyn Pieces) -> Contents {
        let (mut contents, mut holders) = (Contents::default(), HashMap::<String, Vec<_>>::new());
        for piece in 0..pieces.count() {
            let text = pieces.text(piece);
            let Ok(tree) = parse(&text) else { continue };
            for node in tree.root_element().descendants().skip(1) {
                for (id, rank) in ids(node) {
                    let region = Region::Element { piece, offset: node.range().start };
                    holders.entry(id.into()).or_default().push((rank, region));
                }
                if let Some(license) = node.parent().filter(|up| node.name() == "issuer" && up.name() == "license") {
                    contents.note_issuer(node, license, |node| pieces.in_file(piece, node.range().start));
                }
            }
        }
        contents.ids = holders.into_iter().map(|(id, holders)| (id, sole_holder(&holders))).collect();
        let (readings, mut seen) = (&mut contents.whole_readings, HashSet::new());
        readings.retain(|reading| seen.insert(reading.clone()));
        if readings.len() > 2 * PASSES_AT_EACH_END {
            readings.drain(PASSES_AT_EACH_END..readings.len() - PASSES_AT_EACH_END);
        }
        contents
    }

    fn note_issuer(&mut self, issuer: Node, license: Node, in_file: impl Fn(Node) -> usize) {
        let Some(signature) = issuer.first_element_child().filter(|first| first.name() != "details") else {
            self.vacant.insert(in_file(license));
            return;
        };
        self.signed.extend((signature.name() == "Signature").then(|| in_file(license)));
        let is_member = license.parent() == Some(license.document().root_element());
        let info = child(signature, "SignedInfo").filter(|_| is_member && is_signature(signature));
        let elements = info.into_iter().flat_map(|info| children(info, "Reference")).take(MOST_REFERENCES);
        for reference in elements.filter_map(|element| Reference::read(element, license).ok()) {
            let fails_alone = |_: &Region| reference.matches_within(Envelope { signature, covered: license }).is_none();
            let region = whole_region(reference.target).filter(fails_alone);
            self.whole_readings.extend(region.map(|region| Reading::new(region, &reference, in_file(signature))));
        }
    }
}

impl Group {
    pub fn new(pieces: impl Pieces + 'static) -> Self {
        Group { pieces: Box::new(pieces), contents: OnceLock::new(), digests: Mutex::default() }
    }

    fn contents(&self) -> &Contents {
        self.contents.get_or_init(|| Contents::of(&*self.pieces))
    }

    pub(crate) fn holder_of(&self, id: &str) -> Option<Region> {
        *self.contents().ids.get(id)?
    }

    fn digest(&self, reading: &Reading, reference: &Reference) -> Option<Box<[u8]>> {
        let mut written = None;
        let digest = reading.hash.digest(|sink| {
            let mut pieces = match reading.region {
                Region::Element { piece, .. } => piece..piece + 1,
                Region::Document | Region::RootElement => 0..self.pieces.count(),
            };
            written = pieces.try_for_each(|piece| self.write(piece, reading, reference, sink));
        });
        written.map(|()| digest)
    }

    /// Writes one piece's share of the canonical form.
    fn write(&self, piece: usize, reading: &Reading, reference: &Reference, sink: &mut dyn FnMut(&[u8])) -> Option<()> {
        let text = self.pieces.text(piece);
        let tree = parse(&text).ok()?;
        let is_own = |node: Node| Some(self.pieces.in_file(piece, node.range().start)) == reading.own_signature;
        let omits = |node: Node| reading.omission.omits(node, is_signature(node) && is_own(node));
        let canonical = |apex| Subtree { apex, boundary: tree.root(), omits: &omits }.to_bytes(&reference.form);
        let bytes = match reading.region {
            Region::Document => canonical(tree.root()),
            Region::RootElement => canonical(tree.root_element()),
            Region::Element { offset, .. } => {
                sink(&canonical(tree.root().descendants().find(|n| n.is_element() && n.range().start == offset)?));
                return Some(());
            }
        };
        let start = if piece == 0 { 0 } else { start_tag_length(&bytes)? };
        let is_last = piece + 1 == self.pieces.count();
        let end_tag = if is_last { 0 } else { tree.root_element().written_name().len() + "</>".len() };
        sink(bytes.get(start..bytes.len().checked_sub(end_tag)?)?);
        Some(())
    }
}

/// In canonical XML every value stands in double quotes, and holds none.
fn start_tag_length(canonical: &[u8]) -> Option<usize> {
    let mut is_quoted = false;
    let end = canonical.iter().position(|&byte| {
        is_quoted ^= byte == b'"';
        byte == b'>' && !is_quoted
    });
    end.map(|end| end + 1)
}

impl Place<'_> {
    pub(crate) fn matches(&self, region: Region, reference: &Reference) -> bool {
        let reading = Reading::new(region, reference, self.signature);
        if !matches!(region, Region::Element { .. }) && !self.group.contents().whole_readings.contains(&reading) {
            return false;
        }
        let mut digests = self.group.digests.lock().unwrap_or_else(PoisonError::into_inner);
        let digest = digests.entry(reading).or_insert_with_key(|reading| self.group.digest(reading, reference));
        digest.as_deref() == Some(&reference.digest)
    }

    /// A digest leaves its signature out, so one over the group would hold as well in any other `issuer` that has room.
    pub(crate) fn could_be_another(&self, omission: Omission) -> bool {
        let Contents { vacant, signed, .. } = self.group.contents();
        let has_other = |licenses: &HashSet<usize>| licenses.len() > usize::from(licenses.contains(&self.license));
        has_other(vacant) || (omission > Omission::OwnSignature && has_other(signed))
    }
}
