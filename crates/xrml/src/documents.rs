//! Reading licence files, and writing them in another format.

use crate::error::Error;
use crate::files::{Files, Found, Passed, Walk};
use std::collections::HashSet;
use std::io::Write;
use xrml_syntax::{Diagnostic, Document};
use xrml_threads::Threads;
use xrml_xml::Dialect;
use xrml_xml::internal::{load_licenses, write_on};

/// What [`Documents::convert`] can write.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Notation,
    /// XrML 2.1.
    Xrml,
    /// MPEG-21 REL.
    Mpeg21,
    /// The abstract syntax, one file a line.
    Json,
}

/// Licence files that have been read, to be converted.
///
/// ```
/// use xrml::{Documents, Files, Format};
///
/// let documents = Documents::read(Files::new().bytes("shop.xrn", "license (Shop, Perm(Alice, play, song));"))?;
/// assert!(documents.convert(Format::Mpeg21)?.contains("<mx:play/>"));
/// # Ok::<(), xrml::Error>(())
/// ```
#[derive(Debug)]
pub struct Documents(pub(crate) Vec<Document>, pub(crate) Threads, Passed);

impl Documents {
    /// Fails if any licence file is faulty, even in a folder, so that a conversion loses nothing. It also fails
    /// if there is none.
    pub fn read(files: impl Into<Files>) -> Result<Documents, Error> {
        let (walk, mut results, mut used) = (Walk::of(files.into()), Vec::new(), HashSet::new());
        for_each_license_file(&walk, load_licenses, |place, found| {
            used.insert(place);
            results.push(found.result);
        });
        let passed = walk.passed(|place| used.contains(&place));
        let documents: Vec<_> = results.into_iter().collect::<Result<_, _>>()?;
        if documents.is_empty() {
            Err(Error::NoFiles)
        } else {
            Ok(Documents(documents, walk.threads().clone(), passed))
        }
    }

    /// What folders held besides licence files.
    pub fn passed(&self) -> Passed {
        self.2
    }

    /// What was odd about the files, but did not stop them from being read.
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter().flat_map(Document::warnings)
    }

    /// Keeps every issuer and grant, and drops signatures and `otherInfo`. It refuses, and names, anything that
    /// would not read back as the same grant.
    pub fn convert(&self, format: Format) -> Result<String, Error> {
        Ok(match format {
            Format::Notation => Document::join_as_notation(&self.0),
            Format::Xrml => write_on(&self.0, Dialect::Xrml21, &self.1)?,
            Format::Mpeg21 => write_on(&self.0, Dialect::Mpeg21, &self.1)?,
            Format::Json => self.0.iter().map(|document| document.to_json() + "\n").collect(),
        })
    }

    /// The same, into a writer. JSON is written as it is made, and other formats only once they are whole.
    pub fn convert_into(&self, format: Format, mut writer: impl Write) -> Result<(), Error> {
        let written = match format {
            Format::Json => self.0.iter().try_for_each(|document| {
                document.write_json(&mut writer)?;
                writer.write_all(b"\n")
            }),
            _ => writer.write_all(self.convert(format)?.as_bytes()),
        };
        written.map_err(Error::Unwritable)
    }
}

type Read = fn(&str, Vec<u8>, &Threads) -> Result<Document, xrml_syntax::Error>;

/// Each document, or why there is none, with the place of its input. Files in folders that are not licence files are left out.
pub(crate) fn for_each_license_file(walk: &Walk, read: Read, mut take: impl FnMut(usize, Found<Document>) + Send) {
    let is_other_file = |found: &Found<Document>| match &found.result {
        Ok(document) => document.content().licenses.is_empty(),
        Err(error) => matches!(error, Error::Input(error) if error.is_unrelated_file()),
    };
    let read = |name: &str, bytes| Ok(read(name, bytes, walk.threads())?);
    walk.stream(read, |place, found| {
        if !(found.in_folder && is_other_file(&found)) {
            take(place, found)
        }
    });
}

/// None is ever passed over or skipped.
pub(crate) fn trust_files(files: Files) -> Result<Vec<Document>, Error> {
    let walk = Walk::of_named(files);
    walk.read(|name, bytes| Ok(load_licenses(name, bytes, walk.threads())?)).map(|found| found.result).collect()
}

pub(crate) fn trusted_keys(files: Files) -> Result<Vec<Document>, Error> {
    let read_key = |name: &str, bytes: Vec<u8>| Ok(xrml_xml::read_trusted_key(name, &bytes)?);
    Walk::of_named(files).read(read_key).map(|found| found.result).collect()
}
