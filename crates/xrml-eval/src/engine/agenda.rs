//! What one query has still to do: its work list, and the branches that wait for answers.

use crate::ids::{AnswerId, FrameId, LinkId, RuleId, TableId};
use crate::terms::literal::Status;
use foldhash::HashSet;
use std::collections::VecDeque;
use xrml_syntax::internal::Term;

/// A goal's further rules are tried when nothing else is left, and after every so many tasks, so that none starves.
const TASKS_BETWEEN_ROUNDS: usize = 64;

/// A rule that is tried for a table's goal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Caller {
    pub table: TableId,
    pub rule: RuleId,
}

/// How far a branch has come, apart from its terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Stage {
    pub caller: Caller,
    pub status: Status,
    /// Its issuer's authority is still to be shown.
    pub needs_authority: bool,
    /// Its licence's signature is still to be checked.
    pub needs_signature: bool,
}

/// A saved branch. Its terms lie in `Agenda::saved` from `start` on: the context, the goal's values, those of the
/// rule's variables, what the called goal's variables stand for, the tests, and the goals.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub stage: Stage,
    pub link: Option<LinkId>,
    /// How many variables all those terms have.
    pub slots: u32,
    pub start: u32,
    pub variables: u32,
    pub arguments: u32,
    pub tests: u32,
    pub end: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Tries a goal's rules. Each round takes more than the last.
    Activate { table: TableId, round: u32 },
    /// One case of a choice has no answer.
    Resume { frame: FrameId, answer: Option<AnswerId> },
}

/// What makes two saved branches the same.
type Identity = (Stage, Option<TableId>, u32, Box<[Term]>);

#[derive(Default)]
pub(super) struct Agenda {
    queue: VecDeque<Task>,
    later_rounds: VecDeque<Task>,
    tasks_done: usize,
    /// Each with the frame that waited for the same table before it.
    frames: Vec<(Frame, Option<FrameId>)>,
    pub saved: Vec<Term>,
    seen_frames: HashSet<Identity>,
    /// For the goals that have more than one round.
    pub tried: HashSet<Caller>,
    /// Room for a goal's rules.
    pub candidates: Vec<RuleId>,
    /// The steps that have yet to be taken off the budget.
    pub steps: usize,
}

impl Agenda {
    pub fn clear(&mut self) {
        self.queue.clear();
        self.later_rounds.clear();
        self.frames.clear();
        self.saved.clear();
        self.tasks_done = 0;
        if !self.seen_frames.is_empty() || !self.tried.is_empty() {
            (self.seen_frames, self.tried) = Default::default();
        }
    }

    pub fn is_done(&self) -> bool {
        self.queue.is_empty() && self.later_rounds.is_empty()
    }

    pub fn next_task(&mut self) -> Option<Task> {
        self.tasks_done += 1;
        let is_due = self.queue.is_empty() || self.tasks_done.is_multiple_of(TASKS_BETWEEN_ROUNDS);
        is_due.then(|| self.later_rounds.pop_front()).flatten().or_else(|| self.queue.pop_front())
    }

    pub fn activate(&mut self, table: TableId) {
        self.queue.push_back(Task::Activate { table, round: 0 });
    }

    pub fn activate_again(&mut self, table: TableId, round: u32) {
        self.later_rounds.push_back(Task::Activate { table, round });
    }

    pub fn resume(&mut self, frame: FrameId, answer: Option<AnswerId>) {
        self.queue.push_back(Task::Resume { frame, answer });
        self.steps += 1;
    }

    /// Keeps a frame whose terms have just been saved. If it `may_repeat` another, it is kept only once.
    pub fn keep(&mut self, frame: Frame, callee: Option<TableId>, may_repeat: bool) -> Option<FrameId> {
        let terms = &self.saved[frame.start as usize..];
        self.steps += terms.len() / 8;
        if may_repeat && !self.seen_frames.insert((frame.stage, callee, frame.tests, terms.into())) {
            self.saved.truncate(frame.start as usize);
            return None;
        }
        self.frames.push((frame, None));
        Some(FrameId::new(self.frames.len() - 1))
    }

    pub fn frame(&self, id: FrameId) -> Frame {
        self.frames[id.index()].0
    }

    pub fn chain(&mut self, frame: FrameId, previous: Option<FrameId>) {
        self.frames[frame.index()].1 = previous;
    }

    pub fn wake(&mut self, mut next: Option<FrameId>, answer: AnswerId) {
        while let Some(frame) = next {
            self.resume(frame, Some(answer));
            next = self.frames[frame.index()].1;
        }
    }

    pub fn waiting_rules(&self) -> impl Iterator<Item = RuleId> {
        self.frames.iter().map(|(frame, _)| frame.stage.caller.rule)
    }
}
