//! From what the user gave to the bytes of each licence document: `Files`, a `Walk` of `Input`s, then their parts.

mod archive;
mod folder;
mod given;
mod glance;
mod input;
mod parts;
mod pieces;
mod refusal;
mod walk;

pub use given::Files;
pub(crate) use input::text_of;
pub use input::{Input, Lent, Stream};
pub use parts::Found;
pub use pieces::{Piece, Pieces};
pub use walk::{Passed, Walk};
