//! Short cuts, each of which can be deleted without changing an answer. docs/performance.md has what they gain.

pub(super) mod direct;
pub(crate) mod prefetch;
