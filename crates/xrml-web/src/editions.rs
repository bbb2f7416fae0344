//! The editions of Windows and Office, and whether one may run.

use crate::outcome;
use crate::problem::{Failure, Problem};
use crate::settings::Settings;
use crate::shelf::Judged;
use serde_json::{Value, json};
use xrml::text::printable;
use xrml::{Product, Severity};
use xrml_render::value;

pub fn rows(judged: &Judged) -> Result<Value, Failure> {
    let row = |(place, row): (usize, &Product)| {
        json!({
            "row": place,
            "folder": printable(row.folder()),
            "name": row.name().map(printable),
            "id": row.activation_id().map(printable),
            "description": row.key_description().or(row.description()).map(value),
            "channel": row.channel().map(value),
            "applications": row.applications(),
            "ends": row.ends().map(value),
            "signatures": row.signatures(),
            "files": row.files(),
            "invalid_files": row.invalid_files(),
            "lacks_policy": row.lacks_policy_file(),
        })
    };
    Ok(judged.catalogue()?.products().iter().enumerate().map(row).collect())
}

/// The rows that have each word.
pub fn matching(judged: &Judged, text: &str) -> Result<Value, Failure> {
    let rows = judged.catalogue()?.products().iter().enumerate();
    Ok(rows.filter(|(_, row)| row.matches(text)).map(|(place, _)| place).collect())
}

pub fn may_run(judged: &Judged, row: usize, settings: &Settings) -> Result<Value, Failure> {
    let gone = || Failure(vec![Problem::plain(Severity::Error, "the files have changed; choose them again")]);
    let edition = judged.catalogue()?.products().get(row).ok_or_else(gone)?;
    let policy = settings.builder().licenses(judged.files.clone().only(edition.files())).build()?;
    outcome::shown(&edition.may_run(&mut settings.session(&policy)?)?, false, &policy)
}
