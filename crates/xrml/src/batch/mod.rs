//! Answering a file of questions on several threads, with the answers in the file's order.

mod block;
mod lanes;
mod questions;

pub use lanes::Batch;
pub use questions::Questions;
