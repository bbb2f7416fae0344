//! The tuned selector. docs/performance.md has what each part gains.

mod forward;
mod guards;
mod index;
mod lookup;
mod places;
mod prefetch;
mod resources;
mod selector;
mod tree;

pub(crate) use index::Index;
pub(super) use selector::Tuned;
