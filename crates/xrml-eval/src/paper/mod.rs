//! The paper taken literally: its algorithms as the figures give them, and its relation "affects".

mod affects;
mod algorithms;

pub(crate) use affects::{affects_cycle, condition_only, is_restrained};
pub(crate) use algorithms::{terminates, trace};
