//! Findings for a person: one for each cause, and errors first.

use crate::output::Output;
use std::collections::HashMap;
use xrml::text::{count, printable};
use xrml::{Code, Diagnostic, Severity};

/// Of the other files that have a finding.
const NAMED: usize = 3;

/// These have one cause and one cure, whatever date or file each names.
const ALIKE: [Code; 3] = [Code::Expired, Code::CertificateExpired, Code::FilesUnchecked];

/// A finding that quotes its line must be mended there, so it stands alone.
fn cause(diagnostic: &Diagnostic) -> Option<(&str, &str)> {
    let is_alike = ALIKE.contains(&diagnostic.kind());
    let cause = (diagnostic.code(), if is_alike { diagnostic.hint() } else { diagnostic.message() });
    diagnostic.excerpt().is_none().then_some(cause)
}

pub fn write<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>, out: &mut Output) {
    let (mut groups, mut places) = (Vec::<Vec<&Diagnostic>>::new(), HashMap::new());
    for diagnostic in diagnostics.filter(|diagnostic| !diagnostic.is_minor()) {
        let place = cause(diagnostic).map_or(groups.len(), |cause| *places.entry(cause).or_insert(groups.len()));
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(diagnostic);
    }
    groups.sort_by_key(|group| group[0].severity() != Severity::Error);
    out.write(if groups.is_empty() { "" } else { "\n" });
    for group in groups {
        out.write(out.palette.diagnostic(group[0], likewise(&group).as_deref()));
    }
}

fn likewise(group: &[&Diagnostic]) -> Option<String> {
    let mut files = Vec::from_iter(group.iter().map(|diagnostic| diagnostic.file()));
    files.dedup();
    let mut text = match (group.len() - 1, files.len() - 1) {
        (0, _) => return None,
        (more, 0) => return Some(format!("and {more} more like it in this file")),
        (more, others) if more == others => format!("likewise in {}:", count(others, "other file")),
        (more, others) => format!("and {more} more like it, here and in {}:", count(others, "other file")),
    };
    files[1..].iter().take(NAMED).for_each(|file| text += &format!("\n{}", printable(file)));
    text += if files.len() > NAMED + 1 { "\nand more; `--format json` has them all" } else { "" };
    Some(text)
}
