//! The literals that are not goals. Each is decided, broken into simpler ones, or left until more is bound.

mod copy;
mod facts;
mod judge;
mod pattern;
mod reduction;
mod sets;
mod time;
mod xpath;

pub use facts::{DutyKind, Facts, LicenseState, Territory};
pub(crate) use judge::{Inquiry, Judge};
pub(crate) use pattern::outline;
pub(crate) use reduction::Reduction;
pub(crate) use sets::likeliest_set;
pub(crate) use time::{holds_at, is_out_of_date};
pub(crate) use xpath::exclude_each_other;
pub use xpath::{Expressions, needed_texts, texts_at};
