//! The tabled fixpoint. Start at `procedures`, which has the paper's Query2, Auth2 and Holds2.
//!
//! It knows `select` and `not` only through an interface each. What is exported here is all that the layers above use.

mod abstraction;
mod agenda;
mod branch;
mod conjunction;
mod contexts;
pub(crate) mod ground;
mod procedures;
mod search;
mod tables;
mod unbound;
mod workspace;

pub(crate) use conjunction::{Solution, any_instance, solve, solve_all};
pub(crate) use procedures::{Found, query};
pub(crate) use search::{Detours, Negation, Role, Search};
pub(crate) use tables::{Derivation, Premise, Record, Tables};
pub(crate) use workspace::{Checking, Exhausted, Workspace};
