//! From what the user gave to the bytes of each licence document: `Files`, a `Walk` of `Input`s, then their parts.

mod archive;
mod given;
mod input;
mod parts;
mod refusal;
mod walk;

pub use given::Files;
pub use input::{Input, Stream};
pub use parts::Found;
pub use walk::Walk;
