//! `.pfile`, `.ptxt` and their like.

use crate::bytes::{Bytes, little_endian};
use crate::error::{CUT_SHORT, Result};
use crate::license;

/// A small version number follows the name, which tells it from text that starts with that word.
pub(crate) fn is_start(start: &[u8]) -> bool {
    matches!(start.strip_prefix(b".pfile"), Some([_, 0, 0, 0, ..] | [1..=3] | [1..=3, 0] | [1..=3, 0, 0]))
}

pub(crate) fn license(file: &Bytes) -> Result<Vec<u8>> {
    // A note for people comes first, after its length.
    let header = 18 + file.u32_at(14)?;
    let field = |place: u64| file.u32_at(header + 4 * place);
    let license = license::read(file, field(3)?, field(4)?)?;
    // A longer header goes on with the content's size, which is -1 where the writer did not know it.
    let has_size = field(1)?.min(field(3)?) >= header + 32;
    let size = if has_size { little_endian(&file.exactly(header + 24, 8)?) } else { 0 };
    let end = field(5)? + if size >> 63 == 0 { size } else { 0 };
    if file.known_length().is_some_and(|length| length < end) { Err(CUT_SHORT) } else { Ok(license) }
}
