pub mod analyze;
pub mod convert;
pub mod graph;
pub mod list;
pub mod manual;
pub mod query;
pub mod translate;
pub mod validate;
