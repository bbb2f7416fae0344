//! What single files say.

use crate::problem::Failure;
use crate::shelf::Judged;
use crate::wording::ELSEWHERE;
use serde::Deserialize;
use serde_json::{Value, json};
use xrml::{Description, Documents, Files, Format, Report};
use xrml_render::{Sheet, value};

const SHOWN: usize = 100;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    Notation,
    Xrml,
    Mpeg21,
}

/// The nearest file with a licence whose id may be this one. Validation has seen all the ids already.
fn likely_holder<'j>(judged: &'j Judged, id: &str, from: &str) -> Option<&'j str> {
    let bare = |id: &str| id.trim().trim_matches(['{', '}']).to_lowercase();
    let id = bare(id);
    let holds_it =
        |report: &&Report| report.licenses().iter().any(|license| license.id().is_some_and(|own| bare(own) == id));
    let nearness = |file: &&str| file.split('/').zip(from.split('/')).take_while(|(a, b)| a == b).count();
    judged.validation().reports().iter().rev().filter(holds_it).map(Report::file).max_by_key(nearness)
}

/// Only this file is read, and those that it refers to.
pub fn of_file(judged: &Judged, file: &str) -> Value {
    let inspect = |names: &[&str]| judged.inspector.inspect(judged.files.clone().only(names.iter().copied()));
    let alone = inspect(&[file]);
    let references = alone.licenses().iter().take(SHOWN).flat_map(Description::refers_to);
    let mut names = Vec::from_iter(references.filter_map(|reference| likely_holder(judged, reference.id(), file)));
    let inspection = if names.is_empty() {
        alone
    } else {
        names.push(file);
        inspect(&names)
    };
    let mut licenses = inspection.entries().filter(|entry| entry.license().file() == file);
    let sheets: Vec<_> = licenses.by_ref().take(SHOWN).map(|entry| Sheet::of(entry, None, &ELSEWHERE)).collect();
    json!({ "sheets": sheets, "more": licenses.count() })
}

/// Each file that has the text, with what stands around it there.
pub fn find(judged: &Judged, text: &str) -> Value {
    let mut found = Vec::from_iter(judged.inspection().find(text));
    found.dedup_by(|later, first| later.0.file() == first.0.file());
    found.iter().map(|(license, around)| json!([license.file(), value(around)])).collect()
}

pub fn convert(files: Files, file: &str, to: Target) -> Result<Value, Failure> {
    let text = Documents::read(files.only([file]))?.convert(match to {
        Target::Notation => Format::Notation,
        Target::Xrml => Format::Xrml,
        Target::Mpeg21 => Format::Mpeg21,
    })?;
    Ok(text.into())
}
