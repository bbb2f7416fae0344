//! Answers and explanations as plain data, ready to be written as JSON or as text.

mod access;
mod kinds;
mod open_element;
mod outcome;
mod text;
mod tree;

pub use kinds::{CauseKind, DoubtKind};
pub use open_element::OpenElement;
pub use outcome::{Answer, Cited, Clashing, Duty, Miss, OpenCondition, Outcome, ProofStep, Reason, Undecided};
pub(crate) use outcome::{Call, Explanation, Misses, Obstacle, ObstacleKind, Shown, Suggestion};
pub(crate) use text::section;
pub use tree::Tree;
