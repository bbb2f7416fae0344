//! X.509 certificates as they are found: of any age, with any serial number and any kind of string.

use crate::moment::Moment;
use const_oid::ObjectIdentifier;
use const_oid::db::{DB, rfc5912};
use x509_parser::asn1_rs::{Any, FromDer, Oid, Tag, ToDer};
use x509_parser::certificate::{X509Certificate, X509CertificateParser};
use x509_parser::nom::Parser;
use x509_parser::x509::{AttributeTypeAndValue, SubjectPublicKeyInfo, X509Name};

/// An RSA key's modulus and exponent, big-endian.
pub(crate) type Numbers<'d> = [&'d [u8]; 2];

/// In one signature or timestamp.
pub(crate) const MOST_CERTIFICATES: usize = 32;

#[derive(Clone)]
pub(crate) struct Certificate<'d> {
    pub der: &'d [u8],
    pub parsed: X509Certificate<'d>,
    /// The two names, as RFC 4514 writes them.
    pub subject: String,
    pub issuer: String,
}

impl<'d> Certificate<'d> {
    pub fn from_der(der: &'d [u8]) -> Option<Self> {
        let (rest, parsed) = X509CertificateParser::new().with_deep_parse_extensions(false).parse(der).ok()?;
        let der = &der[..der.len() - rest.len()];
        Some(Certificate { der, subject: readable(parsed.subject()), issuer: readable(parsed.issuer()), parsed })
    }

    pub fn numbers(&self) -> Option<Numbers<'_>> {
        numbers_in(self.parsed.public_key())
    }

    pub fn has_key_of(&self, other: &Certificate) -> bool {
        self.parsed.public_key().subject_public_key.data == other.parsed.public_key().subject_public_key.data
    }

    pub fn names_as_issuer(&self, authority: &Certificate) -> bool {
        same_name(&self.issuer, &authority.subject)
    }

    /// Whether its issuer has this name, given in DER.
    pub fn has_issuer(&self, name: &[u8]) -> bool {
        X509Name::from_der(name).is_ok_and(|(_, name)| same_name(&self.issuer, &readable(&name)))
    }

    /// What is wrong with its dates at that moment, as the end of a sentence about it.
    pub fn out_of_date(&self, at: Moment) -> Option<String> {
        let validity = self.parsed.validity();
        let [start, end] = [validity.not_before, validity.not_after].map(|time| Moment(time.timestamp()));
        match at {
            _ if at > end => Some(format!("expired at {end}")),
            _ if at < start => Some(format!("is not valid until {start}")),
            _ => None,
        }
    }
}

/// Letter case, and outer or repeated spaces in a part, do not count (RFC 5280, 7.1).
pub(crate) fn same_name(one: &str, other: &str) -> bool {
    one == other || folded(one) == folded(other)
}

/// The parts of a name that `readable` wrote, each as its sorted types and values.
fn folded(name: &str) -> Vec<Vec<(String, String)>> {
    let (mut parts, mut part, mut text, mut rest) = (Vec::new(), Vec::new(), String::new(), name.chars().chain([',']));
    while let Some(c) = rest.next() {
        match c {
            '\\' => match rest.next() {
                Some(' ') => text.push(' '),
                escaped => text.extend([c].into_iter().chain(escaped)),
            },
            ',' | '+' => {
                let (kind, value) = text.split_once('=').unwrap_or_default();
                let words = Vec::from_iter(value.split_whitespace()).join(" ");
                // A leading space or `#` is escaped only where it leads.
                part.push((kind.to_owned(), words.replace("\\#", "#").to_uppercase().to_lowercase()));
                text.clear();
                if c == ',' {
                    part.sort_unstable();
                    parts.push(std::mem::take(&mut part));
                }
            }
            _ => text.push(c),
        }
    }
    parts
}

pub(crate) fn identifier(oid: &Oid) -> Option<ObjectIdentifier> {
    ObjectIdentifier::from_bytes(oid.as_bytes()).ok()
}

pub(crate) fn numbers_in<'k>(info: &'k SubjectPublicKeyInfo) -> Option<Numbers<'k>> {
    let is_rsa = identifier(&info.algorithm.algorithm) == Some(rfc5912::RSA_ENCRYPTION);
    pkcs1_numbers(&info.subject_public_key.data).filter(|_| is_rsa)
}

/// Old tools leave out the zero that keeps a modulus positive, so the sign is not looked at.
pub(crate) fn pkcs1_numbers(der: &[u8]) -> Option<Numbers<'_>> {
    let next = |der, tag| Any::from_der(der).ok().filter(|(_, any)| any.tag() == tag);
    let (_, sequence) = next(der, Tag::Sequence)?;
    let (rest, modulus) = next(sequence.data, Tag::Integer)?;
    let (rest, exponent) = next(rest, Tag::Integer)?;
    rest.is_empty().then_some([modulus.data, exponent.data])
}

fn readable(name: &X509Name) -> String {
    let mut parts: Vec<_> = name.iter().map(|part| Vec::from_iter(part.iter().map(attribute)).join("+")).collect();
    parts.reverse();
    parts.join(",")
}

fn attribute(attribute: &AttributeTypeAndValue) -> String {
    let shortest = |oid| DB.find_names_for_oid(oid).min_by_key(|name| name.len());
    match identifier(attribute.attr_type()).and_then(shortest).zip(text(attribute.attr_value())) {
        Some((name, text)) => format!("{}={}", name.to_ascii_uppercase(), escaped(&text)),
        None => {
            let der = attribute.attr_value().to_der_vec().unwrap_or_default();
            let hex: String = der.iter().map(|byte| format!("{byte:02x}")).collect();
            format!("{}=#{hex}", attribute.attr_type().to_id_string())
        }
    }
}

pub(crate) fn text(value: &Any) -> Option<String> {
    let bytes = value.data;
    Some(match value.tag() {
        Tag::BmpString => {
            String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair))))
        }
        Tag::UniversalString => {
            bytes.as_chunks().0.iter().map(|&unit| char::from_u32(u32::from_be_bytes(unit))).collect::<Option<_>>()?
        }
        // Whatever their tag says, these hold UTF-8 or Latin-1.
        Tag::Utf8String | Tag(18..=22 | 25..=27) => {
            str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
        }
        _ => return None,
    })
}

fn escaped(text: &str) -> String {
    let escape = |(at, c): (usize, char)| match c {
        '"' | '+' | ',' | ';' | '<' | '>' | '\\' => format!("\\{c}"),
        '#' | ' ' if at == 0 => format!("\\{c}"),
        ' ' if at + 1 == text.len() => "\\ ".into(),
        _ if c.is_ascii_control() => format!("\\{:02x}", u32::from(c)),
        _ => c.into(),
    };
    text.char_indices().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::same_name;

    #[test]
    fn names_match_part_by_part() {
        let name = "CN=Élan Root,O=A\\, B+C=US";
        for same in ["CN=\\ élan  ROOT\\ ,O=A\\,  b+C=US", "CN=Élan Root,C=US+O=A\\, B"] {
            assert!(same_name(name, same), "{same}");
        }
        for other in ["CN=ÉlanRoot,O=A\\, B+C=US", "CN=Élan Root\\,O=A\\, B+C=US", "O=A\\, B+C=US,CN=Élan Root"] {
            assert!(!same_name(name, other), "{other}");
        }
    }
}
