//! Why a signature is not verified.

use xrml_tree::internal::{Node, child};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Changed,
    WrongKey,
    /// It cannot be good, whatever was signed.
    Malformed,
    /// A manifest's licence speaks of another manifest.
    ManifestHash,
    /// The signing tool used another hash than it names, for the signature or for the licence's `Hash`.
    Mislabelled,
    ManifestHashAlgorithm,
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

pub(crate) fn required<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Result<Node<'a, 'i>, Problem> {
    child(parent, name).ok_or_else(|| problem(Failure::Malformed, parent, format!("the signature has no `{name}`")))
}

pub(crate) fn unsupported(method: Node) -> Problem {
    let algorithm = method.attribute("Algorithm").unwrap_or_default();
    problem(Failure::Unchecked, method, format!("the algorithm {algorithm:.100} is not supported"))
}
