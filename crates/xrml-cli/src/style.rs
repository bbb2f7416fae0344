//! How questions are asked, and how their outcomes are shown.

use crate::flags::Flags;
use crate::options::Format;
use crate::output::json_line;
use crate::palette::Palette;
use xrml::text::{printable, shorten};
use xrml::{Error, Outcome, Session};

#[derive(Clone, Copy)]
pub struct Style {
    pub format: Format,
    pub palette: Palette,
    pub explains: bool,
    pub traces: bool,
}

impl Style {
    pub fn apply(self, session: Session) -> Session {
        session.explain(self.explains).trace(self.traces)
    }

    pub fn render(self, outcome: &Outcome, text: &mut Vec<u8>) {
        match self.format {
            Format::Json => json_line(text, outcome),
            Format::Text => text.extend(self.palette.answer(outcome.answer(), &outcome.to_string()).bytes()),
        }
    }

    /// A line that cannot be read still gets a record, so that answers stay in step with questions.
    pub fn render_error(self, question: &str, error: &Error, text: &mut Vec<u8>) {
        let question = shorten(question.trim(), 200);
        match self.format {
            Format::Json => {
                json_line(text, &serde_json::json!({ "question": question, "error": error.worded(&Flags) }))
            }
            Format::Text => text.extend(format!("error: {}\n", printable(&question)).bytes()),
        }
    }
}
