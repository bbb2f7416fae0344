//! What differs between two policies: who issued which grant, or which conclusions hold.

mod abduction;
mod answers;
mod common;
mod grants;
mod pairs;
mod parts;

pub use answers::{AnswerChange, AnswerChanges};
pub use grants::GrantChange;
pub use parts::PartChange;
