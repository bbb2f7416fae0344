//! What a search remembers: tables, their answers, the frames that wait for them, and the work list.

use crate::literal::{Goal, Status};
use crate::rules::NONE;
use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};
use hashbrown::{HashTable, hash_table};
use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use xrml_syntax::internal::Term;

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

/// A saved branch. Its terms lie in `Tables::saved`: context, values, the rule's variables, what the called goal's
/// variables stand for, extra literals, then pending ones. It has none if the answer is all that it lacks.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub table: u32,
    pub rule: u32,
    pub status: Status,
    pub link: u32,
    pub slots: u32,
    pub start: u32,
    pub arguments: u32,
    pub extra: u32,
    pub end: u32,
    pub previous: u32,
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
    by_goal: HashTable<u32>,
    hasher: RandomState,
    tables: Vec<Table>,
    answers: Vec<Answer>,
    links: Vec<(Premise, u32)>,
    pub kept: Vec<Term>,
    /// Entries made, ever.
    pub work: u64,
    // The rest lasts for one search.
    first_new: usize,
    queue: VecDeque<Task>,
    frames: Vec<Frame>,
    pub(super) saved: Vec<Term>,
    seen_frames: HashSet<([u32; 4], Status, Box<[Term]>)>,
    seen_answers: HashMap<(u32, Term, Term), Status>,
}

impl Tables {
    pub fn clear(&mut self) {
        self.by_goal.clear();
        self.tables.clear();
        self.answers.clear();
        self.links.clear();
        self.kept.clear();
    }

    pub fn count(&self) -> usize {
        self.tables.len()
    }

    #[inline]
    pub(super) fn begin(&mut self) {
        self.first_new = self.tables.len();
        self.frames.clear();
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
    pub(super) fn frame(&self, id: u32) -> Frame {
        self.frames[id as usize]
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

    #[inline]
    pub(super) fn table_for(&mut self, goal: Goal, variables: Term, caller: (u32, u32)) -> u32 {
        let id = self.tables.len() as u32;
        let (goal_of, hash) = (|&id: &u32| self.tables[id as usize].goal, |goal| self.hasher.hash_one(goal));
        match self.by_goal.entry(hash(goal), |id| goal_of(id) == goal, |id| hash(goal_of(id))) {
            hash_table::Entry::Occupied(known) if self.tables[*known.get() as usize].state != State::Abandoned => {
                return *known.get();
            }
            entry => entry.insert(id),
        };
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
    #[inline]
    pub(super) fn suspend_ground(&mut self, (table, rule): (u32, u32), callee: u32, values: &[Term], pending: &[Term]) {
        let start = self.saved.len() as u32;
        if !pending.is_empty() {
            self.saved.extend([self.get(table).goal.context, Term::EMPTY_LIST].iter().chain(values).chain(pending));
        }
        let (status, end) = (Status::Yes, self.saved.len() as u32);
        let frame =
            Frame { table, rule, status, link: NONE, slots: 0, start, arguments: 0, extra: 0, end, previous: NONE };
        self.suspend(frame, Some(callee), false);
    }

    /// Keeps a frame, to be resumed with each answer of `callee`, or at once if there is none.
    #[inline]
    pub(super) fn suspend(&mut self, mut frame: Frame, callee: Option<u32>, may_repeat: bool) {
        let (id, terms) = (self.frames.len() as u32, &self.saved[frame.start as usize..]);
        self.work += terms.len() as u64 / 8;
        let place = [frame.table, frame.rule, frame.extra, callee.unwrap_or(NONE)];
        if may_repeat && !self.seen_frames.insert((place, frame.status, terms.into())) {
            return self.saved.truncate(frame.start as usize);
        }
        let mut answer = NONE;
        match callee.map(|callee| &mut self.tables[callee as usize]) {
            Some(table) => (frame.previous, answer) = (std::mem::replace(&mut table.last_frame, id), table.last_answer),
            None => self.queue.push_back(Task::Resume { frame: id, answer }),
        }
        self.frames.push(frame);
        while answer != NONE {
            self.queue.push_back(Task::Resume { frame: id, answer });
            (answer, self.work) = (self.answer(answer).previous, self.work + 1);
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
        let mut frame = table.last_frame;
        self.answers.push(answer);
        while frame != NONE {
            self.queue.push_back(Task::Resume { frame, answer: id });
            (frame, self.work) = (self.frame(frame).previous, self.work + 1);
        }
    }
}
