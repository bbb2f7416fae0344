//! What stops a command, and the exit codes.

use std::io;
use xrml::Answer;

pub const SUCCESS: u8 = 0;
pub const INVALID: u8 = 1;
pub const UNUSABLE: u8 = 2;

/// As a shell reports a command that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

pub type Exit = Result<u8, Failure>;

pub fn exit_code(answer: Answer) -> u8 {
    match answer {
        Answer::Yes => SUCCESS,
        Answer::No => INVALID,
        Answer::Conflict => 4,
        Answer::Conditional => 5,
        _ => 3,
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] xrml::Error),
    #[error("cannot write {name}: {source}")]
    Unwritable { name: String, source: io::Error },
    #[error("{0}")]
    Usage(String),
}

impl Failure {
    pub fn writing(name: &str) -> impl FnOnce(io::Error) -> Failure {
        move |source| Failure::Unwritable { name: name.into(), source }
    }
}
