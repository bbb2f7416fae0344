//! Strings, as far as they are the same in every spelling of the candidate.

use super::number::{self, Number, Truth, agreed, at_most};
use xrml_syntax::internal::{Datatype, float, is_xml_space};

#[derive(Clone)]
pub(super) enum Text {
    Exact(String),
    OneOf(Vec<String>),
    /// An element's name, and those of the wrappers that would add nothing to it.
    Wrapped(String, Vec<&'static str>),
    /// A URI or an id. It is compared as its value, so only a look at its white space is in doubt.
    Token(String),
    /// A number, a time, a duration or base64, in one of its spellings.
    Typed(Datatype, String),
    /// This local name or one of the others, after any prefix or none.
    Prefixed(String, Vec<&'static str>),
    /// These pieces, with any white space around and between them.
    Spaced(Vec<String>),
    /// Some part of this text, since a comment may split it anywhere.
    Fragment(String),
    /// Any name.
    Name,
    Unknown,
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_xml_space).filter(|word| !word.is_empty())
}

fn collapsed(text: &str) -> String {
    words(text).collect::<Vec<_>>().join(" ")
}

fn squeezed(text: &str) -> String {
    words(text).collect()
}

/// Whether the text is a spelling of the value.
fn spells(datatype: Datatype, value: &str, text: &str) -> bool {
    // A term may keep such a time in UTC.
    let datatype = if datatype == Datatype::ZonedTime { Datatype::DateTime } else { datatype };
    datatype.canonical(value) == datatype.canonical(text)
}

impl Text {
    pub fn exact(&self) -> Option<&str> {
        match self {
            Text::Exact(text) | Text::Wrapped(text, _) => Some(text),
            _ => None,
        }
    }

    /// In bytes, to measure work.
    pub fn size(&self) -> usize {
        match self {
            Text::Exact(text) | Text::Wrapped(text, _) | Text::Token(text) | Text::Typed(_, text) => text.len(),
            Text::Prefixed(text, _) | Text::Fragment(text) => text.len(),
            Text::OneOf(texts) | Text::Spaced(texts) => texts.iter().map(|text| text.len() + 1).sum(),
            Text::Name | Text::Unknown => 0,
        }
    }

    /// Decides a test on a text whose spellings can be listed.
    fn test(&self, holds: impl Fn(&str) -> bool) -> Truth {
        match self {
            Text::Exact(text) => Some(holds(text)),
            Text::OneOf(texts) => agreed(texts.iter().map(|text| holds(text))),
            Text::Wrapped(name, _) if holds(name) => Some(true),
            Text::Wrapped(_, wrappers) => at_most(wrappers.iter().any(|wrapper| holds(wrapper))),
            _ => None,
        }
    }

    pub fn equals(&self, other: &Text) -> Truth {
        match (self, other) {
            (_, Text::Exact(text)) => self.is(text),
            (Text::Exact(text), _) => other.is(text),
            (Text::Token(ours), Text::Token(theirs)) => Some(collapsed(ours) == collapsed(theirs)),
            _ => self.is(other.exact()?),
        }
    }

    pub fn is(&self, wanted: &str) -> Truth {
        match self {
            Text::Token(value) if collapsed(value) == wanted => Some(true),
            Text::Token(value) => at_most(collapsed(value) == collapsed(wanted)),
            Text::Typed(datatype, value) => at_most(spells(*datatype, value, wanted)),
            Text::Prefixed(local, others) => {
                at_most(squeezed(wanted).rsplit(':').next().is_some_and(|name| name == local || others.contains(&name)))
            }
            Text::Spaced(pieces) => at_most(squeezed(&pieces.concat()) == squeezed(wanted)),
            Text::Fragment(whole) => at_most(!wanted.is_empty() && whole.contains(wanted)),
            Text::Name => at_most(!wanted.is_empty()),
            _ => self.test(|text| text == wanted),
        }
    }

    pub fn contains(&self, part: &str) -> Truth {
        match self {
            _ if part.is_empty() => Some(true),
            Text::Token(value) if !part.contains(is_xml_space) => Some(value.contains(part)),
            Text::Prefixed(local, others) if others.is_empty() && local.contains(part) => Some(true),
            Text::Spaced(pieces) if pieces.iter().any(|piece| piece.contains(part)) => Some(true),
            Text::Spaced(pieces) => at_most(squeezed(&pieces.concat()).contains(&squeezed(part))),
            Text::Fragment(whole) => at_most(whole.contains(part)),
            _ => self.test(|text| text.contains(part)),
        }
    }

    pub fn starts_with(&self, start: &str) -> Truth {
        match self {
            _ if start.is_empty() => Some(true),
            Text::Token(value) if !start.contains(is_xml_space) => Some(collapsed(value).starts_with(start)),
            Text::Spaced(pieces) => at_most(squeezed(&pieces.concat()).starts_with(&squeezed(start))),
            Text::Fragment(whole) => at_most(whole.contains(start)),
            _ => self.test(|text| text.starts_with(start)),
        }
    }

    /// Applies a change whose arguments hold these characters. Without white space, it leaves a token a token.
    pub fn map(&self, characters: &str, change: impl Fn(&str) -> String) -> Text {
        match self {
            Text::Token(value) if !characters.contains(is_xml_space) => Text::Token(change(value)),
            _ => self.exact().map(change).into(),
        }
    }

    pub fn normalize_space(&self) -> Text {
        match self {
            Text::Exact(text) | Text::Token(text) => Text::Exact(collapsed(text)),
            Text::Spaced(pieces) if pieces.len() <= 1 => Text::Exact(collapsed(&pieces.concat())),
            Text::Spaced(pieces) => Text::Spaced(pieces.iter().map(|piece| collapsed(piece)).collect()),
            Text::Fragment(_) => Text::Unknown,
            _ => self.clone(),
        }
    }

    pub fn number(&self) -> Number {
        match self {
            Text::Token(value) => Number::Exact(number::parse(value)),
            Text::Typed(Datatype::Integer | Datatype::Float, value) => float(value).filter(|n| n.is_finite()).into(),
            Text::Spaced(pieces) if pieces.len() <= 1 => Number::Exact(number::parse(&pieces.concat())),
            _ => self.exact().map(number::parse).into(),
        }
    }
}

impl From<Option<String>> for Text {
    fn from(text: Option<String>) -> Self {
        text.map_or(Text::Unknown, Text::Exact)
    }
}
