//! Will it install? Validates what a walk found, and holds each ClickOnce or VSTO manifest against its files.

mod compare;
mod findings;
mod lookup;
mod survey;

pub(crate) use survey::validate_walk;
