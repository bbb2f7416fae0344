//! One batch, dealt out to sessions.

use super::block::{Block, blocks};
use crate::error::Error;
use crate::files::Piece;
use crate::session::Session;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use xrml_eval::Outcome;
use xrml_eval::internal::Reply;
use xrml_syntax::Diagnostic;
use xrml_threads::Threads;
use xrml_threads::internal::Crew;

/// A batch is dealt out to this many sessions on every machine, so that its answers are the same everywhere.
const LANES: usize = 2;
const QUESTIONS_AT_A_TIME: usize = 1 << 17;
/// An explanation is far longer than an answer, and a block's records are held until the block ends.
const EXPLANATIONS_AT_A_TIME: usize = 2048;
const QUESTIONS_FOR_A_REPORT: usize = 256;

/// Lines that are answered together, which is much faster than one by one. See [`Questions`](crate::Questions).
pub struct Batch {
    pub(super) file: String,
    pub(super) piece: Piece,
    pub(super) threads: Threads,
    progress: Option<Box<dyn Fn(usize, usize) + Send + Sync>>,
}

impl Batch {
    pub(super) fn new(file: String, piece: Piece, threads: Threads) -> Self {
        Batch { file, piece, threads, progress: None }
    }

    /// What was odd about its encoding.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.piece.warnings
    }

    /// Calls `report` now and then, from several threads, with the questions answered and the total.
    #[must_use]
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Batch { progress: Some(Box::new(report)), ..self }
    }

    /// Answers with sessions that `session` makes. The lines are dealt out in runs, and each run has a new `T`. On any
    /// thread, `add` gets a run's lines in order, with their outcomes. On this one, `take` gets the runs in order.
    pub fn answer<'p, T: Default + Send>(
        &self,
        session: impl Fn() -> Session<'p> + Sync,
        add: impl Fn(&mut T, &str, Result<Outcome, Error>) + Sync,
        mut take: impl FnMut(T) -> ControlFlow<()>,
    ) {
        let first = session();
        let most = if first.0.says_more() { EXPLANATIONS_AT_A_TIME } else { QUESTIONS_AT_A_TIME };
        let blocks = blocks(&self.piece.text, LANES, most);
        let (done, total) = (AtomicUsize::new(0), blocks.iter().map(Block::count).sum());
        let advance = |more| {
            self.progress.iter().for_each(|report| report(done.fetch_add(more, Ordering::Relaxed) + more, total))
        };
        let answer = |session: &mut Session, block: &Block| self.answer_block(session, block, &add, advance);

        let crew = Crew::hire(&self.threads, LANES.min(blocks.len()).saturating_sub(1));
        let (senders, receivers): (Vec<_>, Vec<_>) = (0..crew.size()).map(|_| mpsc::sync_channel(2)).unzip();
        let jobs = (1..).zip(senders).map(|(lane, sender)| {
            let (mut own, session, answer) = (blocks.iter().skip(lane).step_by(LANES), &session, &answer);
            move || {
                let mut session = session();
                let _stopped = own.try_for_each(|block| sender.send(answer(&mut session, block)));
            }
        });
        // This thread is the first lane, so its search can reuse the memory that loading has freed.
        let mut sessions: [_; LANES] = Default::default();
        sessions[0] = Some(first);
        crew.run(jobs, || {
            let receivers = receivers;
            let _stopped = blocks.iter().zip((0..LANES).cycle()).try_for_each(|(block, lane)| {
                let answered = match lane.checked_sub(1).and_then(|helper| receivers.get(helper)) {
                    Some(receiver) => receiver.recv().ok(),
                    None => Some(answer(sessions[lane].get_or_insert_with(&session), block)),
                };
                answered.map_or(ControlFlow::Break(()), &mut take)
            });
        });
    }

    fn answer_block<T: Default>(
        &self,
        session: &mut Session,
        block: &Block,
        add: impl Fn(&mut T, &str, Result<Outcome, Error>),
        advance: impl Fn(usize),
    ) -> T {
        // Most lines get no more than an answer, and are kept in a byte each.
        let (order, mut bare, mut others) = (block.order(), vec![None; block.count()], Vec::new());
        session.0.ask_each(order.iter().map(|&place| block.question(place as usize)), |turn, reply| {
            let place = order[turn] as usize;
            match reply {
                Ok(Reply::Bare(answer)) => bare[place] = Some(answer),
                Ok(Reply::Full(outcome)) => others.push((place, Ok(outcome))),
                Err(error) if error.diagnostics().iter().all(|diagnostic| diagnostic.file() == "question") => {
                    let line = self.piece.lines_before.saturating_add(block.line_number(place));
                    others.push((place, Err(error.moved_to(&self.file, line))));
                }
                Err(error) => others.push((place, Err(error))),
            }
            if (turn + 1) % QUESTIONS_FOR_A_REPORT == 0 {
                advance(QUESTIONS_FOR_A_REPORT);
            }
        });
        advance(block.count() % QUESTIONS_FOR_A_REPORT);
        others.sort_unstable_by_key(|(place, _)| *place);
        let (mut run, mut others) = (T::default(), others.into_iter().map(|(_, outcome)| outcome));
        for (place, answer) in bare.into_iter().enumerate() {
            let question = block.question(place);
            if let Some(outcome) = answer.map(|one| Ok(Outcome::bare(question.trim(), one))).or_else(|| others.next()) {
                add(&mut run, question, outcome.map_err(Error::from));
            }
        }
        run
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("file", &self.file).field("lines_before", &self.piece.lines_before).finish()
    }
}
