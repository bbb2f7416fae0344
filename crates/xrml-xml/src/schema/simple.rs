//! The simple types of the content-model tables.

use xrml_dsig::internal::{Node, decode_base64};
use xrml_syntax::internal::{DateTime, Duration};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Simple {
    String,
    Uri,
    Name,
    Id,
    QName,
    Base64,
    DateTime,
    Duration,
    Integer,
    Int,
    Natural,
    Float,
    RoutingNumber,
    Uuid,
    FailurePolicy,
}

/// Each type's name in the tables, and what to tell someone who got it wrong.
const TYPES: [(&str, Simple, &str); 15] = [
    ("string", Simple::String, "text"),
    ("uri", Simple::Uri, "a URI: `%` needs two hex digits, `#` comes once, and `:` follows a scheme"),
    ("name", Simple::Name, "a name that starts with a letter, with no spaces or colons"),
    ("id", Simple::Id, "a name that starts with a letter, with no spaces or colons"),
    ("qname", Simple::QName, "a name whose prefix is declared"),
    ("base64", Simple::Base64, "base64"),
    ("dateTime", Simple::DateTime, "a time such as 2030-01-01T00:00:00Z"),
    ("duration", Simple::Duration, "a duration such as P1M or PT90S"),
    ("integer", Simple::Integer, "a whole number"),
    ("int", Simple::Int, "a whole number that fits in 32 bits"),
    ("natural", Simple::Natural, "a whole number that is not negative"),
    ("float", Simple::Float, "a number such as 1.99"),
    ("routingNumber", Simple::RoutingNumber, "a whole number of at most 9 digits"),
    ("uuid", Simple::Uuid, "a UUID of 36 characters"),
    ("failurePolicy", Simple::FailurePolicy, "`lax` or `required`"),
];

fn is_name(text: &str) -> bool {
    let starts = |c: char| c.is_alphabetic() || c == '_';
    let goes_on = |c: char| starts(c) || c.is_numeric() || matches!(c, '-' | '.' | '·' | '\u{300}'..='\u{36f}');
    text.starts_with(starts) && text.chars().all(goes_on)
}

/// XML Schema escapes spaces and the like itself, so only what escaping cannot mend is wrong.
fn is_uri(text: &str) -> bool {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|b| b.is_ascii_alphanumeric() || b"+-.".contains(&b))
    };
    let is_escape = |after: &str| after.get(..2).is_some_and(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()));
    let delimiter = text.bytes().position(|b| matches!(b, b':' | b'/' | b'?' | b'#'));
    delimiter.is_none_or(|at| !text[at..].starts_with(':') || is_scheme(&text[..at]))
        && (memchr::memchr(b'%', text.as_bytes()).is_none() || text.split('%').skip(1).all(is_escape))
        && memchr::memchr_iter(b'#', text.as_bytes()).nth(1).is_none()
}

/// An integer's significant digits.
fn digits(text: &str) -> Option<&str> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    (!digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit())).then(|| digits.trim_start_matches('0'))
}

impl Simple {
    pub(super) fn named(name: &str) -> Option<Simple> {
        TYPES.iter().find(|row| row.0 == name).map(|row| row.1)
    }

    pub(super) fn description(self) -> &'static str {
        TYPES.iter().find(|row| row.1 == self).map_or("", |row| row.2)
    }

    pub(super) fn allows(self, raw: &str, context: Node) -> bool {
        let text = raw.trim_ascii();
        match self {
            Simple::String => true,
            Simple::Uri => is_uri(text),
            Simple::Name | Simple::Id => is_name(text),
            Simple::QName => match text.split_once(':') {
                Some((prefix, local)) => is_name(prefix) && is_name(local) && context.namespace_of(prefix).is_some(),
                None => is_name(text),
            },
            Simple::Base64 => decode_base64(text.as_bytes()).is_some(),
            Simple::DateTime => DateTime::parse(text).is_some(),
            Simple::Duration => Duration::parse(text).is_some(),
            Simple::Integer => digits(text).is_some(),
            Simple::Int => text.parse::<i32>().is_ok(),
            Simple::Natural => digits(text).is_some_and(|digits| digits.is_empty() || !text.starts_with('-')),
            Simple::Float => {
                let is_numeral = text.bytes().all(|b| b.is_ascii_digit() || b"+-.eE".contains(&b));
                matches!(text, "INF" | "-INF" | "NaN") || (is_numeral && text.parse::<f64>().is_ok())
            }
            Simple::RoutingNumber => digits(text).is_some_and(|digits| digits.len() <= 9),
            Simple::Uuid => raw.chars().count() == 36,
            // The schemas give `required` as the default for an empty element.
            Simple::FailurePolicy => raw.is_empty() || matches!(text, "lax" | "required"),
        }
    }
}
