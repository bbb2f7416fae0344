//! What is amiss with the editions that `--product` chose. An answer alone would not show it.

use crate::remarks::remark;
use std::collections::BTreeSet;
use xrml::text::count;
use xrml::{Product, Severity, Warning};
use xrml_render::quoted;

/// Of an edition's bad files.
const NAMED: usize = 3;

/// `loading` has been shown, so the files that it skipped are not named again.
pub fn warn_of_faults(editions: &[Product], loading: &[Warning]) {
    let skipped =
        loading.iter().filter_map(|one| if let Warning::Skipped { file, .. } = one { Some(file) } else { None });
    let mut told = BTreeSet::from_iter(skipped);
    for edition in editions {
        let name = quoted(edition.name().unwrap_or_default());
        let bad = Vec::from_iter(edition.invalid_files().iter().filter(|file| told.insert(file)).map(String::as_str));
        if !bad.is_empty() {
            let more = if bad.len() > NAMED { ", and more" } else { "" };
            let (number, files) = (count(bad.len(), "bad file"), bad[..bad.len().min(NAMED)].join(", "));
            let cure = "`xrml validate`, with the same trust options and --signatures require, says why";
            remark(Severity::Warning, &format!("{name} has {number}: {files}{more}; {cure}"));
        }
        if edition.lacks_policy_file() {
            let (folder, effect) = (edition.folder(), "which alone can make an answer `no`");
            let cure = "check that the whole licence folder was copied";
            remark(Severity::Warning, &format!("the policy file of {name} is missing from {folder}, {effect}; {cure}"));
        }
    }
}
