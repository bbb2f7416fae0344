//! The lines that end a folder or a search.

use crate::remarks::passed_over;
use std::collections::{BTreeMap, BTreeSet};
use xrml::text::count;
use xrml::{Description, Entry, Inspection, Warning};
use xrml_render::{quoted, value};

const SHOWN: usize = 10;

pub fn render(inspection: &Inspection, files: usize, sought: Option<&str>) -> String {
    let (licenses, entries) = (inspection.licenses(), Vec::from_iter(inspection.entries()));
    let number = |test: fn(Entry) -> bool| entries.iter().filter(|&&entry| test(entry)).count();
    let (protected, verified) = (number(|entry| entry.is_protected_file()), number(|entry| entry.is_verified()));
    let total = count(inspection.total_entries(), "licence");
    let unprotected = entries.iter().filter(|entry| !entry.is_protected_file());
    let other_files = BTreeSet::from_iter(unprotected.map(|entry| entry.license().file())).len();
    let others = format!("{} in {}", count(entries.len() - protected, "licence"), count(other_files, "file"));
    let mut text = match sought.map(quoted) {
        Some(sought) if entries.is_empty() => format!("Found {sought} in none of {total}"),
        Some(sought) => format!("Found {sought} in {} of {total}, in {}", entries.len(), count(files, "file")),
        None if protected == 0 => others,
        None if protected == entries.len() => count(protected, "protected file"),
        None => format!("{}, and {others}", count(protected, "protected file")),
    };
    let states = [
        (verified, "verified"),
        (entries.len() - verified, "unverified"),
        (number(|entry| entry.license().is_expired()), "expired"),
        (number(|entry| entry.license().is_encrypted() && !entry.is_protected_file()), "with encrypted rights"),
    ];
    for (place, (number, state)) in states.into_iter().filter(|(number, _)| *number > 0).enumerate() {
        text += &format!("{} {number} {state}", if place == 0 { ":" } else { "," });
    }
    text.push('\n');
    let faulty = inspection.warnings().iter().filter(|warning| matches!(warning, Warning::Skipped { .. })).count();
    if faulty > 0 {
        text += &format!("{} could not be read, or not wholly; `xrml validate` says why\n", count(faulty, "file"));
    }
    text += &passed_over(inspection.passed());
    text += &missing(licenses);
    if verified > 0 {
        text += "Signers were not checked. `xrml validate` does that, with a --trust option.\n";
    }
    text
}

/// The licences that are referred to and are not there, the most wanted first.
fn missing(licenses: &[Description]) -> String {
    let mut wanted = BTreeMap::new();
    for reference in licenses.iter().flat_map(Description::refers_to).filter(|reference| reference.file().is_none()) {
        wanted.entry(reference.id().to_ascii_lowercase()).or_insert((0, reference)).0 += 1;
    }
    let mut wanted: Vec<_> = wanted.into_values().collect();
    wanted.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
    let mut text = String::from(if wanted.is_empty() { "" } else { "Referred to, but missing from these paths:\n" });
    for (number, reference) in wanted.iter().take(SHOWN) {
        text += &format!("{number:>7}  {} {}\n", value(reference.name()), value(reference.id()));
    }
    if wanted.len() > SHOWN {
        text += &format!("         and {} more\n", wanted.len() - SHOWN);
    }
    text
}
