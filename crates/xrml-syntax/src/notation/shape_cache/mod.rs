//! A cache in front of the parser, for statements and questions that differ only in their names, as those that a
//! program writes do. It changes no result: a text that it does not fit goes to the parser.

mod cache;
mod shape;

pub use cache::Shapes;
