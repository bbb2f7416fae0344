//! Lists of revoked licences and keys.

use foldhash::HashSet;
use serde::Serialize;
use std::sync::Arc;
use xrml_syntax::Diagnostic;
use xrml_syntax::internal::{Code, Finding, Kind, KnownKey, License, Position, Term, Terms, limits, lines, shorten};

const FINGERPRINT_DIGITS: usize = 64;
/// Fewer hex digits than this are more likely a serial number than the start of a fingerprint.
const SHORT_FINGERPRINT_DIGITS: usize = 8;

/// Why a licence is revoked.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Revocation {
    /// Its id is listed, so it is taken as never issued.
    License,
    /// Its issuer's key is listed, so it does not count.
    Key,
}

#[derive(Debug, Default)]
pub(crate) struct Revoked {
    ids: HashSet<String>,
    keys: HashSet<String>,
    /// The entries that may be a slip for a key, each with the id that it is taken as.
    doubts: Vec<(String, Diagnostic)>,
}

impl Revoked {
    pub fn read(&mut self, file: &str, text: &str) {
        let file: Arc<str> = file.into();
        for (line, text) in (1..).zip(lines(text)) {
            // Lists that were joined end to end have a byte-order mark at each joint.
            let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            let entry = without_comment(start).trim_end();
            if let Some(fingerprint) = fingerprint(entry.split('#').next().unwrap_or(entry)) {
                self.keys.insert(fingerprint);
            } else if let Some(hint) = doubt(entry).filter(|_| self.doubts.len() < limits::FINDINGS) {
                let message = format!("`{}` is taken as a licence's id, and revokes no key", shorten(entry, 80));
                let column = text[..text.len() - start.len()].chars().count() as u32 + 1;
                let finding = Finding::new(Code::ShortFingerprint, 0, message, hint);
                self.doubts.push((normal_id(entry), Diagnostic::new(&file, Position { line, column }, *finding)));
            }
            self.ids.extend((!entry.is_empty()).then(|| normal_id(entry)));
        }
    }

    /// Whether its id is listed. An entry that is some licence's id is no slip.
    pub fn strikes(&mut self, license: &License) -> bool {
        let id = license.details.as_ref().and_then(|details| details.id.as_deref()).filter(|_| !self.ids.is_empty());
        let Some(id) = id.map(normal_id).filter(|id| self.ids.contains(id)) else { return false };
        self.doubts.retain(|(entry, _)| *entry != id);
        true
    }

    pub fn has_key_of(&self, terms: &Terms, issuer: Term) -> bool {
        let is_listed = |&who: &Term| terms.kind(who) == Kind::Key && self.keys.contains(terms.text(who));
        !self.keys.is_empty() && terms.members(&issuer).iter().any(is_listed)
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.doubts.into_iter().map(|(_, warning)| warning)
    }
}

/// A `#` with text close on both sides starts the fragment of a URI, not a comment.
fn without_comment(line: &str) -> &str {
    let is_gap = |neighbour: Option<char>| neighbour.is_none_or(char::is_whitespace);
    let starts_comment = |&at: &usize| is_gap(line[..at].chars().next_back()) || is_gap(line[at + 1..].chars().next());
    line.match_indices('#').map(|(at, _)| at).find(starts_comment).map_or(line, |at| &line[..at])
}

/// The hex digits of an entry that has no more than those, as we or `openssl` print a fingerprint.
fn hex_digits(entry: &str) -> Option<String> {
    let bare = entry.strip_prefix("key(\"").and_then(|rest| rest.strip_suffix("\")")).unwrap_or(entry);
    let digits = bare.trim_end_matches(['…', '.']).replace(':', "").to_ascii_lowercase();
    digits.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(digits)
}

fn fingerprint(entry: &str) -> Option<String> {
    let known = KnownKey::named(&entry.to_ascii_lowercase()).map(|key| key.fingerprint.into());
    known.or_else(|| hex_digits(entry).filter(|digits| digits.len() == FINGERPRINT_DIGITS))
}

/// A hint, if the entry looks as if it were meant for a key.
fn doubt(entry: &str) -> Option<String> {
    let is_short = hex_digits(entry).is_some_and(|digits| digits.len() >= SHORT_FINGERPRINT_DIGITS);
    let is_like_key =
        is_short || entry.starts_with("key(") || entry.split([' ', '\t', ',']).any(|word| fingerprint(word).is_some());
    is_like_key.then(|| "to revoke a key, give its 64 hex digits alone".into()).or_else(|| KnownKey::hint_for(entry))
}

/// A UUID is the same in either letter case, bare, in braces or as a URN. Any other id is compared as it is.
fn normal_id(id: &str) -> String {
    let (id, lower) = (id.trim(), id.trim().to_ascii_lowercase());
    let bare = lower.strip_prefix("urn:uuid:").unwrap_or(&lower).trim_start_matches('{').trim_end_matches('}');
    let is_uuid = bare.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && bare.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit());
    if is_uuid || (lower.len() == FINGERPRINT_DIGITS && hex_digits(id).is_some()) { bare } else { id }.into()
}
