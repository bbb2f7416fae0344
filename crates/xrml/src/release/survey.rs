//! From the user's paths to a verdict on each application under them.

use super::current::Current;
use super::earlier;
use super::manifests::{Examined, read_all};
use super::payload::{self, Role};
use super::site::Site;
use super::verdict::Release;
use crate::error::Error;
use crate::files::{Files, Input, Passed, Walk};
use crate::trust::{Expectations, check};
use std::collections::HashSet;
use xrml_syntax::Code;
use xrml_syntax::internal::Finding;
use xrml_threads::Threads;

const ENDINGS: [&str; 2] = ["application", "vsto"];
/// No deployment manifest is longer, so a larger file with another name is not read to find out.
const LONGEST_MANIFEST: u64 = 1 << 20;

/// `plain` is what plain validation expects, for the earlier versions. What was passed over is counted only when asked
/// for, since that opens files.
pub(crate) fn survey(
    mut files: Files,
    expectations: &Expectations,
    plain: &Expectations,
) -> Result<(Vec<Release>, impl FnOnce() -> Passed + use<>), Error> {
    let is_deployment = |input: &Input| {
        let read = || input.bytes().ok().map(|bytes| check(input.name(), bytes, plain, &Threads::one()).report);
        input.has_ending(&ENDINGS)
            || (input.length() < LONGEST_MANIFEST && read().is_some_and(|report| report.is_deployment_manifest()))
    };
    let named = files.widen(is_deployment);
    let walk = Walk::of(files);
    let (site, mut seen) = (Site::of(&walk), HashSet::new());
    let mut places = Vec::new();
    for (place, input) in walk.inputs().iter().enumerate() {
        let location = site.index.location(place);
        // A path that leads nowhere, and an archive that cannot be listed, may be the very release.
        let is_lost = || {
            input.is_refused()
                || !input.is_in_folder() && input.path().is_none_or(|path| !path.is_file()) && input.length() == 0
        };
        let is_wanted = (input.has_ending(&ENDINGS) && !input.is_companion())
            || named.iter().any(|own| own == location)
            || is_lost();
        if is_wanted && !site.is_among_versions(place) && (location.is_empty() || seen.insert(location)) {
            places.push(place);
        }
    }
    let (mut all, mut used) = (Vec::new(), HashSet::from_iter(places.iter().copied()));
    for (&place, examined) in places.iter().zip(read_all(&walk, &places, expectations)) {
        let input = &walk.inputs()[place];
        let examined = match examined {
            Err(error) if input.is_in_folder() => {
                let finding = Finding::new(Code::FileMissing, 0, error.to_string(), "make the file readable");
                let why = xrml_syntax::Error::single(input.name(), xrml_syntax::internal::Position::START, *finding);
                Examined::refused(input.name(), why.diagnostics())
            }
            examined => examined?,
        };
        all.extend(Current::of(&site, place, examined));
    }
    let places = Vec::from_iter(all.iter().filter_map(|current| current.application_place));
    let with_one = all.iter_mut().filter(|current| current.application_place.is_some());
    with_one
        .zip(read_all(&walk, &places, expectations))
        .for_each(|(current, read)| current.add_application(&site, read));
    check_files(&walk, &mut all);
    used.extend(places);
    used.extend(all.iter().flat_map(|current| &current.files).map(|(place, _)| place));
    let warnings = earlier::warnings(&site, &all, plain, &mut used);
    let conclude = |(current, warnings): (Current, Vec<_>)| {
        let (file, identity) = (current.top.name.clone(), current.top.identity().cloned());
        Release::new(&file, identity.as_ref(), [current.into_diagnostics(), warnings].concat())
    };
    let is_spare_copy = |&place: &usize| site.is_among_versions(place) && walk.inputs()[place].has_ending(&ENDINGS);
    used.extend((0..walk.inputs().len()).filter(is_spare_copy));
    let releases = all.into_iter().zip(warnings).map(conclude).collect();
    Ok((releases, move || walk.passed_unread(|place| used.contains(&place))))
}

/// The files of all the applications share the threads.
fn check_files(walk: &Walk, all: &mut [Current]) {
    let mut jobs = Vec::new();
    for (owner, current) in all.iter().enumerate() {
        let manifest = current.application_place.zip(current.declared());
        jobs.extend(manifest.map(|(place, declared)| ((owner, true), &walk.inputs()[place], declared, Role::File)));
        for (place, wanted) in &current.files {
            let role = match (wanted.is_entry, wanted.is_assembly) {
                (true, _) => Role::EntryProgram,
                (_, true) => Role::Assembly,
                _ => Role::File,
            };
            jobs.push(((owner, false), &walk.inputs()[*place], &wanted.declared, role));
        }
    }
    let check = |&(owner, input, declared, role): &_, advance: &dyn Fn(u64)| {
        (owner, payload::check(input, declared, role, advance))
    };
    for ((owner, is_manifest), findings) in walk.hash_each(&jobs, |(_, input, ..)| input.length(), check) {
        let Current { top, application, .. } = &mut all[owner];
        let examined = application.as_mut().filter(|_| !is_manifest).unwrap_or(top);
        findings.into_iter().for_each(|finding| examined.add(finding));
    }
}
