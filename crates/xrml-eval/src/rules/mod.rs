//! Grants lowered to the rules that the engine runs. Each rule keeps the way back to its grant.

mod all;
mod delegation;
mod draft;
mod features;
mod groups;
mod index;
mod lower;
mod paths;
mod rule;
mod simple;
mod survey;
mod tree;

pub(crate) use all::{Lowered, lower_all};
pub(crate) use index::{Among, Index, Indexed, Tier};
pub(crate) use lower::lower;
pub(crate) use rule::{Origin, Rule, Source};
pub(crate) use survey::Survey;
