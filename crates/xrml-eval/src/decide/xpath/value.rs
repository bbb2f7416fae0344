//! XPath's four types, and its rules for converting and comparing them.
//!
//! An outer `None` from these functions means that the work is spent.

use super::axes::{Nodes, some};
use super::candidate::Candidate;
use super::number::{self, Number, Truth};
use super::text::Text;
use std::cmp::Ordering;

pub(super) enum Value {
    Nodes(Nodes),
    Boolean(Truth),
    Number(Number),
    Text(Text),
}

#[derive(Clone, Copy)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Ordered(fn(Ordering) -> bool),
}

/// Something of the first node in document order, or the empty string if there is none.
pub(super) fn of_first(candidate: &Candidate, nodes: &Nodes, get: impl Fn(usize) -> Option<Text>) -> Option<Text> {
    match nodes.members[..] {
        [] if !nodes.open => Some(Text::Exact(String::new())),
        [(only, occurs)] if occurs.surely && !nodes.open => get(only),
        [(first, _), ..] if nodes.settled(candidate) > 0 => get(first),
        _ => Some(Text::Unknown),
    }
}

impl Value {
    pub fn into_nodes(self) -> Option<Nodes> {
        if let Value::Nodes(nodes) = self { Some(nodes) } else { None }
    }

    pub fn boolean(&self) -> Truth {
        match self {
            Value::Nodes(nodes) => some(nodes, std::iter::repeat(Some(true))),
            Value::Boolean(truth) => *truth,
            Value::Number(number) => number.compare(Number::Exact(0.), Ordering::is_ne),
            Value::Text(text) => text.is("").map(|is_empty| !is_empty),
        }
    }

    pub fn text(&self, candidate: &Candidate) -> Option<Text> {
        Some(match self {
            Value::Nodes(nodes) => of_first(candidate, nodes, |id| candidate.string_value(id))?,
            Value::Boolean(truth) => truth.map(|truth| truth.to_string()).into(),
            Value::Number(number) => number.exact().map(number::spell).into(),
            Value::Text(text) => candidate.spend(text.size() / 16).map(|()| text.clone())?,
        })
    }

    pub fn number(&self, candidate: &Candidate) -> Option<Number> {
        Some(match self {
            Value::Number(number) => *number,
            Value::Boolean(truth) => truth.map(f64::from).into(),
            _ => self.text(candidate)?.number(),
        })
    }

    pub fn compare(&self, relation: Relation, other: &Value, candidate: &Candidate) -> Option<Truth> {
        let each = |nodes: &Nodes, compare: &dyn Fn(&Value) -> Option<Truth>| {
            let verdicts = nodes.members.iter().map(|&(id, _)| compare(&Value::Text(candidate.string_value(id)?)));
            Some(some(nodes, verdicts.collect::<Option<Vec<_>>>()?))
        };
        let equal = match (self, other, relation) {
            (Value::Nodes(_), Value::Boolean(_), _) | (Value::Boolean(_), Value::Nodes(_), _) => {
                return Value::Boolean(self.boolean()).compare(relation, &Value::Boolean(other.boolean()), candidate);
            }
            (Value::Nodes(nodes), ..) => return each(nodes, &|member| member.compare(relation, other, candidate)),
            (_, Value::Nodes(nodes), _) => return each(nodes, &|member| self.compare(relation, member, candidate)),
            (.., Relation::Ordered(holds)) => {
                return Some(self.number(candidate)?.compare(other.number(candidate)?, holds));
            }
            (Value::Boolean(_), ..) | (_, Value::Boolean(_), _) => {
                self.boolean().zip(other.boolean()).map(|(ours, theirs)| ours == theirs)
            }
            (Value::Text(ours), Value::Text(theirs), _) => {
                candidate.spend((ours.size() + theirs.size()) / 16).map(|()| ours.equals(theirs))?
            }
            _ => self.number(candidate)?.compare(other.number(candidate)?, Ordering::is_eq),
        };
        Some(equal.map(|equal| equal == matches!(relation, Relation::Equal)))
    }
}
