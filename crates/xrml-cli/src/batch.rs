//! Writing the answers to a file of questions.

use crate::failure::{Exit, SUCCESS};
use crate::options::{Format, PolicyOptions};
use crate::output::Output;
use crate::remarks::{progress, report, warn};
use crate::style::Style;
use std::ops::ControlFlow;
use xrml::internal::{Answered, Batch, Input, Pieces, Record, beside};
use xrml::{Error, InputError, Outcome, Policy, Time};

const WRITTEN_AT_A_TIME: usize = 64 << 10;

/// A record's text, and the error if its line could not be read.
type Rendered = (Vec<u8>, Option<InputError>);

pub fn run(file: &Input, style: Style, options: &PolicyOptions, out: &mut Output) -> Exit {
    let is_explained = style.explains || style.traces;
    match Pieces::of(file)? {
        Pieces::Whole(piece) => {
            warn(piece.warnings.iter());
            let (batch, policy) = beside(|| Batch::new(file.name(), &piece, is_explained), || options.load());
            Ok(answer(&batch, policy?, options.at(), style, out))
        }
        Pieces::Arriving(mut pieces) => {
            let (policy, mut code) = (options.load()?, SUCCESS);
            while !out.is_closed()
                && let Some(piece) = pieces.next().transpose()?
            {
                warn(piece.warnings.iter());
                // The process may outlive a licence, so without `--at` the clock is read for each piece.
                code =
                    code.max(answer(&Batch::new(file.name(), &piece, is_explained), policy, options.at(), style, out));
                out.flush();
            }
            Ok(code)
        }
    }
}

fn answer(batch: &Batch, policy: &Policy, at: Time, style: Style, out: &mut Output) -> u8 {
    let mut code = SUCCESS;
    let bar = progress(batch.count(), 20_000, "asking");
    batch.answer(
        || style.session(policy).at(at),
        |question, reply| render(style, question, reply),
        || bar.iter().for_each(|bar| bar.inc(1)),
        |answered| {
            let errors = match &bar {
                Some(bar) => bar.suspend(|| write(answered, style, out)),
                None => write(answered, style, out),
            };
            for error in errors {
                out.flush();
                code = report(Error::Input(error));
            }
            if out.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        },
    );
    code
}

fn render(style: Style, question: &str, reply: Result<Outcome, InputError>) -> Rendered {
    let mut text = Vec::new();
    match &reply {
        Ok(outcome) => style.render(outcome, &mut text),
        Err(error) => style.render_error(question, error, &mut text),
    }
    (text, reply.err())
}

/// Writes a block's records, and gives the errors in its lines.
fn write(answered: Answered<Rendered>, style: Style, out: &mut Output) -> Vec<InputError> {
    let (mut text, mut errors) = (Vec::new(), Vec::new());
    for (question, record) in answered.records() {
        match record {
            Record::Bare(answer) => style.render(&Outcome::bare(question.trim(), answer), &mut text),
            Record::Rendered((record, error)) => {
                text.extend(record);
                errors.extend(error);
            }
        }
        text.extend((style.format == Format::Text && style.explains).then_some(b'\n'));
        if text.len() >= WRITTEN_AT_A_TIME {
            out.write(&text);
            text.clear();
        }
    }
    out.write(text);
    errors
}
