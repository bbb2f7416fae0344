//! The files that were chosen, and what each says.

use crate::host::{self, Chosen};
use crate::problem::Failure;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;
use xrml::internal::{Input, Search, Sheet, Walk, value, write_json};
use xrml::{Description, Documents, Files, Format, Inspection, Inspector, Time};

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
    inputs: Vec<Input>,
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
        let input = |(place, Entry { name, length, in_folder })| {
            Input::lent(name, Arc::new(Chosen { place, length }), in_folder)
        };
        Shelf { inputs: entries.into_iter().enumerate().map(input).collect(), inspection: None }
    }

    pub fn files(&self) -> Files {
        let mebibytes = |bytes: u64| bytes.div_ceil(1 << 20) as usize;
        let files = self.inputs.iter().cloned().fold(Files::new(), Files::input);
        files
            .progress(host::progress)
            .hashing_progress(move |done, total| host::progress(mebibytes(done), mebibytes(total)))
    }

    fn licenses(&mut self, at: Option<Time>) -> &[Description] {
        let known = self.inspection.take().filter(|(made_for, _)| *made_for == at);
        let inspector = at.into_iter().fold(Inspector::new().searchable(), Inspector::at);
        let inspection = known.unwrap_or_else(|| (at, inspector.inspect(self.files())));
        self.inspection.insert(inspection).1.licenses()
    }

    pub fn descriptions(&mut self, at: Option<Time>) -> Result<Value, Failure> {
        json_lines(self.licenses(at)).map(Value::from)
    }

    pub fn sheets(&mut self, at: Option<Time>, file: &str) -> Value {
        const SHOWN: usize = 100;
        let mut licenses = self.licenses(at).iter().filter(|license| license.file() == file);
        let sheets: Vec<_> = licenses.by_ref().take(SHOWN).map(|license| Sheet::of(license, None)).collect();
        json!({ "sheets": sheets, "more": licenses.count() })
    }

    /// Each file that has the text, with what stands around it there.
    pub fn find(&mut self, at: Option<Time>, text: &str) -> Value {
        let search = Search::new(text);
        let in_file = |licenses: &[Description]| {
            licenses.iter().find_map(|license| Some(json!([license.file(), value(&license.find(&search)?)])))
        };
        self.licenses(at).chunk_by(|a, b| a.file() == b.file()).filter_map(in_file).collect()
    }

    pub fn convert(&self, file: &str, to: Target) -> Result<Value, Failure> {
        // The file may be a member of an archive.
        let holders = self.inputs.iter().filter(|input| file.starts_with(input.name()));
        let walk = Walk::of(holders.cloned().fold(Files::new(), Files::input));
        let inputs = walk.inputs().iter().filter(|input| input.name() == file);
        let text = Documents::read(inputs.cloned().fold(Files::new(), Files::input))?.convert(match to {
            Target::Notation => Format::Notation,
            Target::Xrml => Format::Xrml,
            Target::Mpeg21 => Format::Mpeg21,
        })?;
        Ok(text.into())
    }
}
