//! Is every file as it was signed? Validates what a walk found, and holds each manifest against its files.

pub(crate) mod compare;
pub(crate) mod findings;
mod folder;
mod lookup;

pub(crate) use folder::validate_walk;
pub(crate) use lookup::Index;
