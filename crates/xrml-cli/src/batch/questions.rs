//! Writing the answers to questions in the notation.

use crate::failure::SUCCESS;
use crate::options::Format;
use crate::output::Output;
use crate::remarks::report;
use crate::style::Style;
use std::ops::ControlFlow;
use xrml::{Batch, Error, Outcome, Session};

/// The records of a run of lines.
#[derive(Default)]
struct Records {
    text: Vec<u8>,
    /// Why some lines could not be read, each with the end of its record.
    errors: Vec<(usize, Error)>,
}

pub fn answer<'p>(batch: &Batch, session: impl Fn() -> Session<'p> + Sync, style: Style, out: &mut Output) -> u8 {
    let add = |Records { text, errors }: &mut Records, question: &str, reply: Result<Outcome, Error>| {
        match &reply {
            Ok(outcome) => style.render(outcome, text),
            Err(error) => style.render_error(question, error, text),
        }
        text.extend((style.format == Format::Text && style.explains).then_some(b'\n'));
        errors.extend(reply.err().map(|error| (text.len(), error)));
    };
    let mut code = SUCCESS;
    batch.answer(session, add, |Records { text, errors }| {
        let mut written = 0;
        for (end, error) in errors {
            out.write(&text[written..end]);
            out.flush();
            if out.is_closed() {
                return ControlFlow::Break(());
            }
            (written, code) = (end, report(&error));
        }
        out.write(&text[written..]);
        if out.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    code
}
