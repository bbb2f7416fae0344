//! Answering a file of questions on several threads, with the answers in the file's order.

mod block;

use crate::failure::{Exit, Failure, SUCCESS};
use crate::input::{self, Input};
use crate::options::{Format, Loaded};
use crate::output::{Output, progress};
use crate::style::Style;
use block::Block;
use indicatif::ProgressBar;
use std::io;
use std::sync::mpsc;
use xrml_eval::internal::Reply;
use xrml_eval::{Answer, Session};
use xrml_syntax::Error;
use xrml_syntax::internal::limits::STACK_BYTES;

/// A batch is dealt out to this many sessions on every machine, so that its answers are the same everywhere.
const LANES: usize = 2;
const QUESTIONS_AT_A_TIME: usize = 1 << 19;
/// An explanation is far longer than an answer, and a block's output is held until the block ends.
const EXPLANATIONS_AT_A_TIME: usize = 2048;
const WRITTEN_AT_A_TIME: usize = 64 << 10;

/// What a session made of a block.
struct Answered {
    /// By place: the answer, where there is no more to say. These are rendered only as they are written.
    bare: Vec<Option<Answer>>,
    /// The other records, by place.
    rendered: Vec<(usize, Vec<u8>, Option<Error>)>,
}

pub fn run(file: &Input, style: Style, load: impl FnOnce() -> Result<Loaded, Failure>, out: &mut Output) -> Exit {
    let most = if style.explains || style.traces { EXPLANATIONS_AT_A_TIME } else { QUESTIONS_AT_A_TIME };
    let text = file.text()?;
    let (blocks, loaded) = input::beside(|| block::blocks(&text, LANES, most), load);
    let (loaded, mut code) = (loaded?, SUCCESS);
    let bar = progress(blocks.iter().map(Block::count).sum(), 20_000, "asking");
    std::thread::scope(|scope| {
        // This thread is the first lane, so its search can reuse the memory that loading has freed.
        let mut lanes = Vec::new();
        for lane in 1..LANES.min(blocks.len()) {
            let ((sender, receiver), bar) = (mpsc::sync_channel(2), bar.as_ref());
            let mut own = blocks.iter().skip(lane).step_by(LANES);
            let work = move || {
                let mut session = style.session(loaded);
                let _stopped =
                    own.try_for_each(|block| sender.send(answer(&mut session, block, style, &file.name, bar)));
            };
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            thread.spawn_scoped(scope, work).map_err(Failure::reading(&file.name))?;
            lanes.push(receiver);
        }
        let mut session = style.session(loaded);
        for (block, lane) in blocks.iter().zip((0..LANES).cycle()) {
            let answered = match lane.checked_sub(1) {
                None => answer(&mut session, block, style, &file.name, bar.as_ref()),
                Some(other) => lanes[other].recv().map_err(io::Error::other).map_err(Failure::reading(&file.name))?,
            };
            let errors = match &bar {
                Some(bar) => bar.suspend(|| write(block, answered, style, out)),
                None => write(block, answered, style, out),
            };
            for error in errors {
                out.flush();
                code = Failure::Input(error).report();
            }
            if out.is_closed() {
                break;
            }
        }
        Ok(code)
    })
}

fn answer(session: &mut Session, block: &Block, style: Style, file: &str, bar: Option<&ProgressBar>) -> Answered {
    let (mut bare, mut rendered) = (vec![None; block.count()], Vec::new());
    let questions = block.order.iter().map(|&place| block.question(place as usize));
    session.ask_each(questions, |turn, reply| {
        let (place, mut text) = (block.order[turn] as usize, Vec::new());
        match reply {
            Ok(Reply::Bare(answer)) => bare[place] = Some(answer),
            Ok(Reply::Full(outcome)) => {
                style.render(&outcome, &mut text);
                rendered.push((place, text, None));
            }
            Err(error) => {
                let is_about_question = error.diagnostics().iter().all(|diagnostic| diagnostic.file() == "question");
                let error = if is_about_question { error.moved_to(file, block.line_number(place)) } else { error };
                style.render_error(block.question(place), &error, &mut text);
                rendered.push((place, text, Some(error)));
            }
        }
        bar.iter().for_each(|bar| bar.inc(1));
    });
    rendered.sort_by_key(|(place, ..)| *place);
    Answered { bare, rendered }
}

/// Writes a block's records, and gives the errors in its lines.
fn write(block: &Block, Answered { bare, rendered }: Answered, style: Style, out: &mut Output) -> Vec<Error> {
    let (mut rendered, mut text, mut errors) = (rendered.into_iter(), Vec::new(), Vec::new());
    for (place, answer) in bare.into_iter().enumerate() {
        if let Some(answer) = answer {
            style.render_bare(block.question(place), answer, &mut text);
        } else if let Some((_, record, error)) = rendered.next() {
            text.extend(record);
            errors.extend(error);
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
