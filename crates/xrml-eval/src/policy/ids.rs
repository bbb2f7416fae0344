//! The ids of licences, and finding licences by them.

use crate::ids::{LicenseId, SourceId};
use foldhash::quality::RandomState;
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::OnceLock;
use xrml_syntax::internal::ProbeTable;

const UUID_LENGTH: usize = 36;
pub(super) const FINGERPRINT_DIGITS: usize = 64;

/// A UUID is the same in either letter case, bare, in braces or as a URN. Any other id is compared as it is.
pub(crate) fn normal_id(id: &str) -> Cow<'_, str> {
    let id = id.trim();
    let is_urn = id.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("urn:uuid:"));
    let bare = id[if is_urn { 9 } else { 0 }..].trim_start_matches('{').trim_end_matches('}');
    let fits = |(place, byte): (usize, u8)| match place {
        8 | 13 | 18 | 23 => byte == b'-',
        _ => byte.is_ascii_hexdigit(),
    };
    let is_uuid = bare.len() == UUID_LENGTH && bare.bytes().enumerate().all(fits);
    match is_uuid || (id.len() == FINGERPRINT_DIGITS && id.bytes().all(|byte| byte.is_ascii_hexdigit())) {
        true if bare.bytes().any(|byte| byte.is_ascii_uppercase()) => bare.to_ascii_lowercase().into(),
        true => bare.into(),
        false => id.into(),
    }
}

#[derive(Clone, Copy)]
struct Entry {
    end: usize,
    /// A licence with no grant has no source.
    first: Option<SourceId>,
}

/// The licences that have ids.
#[derive(Default, Clone)]
pub(crate) struct Identified {
    /// As they are written, end to end.
    text: String,
    entries: Vec<Entry>,
    hasher: RandomState,
    /// Only facts and changes need it.
    by_id: OnceLock<ProbeTable>,
}

impl Identified {
    pub(super) fn push(&mut self, id: &str, first: Option<SourceId>) -> LicenseId {
        let place = self.entries.len();
        self.text.push_str(id);
        self.entries.push(Entry { end: self.text.len(), first });
        if let Some(by_id) = self.by_id.get_mut() {
            by_id.insert(self.hasher.hash_one(&*normal_id(id)) as u32, place as u32);
        }
        LicenseId::new(place)
    }

    pub fn id(&self, license: LicenseId) -> &str {
        let start = license.index().checked_sub(1).map_or(0, |before| self.entries[before].end);
        &self.text[start..self.entries[license.index()].end]
    }

    pub(super) fn first_source(&self, license: LicenseId) -> Option<SourceId> {
        self.entries[license.index()].first
    }

    /// Every licence with this id, in any spelling.
    pub(super) fn with_id<'a>(&'a self, id: &'a str) -> impl Iterator<Item = LicenseId> {
        let (hash, id) = (|id: &str| self.hasher.hash_one(id) as u32, normal_id(id));
        let by_id = self.by_id.get_or_init(|| {
            let mut by_id = ProbeTable::default();
            by_id.reserve(self.entries.len());
            for place in 0..self.entries.len() {
                by_id.insert(hash(&normal_id(self.id(LicenseId::new(place)))), place as u32);
            }
            by_id
        });
        let found = by_id.with_hash(hash(&id)).map(|place| LicenseId::new(place as usize));
        found.filter(move |&license| normal_id(self.id(license)) == id)
    }
}
