//! What a search remembers: tables, their answers, the frames that wait for them, and the work list.

mod prefetch;

use crate::literal::{Goal, Status};
use crate::rules::NONE;
use foldhash::quality::RandomState;
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use xrml_syntax::internal::{ProbeTable, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Complete,
    /// Its search stopped early, so it may lack answers.
    Abandoned,
}

#[repr(align(32))]
pub(crate) struct Table {
    pub goal: Goal,
    /// The list of the goal's variables.
    pub variables: Term,
    /// How firmly the goal is known to hold for all values of its variables.
    pub best: Option<Status>,
    state: State,
    /// The table and the rule that first needed this goal.
    pub caller: (u32, u32),
    last_answer: u32,
    last_frame: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Answer {
    pub table: u32,
    pub status: Status,
    /// A list with a value for each of the table's variables.
    pub values: Term,
    /// A list of tests on those values that wait for the caller to bind them.
    pub waiting: Term,
    pub slots: u32,
    pub rule: u32,
    /// Where the values of the rule's variables start in `Tables::kept`.
    pub bound: u32,
    /// The last of the links to the answers that this one rests on.
    pub link: u32,
    pub previous: u32,
}

impl Answer {
    /// An answer to a ground goal, with no record of how it was reached.
    #[inline]
    pub(super) fn bare(table: u32, rule: u32, status: Status) -> Answer {
        let (values, waiting) = (Term::EMPTY_LIST, Term::EMPTY_LIST);
        Answer { table, status, values, waiting, slots: 0, rule, bound: NONE, link: NONE, previous: NONE }
    }
}

/// A premise of an answer.
#[derive(Clone, Copy)]
pub(crate) enum Premise {
    Answer(u32),
    /// Something that could not be evaluated.
    Doubt(Term),
}

/// A rule that waits for the answers to a goal.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub table: u32,
    pub rule: u32,
    /// A place in `Tables::states`, or `NONE` if a ground goal's answer is all that the rule lacks.
    state: u32,
    previous: u32,
}

/// A saved branch. Its terms lie in `Tables::saved`: context, values, the rule's variables, what the called goal's
/// variables stand for, extra literals, then pending ones.
#[derive(Clone, Copy)]
pub(super) struct Suspended {
    pub status: Status,
    pub link: u32,
    pub slots: u32,
    pub start: u32,
    pub arguments: u32,
    pub extra: u32,
    pub end: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    Activate(u32),
    /// `answer` is `NONE` for one case of a choice.
    Resume {
        frame: u32,
        answer: u32,
    },
}

#[derive(Default)]
pub(crate) struct Tables {
    by_goal: ProbeTable,
    hasher: RandomState,
    tables: Vec<Table>,
    answers: Vec<Answer>,
    /// The record that `settle` gives to every table.
    plain_yes: Option<u32>,
    links: Vec<(Premise, u32)>,
    pub kept: Vec<Term>,
    /// Entries made, ever.
    pub work: u64,
    // The rest lasts for one search.
    first_new: usize,
    queue: VecDeque<Task>,
    frames: Vec<Frame>,
    states: Vec<Suspended>,
    pub(super) saved: Vec<Term>,
    seen_frames: HashSet<([u32; 4], Status, Box<[Term]>)>,
    seen_answers: HashMap<(u32, Term, Term), Status>,
}

impl Tables {
    pub fn clear(&mut self) {
        self.by_goal.clear();
        self.tables.clear();
        self.answers.clear();
        self.plain_yes = None;
        self.links.clear();
        self.kept.clear();
    }

    /// Makes room for a long search in one go. Growing by steps would copy, and touch twice the memory.
    #[cold]
    pub(super) fn reserve(&mut self, goals: usize) {
        self.by_goal.reserve(goals);
        self.tables.reserve(goals.saturating_sub(self.tables.len()));
        self.frames.reserve(goals.saturating_sub(self.frames.len()));
    }

    pub fn count(&self) -> usize {
        self.tables.len()
    }

    #[inline]
    pub(super) fn begin(&mut self) {
        self.first_new = self.tables.len();
        self.frames.clear();
        self.states.clear();
        self.saved.clear();
        if !self.seen_frames.is_empty() || !self.seen_answers.is_empty() {
            (self.seen_frames, self.seen_answers) = Default::default();
        }
    }

    /// Later searches may rely on this one's tables only if it ran to the end, or if they are settled.
    #[inline]
    pub(super) fn end(&mut self, within_budget: bool) {
        let ran_out = within_budget && self.queue.is_empty();
        for table in &mut self.tables[self.first_new..] {
            table.state = if ran_out || table.best == Some(Status::Yes) { State::Complete } else { State::Abandoned };
        }
        self.queue.clear();
    }

    #[inline]
    pub fn get(&self, table: u32) -> &Table {
        &self.tables[table as usize]
    }

    #[inline]
    pub fn answer(&self, id: u32) -> Answer {
        self.answers[id as usize]
    }

    #[inline]
    pub(super) fn frame(&self, id: u32) -> (Frame, Option<Suspended>) {
        let frame = self.frames[id as usize];
        (frame, self.states.get(frame.state as usize).copied())
    }

    /// The rule of each frame and answer of the last search.
    pub fn busy_rules(&self) -> impl Iterator<Item = u32> {
        let answered = self.answers.iter().rev().take_while(|answer| answer.table as usize >= self.first_new);
        self.frames.iter().map(|frame| frame.rule).chain(answered.map(|answer| answer.rule))
    }

    /// No further answer could add anything.
    #[inline]
    pub fn is_settled(&self, table: u32) -> bool {
        self.get(table).best == Some(Status::Yes)
    }

    #[inline]
    pub(super) fn has_failed(&self, table: u32) -> bool {
        self.get(table).state == State::Complete && self.get(table).last_answer == NONE
    }

    /// For a ground goal, that is also the firmest.
    #[inline]
    pub fn newest_answer(&self, table: u32) -> Option<u32> {
        Some(self.get(table).last_answer).filter(|&id| id != NONE)
    }

    pub fn answers_of(&self, table: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.newest_answer(table), move |&id| {
            Some(self.answer(id).previous).filter(|&id| id != NONE)
        })
    }

    pub fn premises_of(&self, answer: u32) -> impl Iterator<Item = Premise> {
        let links = std::iter::successors(self.links.get(self.answer(answer).link as usize), |link| {
            self.links.get(link.1 as usize)
        });
        links.map(|link| link.0)
    }

    #[inline]
    pub(super) fn link(&mut self, premise: Premise, previous: u32) -> u32 {
        self.links.push((premise, previous));
        self.links.len() as u32 - 1
    }

    #[inline(always)]
    fn hash(&self, goal: Goal) -> u32 {
        self.hasher.hash_one(goal) as u32
    }

    #[inline(always)]
    pub(super) fn table_for(&mut self, goal: Goal, variables: Term, caller: (u32, u32)) -> u32 {
        let id = self.tables.len() as u32;
        let hash = self.hash(goal);
        let known = self.by_goal.with_hash(hash).find(|&known| self.get(known).goal == goal);
        match known {
            Some(known) if self.get(known).state != State::Abandoned => return known,
            Some(abandoned) => self.by_goal.replace(hash, abandoned, id),
            None => self.by_goal.insert(hash, id),
        }
        self.tables.push(Table {
            goal,
            variables,
            best: None,
            state: State::Open,
            caller,
            last_answer: NONE,
            last_frame: NONE,
        });
        self.queue.push_back(Task::Activate(id));
        id
    }

    #[inline]
    pub(super) fn next_task(&mut self) -> Option<Task> {
        self.queue.pop_front()
    }

    /// Keeps a frame for a ground goal's rule, which has these values and goals still to prove.
    #[inline(always)]
    pub(super) fn suspend_ground(&mut self, caller: (u32, u32), callee: u32, values: &[Term], pending: &[Term]) {
        if pending.is_empty() {
            return self.wait(caller, NONE, Some(callee));
        }
        let start = self.saved.len() as u32;
        self.saved.extend([self.get(caller.0).goal.context, Term::EMPTY_LIST].iter().chain(values).chain(pending));
        let (status, end) = (Status::Yes, self.saved.len() as u32);
        let state = Suspended { status, link: NONE, slots: 0, start, arguments: 0, extra: 0, end };
        self.suspend(caller, state, Some(callee), false);
    }

    /// Keeps a branch, to be resumed with each answer of `callee`, or at once if there is none.
    pub(super) fn suspend(&mut self, caller: (u32, u32), state: Suspended, callee: Option<u32>, may_repeat: bool) {
        let terms = &self.saved[state.start as usize..];
        self.work += terms.len() as u64 / 8;
        let place = [caller.0, caller.1, state.extra, callee.unwrap_or(NONE)];
        if may_repeat && !self.seen_frames.insert((place, state.status, terms.into())) {
            return self.saved.truncate(state.start as usize);
        }
        self.states.push(state);
        self.wait(caller, self.states.len() as u32 - 1, callee);
    }

    #[inline(always)]
    fn wait(&mut self, (table, rule): (u32, u32), state: u32, callee: Option<u32>) {
        let (id, mut previous, mut answer) = (self.frames.len() as u32, NONE, NONE);
        match callee.map(|callee| &mut self.tables[callee as usize]) {
            Some(callee) => (previous, answer) = (std::mem::replace(&mut callee.last_frame, id), callee.last_answer),
            None => self.queue.push_back(Task::Resume { frame: id, answer }),
        }
        self.frames.push(Frame { table, rule, state, previous });
        while answer != NONE {
            self.queue.push_back(Task::Resume { frame: id, answer });
            (answer, self.work) = (self.answer(answer).previous, self.work + 1);
        }
    }

    /// Records that a ground goal holds, with no word on how. All such answers are alike, so they share a record.
    #[inline]
    pub(super) fn settle(&mut self, table: u32) {
        let id = *self.plain_yes.get_or_insert_with(|| {
            self.answers.push(Answer::bare(NONE, NONE, Status::Yes));
            self.answers.len() as u32 - 1
        });
        let table = &mut self.tables[table as usize];
        if table.best.replace(Status::Yes) != Some(Status::Yes) {
            table.last_answer = id;
            let first = table.last_frame;
            self.wake(first, id);
        }
    }

    #[inline(always)]
    fn wake(&mut self, mut frame: u32, answer: u32) {
        while frame != NONE {
            self.queue.push_back(Task::Resume { frame, answer });
            (frame, self.work) = (self.frames[frame as usize].previous, self.work + 1);
        }
    }

    /// Records an answer unless one at least as firm is known, and wakes the frames that wait for it.
    #[inline]
    pub(super) fn add(&mut self, mut answer: Answer) {
        let (id, table) = (self.answers.len() as u32, &mut self.tables[answer.table as usize]);
        if Some(answer.status) <= table.best {
            return;
        } else if answer.values == table.variables && answer.waiting == Term::EMPTY_LIST {
            table.best = Some(answer.status);
        } else {
            match self.seen_answers.entry((answer.table, answer.values, answer.waiting)) {
                Entry::Occupied(known) if *known.get() >= answer.status => return,
                entry => entry.insert_entry(answer.status),
            };
        }
        answer.previous = std::mem::replace(&mut table.last_answer, id);
        let first = table.last_frame;
        self.answers.push(answer);
        self.wake(first, id);
    }
}
