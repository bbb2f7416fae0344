//! The literals that are not goals. Each is decided, broken into simpler ones, or left until more is bound.

mod copy;
mod freshness;
mod judge;
mod pattern;
mod reduction;
mod sets;
mod time;
mod xpath;

pub(crate) use freshness::needs_no_check;
pub(crate) use judge::Judge;
pub(crate) use reduction::Reduction;
pub(crate) use sets::likeliest_set;
pub(crate) use time::{holds_at, is_time_condition};
pub(crate) use xpath::Expressions;
