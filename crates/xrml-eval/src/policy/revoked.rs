//! Lists of revoked licences and keys.

use super::ids::{FINGERPRINT_DIGITS, normal_id};
use foldhash::{HashMap, HashSet};
use serde::Serialize;
use std::sync::Arc;
use xrml_syntax::internal::{Code, Finding, Kind, KnownKey, Position, Term, Terms, limits, lines, shorten};
use xrml_syntax::{Diagnostic, Error, Remedy, Severity};

/// Of a line with commas, that are compared with the licences' ids.
const MOST_FIELDS: usize = 64;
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

const ONE_A_LINE: &str = "give one licence id or key fingerprint a line, with no quotes; a reason goes after ` # `";

/// A line that would be misread, or may be a slip, unless it is the id of some licence.
#[derive(Debug, Clone)]
struct Doubt {
    id: String,
    diagnostic: Diagnostic,
    /// If there are some, it is misread only if one of these is the id of a licence.
    fields: Vec<String>,
}

#[derive(Debug, Clone)]
struct List {
    file: Arc<str>,
    ids: Vec<String>,
    keys: Vec<String>,
    /// It has comments and nothing else, so it is empty on purpose.
    is_only_comments: bool,
}

#[derive(Debug, Default, Clone)]
pub(crate) struct Revoked {
    lists: Vec<List>,
    /// Each with whether some licence has it.
    ids: HashMap<String, bool>,
    fields: HashMap<String, bool>,
    keys: HashSet<String>,
    doubts: Vec<Doubt>,
}

impl Revoked {
    /// In a list that `is_wide`, a line that another program added in single bytes reads as foreign letters.
    pub fn read(&mut self, file: &str, text: &str, is_wide: bool) {
        let mut list =
            List { file: file.into(), ids: Vec::new(), keys: Vec::new(), is_only_comments: text.contains('#') };
        for (line, text) in (1..).zip(lines(text)) {
            // Lists that were joined end to end have a byte-order mark at each joint.
            let start = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            let entry = without_comment(start).trim_end();
            if entry.is_empty() {
                continue;
            } else if let Some(fingerprint) = fingerprint(entry.split('#').next().unwrap_or(entry)) {
                list.keys.push(fingerprint);
            } else if let Some((finding, fields)) = doubt(entry, is_wide) {
                let column = text[..text.len() - start.len()].chars().count() as u32 + 1;
                let diagnostic = Diagnostic::new(&list.file, Position { line, column }, *finding);
                self.fields.extend(fields.iter().map(|field| (field.clone(), false)));
                self.doubts.push(Doubt { id: normal_id(entry).into(), diagnostic, fields });
            }
            list.ids.push(normal_id(entry).into());
            list.is_only_comments = false;
        }
        self.ids.extend(list.ids.iter().map(|id| (id.clone(), false)));
        self.keys.extend(list.keys.iter().cloned());
        self.lists.push(list);
    }

    /// A list of one entry, given later. It fails where a list with that line would.
    pub fn of_one(name: &str, entry: &str, is_loaded: impl Fn(&str) -> bool, terms: &Terms) -> Result<Revoked, Error> {
        let mut line = Revoked::default();
        line.read(name, entry, false);
        if line.lists[0].ids.len() != 1 {
            let finding =
                Finding::new(Code::BadRevocation, 0, "this is not one entry, so it revokes nothing", ONE_A_LINE);
            return Err(Error::single(name, Position::START, *finding));
        }
        line.ids.iter_mut().chain(&mut line.fields).for_each(|(id, loaded)| *loaded = is_loaded(id));
        line.finish(terms).map(|_| line)
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.keys().map(String::as_str)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.keys.iter().map(String::as_str)
    }

    pub fn merge(&mut self, later: Revoked) {
        self.ids.extend(later.ids);
        self.fields.extend(later.fields);
        self.keys.extend(later.keys);
    }

    pub fn has_id(&self, id: &str) -> bool {
        self.ids.contains_key(&*normal_id(id))
    }

    /// Whether some line would be an error, were there a licence with this id.
    pub fn would_be_misread_with(&self, id: &str) -> bool {
        self.fields.get(&*normal_id(id)) == Some(&false)
    }

    /// Whether the id of a licence is listed. It notes that there is such a licence.
    pub fn strikes(&mut self, id: &str) -> bool {
        let Some(id) = (!self.ids.is_empty()).then(|| normal_id(id)) else { return false };
        self.fields.get_mut(&*id).into_iter().for_each(|is_loaded| *is_loaded = true);
        self.ids.get_mut(&*id).map(|is_loaded| *is_loaded = true).is_some()
    }

    pub fn has_key_of(&self, terms: &Terms, issuer: Term) -> bool {
        let is_listed = |&who: &Term| terms.kind(who) == Kind::Key && self.keys.contains(terms.text(who));
        !self.keys.is_empty() && terms.members(&issuer).iter().any(is_listed)
    }

    /// The warnings about the lists, once every licence has been seen. A line that was misread is an error.
    pub fn finish(&mut self, terms: &Terms) -> Result<Vec<Diagnostic>, Error> {
        let (doubts, lists) = (std::mem::take(&mut self.doubts), std::mem::take(&mut self.lists));
        let is_real = |doubt: &&Doubt| {
            !self.ids[&doubt.id] && (doubt.fields.is_empty() || doubt.fields.iter().any(|field| self.fields[field]))
        };
        let (errors, mut warnings): (Vec<_>, Vec<_>) = doubts
            .iter()
            .filter(is_real)
            .map(|doubt| doubt.diagnostic.clone())
            .partition(|diagnostic| diagnostic.severity() == Severity::Error);
        if let Some(first) = errors.into_iter().next() {
            return Err(Error::new(vec![first], false));
        }
        warnings.truncate(limits::FINDINGS);
        let explained: HashSet<String> = warnings.iter().map(|warning| warning.file().into()).collect();
        for list in lists.iter().filter(|list| !list.is_only_comments && !explained.contains(&*list.file)) {
            if !list.ids.iter().any(|id| self.ids[id])
                && !list.keys.iter().any(|key| terms.find_atom(Kind::Key, key).is_some())
            {
                let hint = "check that it is the list for these licences, and look up their ids";
                let finding =
                    Finding::new(Code::NothingRevoked, 0, "no line of this list matches a licence or a key", hint)
                        .cured_by(Remedy::LookUpIds);
                warnings.push(Diagnostic::new(&list.file, Position::START, *finding));
            }
        }
        Ok(warnings)
    }
}

/// What is wrong with an entry that is no fingerprint, and the fields on which that hangs.
fn doubt(entry: &str, is_wide: bool) -> Option<(Box<Finding>, Vec<String>)> {
    let shown = shorten(entry, 80);
    let misread = |why: &str, hint: &str| {
        Finding::new(Code::BadRevocation, 0, format!("`{shown}` {why}, so it would revoke nothing"), hint)
    };
    let ends = entry.match_indices([',', ';']).take(MOST_FIELDS).map(|(at, _)| &entry[..at]);
    let fields = Vec::from_iter(
        ends.chain(entry.split([',', ';', '\'', '[', ']']).take(MOST_FIELDS)).filter(|&field| field != entry),
    );
    Some(if entry.contains(|c: char| c.is_whitespace() || c.is_control() || "\"<>".contains(c)) {
        (misread("is no licence's id and no fingerprint", ONE_A_LINE), Vec::new())
    } else if is_wide && !entry.is_ascii() {
        (
            misread("seems to be in another encoding than the list's UTF-16", "save the whole list again as UTF-8"),
            Vec::new(),
        )
    } else if fields.iter().any(|field| fingerprint(field).is_some()) {
        (misread("has more than a fingerprint", ONE_A_LINE), Vec::new())
    } else if !fields.is_empty() {
        (
            misread("has more than a licence's id", ONE_A_LINE),
            fields.into_iter().map(|field| normal_id(field).into()).collect(),
        )
    } else {
        let message = format!("`{shown}` is taken as a licence's id, and revokes no key");
        (Finding::new(Code::ShortFingerprint, 0, message, hint_for_key(entry)?), Vec::new())
    })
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
fn hint_for_key(entry: &str) -> Option<String> {
    let is_short = hex_digits(entry).is_some_and(|digits| digits.len() >= SHORT_FINGERPRINT_DIGITS);
    let is_like_key = is_short || entry.starts_with("key(");
    is_like_key.then(|| "to revoke a key, give its 64 hex digits alone".into()).or_else(|| KnownKey::hint_for(entry))
}
