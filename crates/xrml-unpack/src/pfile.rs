//! `.pfile`, `.ptxt` and their like.

use crate::bytes::Bytes;
use crate::error::Result;
use crate::license;

/// A small version number follows the name, which tells it from text that starts with that word.
pub(crate) fn is_start(start: &[u8]) -> bool {
    matches!(start.strip_prefix(b".pfile"), Some([_, 0, 0, 0, ..] | [1..=3] | [1..=3, 0] | [1..=3, 0, 0]))
}

pub(crate) fn license(file: &Bytes) -> Result<Vec<u8>> {
    // A note for people comes first, after its length.
    let header = 18 + file.u32_at(14)?;
    license::read(file, file.u32_at(header + 12)?, file.u32_at(header + 16)?)
}
