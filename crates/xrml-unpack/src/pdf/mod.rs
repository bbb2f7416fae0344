//! Protected PDF: the syntax of objects, a document's index of them, and the ways to its licence.
//!
//! A general PDF library loads every object. This reads the few that lead to the licence.

mod document;
mod protection;
mod syntax;

pub(crate) use protection::{header_offset, license};
