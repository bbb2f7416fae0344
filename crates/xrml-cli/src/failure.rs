//! What stops a command, and the exit codes.

use crate::output;
use std::io;
use xrml_eval::Answer;
use xrml_syntax::Severity;

pub const SUCCESS: u8 = 0;
pub const INVALID: u8 = 1;
pub const UNUSABLE: u8 = 2;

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
    Input(#[from] xrml_syntax::Error),
    #[error("cannot {verb} {name}: {source}")]
    Io { verb: &'static str, name: String, source: io::Error },
    #[error("{0}")]
    Usage(String),
}

impl Failure {
    pub fn reading(name: &str) -> impl FnOnce(io::Error) -> Failure {
        move |source| Failure::Io { verb: "read", name: name.into(), source }
    }

    pub fn writing(name: &str) -> impl FnOnce(io::Error) -> Failure {
        move |source| Failure::Io { verb: "write", name: name.into(), source }
    }

    /// Tells the user, and gives the exit code.
    pub fn report(&self) -> u8 {
        const SHOWN: usize = 10;
        let Failure::Input(error) = self else {
            output::remark(Severity::Error, &self.to_string());
            return UNUSABLE;
        };
        let mut errors = error.diagnostics().iter().filter(|diagnostic| diagnostic.severity() == Severity::Error);
        errors.by_ref().take(SHOWN).for_each(|diagnostic| output::to_stderr(&output::render(diagnostic)));
        let more = errors.count();
        if more > 0 {
            output::remark(Severity::Error, &format!("{more} more errors are not shown"));
        }
        UNUSABLE
    }
}
