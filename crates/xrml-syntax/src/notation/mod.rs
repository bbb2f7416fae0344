//! The notation. `schemas/notation.ebnf` is its grammar.

mod file;
mod layout;
mod lexer;
mod names;
mod parse_file;
mod parse_grant;
mod parse_question;
mod parse_value;
mod parser;
mod print;
mod repeats;
mod shape_cache;
mod start;
mod words;

pub(crate) use file::write_documents;
pub use names::{Names, unambiguous};
pub use parse_file::{parse_document, parse_document_with};
pub use parse_question::{parse_part, parse_question, parse_questions};
pub use parser::QuestionScope;
pub use print::Printer;
pub use shape_cache::Shapes;
pub(crate) use start::{Start, first_statement, statement_at};
pub use words::Slot;
