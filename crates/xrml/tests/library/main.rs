//! The library as a user meets it.

mod containers;
mod explanations;
mod files;
mod labels;
mod published;
mod questions;
mod revoked;
mod setup;
mod signers;
