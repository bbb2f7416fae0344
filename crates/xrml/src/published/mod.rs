//! Will it install? Validates what a walk found, and holds each ClickOnce or VSTO manifest against its files.

mod compare;
mod findings;
mod folder;
mod lookup;

pub(crate) use folder::validate_walk;
