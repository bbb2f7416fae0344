//! Answers and explanations as plain data, ready to be written as JSON or as text.

mod access;
mod open_element;
mod outcome;
mod text;
mod tree;

pub use open_element::OpenElement;
pub use outcome::{Answer, Cited, Clashing, Miss, OpenCondition, Outcome, ProofStep, Reason};
pub(crate) use outcome::{Call, Explanation, Misses, Obstacle, ObstacleKind, Shown, Suggestion, Undecided};
pub(crate) use text::{section, shell_word};
pub use tree::Tree;
