//! What stops the work, and what does not.

use std::{fmt, io};
use xrml_syntax::{Diagnostic, Wording};

/// Why files could not be used, or a question could not be asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, an option or a question is faulty. Each problem has a place, a code and a hint.
    #[error(transparent)]
    Input(#[from] xrml_syntax::Error),
    #[error("cannot read {file}: {source}")]
    #[non_exhaustive]
    Unreadable { file: String, source: io::Error },
    #[error("cannot write: {0}")]
    Unwritable(io::Error),
    #[error("standard input can be read only once; give it once")]
    StdinReadTwice,
    #[error("no licence files were found; if they are in a zip archive, give that by name")]
    NoFiles,
}

impl Error {
    /// Its message, with a front end's words for remedies and settings.
    pub fn worded(&self, wording: &dyn Wording) -> String {
        match self {
            Error::Input(error) => error.clone().worded(wording).to_string(),
            _ => self.to_string(),
        }
    }
}

/// Something that was given, but is odd or counts for nothing.
#[derive(Debug)]
#[non_exhaustive]
pub enum Warning {
    /// A faulty file in a folder was left out. Questions in which `not Said` matters now fail.
    #[non_exhaustive]
    Skipped { file: String, error: Error },
    /// A file that was given by name holds no licence.
    #[non_exhaustive]
    NoLicense { file: String },
    /// None of the files in the folders is a licence file.
    NoFiles,
    /// Folders hold this many archives, which were not opened. A ban or a change may be in one.
    #[non_exhaustive]
    Archives { count: usize },
    /// Something odd in a file that was used.
    Diagnostic(Diagnostic),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::Skipped { error, .. } => write!(f, "skipped a file: {error}"),
            Warning::NoLicense { file } => write!(f, "{file} holds no licence"),
            Warning::NoFiles => Error::NoFiles.fmt(f),
            Warning::Archives { count: 1 } => f.write_str("1 archive was not opened"),
            Warning::Archives { count } => write!(f, "{count} archives were not opened"),
            Warning::Diagnostic(diagnostic) => diagnostic.fmt(f),
        }
    }
}
