//! The files that were chosen, and what each says.

use crate::host::{self, Chosen};
use crate::problem::Failure;
use crate::wording::ELSEWHERE;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use xrml::text::write_json;
use xrml::{Documents, Files, Format, Inspection, Inspector, Time};
use xrml_render::{Sheet, value};

#[derive(Deserialize)]
pub struct Entry {
    name: String,
    length: u64,
    in_folder: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    Notation,
    Xrml,
    Mpeg21,
}

#[derive(Default)]
pub struct Shelf {
    files: Files,
    /// With the moment that it was made for.
    inspection: Option<(Option<Time>, Inspection)>,
}

/// As `--format json` prints them.
pub fn json_lines(records: &[impl Serialize]) -> Result<String, Failure> {
    let mut lines = Vec::new();
    for record in records {
        write_json(&mut lines, record).map_err(serde_json::Error::io)?;
        lines.push(b'\n');
    }
    Ok(String::from_utf8_lossy(&lines).into_owned())
}

impl Shelf {
    pub fn of(entries: Vec<Entry>) -> Shelf {
        let add = |files: Files, (place, Entry { name, length, in_folder })| {
            files.lent(name, Chosen { place, length, is_in_folder: in_folder })
        };
        Shelf { files: entries.into_iter().enumerate().fold(Files::new(), add), inspection: None }
    }

    pub fn files(&self) -> Files {
        let mebibytes = |bytes: u64| bytes.div_ceil(1 << 20) as usize;
        self.files
            .clone()
            .progress(host::progress)
            .hashing_progress(move |done, total| host::progress(mebibytes(done), mebibytes(total)))
    }

    fn inspection(&mut self, at: Option<Time>) -> &Inspection {
        let known = self.inspection.take().filter(|(made_for, _)| *made_for == at);
        let inspector = at.into_iter().fold(Inspector::new().searchable(), Inspector::at);
        let inspection = known.unwrap_or_else(|| (at, inspector.inspect(self.files())));
        &self.inspection.insert(inspection).1
    }

    pub fn descriptions(&mut self, at: Option<Time>) -> Result<Value, Failure> {
        json_lines(self.inspection(at).licenses()).map(Value::from)
    }

    pub fn sheets(&mut self, at: Option<Time>, file: &str) -> Value {
        const SHOWN: usize = 100;
        let mut licenses = self.inspection(at).entries().filter(|entry| entry.license().file() == file);
        let sheets: Vec<_> = licenses.by_ref().take(SHOWN).map(|entry| Sheet::of(entry, None, &ELSEWHERE)).collect();
        json!({ "sheets": sheets, "more": licenses.count() })
    }

    /// Each file that has the text, with what stands around it there.
    pub fn find(&mut self, at: Option<Time>, text: &str) -> Value {
        let mut found = Vec::from_iter(self.inspection(at).find(text));
        found.dedup_by(|later, first| later.0.file() == first.0.file());
        found.iter().map(|(license, around)| json!([license.file(), value(around)])).collect()
    }

    pub fn convert(&self, file: &str, to: Target) -> Result<Value, Failure> {
        let text = Documents::read(self.files.clone().only([file]))?.convert(match to {
            Target::Notation => Format::Notation,
            Target::Xrml => Format::Xrml,
            Target::Mpeg21 => Format::Mpeg21,
        })?;
        Ok(text.into())
    }
}
