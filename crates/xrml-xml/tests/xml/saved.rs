//! Files as editors, shells and the registry leave them.

use crate::signatures::{SIGNED, states};
use crate::{codes, fixture, validate};
use xrml_syntax::Severity;

/// Each form with its bytes and the warning that it should draw.
fn forms(text: &str) -> Vec<(&'static str, Vec<u8>, Option<&'static str>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let latin = |text: &str| text.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<u8>>();
    let mut forms = vec![
        ("a mark", format!("\u{feff}{text}").into(), None),
        ("CRLF", text.replace('\n', "\r\n").into(), None),
        ("CR", text.replace('\n', "\r").into(), None),
        ("UTF-16LE", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), None),
        ("UTF-16BE, padded", utf16(&format!("\u{feff}{text}\0"), u16::to_be_bytes), Some("padding")),
        ("UTF-16BE, no mark", utf16(&format!(" {text}"), u16::to_be_bytes), Some("encoding")),
        ("NULs", format!("{text}\0\0\r\n").into(), Some("padding")),
        ("an undeclared code page", latin(text), (!text.is_ascii()).then_some("encoding")),
    ];
    if text.starts_with('<') {
        let declared = |encoding| format!("<?xml version='1.0' encoding='{encoding}'?>{text}");
        forms.push(("a declared code page", latin(&declared("iso-8859-1")), None));
        forms.push(("UTF-8 that says UTF-16", declared("utf-16").into(), Some("encoding")));
        forms.push(("UTF-16 that says UTF-8", utf16(&declared("utf-8"), u16::to_le_bytes), Some("encoding")));
        forms.push(("blank lines first", format!("\r\n\r\n{}", declared("utf-8")).into(), Some("padding")));
    }
    forms
}

#[test]
fn each_form_gives_the_clean_files_result() {
    let notation = "# Zoë's licence\nlicense (Zoë, P(\"Zoë\"));\n".to_owned();
    for text in SIGNED.map(|name| fixture(name).replace("\r\n", "\n")).into_iter().chain([notation]) {
        let text = text.strip_prefix("<?xml version=\"1.0\" encoding=\"utf-8\"?>").unwrap_or(&text);
        let clean = xrml_xml::read("f", text).unwrap().to_notation();
        for (form, bytes, warning) in forms(text) {
            assert_eq!(states(&bytes), states(text.as_bytes()), "{form}");
            assert_eq!(codes(&validate(&bytes[..]), Severity::Warning), Vec::from_iter(warning), "{form}");
            assert_eq!(xrml_xml::read("f", bytes).unwrap().to_notation(), clean, "{form}");
        }
    }
}

#[test]
fn a_stray_byte_in_utf8_is_pointed_at() {
    let bytes = ["license (Zoë, P(Renée));\n# caf".as_bytes(), b"\xe9\n"].concat();
    assert!(xrml_xml::read("f", bytes).unwrap_err().to_string().contains("line 2, column 6"));
}
