//! Findings for a person: one for each cause, and errors first.

use std::collections::{HashMap, HashSet};
use xrml::text::{count, printable};
use xrml::{Code, Diagnostic, Severity};

/// Of the other files that have a finding.
const NAMED: usize = 3;

/// These have one cause and one cure, whatever date, file or version each names.
const ALIKE: [Code; 5] =
    [Code::Expired, Code::CertificateExpired, Code::FilesUnchecked, Code::OldVersion, Code::IdentityChanged];

pub struct Cause<'d> {
    pub first: &'d Diagnostic,
    others: Vec<&'d Diagnostic>,
}

/// Those that need no action are left out.
pub fn causes<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>) -> Vec<Cause<'d>> {
    let (mut causes, mut places) = (Vec::<Cause>::new(), HashMap::new());
    for diagnostic in diagnostics.filter(|diagnostic| !diagnostic.is_minor()) {
        let place = key(diagnostic).map_or(causes.len(), |key| *places.entry(key).or_insert(causes.len()));
        match causes.get_mut(place) {
            Some(cause) => cause.others.push(diagnostic),
            None => causes.push(Cause { first: diagnostic, others: Vec::new() }),
        }
    }
    causes.sort_by_key(|cause| cause.first.severity() != Severity::Error);
    causes
}

/// A finding that quotes its line must be mended there, so it stands alone unless it is one of a manifest's files.
fn key(diagnostic: &Diagnostic) -> Option<(Code, bool, &str)> {
    let is_alike = diagnostic.subject().is_some() || ALIKE.contains(&diagnostic.kind());
    let words = if is_alike { diagnostic.hint() } else { diagnostic.message() };
    (is_alike || diagnostic.excerpt().is_none()).then_some((
        diagnostic.kind(),
        diagnostic.severity() == Severity::Error,
        words,
    ))
}

impl Cause<'_> {
    /// How many others there are, and the first few, each on a line. `rest` says where the rest are.
    pub fn likewise(&self, rest: &str) -> Option<String> {
        let all = || [self.first].into_iter().chain(self.others.iter().copied());
        // Where all are about one name, only their manifests tell them apart.
        let names_differ = all().any(|one| one.subject() != self.first.subject());
        let mut seen = HashSet::new();
        let files = all().map(|one| (one.file(), one.subject().filter(|_| names_differ)));
        let files = Vec::from_iter(files.filter(|&file| seen.insert(file)));
        let mut text = match (self.others.len(), files.len() - 1) {
            (0, _) => return None,
            (more, 0) => return Some(format!("and {more} more like it in this file")),
            (more, others) if more > others => {
                format!("and {more} more like it, here and in {}:", count(others, "other file"))
            }
            (_, others) if names_differ => format!("likewise {}:", count(others, "other file")),
            (_, others) => format!("likewise in {}:", count(others, "other file")),
        };
        for &(file, subject) in files[1..].iter().take(NAMED) {
            text += &match subject.map(printable) {
                Some(subject) if file == self.first.file() => format!("\n{subject}"),
                Some(subject) => format!("\n{subject}, declared in {}", printable(file)),
                None => format!("\n{}", printable(file)),
            };
        }
        Some(if files.len() > NAMED + 1 { format!("{text}\nand more; {rest}") } else { text })
    }
}
