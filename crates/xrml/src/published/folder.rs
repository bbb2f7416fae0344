//! Reads manifests before the files that they declare, and completes their reports when all are known.

use super::compare::{Comparison, compare};
use super::findings::{self, Absence};
use super::lookup::{Index, Matches};
use crate::error::Error;
use crate::files::{Found, Input, Passed, Walk};
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use xrml_syntax::Severity;
use xrml_syntax::internal::Finding;
use xrml_xml::Report;
use xrml_xml::internal::{Checked, Declared, Manifest};

/// An application's own file that is larger than this is not searched for licences, unless it is named as one.
const LARGE_PAYLOAD: u64 = 1 << 20;

/// Checks each document with `check`, and gives each finished report to `keep`, mostly on the thread that made it.
/// Files in folders that are neither licences nor manifests, and are not meant to be, are left out.
pub(crate) fn validate_walk<T: Send>(
    walk: &Walk,
    requires_signatures: bool,
    check: impl Fn(&str, Vec<u8>) -> Checked + Sync,
    keep: impl Fn(Report) -> T + Sync,
) -> (Vec<Found<T>>, Passed) {
    let hold_report = |Checked { report, manifest }| {
        Ok(match manifest {
            None if !report.is_unrelated_file() => Held::Finished(keep(report)),
            manifest => Held::Open(Box::new(report), manifest),
        })
    };
    let hold = |name: &str, bytes| hold_report(check(name, bytes));
    let mut findings = Findings::new(walk);
    let mut documents = Vec::with_capacity(walk.inputs().len());
    let mut rounds: [Vec<usize>; 3] = Default::default();
    walk.inputs().iter().enumerate().for_each(|(place, input)| rounds[round(input)].push(place));
    for places in rounds {
        let (places, unread): (Vec<_>, Vec<_>) =
            places.into_iter().partition(|&place| findings.may_hold_licenses(place));
        unread.iter().for_each(|_| walk.count_as_done());
        for (place, mut found) in walk.read_places(&places, hold) {
            if let Err(Error::Input(refusal)) = &found.result {
                found.result =
                    hold_report(Checked { report: Report::of_refusal(&found.name, refusal), manifest: None });
            }
            // An attachment has no folder, so it keeps its manifest to itself.
            if let Ok(Held::Open(_, manifest)) = &mut found.result
                && found.name == walk.inputs()[place].name()
            {
                manifest.take().into_iter().for_each(|manifest| findings.add(place, *manifest));
            }
            documents.push((place, found));
        }
    }
    documents.sort_by_key(|(place, _)| *place);
    findings.settle();
    let finish = |(place, Found { name, in_folder, result })| {
        let result = match result {
            Ok(Held::Finished(kept)) => Ok(kept),
            Ok(Held::Open(report, attached)) => {
                let attached = attached.map(|manifest| Entry { manifest: *manifest, matches: Vec::new() });
                let entry = attached.as_ref().or(findings.entries.get(&place));
                Ok(keep(findings.complete(place, entry, *report, in_folder, requires_signatures)?))
            }
            Err(error) => Err(error),
        };
        Some(Found { name, in_folder, result })
    };
    let (places, found): (HashSet<_>, Vec<_>) =
        documents.into_iter().filter_map(|one| Some((one.0, finish(one)?))).unzip();
    // The files that manifests declare have been checked, and not passed over.
    (found, walk.passed(|place| places.contains(&place) || findings.payloads.contains(&place)))
}

enum Held<T> {
    Finished(T),
    /// What becomes of it depends on other files.
    Open(Box<Report>, Option<Box<Manifest>>),
}

/// A name decides when a file is read, and never how.
fn round(input: &Input) -> usize {
    match input.has_ending(&["manifest"]) {
        true => 1,
        false if input.has_ending(&["application", "vsto"]) => 0,
        false => 2,
    }
}

struct Entry {
    manifest: Manifest,
    /// For each of its files.
    matches: Vec<Matches>,
}

impl Entry {
    fn places(&self) -> impl Iterator<Item = usize> {
        self.matches.iter().flat_map(|matches| &matches.inside).copied()
    }
}

/// Files are known by their places in the walk.
struct Findings<'w> {
    walk: &'w Walk,
    /// Built at the first manifest, so that folders of plain licences pay nothing.
    index: OnceCell<Index<'w>>,
    entries: BTreeMap<usize, Entry>,
    /// What deployment manifests declare, and what application manifests declare.
    applications: HashSet<usize>,
    payloads: HashSet<usize>,
    links_out: HashSet<usize>,
    /// Manifests that are only files of an application. Windows checks their bytes, and does not follow them.
    carried: HashSet<usize>,
    /// By the manifest's place, the number of the file in it, and the place of the match.
    comparisons: HashMap<[usize; 3], Comparison>,
}

impl<'w> Findings<'w> {
    fn new(walk: &'w Walk) -> Self {
        let [applications, payloads, links_out, carried] = Default::default();
        let (index, entries, comparisons) = Default::default();
        Findings { walk, index, entries, applications, payloads, links_out, carried, comparisons }
    }

    fn index(&self) -> &Index<'w> {
        self.index.get_or_init(|| Index::of(self.walk))
    }

    fn may_hold_licenses(&self, place: usize) -> bool {
        let input = &self.walk.inputs()[place];
        let is_bulk = || !input.has_ending(&["xrm-ms", "xrn"]) && input.length() > LARGE_PAYLOAD;
        !(self.links_out.contains(&place) || (self.payloads.contains(&place) && input.is_in_folder() && is_bulk()))
    }

    fn add(&mut self, place: usize, manifest: Manifest) {
        let entry = Entry { matches: self.index().look_up(place, &manifest), manifest };
        if self.is_published(place, &entry.manifest) {
            let declared = if entry.manifest.is_deployment { &mut self.applications } else { &mut self.payloads };
            declared.extend(entry.places());
            self.links_out.extend(entry.matches.iter().flat_map(|matches| &matches.links_out));
        }
        self.entries.insert(place, entry);
    }

    /// Whether its name or another manifest says that the file must be a manifest or a licence.
    fn is_expected(&self, place: usize) -> bool {
        self.applications.contains(&place) || self.walk.inputs()[place].has_ending(&["application", "vsto", "xrm-ms"])
    }

    /// Windows has other uses for `assembly` files, which are none of our business.
    fn is_published(&self, place: usize, manifest: &Manifest) -> bool {
        manifest.has_license || manifest.is_deployment || manifest.declares_hashes || self.is_expected(place)
    }

    fn settle(&mut self) {
        // Only a manifest that nothing carries can carry others, so no circle of them escapes the checks.
        let is_carrier = |place: &usize, entry: &Entry| {
            let is_top = !self.payloads.contains(place) || self.applications.contains(place);
            is_top && !entry.manifest.is_deployment && self.is_published(*place, &entry.manifest)
        };
        let carried = self.entries.iter().filter(|(place, entry)| is_carrier(place, entry));
        self.carried =
            carried.flat_map(|(_, entry)| entry.places()).filter(|&place| !self.is_expected(place)).collect();
        self.comparisons = self.compare_all();
    }

    /// Hashes on every core. Manifests that declare the same of one file share the work.
    fn compare_all(&self) -> HashMap<[usize; 3], Comparison> {
        let (mut jobs, mut numbers, mut askers) = (Vec::<(&Input, &Declared, u64)>::new(), HashMap::new(), Vec::new());
        for (&owner, entry) in &self.entries {
            if self.carried.contains(&owner) || !self.is_published(owner, &entry.manifest) {
                continue;
            }
            for (number, (declared, matches)) in entry.manifest.files.iter().zip(&entry.matches).enumerate() {
                for &place in &matches.inside {
                    let job = *numbers.entry((place, declared.size, &declared.digests)).or_insert_with(|| {
                        let input = &self.walk.inputs()[place];
                        jobs.push((input, declared, input.length()));
                        jobs.len() - 1
                    });
                    askers.push(([owner, number, place], job));
                }
            }
        }
        let results = self.walk.hash_each(
            &jobs,
            |&(.., length)| length,
            |(input, declared, _), advance| compare(input, declared, advance),
        );
        askers.into_iter().map(|(asker, job)| (asker, results[job].clone())).collect()
    }

    /// The finished report, or `None` for a file that is passed over.
    fn complete(
        &self,
        place: usize,
        entry: Option<&Entry>,
        mut report: Report,
        in_folder: bool,
        requires_signatures: bool,
    ) -> Option<Report> {
        let Some(entry @ Entry { manifest, .. }) = entry else {
            return (!in_folder || self.is_expected(place)).then_some(report);
        };
        let mut found = Vec::new();
        if !manifest.has_license {
            if in_folder && (self.carried.contains(&place) || !self.is_published(place, manifest)) {
                return None;
            }
            found.extend(requires_signatures.then(|| *findings::signature_required(manifest)));
        }
        if in_folder && !manifest.has_license {
            report.accept_unsigned_manifest();
            found.push(*findings::unsigned(manifest).told_if(!requires_signatures));
            found.extend(manifest.faults.iter().cloned());
        }
        if in_folder || manifest.has_license {
            found.extend(self.check_files(place, entry));
            // Of an unsigned manifest, it has been said that it must be signed.
            let (is_required, is_checked) =
                (requires_signatures && manifest.has_license, entry.places().next().is_some());
            let files = manifest.files.iter().filter(|_| !self.carried.contains(&place) && (is_required || is_checked));
            found.extend(files.filter_map(|file| Some(*findings::unhashed(file, is_required)?)));
        }
        report.add_findings(found, &manifest.text);
        Some(report)
    }

    fn check_files(&self, owner: usize, entry: &Entry) -> Vec<Finding> {
        let manifest = &entry.manifest;
        if self.carried.contains(&owner) || entry.places().next().is_none() {
            let is_beside = |file: &Declared| self.index().is_beside(owner, &file.name);
            let absence = match manifest.is_deployment && manifest.files.iter().all(is_beside) {
                _ if self.carried.contains(&owner) => Absence::Payload,
                _ if entry.matches.iter().any(|matches| !matches.links_out.is_empty()) => Absence::LinksOut,
                true => Absence::SpareCopy,
                false => Absence::NotGiven,
            };
            return findings::unchecked(manifest, absence).into_iter().map(|finding| *finding).collect();
        }
        let mut found = Vec::new();
        for (number, (declared, matches)) in manifest.files.iter().zip(&entry.matches).enumerate() {
            // A link that was not opened may be the very file that a server hands out.
            if matches.inside.is_empty() || !matches.links_out.is_empty() {
                found.push(*findings::missing(declared, !matches.links_out.is_empty()));
            }
            for &place in &matches.inside {
                let name = self.index().name_from(owner, place);
                let comparison = self.comparisons.get(&[owner, number, place]);
                let application = self.entries.get(&place).filter(|_| manifest.is_deployment);
                let finding = comparison.and_then(|comparison| findings::difference(declared, &name, comparison));
                let is_other_file = finding.as_ref().is_some_and(|finding| finding.severity == Severity::Error);
                let more =
                    application.and_then(|application| findings::other_identity(declared, &application.manifest));
                let more = more.or_else(|| findings::doubtful(declared)).filter(|_| !is_other_file);
                found.extend(finding.into_iter().chain(more).map(|finding| *finding));
            }
        }
        found
    }
}
