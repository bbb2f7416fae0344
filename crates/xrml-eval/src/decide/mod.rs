//! The literals that are not goals. Each is decided, broken into simpler ones, or left until more is bound.

mod copy;
mod freshness;
mod judge;
mod pattern;
mod reduction;
mod sets;
mod settled;
mod time;
mod xpath;

pub(crate) use freshness::needs_no_check;
pub(crate) use judge::Judge;
pub(crate) use reduction::Reduction;
pub(crate) use sets::likeliest_set;
pub use settled::Decision;
pub(crate) use settled::{Inquiry, Settled, is_abducible, is_for_the_caller};
pub(crate) use time::{holds_at, is_time_condition};
pub(crate) use xpath::Values;
