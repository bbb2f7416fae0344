//! The tabled fixpoint. Start at `procedures`, which has the paper's Query2, Auth2 and Holds2.
//!
//! What is exported here is all that the layers above can use. The tables are not among it.

mod bounds;
mod branch;
mod deputies;
mod fast;
mod growth;
mod guards;
mod narrowing;
mod probe;
mod procedures;
mod search;
mod tables;

pub(crate) use bounds::Bound;
pub(crate) use fast::prefetch::questions as prefetch_questions;
pub(crate) use probe::{Solution, Supposition, probe, solve, solve_all};
pub(crate) use procedures::{bounded, query, status};
pub(crate) use search::{Hoped, Search};
pub(crate) use tables::{Derivation, Premise};
