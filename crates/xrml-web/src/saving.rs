//! Each table as a file: JSON as the command prints it, or CSV.

use crate::problem::Failure;
use crate::protected::protected_files;
use crate::releases::{self, Seen};
use crate::shelf::Judged;
use crate::wording::Controls;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::HashSet;
use xrml::text::write_json;
use xrml::{Diagnostic, Entry, Error, Report};
use xrml_render::{as_csv, entries_as_csv, products_as_csv, who};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Table {
    Verdicts,
    Descriptions,
    Releases,
    Editions,
    Protected,
}

#[derive(Deserialize)]
pub struct Saving {
    table: Table,
    is_csv: bool,
    /// What a search has kept: files by name, or editions by the number of their rows.
    only: Option<HashSet<String>>,
}

pub fn json_lines(records: impl IntoIterator<Item = impl Serialize>) -> Result<String, Failure> {
    let mut lines = Vec::new();
    for record in records {
        write_json(&mut lines, &record).map_err(serde_json::Error::io)?;
        lines.push(b'\n');
    }
    Ok(String::from_utf8_lossy(&lines).into_owned())
}

fn messages<'d>(diagnostics: impl IntoIterator<Item = &'d Diagnostic>) -> Vec<&'d str> {
    diagnostics.into_iter().filter(|one| !one.is_minor()).map(Diagnostic::message).collect()
}

fn verdict_row(report: &Report) -> Vec<String> {
    let mut signers = Vec::from_iter(report.licenses().iter().flat_map(|license| license.issuers()).map(who));
    signers.dedup();
    let verdict = if report.is_valid() { "valid" } else { "invalid" };
    vec![report.file().into(), verdict.into(), signers.join("; "), messages(report.diagnostics()).join("; ")]
}

fn release_row(seen: Seen) -> Vec<String> {
    let [name, version] = [seen.release.application(), seen.release.version()].map(Option::unwrap_or_default);
    let mut problems = messages(seen.diagnostics());
    problems.extend(seen.doubt());
    [seen.release.file(), name, version, seen.verdict().1, &problems.join("; ")].map(String::from).into()
}

impl Saving {
    fn keeps(&self, name: &str) -> bool {
        self.only.as_ref().is_none_or(|kept| kept.contains(name))
    }

    pub fn text(&self, judged: &Judged) -> Result<String, Failure> {
        let is_kept = |entry: &Entry| self.keeps(entry.license().file());
        match (&self.table, self.is_csv) {
            (Table::Verdicts, _) => self.verdicts(judged),
            (Table::Descriptions, true) => Ok(entries_as_csv(judged.inspection().entries().filter(is_kept))),
            (Table::Descriptions, false) => {
                json_lines(judged.inspection().licenses().iter().filter(|license| self.keeps(license.file())))
            }
            (Table::Releases, true) => Ok(as_csv(
                &["file", "application", "version", "verdict", "problems"],
                releases::all(judged)?.map(release_row),
            )),
            (Table::Releases, false) => json_lines(releases::all(judged)?.map(|seen| seen.saved())),
            (Table::Protected, true) => Ok(entries_as_csv(protected_files(judged).filter(is_kept))),
            (Table::Protected, false) => json_lines(protected_files(judged).filter(is_kept).map(Entry::license)),
            (Table::Editions, is_csv) => {
                let rows = judged.catalogue()?.products().iter().enumerate();
                let rows = Vec::from_iter(rows.filter(|(place, _)| self.keeps(&place.to_string())).map(|(_, row)| row));
                if is_csv { Ok(products_as_csv(&rows, false)) } else { json_lines(rows) }
            }
        }
    }

    /// A file that could not be read is in it whatever the search, since it could not be searched either.
    fn verdicts(&self, judged: &Judged) -> Result<String, Failure> {
        let reports = judged.validation().reports().iter().filter(|report| self.keeps(report.file()));
        let unreadable = judged.validation().unreadable().iter().map(|error| {
            let file = match error {
                Error::Unreadable { file, .. } => file,
                Error::Input(error) => error.diagnostics().first().map_or("", Diagnostic::file),
                _ => "",
            };
            (file, error.worded(&Controls))
        });
        if self.is_csv {
            let unreadable = unreadable.map(|(file, why)| vec![file.into(), "unreadable".into(), String::new(), why]);
            return Ok(as_csv(&["file", "verdict", "signers", "problems"], unreadable.chain(reports.map(verdict_row))));
        }
        let unreadable = unreadable.map(|(file, why)| json!({ "file": file, "valid": false, "unreadable": why }));
        Ok(json_lines(unreadable)? + &json_lines(reports.map(|report| report.clone().worded(&Controls)))?)
    }
}
