//! Proofs: built from the engine's answers, then checked by code that shares nothing with the search.

mod build;
mod check;
mod check_grant;
mod data;
mod premises;
#[cfg(test)]
mod tests;

pub(crate) use build::{prove, test_steps, use_of};
pub(crate) use check::check;
pub(crate) use data::{Basis, Proof, Step};
