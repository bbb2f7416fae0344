//! What a document holds: its licences, their issuers and their grants.

use crate::datatype::collapse;
use crate::diagnostic::{Diagnostic, Finding, Position};
use crate::facts::Facts;
use crate::limits;
use crate::term::{Kind, Term, Terms};
use foldhash::HashMap;
use serde::Serialize;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

/// What is known of one issuer's signature on one licence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SignatureState {
    Verified,
    Invalid,
    /// It can be neither confirmed nor refuted: the content is encrypted, or an algorithm is missing.
    Unchecked,
    None,
}

/// How much signatures matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Signatures {
    /// A key's licence needs that key's signature. A licence whose issuer is only a name needs none.
    #[default]
    Check,
    /// Every licence needs a signature that verifies.
    Require,
    Ignore,
}

#[derive(Debug, Clone)]
pub struct Verdict {
    pub state: SignatureState,
    /// Why it is not verified.
    pub problem: Option<Box<Finding>>,
    pub algorithm: Option<String>,
    pub key_bits: Option<usize>,
    /// The certificates and timestamps that came with the signature, in a form that only its reader knows.
    pub credentials: Option<Arc<dyn std::any::Any + Send + Sync>>,
}

/// A signature, which is checked when someone first asks.
pub type LazySignature = Arc<LazyLock<Verdict, Box<dyn FnOnce() -> Verdict + Send>>>;

#[derive(Clone)]
pub struct Issuer {
    /// `ABSENT` if the issuer does not say who it is.
    pub principal: Term,
    pub signature: Option<LazySignature>,
}

impl Issuer {
    /// Whether it says who it is, or at least signs.
    pub fn is_named(&self) -> bool {
        self.principal != Term::ABSENT || self.signature.is_some()
    }

    pub fn state(&self) -> SignatureState {
        self.signature.as_ref().map_or(SignatureState::None, |signature| signature.state)
    }

    pub fn describe_signature(&self) -> String {
        let problem = self
            .signature
            .as_ref()
            .and_then(|signature| signature.problem.as_ref())
            .map_or("", |problem| &problem.message);
        match self.state() {
            SignatureState::Verified => "signature verified".into(),
            SignatureState::Invalid => format!("signature invalid: {problem}"),
            SignatureState::Unchecked => format!("signature unchecked: {problem}"),
            SignatureState::None => "unsigned".into(),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Issued {
    pub grant: Term,
    pub position: Position,
}

#[derive(Debug, Clone, Default)]
pub struct Details {
    pub titles: Vec<String>,
    /// The whole licence is encrypted, so nothing else is known of it.
    pub encrypted: bool,
    pub parents: Parents,
    /// Gathered only for `show`.
    pub facts: Option<Box<Facts>>,
}

/// What the other certificates in an XrML 1.2 file say of this one's signer.
#[derive(Debug, Clone, Default)]
pub struct Parents {
    /// The licences, by their places in the file, that vouch for it.
    pub vouching: Vec<u32>,
    /// Why one that certifies its signer does not vouch for it, as the end of a sentence.
    pub refusal: Option<&'static str>,
}

/// Every issuer issues every grant. The ranges index the lists in [`Content`].
#[derive(Debug, Clone)]
pub struct License {
    pub position: Position,
    pub issuers: Range<u32>,
    pub grants: Range<u32>,
    /// In [`LicenseIds`].
    id: Option<Range<u32>>,
    pub details: Option<Box<Details>>,
}

/// The ids of a file's licences, end to end.
#[derive(Default)]
pub struct LicenseIds(String);

impl LicenseIds {
    /// An empty id is none.
    pub fn of(&self, license: &License) -> Option<&str> {
        self.as_written(license).filter(|id| !id.is_empty())
    }

    pub fn as_written(&self, license: &License) -> Option<&str> {
        license.id.as_ref().map(|place| &self.0[place.start as usize..place.end as usize])
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn push(&mut self, id: &str) -> Range<u32> {
        let start = self.0.len() as u32;
        self.0.push_str(id);
        start..self.0.len() as u32
    }
}

pub struct Content {
    pub name: Arc<str>,
    pub terms: Terms,
    pub licenses: Vec<License>,
    pub ids: LicenseIds,
    pub issuers: Vec<Issuer>,
    pub grants: Vec<Issued>,
    /// Prefixes with their namespaces, in order of declaration. XML may bind one prefix several ways.
    pub prefixes: Vec<(String, String)>,
    pub lets: Vec<(String, Term)>,
    pub warnings: Vec<Diagnostic>,
    /// The first licence that holds something encrypted.
    pub encrypted: Option<Position>,
    /// The size of the grants so far with shared parts expanded, and its limit.
    expanded: usize,
    room: usize,
}

impl Content {
    pub fn new(name: &str, bytes: usize) -> Self {
        Content {
            name: name.into(),
            terms: Terms::default(),
            licenses: Vec::new(),
            ids: LicenseIds::default(),
            issuers: Vec::new(),
            grants: Vec::new(),
            prefixes: Vec::new(),
            lets: Vec::new(),
            warnings: Vec::new(),
            encrypted: None,
            expanded: 0,
            room: limits::GRANT_SIZE.saturating_add(bytes.saturating_mul(limits::EXPANSION_PER_BYTE)),
        }
    }

    /// Makes room for this many licences of one issuer and one grant.
    pub(crate) fn reserve(&mut self, licenses: usize) {
        self.licenses.reserve(licenses);
        self.issuers.reserve(licenses);
        self.grants.reserve(licenses);
    }

    /// Whether the limit on a file's expanded size leaves room for these later licences of the same file.
    pub fn has_room_for(&self, later: &Content) -> bool {
        self.expanded.saturating_add(later.expanded) <= self.room
    }

    /// Adds later licences of the same file, which were read apart. Their prefixes are not taken.
    pub fn append(&mut self, later: Content) {
        let map = self.terms.import(&later.terms);
        let moved = |range: Range<u32>, by: usize| range.start + by as u32..range.end + by as u32;
        let ids = self.ids.push(&later.ids.0).start as usize;
        // The details are copied: kept where another thread made them, they would pin its freed memory.
        self.licenses.extend(later.licenses.iter().cloned().map(|license| License {
            issuers: moved(license.issuers, self.issuers.len()),
            grants: moved(license.grants, self.grants.len()),
            id: license.id.clone().map(|place| moved(place, ids)),
            ..license
        }));
        let issuers = later.issuers.into_iter();
        self.issuers.extend(issuers.map(|issuer| Issuer { principal: map[issuer.principal.index()], ..issuer }));
        self.grants.extend(later.grants.iter().map(|issued| Issued { grant: map[issued.grant.index()], ..*issued }));
        self.encrypted = self.encrypted.or(later.encrypted);
        self.expanded = self.expanded.saturating_add(later.expanded);
    }

    pub fn issuers_of(&self, license: &License) -> &[Issuer] {
        &self.issuers[license.issuers.start as usize..license.issuers.end as usize]
    }

    pub fn grants_of(&self, license: &License) -> &[Issued] {
        &self.grants[license.grants.start as usize..license.grants.end as usize]
    }

    /// Adds a grant to the licence being read, after its issuers, unless it is too large to work with.
    #[inline]
    pub fn push_grant(&mut self, grant: Term, position: Position, offset: usize) -> Result<(), Box<Finding>> {
        self.terms.check_limits(grant, offset)?;
        let issuers = self.issuers.len() - self.licenses.last().map_or(0, |last| last.issuers.end as usize);
        self.expanded = self.expanded.saturating_add(self.terms.size(grant).saturating_mul(issuers.max(1)));
        if self.expanded > self.room {
            let what = format!("{} nodes a byte for a file's expanded size", limits::EXPANSION_PER_BYTE);
            return Err(Finding::limit(offset, what));
        }
        self.encrypted = self.encrypted.or(self.terms.is_encrypted(grant).then_some(position));
        self.grants.push(Issued { grant, position });
        Ok(())
    }

    /// Makes one licence of those that have the same id and issuers, in the place of the first.
    pub(crate) fn join_licenses(&mut self) {
        let (mut firsts, mut groups) = (HashMap::<_, usize>::default(), Vec::<Vec<&License>>::new());
        for license in &self.licenses {
            let issuers = || Vec::from_iter(self.issuers_of(license).iter().map(|issuer| issuer.principal));
            let place =
                self.ids.of(license).map_or(groups.len(), |id| *firsts.entry((id, issuers())).or_insert(groups.len()));
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(license);
        }
        let (mut licenses, mut issuers, mut grants) = (Vec::new(), Vec::new(), Vec::new());
        for group in groups {
            let starts = (issuers.len() as u32, grants.len() as u32);
            issuers.extend_from_slice(self.issuers_of(group[0]));
            grants.extend(group.iter().flat_map(|license| self.grants_of(license)));
            let (issuers, grants) = (starts.0..issuers.len() as u32, starts.1..grants.len() as u32);
            licenses.push(License { issuers, grants, ..group[0].clone() });
        }
        (self.licenses, self.issuers, self.grants) = (licenses, issuers, grants);
    }

    /// Makes a licence of the issuers and grants that were added since the last one.
    #[inline]
    pub fn close_license(&mut self, position: Position, id: Option<&str>, details: Option<Box<Details>>) {
        let id = id.map(|id| self.ids.push(&collapse(id)));
        let (issuers, grants) = self.licenses.last().map_or((0, 0), |last| (last.issuers.end, last.grants.end));
        let (issuers, grants) = (issuers..self.issuers.len() as u32, grants..self.grants.len() as u32);
        self.encrypted = self.encrypted.or(details.as_ref().filter(|details| details.encrypted).map(|_| position));
        self.licenses.push(License { position, issuers, grants, id, details });
    }
}

impl Terms {
    /// Whether the grant, or any member of the group, is encrypted.
    #[inline]
    fn is_encrypted(&self, grant: Term) -> bool {
        let head = self.child(grant, 3);
        match self.kind(head) {
            Kind::Group => self.children(head)[1..].iter().any(|&member| self.is_encrypted(member)),
            kind => kind == Kind::Encrypted,
        }
    }

    #[inline]
    pub fn check_limits(&self, term: Term, offset: usize) -> Result<(), Box<Finding>> {
        if self.size(term) > limits::GRANT_SIZE {
            Err(Finding::limit(offset, format_args!("{} nodes for a grant's expanded size", limits::GRANT_SIZE)))
        } else if self.height(term) > limits::TERM_HEIGHT {
            Err(Finding::limit(offset, format_args!("{} levels for a grant's expanded nesting", limits::TERM_HEIGHT)))
        } else {
            Ok(())
        }
    }
}
