//! Answering a file of questions on several threads, with the answers in the file's order.

mod block;
mod lanes;
mod parts;
mod questions;

pub use lanes::Batch;
pub use parts::BatchPart;
pub use questions::Questions;
