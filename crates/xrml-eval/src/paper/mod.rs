//! The paper taken literally: its algorithms as the figures give them, and its relation "affects".

mod affects;
mod algorithms;
mod termination;

pub(crate) use affects::{Vertex, affects_cycle, condition_only, is_restrained};
pub(crate) use algorithms::trace;
pub(crate) use termination::terminates;
