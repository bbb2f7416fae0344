//! Output that survives being redirected.
//!
//! PowerShell decodes what a program writes by the console's old code page, unless it starts with a byte-order mark.

use std::io::{self, Write};

/// Starts text with the mark of UTF-8. JSON needs none, since it is all ASCII here.
pub struct Marked<W> {
    sink: W,
    pub is_due: bool,
}

impl<W> Marked<W> {
    pub fn new(sink: W, is_due: bool) -> Self {
        Marked { sink, is_due }
    }
}

impl<W: Write> Write for Marked<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !bytes.is_empty() && std::mem::take(&mut self.is_due) && !bytes.starts_with(b"{\"") {
            self.sink.write_all("\u{feff}".as_bytes())?;
        }
        self.sink.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// The same JSON in ASCII, which every code page reads alike.
pub fn escape_json(json: &str) -> String {
    let escape = |c: char| match c.is_ascii() {
        true => c.to_string(),
        false => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
    };
    json.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_marked_once_and_json_never() {
        for (parts, wanted) in [(["", "é", "b"], "\u{feff}éb"), (["{\"a\"", ":", "1}"], "{\"a\":1}")] {
            let mut marked = Marked::new(Vec::new(), true);
            parts.iter().for_each(|part| marked.write_all(part.as_bytes()).unwrap());
            assert_eq!(marked.sink, wanted.as_bytes());
        }
    }

    #[test]
    fn escaped_json_has_the_same_value() {
        let escaped = escape_json(r#""Zoë \\ 許 🎵""#);
        assert!(escaped.is_ascii());
        assert_eq!(serde_json::from_str::<String>(&escaped).unwrap(), "Zoë \\ 許 🎵");
    }
}
