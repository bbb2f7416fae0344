//! The types that the standard's schemas give to values, and the one spelling that terms keep of each value.

use crate::term::namespace;
use crate::text::is_xml_space;
use crate::time::{DateTime, Duration};
use std::borrow::Cow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Datatype {
    /// A URI, an id or a word, in which only the amount of white space is free.
    Token,
    /// Whoever reads one resolves its prefix, and keeps it as a name and not as text.
    QName,
    Base64,
    DateTime,
    /// A time from which months are counted, so that its zone is part of its meaning.
    ZonedTime,
    Duration,
    Integer,
    Float,
    FailurePolicy,
}

impl Datatype {
    /// The type of a standard element's text. `None` for strings, and for all that is a vendor's.
    pub fn of_element(uri: &str, local: &str) -> Option<Datatype> {
        use namespace::{CORE, DSIG, ENC, MX, SX};
        Some(match (uri, local) {
            (CORE, "notBefore" | "notAfter" | "timeOfIssue") => Datatype::DateTime,
            (SX, "start") => Datatype::ZonedTime,
            (CORE, "licenseId") | (MX, "identifier") | (SX, "uri" | "registry") => Datatype::Token,
            (SX, "binding" | "country" | "currency" | "portType" | "region" | "service") => Datatype::QName,
            (CORE, "priorToStart" | "maxIntervalSinceLastCheck")
            | (SX, "backwardTolerance" | "forwardTolerance" | "by" | "duration" | "per" | "period" | "phase")
            | (SX, "quantum") => Datatype::Duration,
            (CORE, "count" | "maxDepth")
            | (SX, "account" | "count" | "initialNumberOfUses" | "institution" | "notLessThan" | "notMoreThan")
            | (SX, "periodCount")
            | (DSIG, "HMACOutputLength")
            | (ENC, "KeySize") => Datatype::Integer,
            (SX, "amount" | "fraction") => Datatype::Float,
            (SX, "communicationFailurePolicy") => Datatype::FailurePolicy,
            (CORE, "binary")
            | (
                DSIG,
                "DigestValue" | "SignatureValue" | "Modulus" | "Exponent" | "P" | "Q" | "G" | "Y" | "J" | "Seed",
            )
            | (DSIG, "PgenCounter" | "PGPKeyID" | "PGPKeyPacket" | "SPKISexp" | "X509Certificate" | "X509CRL")
            | (DSIG, "X509SKI")
            | (ENC, "CipherValue" | "OAEPparams" | "KA-Nonce" | "P" | "Q" | "Generator" | "Public" | "seed")
            | (ENC, "pgenCounter") => Datatype::Base64,
            _ => return None,
        })
    }

    /// The type of an attribute without a namespace, on an element of the namespace `uri`.
    pub fn of_attribute(uri: &str, attribute: &str) -> Option<Datatype> {
        use namespace::{CORE, DSIG, ENC, MX, SX};
        let is_uri = matches!(attribute, "URI" | "Type" | "Algorithm" | "Encoding" | "Target")
            || matches!(attribute, "definition" | "lang" | "licenseId");
        let is_name = matches!(attribute, "Id" | "licensePartId" | "licensePartIdRef" | "varName" | "varRef");
        ((is_uri || is_name) && matches!(uri, CORE | SX | MX | DSIG | ENC)).then_some(Datatype::Token)
    }

    /// Equal values get equal text. Text that is no value of the type only loses its spare white space.
    pub fn canonical(self, written: &str) -> Cow<'_, str> {
        let text = written.trim_matches(is_xml_space);
        let respelt = match self {
            Datatype::Token | Datatype::QName => None,
            Datatype::Base64 => has_space(text).then(|| text.replace(is_xml_space, "")),
            // The usual spelling, `2030-01-01T00:00:00Z`, is the canonical one.
            Datatype::DateTime if text.len() == 20 && text.ends_with('Z') && !text.contains("T24") => None,
            Datatype::DateTime => DateTime::respell(text, false).or_else(|| DateTime::respell(text, true)),
            Datatype::ZonedTime => DateTime::respell(text, true),
            Datatype::Duration => Duration::respell(text),
            Datatype::Integer => significant_digits(text).map(|digits| match digits {
                "" => "0".into(),
                _ if text.starts_with('-') => format!("-{digits}"),
                _ => digits.into(),
            }),
            Datatype::Float => float(text).map(spell_float),
            Datatype::FailurePolicy => text.is_empty().then(|| "required".into()),
        };
        respelt.map_or_else(|| collapse(text), Cow::Owned)
    }
}

#[inline]
fn has_space(text: &str) -> bool {
    // A fold has no early exit, so it is vectorised.
    text.bytes().fold(false, |any, byte| any | (byte <= b' '))
}

/// XML Schema's rule for white space: none at the ends, and one space for each run between.
#[inline]
pub fn collapse(text: &str) -> Cow<'_, str> {
    if !has_space(text) {
        return Cow::Borrowed(text);
    }
    let collapsed = text.split(is_xml_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if collapsed == text { Cow::Borrowed(text) } else { Cow::Owned(collapsed) }
}

/// An integer's digits without its sign and leading zeros, so none for zero.
pub fn significant_digits(text: &str) -> Option<&str> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    (!digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit())).then(|| digits.trim_start_matches('0'))
}

/// Whether the text is an `xsd:nonNegativeInteger`, as `-0` is.
pub fn is_natural(text: &str) -> bool {
    significant_digits(text).is_some_and(|digits| digits.is_empty() || !text.starts_with('-'))
}

/// An `xsd:float`, at double precision: single precision would take the cents off a large fee.
pub fn float(text: &str) -> Option<f64> {
    let is_numeral = text.bytes().all(|b| b.is_ascii_digit() || b"+-.eE".contains(&b));
    text.parse().ok().filter(|_| is_numeral || matches!(text, "INF" | "-INF" | "NaN"))
}

fn spell_float(value: f64) -> String {
    // Adding zero turns -0 into 0.
    let text = format!("{:?}", value + 0.0).replace("inf", "INF");
    text.strip_suffix(".0").unwrap_or(&text).into()
}

/// An `xsi:type` as terms keep it, `{namespace}local`, which no prefix can change.
pub fn expanded_name(uri: &str, local: &str) -> String {
    format!("{{{}}}{local}", namespace::neutral(uri))
}

/// The prefix, which may be empty, and the local part of a qualified name in a value.
pub fn split_qname(text: &str) -> (&str, &str) {
    let text = text.trim_matches(is_xml_space);
    text.split_once(':').unwrap_or(("", text))
}

#[cfg(test)]
mod tests {
    use super::Datatype::*;

    #[test]
    fn each_value_has_one_spelling() {
        for (datatype, canonical, others) in [
            (Token, "a b", &[" a b", "a \t\r\nb\n"][..]),
            (Token, "\u{a0}a\u{c}", &[]),
            (Base64, "QUJD", &[" QU\n J D "]),
            (Integer, "5", &["05", "+5", " +005 "]),
            (Integer, "0", &["-0", "000"]),
            (Integer, "-50", &["-050"]),
            (Integer, "five", &[" five"]),
            (Float, "1.5", &["1.50", "+15e-1", ".15E1"]),
            (Float, "100", &["100.", "1e2"]),
            (Float, "0", &["-0.0"]),
            (Float, "1234567.89", &[]),
            (Float, "-INF", &["-1e999"]),
            (FailurePolicy, "required", &["", " required "]),
            (Duration, "P1Y1M1DT1H1M1.5S", &["P13MT90061.500S", "P0Y13M0DT25H1M01.5S"]),
            (Duration, "-P1D", &["-PT24H"]),
            (Duration, "PT0S", &["-P0Y", "PT0.0S", "PT.0S", "PT0.S"]),
            (Duration, "-PT0.0000000001S", &[]),
            (
                DateTime,
                "2030-01-01T00:00:00Z",
                &["2029-12-31T24:00:00Z", "2030-01-01T00:00:00", "2030-01-01T05:30:00.0+05:30"],
            ),
            (DateTime, "10000-01-01T00:59:59.0000000001Z", &["9999-12-31T23:59:59.00000000010-01:00"]),
            (DateTime, "-0044-03-14T23:00:00Z", &["-0044-03-15T00:00:00+01:00"]),
            (DateTime, "0001-01-01T00:00:00+01:00", &["0001-01-01T00:00:00.0+01:00"]),
            (ZonedTime, "2030-03-01T00:00:00-02:30", &["2030-02-28T24:00:00.00-02:30"]),
            (ZonedTime, "2030-03-01T00:00:00Z", &["2030-03-01T00:00:00-00:00"]),
        ] {
            others
                .iter()
                .chain([&canonical])
                .for_each(|text| assert_eq!(datatype.canonical(text), canonical, "{text}"));
        }
    }
}
