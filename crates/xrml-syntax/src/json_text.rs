//! JSON that is safe to show on a terminal.

use crate::text::is_hidden;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use std::io::{self, Write};

/// Also escapes what JSON lets stand but a terminal would act on, such as C1 and bidirectional controls.
struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, writer: &mut W, fragment: &str) -> io::Result<()> {
        let mut written = 0;
        if fragment.bytes().fold(false, |any, byte| any | (byte >= 0x7f)) {
            for (at, c) in fragment.char_indices().filter(|&(_, c)| is_hidden(c)) {
                write!(writer, "{}\\u{:04x}", &fragment[written..at], u32::from(c))?;
                written = at + c.len_utf8();
            }
        }
        writer.write_all(&fragment.as_bytes()[written..])
    }
}

/// On one line, with no line end.
pub fn write_json(writer: impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(writer, Escaping))?)
}
