//! One file's licences, whatever format it had.

use crate::content::Content;
use crate::diagnostic::{Diagnostic, Error, Findings, Position};
use crate::encoding::{Decoded, decode};
use crate::json_text::write_json;
use crate::{json, notation};
use std::{fmt, io};

/// The licences of one file.
pub struct Document(Content);

impl Content {
    /// A document, if nothing found in `text` is an error.
    pub fn finish(mut self, text: &str, findings: Findings, unrelated: bool) -> Result<Document, Error> {
        let failed = findings.errors() > 0;
        self.warnings = findings.into_diagnostics(&self.name, text);
        if failed { Err(Error::new(self.warnings, unrelated)) } else { Ok(Document(self)) }
    }
}

impl Document {
    /// Reads the notation, in any usual encoding. `name` is what messages and proofs call the file.
    pub fn parse(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Document, Error> {
        let Decoded { text, mut findings } =
            decode(bytes.into()).map_err(|finding| Error::single(name, Position::START, *finding))?;
        notation::parse_document(name, &text, &mut findings).finish(&text, findings, false)
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What was odd about the file, but did not stop it from being read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The licences in the notation. Titles, ids and the state of each signature become comments.
    pub fn to_notation(&self) -> String {
        notation::write_documents(&[&self.0])
    }

    /// Several documents as one file of notation.
    pub fn join_as_notation(documents: &[Document]) -> String {
        notation::write_documents(&documents.iter().map(Document::content).collect::<Vec<_>>())
    }

    /// The licences as one line of JSON, in the form of `schemas/json/convert.schema.json`.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        // A vector takes every write.
        let _ = self.write_json(&mut json);
        String::from_utf8(json).unwrap_or_default()
    }

    /// The same, written as it is made.
    pub fn write_json(&self, writer: impl io::Write) -> io::Result<()> {
        write_json(writer, &json::document(&self.0, &notation::Names::for_files(&[&self.0])))
    }

    #[doc(hidden)]
    pub fn content(&self) -> &Content {
        &self.0
    }

    #[doc(hidden)]
    pub fn into_content(self) -> Content {
        self.0
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("name", &self.0.name).field("licenses", &self.0.licenses.len()).finish()
    }
}
