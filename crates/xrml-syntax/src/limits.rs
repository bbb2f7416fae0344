//! Limits on input. `docs/security.md` states them for users.

pub const FILE_BYTES: usize = 2 << 30;
/// Of XML elements, and of brackets in the notation. It bounds every recursion over input.
pub const NESTING: usize = 256;
/// Of a term once its shared parts are put in place.
pub const TERM_HEIGHT: usize = 640;
pub const VARIABLES: usize = 1024;
/// Of one grant with its shared parts expanded, in nodes.
pub const GRANT_SIZE: usize = 1_000_000;
/// A file's grants may together expand to `GRANT_SIZE` and this many nodes for each byte of the file.
pub const EXPANSION_PER_BYTE: usize = 16;
pub const KEY_BITS: usize = 16_384;
/// Of each severity, in one file.
pub const FINDINGS: usize = 1000;
/// On one element.
pub const ATTRIBUTES: usize = 256;
