//! The library as a user meets it.

mod certificates;
mod chains;
mod conditions;
mod containers;
mod explanations;
mod facts;
mod files;
mod findings;
mod labels;
mod live;
mod mail;
mod many_files;
mod products;
mod published;
mod questions;
mod release;
mod revoked;
mod setup;
mod signers;
mod signing;
mod threads;
