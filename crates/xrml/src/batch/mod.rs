//! Answering a file of questions on several threads, with the answers in the file's order.

mod block;

use crate::files::Piece;
use crate::session::Session;
use block::Block;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use xrml_eval::internal::Reply;
use xrml_eval::{Answer, Outcome};
use xrml_syntax::Error;
use xrml_syntax::internal::limits::STACK_BYTES;

/// A batch is dealt out to this many sessions on every machine, so that its answers are the same everywhere.
const LANES: usize = 2;
const QUESTIONS_AT_A_TIME: usize = 1 << 19;
/// An explanation is far longer than an answer, and a block's records are held until the block ends.
const EXPLANATIONS_AT_A_TIME: usize = 2048;

/// A text with one question a line.
pub struct Batch<'a> {
    file: &'a str,
    lines_before: u32,
    blocks: Vec<Block<'a>>,
}

pub enum Record<T> {
    /// There is no more to say than the answer.
    Bare(Answer),
    Rendered(T),
}

/// What a session made of a block.
pub struct Answered<'b, T> {
    block: &'b Block<'b>,
    /// By place.
    bare: Vec<Option<Answer>>,
    /// The other records, with their places, in order.
    rendered: Vec<(usize, T)>,
}

enum Lane<'p, 'b, T> {
    ThisThread(Box<Session<'p>>),
    OwnThread(Receiver<Answered<'b, T>>),
}

impl<'a> Batch<'a> {
    pub fn new(file: &'a str, piece: &'a Piece, is_explained: bool) -> Self {
        let most = if is_explained { EXPLANATIONS_AT_A_TIME } else { QUESTIONS_AT_A_TIME };
        Batch { file, lines_before: piece.lines_before, blocks: block::blocks(&piece.text, LANES, most) }
    }

    pub fn count(&self) -> usize {
        self.blocks.iter().map(Block::count).sum()
    }

    /// `render` and `tick` run on the thread that answered. `write` gets the blocks in order, on this thread.
    pub fn answer<'p, T: Send>(
        &self,
        session: impl Fn() -> Session<'p> + Sync,
        render: impl Fn(&str, Result<Outcome, Error>) -> T + Sync,
        tick: impl Fn() + Sync,
        mut write: impl FnMut(Answered<T>) -> ControlFlow<()>,
    ) {
        let (session, render, tick) = (&session, &render, &tick);
        thread::scope(|scope| {
            let spawn = |lane: usize| {
                let (sender, receiver) = mpsc::sync_channel(2);
                let work = move || {
                    let (mut session, mut own) = (session(), self.blocks.iter().skip(lane).step_by(LANES));
                    let _stopped =
                        own.try_for_each(|block| sender.send(self.answer_block(&mut session, block, render, tick)));
                };
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok().map(|_| receiver)
            };
            // This thread is the first lane, so its search can reuse the memory that loading has freed.
            let lane = |lane: usize| match (lane > 0).then(|| spawn(lane)).flatten() {
                Some(receiver) => Lane::OwnThread(receiver),
                None => Lane::ThisThread(Box::new(session())),
            };
            let mut lanes: Vec<_> = (0..LANES.min(self.blocks.len())).map(lane).collect();
            for (block, lane) in self.blocks.iter().zip((0..LANES).cycle()) {
                let answered = match &mut lanes[lane] {
                    Lane::ThisThread(session) => Some(self.answer_block(session, block, render, tick)),
                    Lane::OwnThread(receiver) => receiver.recv().ok(),
                };
                if answered.is_none_or(|answered| write(answered).is_break()) {
                    break;
                }
            }
        });
    }

    fn answer_block<'b, T>(
        &self,
        session: &mut Session,
        block: &'b Block<'b>,
        render: impl Fn(&str, Result<Outcome, Error>) -> T,
        tick: impl Fn(),
    ) -> Answered<'b, T> {
        let (mut bare, mut rendered) = (vec![None; block.count()], Vec::new());
        let questions = block.order.iter().map(|&place| block.question(place as usize));
        session.0.ask_each(questions, |turn, reply| {
            let place = block.order[turn] as usize;
            match reply {
                Ok(Reply::Bare(answer)) => bare[place] = Some(answer),
                Ok(Reply::Full(outcome)) => rendered.push((place, render(block.question(place), Ok(outcome)))),
                Err(mut error) => {
                    if error.diagnostics().iter().all(|diagnostic| diagnostic.file() == "question") {
                        error = error.moved_to(self.file, self.lines_before.saturating_add(block.line_number(place)));
                    }
                    rendered.push((place, render(block.question(place), Err(error))));
                }
            }
            tick();
        });
        rendered.sort_by_key(|(place, _)| *place);
        Answered { block, bare, rendered }
    }
}

impl<'b, T> Answered<'b, T> {
    /// Each question with its record, in the file's order.
    pub fn records(self) -> impl Iterator<Item = (&'b str, Record<T>)> {
        let (block, mut rendered) = (self.block, self.rendered.into_iter().map(|(_, record)| Record::Rendered(record)));
        self.bare.into_iter().enumerate().filter_map(move |(place, answer)| {
            Some((block.question(place), answer.map(Record::Bare).or_else(|| rendered.next())?))
        })
    }
}
