//! What the start of a file says it is, so that files of other kinds need not be read.

use crate::encoding::lossy_start;
use crate::notation::{Start, first_statement, statement_at};

/// A statement on any line within this much text shows that it is notation.
pub const LOOK_BYTES: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Xml,
    Notation,
    Other,
    /// More of the file would tell. So far it has only comments, or else a statement that has not ended.
    Undecided {
        is_in_statement: bool,
    },
}

/// `is_whole` says that the file ends with these bytes.
pub fn look(start: &[u8], is_whole: bool) -> Look {
    let (text, is_cut) = lossy_start(start);
    let (text, is_whole) = (text.trim_start_matches('\u{feff}'), is_whole || is_cut);
    if text.trim_start().starts_with('<') {
        return Look::Xml;
    }
    let near = &text[..text.floor_char_boundary(LOOK_BYTES)];
    let lines = memchr::memchr2_iter(b'\n', b'\r', near.as_bytes()).map(|end| end + 1);
    let mut look = if start.len() < LOOK_BYTES || text.len() + 4 < LOOK_BYTES {
        Look::Undecided { is_in_statement: false }
    } else {
        Look::Other
    };
    for found in [first_statement(text)].into_iter().chain(lines.map(|line| statement_at(text, line))) {
        match found {
            Start::Sound => return Look::Notation,
            Start::Unfinished => look = Look::Undecided { is_in_statement: true },
            Start::Blank if look == Look::Other => look = Look::Undecided { is_in_statement: false },
            Start::Blank | Start::Other => {}
        }
    }
    if is_whole { Look::Other } else { look }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_notation_only_if_a_statement_is_well_formed() {
        let long_name = "x".repeat(LOOK_BYTES);
        for (text, wanted) in [
            ("# Bans\nlicense (Court, Banned(Bob));".into(), Look::Notation),
            ("licnse (Court, Banned(Bob));\n  license (Court, Banned(Eve));".into(), Look::Notation),
            ("namspace v = \"urn:v\";\nlicense (Court, v:late -> Banned(Eve));".into(), Look::Notation),
            (format!("# {long_name}\nlicense ({long_name}, Banned(Bob));"), Look::Notation),
            ("It is under the Apache\nlicense (version 2.0), like the rest.\n".into(), Look::Other),
            ("It has a\nlicense (GPL, v2) too.\ngrant access;".into(), Look::Other),
            (format!("{long_name}\nlicense (Court, Banned(Bob));"), Look::Other),
            ("\n <a".into(), Look::Xml),
        ] as [(String, Look); _]
        {
            let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            for bytes in [text.as_bytes(), &wide] {
                assert_eq!(look(bytes, true), wanted, "{text:.40}");
                for length in (0..bytes.len()).step_by(61) {
                    let early = look(&bytes[..length], false);
                    assert!(early == wanted || matches!(early, Look::Undecided { .. }), "{text:.40} at {length}");
                }
            }
        }
        assert_eq!(look(b"\xff\xd8\xff\xe0\0\x10JFIF", false), Look::Other);
    }
}
