//! From what the user gave to the bytes of each licence document: `Files`, a `Walk` of `Input`s, then their parts.

mod archive;
mod document;
mod folder;
mod found;
mod given;
mod glance;
mod input;
mod parts;
mod pieces;
mod refusal;
mod selection;
mod walk;

pub use found::Found;
pub use given::Files;
pub use input::Lent;
pub(crate) use input::{Input, Stream, text_of};
pub(crate) use pieces::{LONGEST_JSON, Piece, Pieces};
pub use walk::Passed;
pub(crate) use walk::{Origin, Walk};
