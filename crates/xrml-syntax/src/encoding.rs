//! Bytes, as people save them, to text. Every input goes through here.

use crate::code::Code;
use crate::diagnostic::{Finding, Findings, Locator, Position};
use crate::limits;
use crate::text::shorten;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// A file's text, without byte-order mark or trailing padding.
pub struct Decoded {
    pub text: String,
    pub findings: Findings,
}

pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, Box<Finding>> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Finding::limit(0, format_args!("{} GiB in a file", limits::FILE_BYTES >> 30)));
    }
    let mut findings = Findings::default();
    let mut text = if let Some(text) = decode_utf32(&bytes) {
        text?
    } else if let Some((encoding, marked)) = utf16_order(&bytes) {
        if bytes.len() % 2 == 1 && matches!(bytes.last(), Some(0 | b'\n' | 0x1a)) {
            bytes.pop();
        }
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        let text = text.ok_or_else(|| not_text("it starts as UTF-16, but does not go on so"))?.into_owned();
        check_declaration(&text, &[UTF_16LE, UTF_16BE], "UTF-16", &mut findings);
        // Rights Management writes its chains this way, so for them it is nothing to remark on.
        if !marked && declared_label(text.as_bytes()).is_none() && !text.starts_with("<XrML") {
            findings.push(advice("the file is UTF-16 without a byte-order mark".into()));
        }
        text
    } else {
        decode_single_bytes(bytes, &mut findings)?
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    strip_padding(&mut text, &mut findings);
    if has_control_bytes(text.as_bytes()) {
        Err(not_text("it holds binary data"))
    } else {
        Ok(Decoded { text, findings })
    }
}

/// The text that a file starts with, whatever is wrong with its encoding, and whether binary data ends it.
pub fn lossy_start(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let wide: Cow<str> = match (decode_utf32(bytes), utf16_order(bytes)) {
        (Some(text), _) => text.unwrap_or_default().into(),
        (_, Some((encoding, _))) => encoding.decode_without_bom_handling(bytes).0,
        _ => {
            let end = has_control_bytes(bytes).then(|| bytes.iter().position(|&byte| byte < 9)).flatten();
            return (UTF_8.decode_without_bom_handling(&bytes[..end.unwrap_or(bytes.len())]).0, end.is_some());
        }
    };
    let is_binary = has_control_bytes(wide.as_bytes());
    (wide, is_binary)
}

fn has_control_bytes(text: &[u8]) -> bool {
    text[..text.len().min(1024)].iter().fold(false, |any, &byte| any | (byte < 9))
}

/// Whether the start of a long file shows that it is not text, so that the rest need not be read.
pub fn is_binary(start: &[u8]) -> bool {
    let is_wide = utf16_order(start).is_some() || start.starts_with(b"\0\0\xfe\xff");
    !is_wide && has_control_bytes(start)
}

/// The byte-order mark that suits a text with this start, which is one unit long. It is empty unless the text is
/// UTF-16 or UTF-32, and `None` if the start is too short to tell.
pub fn wide_mark(start: &[u8]) -> Option<&'static [u8]> {
    match start {
        [] | [_] | [0xff, 0xfe] | [0xff, 0xfe, 0] | [0, 0] | [0, 0, 0xfe] => None,
        [0xff, 0xfe, 0, 0, ..] => Some(b"\xff\xfe\0\0"),
        [0, 0, 0xfe, 0xff, ..] => Some(b"\0\0\xfe\xff"),
        _ => {
            Some(utf16_order(start).map_or(b"", |(order, _)| if order == UTF_16LE { b"\xff\xfe" } else { b"\xfe\xff" }))
        }
    }
}

fn not_text(why: &str) -> Box<Finding> {
    Finding::new(Code::NotText, 0, format!("this is not a text file: {why}"), "a licence is XML or notation text")
}

fn advice(message: String) -> Box<Finding> {
    Finding::new(Code::Encoding, 0, message, "save the file as UTF-8, and make any XML declaration say so")
}

fn decode_utf32(bytes: &[u8]) -> Option<Result<String, Box<Finding>>> {
    let unit = match bytes {
        [0xff, 0xfe, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] => u32::from_be_bytes,
        _ => return None,
    };
    let text: Option<String> = bytes.as_chunks().0.iter().map(|&chunk| char::from_u32(unit(chunk))).collect();
    Some(text.ok_or_else(|| not_text("it starts as UTF-32, but does not go on so")))
}

/// The byte order, and whether a mark gave it. Every format that we read starts with an ASCII character.
fn utf16_order(bytes: &[u8]) -> Option<(&'static Encoding, bool)> {
    match bytes {
        [0xff, 0xfe, ..] => Some((UTF_16LE, true)),
        [0xfe, 0xff, ..] => Some((UTF_16BE, true)),
        [1..=0x7f, 0, ..] => Some((UTF_16LE, false)),
        [0, 1..=0x7f, ..] => Some((UTF_16BE, false)),
        _ => None,
    }
}

fn decode_single_bytes(bytes: Vec<u8>, findings: &mut Findings) -> Result<String, Box<Finding>> {
    let legacy = declared_label(&bytes)
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .filter(|encoding| ![UTF_8, UTF_16LE, UTF_16BE].contains(encoding));
    let bytes = match String::from_utf8(bytes) {
        Ok(text) if legacy.is_some_and(Encoding::is_ascii_compatible) && text.is_ascii() => return Ok(text),
        Ok(text) if legacy.is_some() && text.is_ascii() => text.into_bytes(),
        // Legacy text is almost never well-formed UTF-8 by chance, so the bytes outrank the declaration.
        Ok(text) => {
            check_declaration(&text, &[UTF_8], "UTF-8", findings);
            return Ok(text);
        }
        Err(error) => error.into_bytes(),
    };
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
    let encoding = legacy.unwrap_or(WINDOWS_1252);
    if legacy.is_none() {
        refuse_damaged_utf8(bytes)?;
        findings.push(advice("the file is not UTF-8 and names no code page; it was read as Windows-1252".into()));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    Ok(text.ok_or_else(|| not_text(&format!("it is not {}, as it declares", encoding.name())))?.into_owned())
}

/// Reading such a file as a code page would garble every other letter outside ASCII.
fn refuse_damaged_utf8(bytes: &[u8]) -> Result<(), Box<Finding>> {
    let sound: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let damaged = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    match bytes.utf8_chunks().next().filter(|_| sound > damaged) {
        Some(first) => {
            let Position { line, column } = Locator::new(first.valid()).locate(first.valid().len());
            let message = format!("the file is UTF-8, but for a stray byte at line {line}, column {column}");
            Err(Finding::new(Code::NotText, 0, message, "type that character again, and save the file as UTF-8"))
        }
        None => Ok(()),
    }
}

/// The value of `encoding` in an XML declaration.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let start = bytes.iter().position(|b| b.is_ascii_graphic())?;
    let head = bytes[start..bytes.len().min(start + 200)].strip_prefix(b"<?xml")?;
    let declaration = String::from_utf8_lossy(&head[..head.windows(2).position(|pair| pair == b"?>")?]);
    let (_, after) = declaration.split_once("encoding")?;
    after.split(['"', '\'']).nth(1).map(str::to_owned)
}

fn check_declaration(text: &str, truthful: &[&'static Encoding], actual: &str, findings: &mut Findings) {
    if let Some(label) = declared_label(text.as_bytes())
        && !Encoding::for_label(label.as_bytes()).is_some_and(|encoding| truthful.contains(&encoding))
    {
        findings.push(advice(format!("the file declares {}, but was read as {actual}", shorten(&label, 40))));
    }
}

fn strip_padding(text: &mut String, findings: &mut Findings) {
    let end = text.trim_end_matches(['\0', '\u{1a}', ' ', '\t', '\r', '\n']).len();
    if text[end..].contains(['\0', '\u{1a}']) {
        text.truncate(end);
        findings.push(Finding::new(Code::Padding, end, "the file ends in NUL or end-of-file bytes", "remove them"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> (String, usize) {
        let Decoded { text, findings } = decode(bytes.to_vec()).unwrap();
        let warnings = findings.into_diagnostics(&"f".into(), &text).len();
        (text, warnings)
    }

    #[test]
    fn a_declared_code_page_is_used() {
        let (text, warnings) = read(b"<?xml version='1.0' encoding='windows-1251'?><a>\xc4\xe0</a>");
        assert_eq!((text.ends_with("<a>Да</a>"), warnings), (true, 0));
    }

    #[test]
    fn a_guess_draws_a_warning() {
        assert_eq!(read(b"Zo\xeb"), ("Zoë".into(), 1));
        assert_eq!(read(b"Z\0o\0\xeb\0"), ("Zoë".into(), 1));
        assert_eq!(read(b"\xfe\xff\0Z\0o\0\xeb"), ("Zoë".into(), 0));
        assert_eq!(read("<?xml version='1.0' encoding='latin1'?>é".as_bytes()).1, 1);
    }

    #[test]
    fn a_picture_is_refused() {
        assert_eq!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec()).err().map(|f| f.code), Some(Code::NotText));
    }
}
