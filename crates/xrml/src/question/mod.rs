//! Questions that are made of values, and never parsed.

mod lower;
mod node;
mod parts;

pub use parts::{Condition, Element, Grant, Principal, Property, Question, Resource, Right, Variable};
