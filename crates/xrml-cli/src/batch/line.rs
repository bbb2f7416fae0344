//! One line of JSON in a batch, as `schemas/json/line.schema.json` describes it.

use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use xrml::text::shorten;
use xrml::{Batch, Facts, Question, Resource, Time};

const FORMS: &str = "a line has `ask`, or `principal`, `right` and `resource`, with any of `at` and `facts`; or else only \
                     `add` or `revoke`";

pub enum Order {
    Ask { asking: Asking, at: Option<Time>, facts: Option<Box<Facts>> },
    Change(Change),
}

pub enum Asking {
    Notation(String),
    Names(Question),
}

pub enum Change {
    Add(String),
    Revoke(String),
}

pub enum Refusal {
    Line { column: usize, message: String },
    Library(xrml::Error),
}

impl From<xrml::Error> for Refusal {
    fn from(error: xrml::Error) -> Self {
        Refusal::Library(error)
    }
}

/// `null` is a value, and never stands for a field that was left out.
fn given<'de, D: Deserializer<'de>, T: Deserialize<'de>>(json: D) -> Result<Option<T>, D::Error> {
    T::deserialize(json).map(Some)
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct Line {
    #[serde(deserialize_with = "given")]
    id: Option<Box<RawValue>>,
    #[serde(deserialize_with = "given")]
    ask: Option<String>,
    #[serde(deserialize_with = "given")]
    principal: Option<String>,
    #[serde(deserialize_with = "given")]
    right: Option<String>,
    #[serde(deserialize_with = "given")]
    resource: Option<String>,
    #[serde(deserialize_with = "given")]
    at: Option<String>,
    #[serde(deserialize_with = "given")]
    facts: Option<Box<Facts>>,
    #[serde(deserialize_with = "given")]
    add: Option<String>,
    #[serde(deserialize_with = "given")]
    revoke: Option<String>,
}

/// What can still be read of a line that is refused.
#[derive(Deserialize)]
struct OnlyId {
    #[serde(default, deserialize_with = "given")]
    id: Option<Box<RawValue>>,
}

/// Its id, and what it asks for.
pub fn read(text: &str) -> (Option<Box<RawValue>>, Result<Order, Refusal>) {
    if text.len() > Batch::LONGEST_JSON {
        let message =
            format!("this line is longer than {} MiB; add its licences in several", Batch::LONGEST_JSON >> 20);
        return (None, Err(Refusal::Line { column: 1, message }));
    }
    match serde_json::from_str::<Line>(text) {
        Ok(mut line) => (line.id.take(), order(line).map_err(|message| Refusal::Line { column: 1, message })),
        Err(error) => {
            let (whole, before) = (error.to_string(), &text[..text.floor_char_boundary(error.column())]);
            let message = shorten(whole.rsplit_once(" at line ").map_or(&*whole, |(what, _)| what), 300);
            let hint = if error.is_data() { "" } else { "; a line that starts with `{` must be one whole JSON object" };
            let refusal = Refusal::Line { column: before.chars().count().max(1), message: format!("{message}{hint}") };
            (serde_json::from_str::<OnlyId>(text).ok().and_then(|line| line.id), Err(refusal))
        }
    }
}

fn order(Line { ask, principal, right, resource, at, facts, add, revoke, .. }: Line) -> Result<Order, String> {
    let asking = match (ask, principal, right, resource) {
        (None, None, None, None) => None,
        (Some(question), None, None, None) => Some(Asking::Notation(question)),
        (None, Some(principal), Some(right), resource) => {
            let resource = resource.as_deref().map_or_else(Resource::none, Resource::from);
            Some(Asking::Names(Question::perm(&*principal, &*right, resource)))
        }
        _ => return Err(FORMS.into()),
    };
    let is_alone = at.is_none() && facts.is_none();
    match (asking, add, revoke) {
        (Some(asking), None, None) => {
            let at = at.map(|at| at.parse()).transpose().map_err(|error| format!("`at` is no time: {error}"))?;
            Ok(Order::Ask { asking, at, facts })
        }
        (None, Some(text), None) if is_alone => Ok(Order::Change(Change::Add(text))),
        (None, None, Some(entry)) if is_alone => Ok(Order::Change(Change::Revoke(entry))),
        _ => Err(FORMS.into()),
    }
}
