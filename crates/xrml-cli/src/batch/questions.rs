//! Writing the answers to questions in the notation.

use crate::failure::SUCCESS;
use crate::options::Format;
use crate::output::Output;
use crate::remarks::report;
use crate::style::Style;
use std::ops::ControlFlow;
use xrml::{Batch, Error, Outcome, Session};

const WRITTEN_AT_A_TIME: usize = 64 << 10;

/// What is known of a line when its turn comes.
enum Record {
    /// Rendering it takes less time than making room for its text would.
    Short(Outcome),
    Rendered(Vec<u8>),
    Unread(Vec<u8>, Box<Error>),
}

pub fn answer<'p>(batch: &Batch, session: impl Fn() -> Session<'p> + Sync, style: Style, out: &mut Output) -> u8 {
    let (mut code, mut text) = (SUCCESS, Vec::new());
    let take = |record| {
        let mut error = None;
        match record {
            Record::Short(outcome) => style.render(&outcome, &mut text),
            Record::Rendered(record) => text.extend(record),
            Record::Unread(record, why) => {
                text.extend(record);
                error = Some(why);
            }
        }
        text.extend((style.format == Format::Text && style.explains).then_some(b'\n'));
        if text.len() >= WRITTEN_AT_A_TIME || error.is_some() {
            out.write(&text);
            text.clear();
        }
        if let Some(error) = error {
            out.flush();
            code = report(&error);
        }
        if out.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    batch.answer(session, |question, reply| prepare(style, question, reply), take);
    out.write(text);
    code
}

fn prepare(style: Style, question: &str, reply: Result<Outcome, Error>) -> Record {
    let mut text = Vec::new();
    match reply {
        Ok(outcome) if !style.explains && !style.traces => Record::Short(outcome),
        Ok(outcome) => {
            style.render(&outcome, &mut text);
            Record::Rendered(text)
        }
        Err(error) => {
            style.render_error(question, &error, &mut text);
            Record::Unread(text, Box::new(error))
        }
    }
}
