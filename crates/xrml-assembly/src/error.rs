//! Why a program cannot be read.

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ProgramError {
    #[error("it is not a Windows program")]
    NoProgram,
    #[error("its {0} is damaged or cut short")]
    Damaged(&'static str),
    /// Windows may well take it.
    #[error("its {0} is past the limit of what is read")]
    Limit(&'static str),
    #[error("{0}")]
    Unreadable(String),
}

pub(crate) type Read<T> = Result<T, ProgramError>;
