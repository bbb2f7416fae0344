//! Why a signature is not verified.

use crate::tree::Node;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Changed,
    WrongKey,
    /// It cannot be good, whatever was signed.
    Malformed,
    /// A manifest's licence speaks of another manifest.
    ManifestHash,
    Unchecked,
}

#[derive(Debug, Clone)]
pub struct Problem {
    pub failure: Failure,
    pub offset: usize,
    pub message: String,
}

pub(crate) fn problem(failure: Failure, at: Node, message: impl Into<String>) -> Problem {
    Problem { failure, offset: at.range().start, message: message.into() }
}
