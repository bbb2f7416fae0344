//! The text of a publishing licence, out of the field that holds it.

use crate::bytes::Bytes;
use crate::error::{AMBIGUOUS, Limit, Result, UnpackError};
use crate::limits;

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

pub(crate) const NO_LICENSE: UnpackError = UnpackError::Damaged("it is protected, but its licence is missing");

pub(crate) fn read(file: &Bytes, offset: u64, length: u64) -> Result<Vec<u8>> {
    // A false length in a small file is damage, and no matter of limits.
    tidy(file.exactly(offset, length.min(limits::LICENSE_BYTES + 1))?)
}

/// The one licence that all of a file's pointers lead to, if they lead to any.
pub(crate) fn agreed(mut licenses: Vec<Vec<u8>>) -> Result<Option<Vec<u8>>> {
    licenses.dedup();
    if licenses.len() > 1 { Err(AMBIGUOUS) } else { Ok(licenses.pop()) }
}

/// Drops the field's padding and marks UTF-16, so that the text reads as a cleanly saved file does.
pub(crate) fn tidy(field: Vec<u8>) -> Result<Vec<u8>> {
    if field.len() as u64 > limits::LICENSE_BYTES {
        return Err(Limit::License.into());
    }
    let (mark, text, width): (&[u8], _, _) = match field.strip_prefix(UTF_8_MARK).unwrap_or(&field) {
        [0xff, 0xfe, text @ ..] | text @ [1..=255, 0, ..] => (b"\xff\xfe", text, 2),
        [0xfe, 0xff, text @ ..] | text @ [0, 1..=255, ..] => (b"\xfe\xff", text, 2),
        text => (b"", text, 1),
    };
    let start: Vec<u8> = text.iter().take(1024).copied().filter(|&byte| byte != 0).collect();
    if !start.trim_ascii_start().starts_with(b"<") || memchr::memmem::find(&start, b"<XrML").is_none() {
        return Err(NO_LICENSE);
    }
    let units = text.chunks_exact(width).rposition(|unit| unit.iter().any(|&byte| byte != 0));
    Ok([mark, &text[..units.map_or(0, |last| last + 1) * width]].concat())
}
