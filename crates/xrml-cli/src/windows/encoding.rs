//! Output that survives being redirected. PowerShell decodes what a program writes by the console's old code page.

use std::borrow::Cow;

/// The signs that we draw with. Each stand-in is as wide, so that columns stay in line.
const SIGNS: [(char, char); 5] = [('│', '|'), ('├', '+'), ('└', '`'), ('─', '-'), ('…', '~')];

/// What the reader of a stream needs done to UTF-8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    None,
    /// Windows PowerShell heeds a byte-order mark.
    Mark,
    /// Later versions take a mark for text.
    AsciiSigns,
}

impl Care {
    pub fn for_reader(program: &str) -> Care {
        match &*program.to_ascii_lowercase() {
            "powershell.exe" | "powershell_ise.exe" => Care::Mark,
            "pwsh.exe" => Care::AsciiSigns,
            _ => Care::None,
        }
    }

    /// The next part of the stream, which must be whole characters. JSON needs no care, since it is all ASCII here.
    pub fn apply<'t>(&mut self, text: &'t [u8]) -> Cow<'t, [u8]> {
        match self {
            Care::Mark if !text.is_empty() => {
                *self = Care::None;
                if text.starts_with(b"{\"") { text.into() } else { ["\u{feff}".as_bytes(), text].concat().into() }
            }
            Care::AsciiSigns if !text.is_ascii() => {
                let plain = |c| SIGNS.iter().find(|(sign, _)| *sign == c).map_or(c, |&(_, plain)| plain);
                String::from_utf8_lossy(text).chars().map(plain).collect::<String>().into_bytes().into()
            }
            _ => text.into(),
        }
    }

    /// No character of a document may change, and some programs that it may be piped to take no mark.
    pub fn for_document(self, text: &str) -> Care {
        if self == Care::Mark && !text.is_ascii() && !text.starts_with('\u{feff}') { self } else { Care::None }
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

    fn written(mut care: Care, parts: &[&str]) -> String {
        String::from_utf8(parts.iter().flat_map(|part| care.apply(part.as_bytes()).into_owned()).collect()).unwrap()
    }

    #[test]
    fn windows_powershell_gets_one_mark_unless_it_reads_json_or_an_ascii_document() {
        let care = Care::for_reader("PowerShell.exe");
        assert_eq!(written(care, &["", "é", "└─"]), "\u{feff}é└─");
        assert_eq!(written(care, &["{\"a\"", ":", "1}"]), "{\"a\":1}");
        assert_eq!(written(care.for_document("<a/>"), &["<a/>"]), "<a/>");
    }

    #[test]
    fn later_powershell_gets_our_signs_in_ascii_and_documents_as_they_are() {
        let care = Care::for_reader("pwsh.exe");
        assert_eq!(written(care, &["├─ é…\n", "│ └─"]), "+- é~\n| `-");
        assert_eq!(written(care.for_document("é…"), &["é…"]), "é…");
    }

    #[test]
    fn escaped_json_has_the_same_value() {
        let escaped = escape_json(r#""Zoë \\ 許 🎵""#);
        assert!(escaped.is_ascii());
        assert_eq!(serde_json::from_str::<String>(&escaped).unwrap(), "Zoë \\ 許 🎵");
    }
}
