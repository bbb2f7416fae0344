//! Comparing a name as a manifest spells it with a certificate's subject.

use crate::certificate::text;
use const_oid::db::DB;
use x509_parser::asn1_rs::{Any, FromDer};

/// The attribute types that Windows calls by other names than the standards do.
const WINDOWS_TYPES: [(&str, &str); 8] = [
    ("S", "2.5.4.8"),
    ("E", "1.2.840.113549.1.9.1"),
    ("EMAIL", "1.2.840.113549.1.9.1"),
    ("T", "2.5.4.12"),
    ("G", "2.5.4.42"),
    ("I", "2.5.4.43"),
    ("POBOX", "2.5.4.18"),
    ("PHONE", "2.5.4.20"),
];

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// Values are quoted, and a backslash is an ordinary character.
    Windows,
    Rfc4514,
}

/// A value at which two distinguished names differ, or `None` if they have the same parts. `written` is from a
/// manifest, and `subject` is as RFC 4514 writes it.
pub fn difference_from_subject(written: &str, subject: &str) -> Option<String> {
    let wanted = parts(subject, Spelling::Rfc4514).unwrap_or_default();
    let readings = [Spelling::Windows, Spelling::Rfc4514].map(|spelling| parts(written, spelling));
    if readings.iter().flatten().any(|parts| *parts == wanted) {
        return None;
    }
    let own = readings.into_iter().flatten().next().unwrap_or_default();
    // Both are sorted.
    let lone = own.iter().find(|part| wanted.binary_search(part).is_err());
    let lone = lone.or_else(|| wanted.iter().find(|part| own.binary_search(part).is_err()));
    Some(lone.map_or(written, |(_, value)| value).to_owned())
}

/// The value of an attribute of a type without a name may be written as `#` and its DER in hex.
fn from_der_in_hex(value: &str) -> Option<String> {
    let pairs = value.strip_prefix('#')?.as_bytes().chunks(2);
    let der: Vec<_> =
        pairs.map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok()).collect::<Option<_>>()?;
    let string = Any::from_der(&der).ok().filter(|(rest, _)| rest.is_empty()).and_then(|(_, any)| text(&any));
    Some(string.unwrap_or_else(|| value.to_ascii_lowercase()))
}

/// Each attribute's type and value, sorted, since tools differ on the order.
fn parts(name: &str, spelling: Spelling) -> Option<Vec<(String, String)>> {
    let (mut parts, mut rest) = (Vec::new(), name.trim_start());
    while !rest.is_empty() {
        let (kind, after) = rest.split_once('=')?;
        let is_encoded = after.trim_start().starts_with('#');
        let (value, after) = value(after.trim_start().as_bytes(), spelling)?;
        let value = String::from_utf8_lossy(&value);
        let value = from_der_in_hex(value.trim_end()).filter(|_| is_encoded).unwrap_or_else(|| value.into_owned());
        // XML turns the line ends and tabs of an attribute into spaces.
        let value = Vec::from_iter(value.split_whitespace()).join(" ");
        parts.push((identifier(kind.trim()), value));
        rest = rest.get(rest.len() - after.len()..)?.trim_start();
    }
    parts.sort();
    Some(parts)
}

/// The value at the start of `text`, and what follows its separator.
fn value(mut text: &[u8], spelling: Spelling) -> Option<(Vec<u8>, &[u8])> {
    let mut value = Vec::new();
    let mut is_quoted = text.starts_with(b"\"");
    text = &text[usize::from(is_quoted)..];
    loop {
        let (byte, rest) = match text {
            [] => return (!is_quoted).then_some((value, text)),
            [b',' | b'+' | b';', rest @ ..] if !is_quoted => return Some((value, rest)),
            [b'"', b'"', rest @ ..] if is_quoted => (Some(b'"'), rest),
            [b'"', rest @ ..] if is_quoted => {
                is_quoted = false;
                (None, rest)
            }
            [b'\\', escaped, rest @ ..] if spelling == Spelling::Rfc4514 => {
                let digit = |byte: &u8| char::from(*byte).to_digit(16);
                match digit(escaped).zip(rest.first().and_then(digit)) {
                    Some((high, low)) => (Some((high * 16 + low) as u8), &rest[1..]),
                    None => (Some(*escaped), rest),
                }
            }
            [byte, rest @ ..] => (Some(*byte), rest),
        };
        value.extend(byte);
        text = rest;
    }
}

/// An attribute type in dotted numbers, where it is known.
fn identifier(kind: &str) -> String {
    let kind = kind.to_ascii_uppercase();
    let of_windows = WINDOWS_TYPES.iter().find(|(name, _)| *name == kind).map(|(_, oid)| (*oid).to_owned());
    let standard = || DB.by_name(&kind).map(ToString::to_string);
    of_windows.or_else(standard).unwrap_or_else(|| kind.trim_start_matches("OID.").to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_name_agree() {
        for (written, subject) in [
            (r"CN=DESK\Ada", r"CN=DESK\\Ada"),
            ("OID.1.3.6.1.4.1.311.60.2.1.3=BE", "1.3.6.1.4.1.311.60.2.1.3=#13024245"),
            (r"CN=DESK\ab", r"CN=DESK\\ab"),
            (r#"CN="A ""B"", Inc.", S=Ohio"#, r#"CN=A \"B\"\, Inc.,ST=Ohio"#),
            (r"O=A\, Inc.,CN=Zoë", r"CN=Zoë,O=A\, Inc."),
            ("E=a@example.org, OID.2.5.4.15=Club", "EMAIL=a@example.org,BUSINESSCATEGORY=Club"),
            ("CN=A + SERIALNUMBER=7, PostalCode=1, T=Dr", "SERIALNUMBER=7+CN=A,POSTALCODE=1,TITLE=Dr"),
        ] {
            assert_eq!(difference_from_subject(written, subject), None, "{written}");
        }
    }

    #[test]
    fn the_name_that_a_subject_gives_a_type_leads_back_to_it() {
        let others =
            ["1.2.840.113549.1.9.1", "1.2.840.113549.1.9.2", "0.9.2342.19200300.100.1.1", "0.9.2342.19200300.100.1.25"];
        for oid in (3..100).map(|last| format!("2.5.4.{last}")).chain(others.map(String::from)) {
            let name = DB.find_names_for_oid(oid.parse().unwrap()).min_by_key(|name| name.len());
            assert_eq!(identifier(name.unwrap_or(&oid)), oid, "{name:?}");
        }
    }

    #[test]
    fn other_names_do_not() {
        for written in ["CN=A", "CN=B, O=A", "CN=a, O=B", "CN=A, O=B, C=US", r#"CN="A, O=B""#, "CN=\"A", "A", ""] {
            assert!(difference_from_subject(written, "CN=A,O=B").is_some(), "{written}");
        }
    }
}
