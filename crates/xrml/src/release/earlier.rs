//! The earlier versions in a published folder. They only ever draw warnings.

use super::current::Current;
use super::site::Site;
use crate::published::validate_walk;
use crate::trust::{Expectations, check};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use xrml_syntax::internal::{Finding, Position, count};
use xrml_syntax::{Code, Diagnostic, Severity};
use xrml_xml::Report;
use xrml_xml::internal::{Checked, Identity, Part, version_of};

/// A folder beside the current version's.
struct Version {
    manifest: usize,
    /// `None` if the manifest cannot be read.
    identity: Option<Identity>,
    number: [u64; 4],
    places: Vec<usize>,
}

/// The folder that holds the folders of the versions, the current one's name, and its manifest's.
fn whereabouts(current: &Current) -> Option<(&[String], &str, &str)> {
    let [shelf @ .., folder, file] = &current.location.as_ref()?[..] else { return None };
    Some((shelf, folder, file))
}

/// The warnings for each application. `plain` is what plain validation expects. `used` gains the versions' files.
pub(super) fn warnings(
    site: &Site,
    all: &[Current],
    plain: &Expectations,
    used: &mut HashSet<usize>,
) -> Vec<Vec<Diagnostic>> {
    let mut warnings = vec![Vec::new(); all.len()];
    let shelves: BTreeSet<_> = all.iter().filter_map(|current| Some(whereabouts(current)?.0)).collect();
    for shelf in shelves {
        let is_here = |(_, current): &(usize, &Current)| whereabouts(current).is_some_and(|(own, ..)| own == shelf);
        let here = Vec::from_iter(all.iter().enumerate().filter(is_here));
        let is_used = |name: &str| {
            here.iter().any(|(_, one)| one.asked_identity().is_some_and(|own| own.name.eq_ignore_ascii_case(name)))
        };
        for version in
            versions(site, shelf, &Vec::from_iter(here.iter().filter_map(|(_, one)| whereabouts(one))), plain)
        {
            used.extend(&version.places);
            let mut damage = None;
            for &(number, current) in &here {
                let Some((now, (.., file))) = current.asked_identity().zip(whereabouts(current)) else { continue };
                let is_its = match &version.identity {
                    Some(then) => then.name.eq_ignore_ascii_case(&now.name) || !is_used(&then.name),
                    None => {
                        site.index.location(version.manifest).last().is_some_and(|own| own.eq_ignore_ascii_case(file))
                    }
                };
                if is_its && version_of(&now.version).is_some_and(|now| version.number < now) {
                    warnings[number].extend(version.change(site, now));
                    warnings[number].extend(damage.get_or_insert_with(|| version.damage(site, plain)).clone());
                }
            }
        }
    }
    warnings
}

/// The folders on a shelf that hold an application manifest, and are no application's current one.
fn versions(site: &Site, shelf: &[String], current: &[(&[String], &str, &str)], plain: &Expectations) -> Vec<Version> {
    let mut folders = BTreeMap::<&str, Vec<usize>>::new();
    for place in 0..site.walk.inputs().len() {
        if let Some([folder, _, ..]) = site.index.location(place).strip_prefix(shelf)
            && !current.iter().any(|(_, own, _)| own.to_lowercase() == folder.to_lowercase())
        {
            folders.entry(folder).or_default().push(place);
        }
    }
    let is_manifest = |&place: &usize| {
        site.index.location(place).len() == shelf.len() + 2
            && site.walk.inputs()[place].has_ending(&["manifest"])
            && site.walk.holds(place)
            && !site.walk.inputs()[place].is_companion()
    };
    let version = |(folder, places): (&str, Vec<usize>)| {
        let mut candidates = Vec::from_iter(places.iter().copied().filter(is_manifest));
        let is_named_alike = |place: usize| {
            current.iter().any(|(.., file)| site.index.location(place)[shelf.len() + 1].eq_ignore_ascii_case(file))
        };
        candidates.sort_by_key(|&place| !is_named_alike(place));
        let identify = |name: &str, bytes| {
            let Checked { manifest, .. } = check(name, bytes, plain, site.walk.threads());
            Ok(manifest
                .filter(|one| !one.is_deployment && (one.declares_hashes || one.has_license))
                .and_then(|one| one.identity))
        };
        let mut read = site.walk.read_places(&candidates, identify).into_iter();
        let (manifest, identity) = match read.find_map(|(place, found)| Some((place, found.result.ok()??))) {
            Some((place, identity)) => (place, Some(identity)),
            None => (*candidates.first()?, None),
        };
        // Visual Studio ends a folder's name with its version.
        let named = || Vec::from_iter(folder.rsplit('_').take(4)).into_iter().rev().collect::<Vec<_>>().join(".");
        let number = version_of(&identity.as_ref().map_or_else(named, |identity| identity.version.clone()))?;
        Some(Version { manifest, identity, number, places })
    };
    let mut versions = Vec::from_iter(folders.into_iter().filter_map(version));
    versions.sort_by_key(|version| std::cmp::Reverse(version.number));
    versions
}

impl Version {
    fn warning(&self, site: &Site, code: Code, what: &str, hint: &str) -> Diagnostic {
        let (file, number) =
            (site.walk.inputs()[self.manifest].name(), self.number.map(|part| part.to_string()).join("."));
        let finding = Finding::new(code, 0, format!("the earlier version {number} {what}"), hint);
        Diagnostic::new(&file.into(), Position::START, *finding)
    }

    fn change(&self, site: &Site, now: &Identity) -> Option<Diagnostic> {
        let difference = self.identity.as_ref()?.difference(now, &[Part::Name, Part::Token, Part::Architecture])?;
        let hint =
            "installed copies may not update; keep the name, key and architecture, or tell users to install again";
        Some(self.warning(site, Code::IdentityChanged, &format!("has {difference}"), hint))
    }

    fn damage(&self, site: &Site, plain: &Expectations) -> Option<Diagnostic> {
        let walk = site.walk.part(&self.places);
        let errors = |report: Report| {
            let mut errors = report.diagnostics().iter().filter(|one| one.severity() == Severity::Error);
            errors.next().map(|first| (first.message().to_owned(), errors.count()))
        };
        let (found, _) = validate_walk(&walk, false, |name, bytes| check(name, bytes, plain, walk.threads()), errors);
        let errors =
            found.into_iter().filter_map(|found| found.result.unwrap_or_else(|error| Some((error.to_string(), 0))));
        let unread = self.identity.is_none().then(|| ("its application manifest cannot be read".into(), 0));
        let (first, more) = errors.reduce(|(first, more), (_, others)| (first, more + 1 + others)).or(unread)?;
        let more = if more == 0 { String::new() } else { format!(" (and {})", count(more, "more error")) };
        let hint = "this stops no installation of the current version; remove that folder, or put its files back";
        Some(self.warning(site, Code::OldVersion, &format!("is damaged: {first}{more}"), hint))
    }
}
