//! Protected files for the fuzzers: how to write them, and what holds for reading any of them.

pub mod read;
#[path = "../../../crates/xrml-unpack/tests/unpack/build.rs"]
pub mod write;
