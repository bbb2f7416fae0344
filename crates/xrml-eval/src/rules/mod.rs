//! Grants lowered to the rules that the engine runs. Each rule keeps the way back to its grant.

mod delegation;
mod draft;
mod lower;
mod rule;

pub(crate) use lower::lower;
pub(crate) use rule::{Origin, Rule};
