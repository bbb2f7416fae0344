//! Whether a file that was found in a folder is worth reading, by its first bytes.

use std::io::{self, Read};
use xrml_syntax::internal::{LOOK_BYTES, Look, look, lossy_start};
use xrml_xml::internal::{SIGNS_OF_A_DIALECT, is_source_code};

/// Of comments, or of one statement, before the file's kind is settled.
const FARTHEST: usize = 8 << 20;
/// Larger XML is searched for a licence as a stream, before it is read whole.
const LARGE_XML: u64 = 1 << 20;
/// What the start of a licence file or a manifest has, even where its namespace is amiss.
const ROOTS: [&str; 4] = ["<license", ":license", "<assembly", ":assembly"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Worth {
    Reading,
    /// Only if [`has_signs`] says so.
    Searching,
    Nothing,
}

/// `start` holds what has been read of `source`, and gains what more it takes to tell.
pub(super) fn glance(source: &mut dyn Read, length: u64, start: &mut Vec<u8>) -> io::Result<Worth> {
    let mut is_whole = start.len() < LOOK_BYTES;
    loop {
        return Ok(match look(start, is_whole) {
            Look::Notation => Worth::Reading,
            Look::Other => Worth::Nothing,
            Look::Xml => match lossy_start(start).0.trim_start_matches('\u{feff}') {
                text if is_source_code(text) => Worth::Nothing,
                text if length > LARGE_XML && !ROOTS.iter().any(|root| text.contains(root)) => Worth::Searching,
                _ => Worth::Reading,
            },
            Look::Undecided { is_in_statement } if start.len() >= FARTHEST => {
                if is_in_statement {
                    Worth::Reading
                } else {
                    Worth::Nothing
                }
            }
            Look::Undecided { .. } => {
                let more = 3 * start.len();
                is_whole = source.take(more as u64).read_to_end(start)? < more;
                continue;
            }
        });
    }
}

/// Whether XML in any encoding names a dialect, or could do so with character references.
pub(super) fn has_signs(mut source: impl Read) -> io::Result<bool> {
    const OVERLAP: usize = 64;
    let (mut window, mut has_license, mut has_reference) = (Vec::new(), false, false);
    loop {
        window.drain(..window.len().saturating_sub(OVERLAP));
        if source.by_ref().take(1 << 16).read_to_end(&mut window)? == 0 {
            return Ok(false);
        }
        if window.contains(&0) {
            window.retain(|&byte| byte != 0);
        }
        let has = |sign: &&str| memchr::memmem::find(&window, sign.as_bytes()).is_some();
        (has_license, has_reference) = (has_license || ROOTS[..2].iter().any(has), has_reference || has(&"&#"));
        if SIGNS_OF_A_DIALECT.iter().any(has) || (has_license && has_reference) {
            return Ok(true);
        }
    }
}
