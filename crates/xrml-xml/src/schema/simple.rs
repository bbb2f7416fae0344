//! The simple types of the content-model tables.

use super::lexical::{is_language, is_name, is_uri, resembles_name, resembles_uri};
use crate::dialect::resolve;
use xrml_dsig::internal::decode_base64;
use xrml_syntax::internal::{DateTime, Duration, float, is_natural, significant_digits};
use xrml_tree::internal::Node;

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
    Language,
    Spacing,
}

/// Each type's name in the tables, and what to tell someone who got it wrong.
const TYPES: [(&str, Simple, &str); 17] = [
    ("string", Simple::String, "text"),
    (
        "uri",
        Simple::Uri,
        "a URI: `%` needs two hex digits, `#` comes once, `:` follows a scheme, a port is a number, and `[ ]` are `%5B %5D`",
    ),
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
    ("language", Simple::Language, "a language tag such as en or pt-BR"),
    ("spacing", Simple::Spacing, "`default` or `preserve`"),
];

impl Simple {
    pub(super) fn named(name: &str) -> Option<Simple> {
        TYPES.iter().find(|row| row.0 == name).map(|row| row.1)
    }

    pub(super) fn description(self) -> &'static str {
        TYPES.iter().find(|row| row.1 == self).map_or("", |row| row.2)
    }

    /// The built-in type of XML Schema that this is, for those that an element can have.
    pub(super) fn built_in_name(self) -> Option<&'static str> {
        Some(match self {
            Simple::String => "string",
            Simple::Uri => "anyURI",
            Simple::QName => "QName",
            Simple::Base64 => "base64Binary",
            Simple::DateTime => "dateTime",
            Simple::Duration => "duration",
            Simple::Integer => "integer",
            Simple::Int => "int",
            Simple::Natural => "nonNegativeInteger",
            Simple::Float => "float",
            _ => return None,
        })
    }

    /// The type of an attribute in XML's own namespace.
    pub(super) fn of_xml_attribute(local: &str) -> Option<Simple> {
        let types = [("lang", Simple::Language), ("space", Simple::Spacing), ("base", Simple::Uri), ("id", Simple::Id)];
        types.into_iter().find(|row| row.0 == local).map(|row| row.1)
    }

    /// Whether a value can be read, even if the type does not allow it.
    pub(super) fn tolerates(self, raw: &str) -> bool {
        match self {
            Simple::Uri => resembles_uri(raw.trim_ascii()),
            Simple::Name | Simple::Id => resembles_name(raw.trim_ascii()),
            Simple::Language | Simple::Spacing => true,
            _ => false,
        }
    }

    pub(super) fn allows(self, raw: &str, context: Node) -> bool {
        let text = raw.trim_ascii();
        match self {
            Simple::QName => !text.starts_with(':') && resolve(context, text).is_some_and(|(_, local)| is_name(local)),
            _ => self.allows_alone(raw),
        }
    }

    /// Where no prefix is declared.
    pub(super) fn allows_alone(self, raw: &str) -> bool {
        let text = raw.trim_ascii();
        match self {
            Simple::String => true,
            Simple::Uri => is_uri(text),
            Simple::Name | Simple::Id | Simple::QName => is_name(text),
            Simple::Base64 => decode_base64(text.as_bytes()).is_some(),
            Simple::DateTime => DateTime::parse(text).is_some(),
            Simple::Duration => Duration::parse(text).is_some(),
            Simple::Integer => significant_digits(text).is_some(),
            Simple::Int => text.parse::<i32>().is_ok(),
            Simple::Natural => is_natural(text),
            Simple::Float => float(text).is_some(),
            Simple::RoutingNumber => significant_digits(text).is_some_and(|digits| digits.len() <= 9),
            Simple::Language => raw.is_empty() || is_language(text),
            Simple::Spacing => matches!(text, "default" | "preserve"),
            Simple::Uuid => raw.chars().count() == 36,
            // The schemas give `required` as the default for an empty element.
            Simple::FailurePolicy => raw.is_empty() || matches!(text, "lax" | "required"),
        }
    }
}
