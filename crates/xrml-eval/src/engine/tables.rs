//! What a search remembers: tables, their answers, the frames that wait for them, and the work list.

use crate::ids::{AnswerId, FrameId, LinkId, RuleId, SourceId, StateId, TableId};
use crate::terms::literal::{Goal, Status};
use foldhash::quality::RandomState;
use foldhash::{HashMap, HashSet};
use prefetch_index::prefetch_index;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::iter::successors;
use xrml_syntax::internal::{ProbeTable, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Open,
    Complete,
    /// Its search stopped early, so it may lack answers.
    Abandoned,
}

/// A rule that is tried for a table's goal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Caller {
    pub table: TableId,
    pub rule: RuleId,
}

#[repr(align(32))]
pub(super) struct Table {
    pub goal: Goal,
    /// The list of the goal's variables.
    pub variables: Term,
    /// How firmly the goal is known to hold for all values of its variables.
    pub best: Option<Status>,
    progress: Progress,
    /// What first needed this goal.
    pub caller: Option<Caller>,
    last_answer: Option<AnswerId>,
    last_frame: Option<FrameId>,
}

#[derive(Clone, Copy)]
pub(super) struct Answer {
    pub table: TableId,
    pub status: Status,
    /// A list with a value for each of the table's variables.
    pub values: Term,
    /// A list of tests on those values that wait for the caller to bind them.
    pub waiting: Term,
    pub slots: u32,
    pub rule: Option<RuleId>,
    /// Where the values of the rule's variables start in `Tables::kept`.
    pub bound: u32,
    /// The last of the links to what this answer rests on.
    pub link: Option<LinkId>,
    pub previous: Option<AnswerId>,
}

impl Answer {
    /// An answer to a ground goal, with no record of how it was reached.
    pub fn bare(table: TableId, rule: Option<RuleId>, status: Status) -> Answer {
        let (values, waiting) = (Term::EMPTY_LIST, Term::EMPTY_LIST);
        Answer { table, status, values, waiting, slots: 0, rule, bound: u32::MAX, link: None, previous: None }
    }
}

/// How an answer was reached, as far as a search that keeps proofs has recorded it.
pub(crate) struct Derivation<'t> {
    /// What was asked, which may be more general than the answer.
    pub goal: Goal,
    pub status: Status,
    /// A list with a value for each of the goal's variables.
    pub values: Term,
    /// A list of tests on those values that were left to the caller.
    pub waiting: Term,
    /// How many variables all of these have.
    pub slots: usize,
    pub rule: Option<RuleId>,
    /// It starts with the values of the rule's variables.
    pub bound: &'t [Term],
    links: &'t [(Premise, Option<LinkId>)],
    link: Option<LinkId>,
}

impl<'t> Derivation<'t> {
    pub fn premises(&self) -> impl Iterator<Item = Premise> + use<'t> {
        let links = self.links;
        successors(self.link, move |link| links[link.index()].1).map(move |link| links[link.index()].0)
    }
}

/// What an answer rests on.
#[derive(Clone, Copy)]
pub(crate) enum Premise {
    Answer(AnswerId),
    /// Something that could not be evaluated.
    Doubt(Term),
    /// A term grew past the limits.
    Overgrown,
}

/// A rule that waits for the answers to a goal.
#[derive(Clone, Copy)]
struct Frame {
    caller: Caller,
    /// `None` if a ground goal's answer is all that the rule lacks.
    state: Option<StateId>,
    previous: Option<FrameId>,
}

/// A saved branch. Its terms lie in `Tables::saved`: context, values, the rule's variables, what the called goal's
/// variables stand for, tests, then goals.
#[derive(Clone, Copy)]
pub(super) struct Suspended {
    pub status: Status,
    pub link: Option<LinkId>,
    pub unauthorised: Option<SourceId>,
    pub slots: u32,
    pub start: u32,
    pub arguments: u32,
    pub tests: u32,
    pub end: u32,
}

/// What makes two saved branches the same, apart from their terms.
type Stage = (Caller, Option<TableId>, Option<SourceId>, u32, Status);

#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Tries the next rules for a goal, after this many from each list.
    Activate(TableId, u32),
    /// One case of a choice has no answer.
    Resume { frame: FrameId, answer: Option<AnswerId> },
}

#[derive(Default)]
pub(super) struct Tables {
    by_goal: ProbeTable,
    hasher: RandomState,
    tables: Vec<Table>,
    answers: Vec<Answer>,
    /// The record that `conclude_ground` gives to every table that it settles.
    plain_yes: Option<AnswerId>,
    links: Vec<(Premise, Option<LinkId>)>,
    pub kept: Vec<Term>,
    /// Entries made, ever.
    pub work: u64,
    // The rest lasts for one query.
    first_new: usize,
    queue: VecDeque<Task>,
    frames: Vec<Frame>,
    states: Vec<Suspended>,
    pub saved: Vec<Term>,
    seen_frames: HashSet<(Stage, Box<[Term]>)>,
    seen_answers: HashMap<(TableId, Term, Term), Status>,
}

impl Tables {
    pub fn clear(&mut self) {
        self.by_goal.clear();
        self.tables.clear();
        self.answers.clear();
        self.plain_yes = None;
        self.links.clear();
        self.kept.clear();
        self.frames.clear();
    }

    pub fn count(&self) -> usize {
        self.tables.len()
    }

    pub fn begin(&mut self) {
        self.first_new = self.tables.len();
        self.frames.clear();
        self.states.clear();
        self.saved.clear();
        if !self.seen_frames.is_empty() || !self.seen_answers.is_empty() {
            (self.seen_frames, self.seen_answers) = Default::default();
        }
    }

    /// Later queries may rely on this one's tables only if it ran to the end, or if they are settled.
    pub fn end(&mut self, within_budget: bool) {
        let ran_out = within_budget && self.queue.is_empty();
        for table in &mut self.tables[self.first_new..] {
            let is_complete = ran_out || table.best == Some(Status::Yes);
            table.progress = if is_complete { Progress::Complete } else { Progress::Abandoned };
        }
        self.queue.clear();
    }

    pub fn get(&self, table: TableId) -> &Table {
        &self.tables[table.index()]
    }

    pub fn answer(&self, id: AnswerId) -> Answer {
        self.answers[id.index()]
    }

    pub fn derivation(&self, id: AnswerId) -> Derivation<'_> {
        let Answer { table, status, values, waiting, slots, rule, bound, link, .. } = self.answer(id);
        let (goal, bound) = (self.get(table).goal, self.kept.get(bound as usize..).unwrap_or_default());
        Derivation { goal, status, values, waiting, slots: slots as usize, rule, bound, links: &self.links, link }
    }

    pub fn frame(&self, id: FrameId) -> (Caller, Option<Suspended>) {
        let frame = self.frames[id.index()];
        (frame.caller, frame.state.map(|state| self.states[state.index()]))
    }

    /// The rule of each frame and answer of the last query.
    pub fn busy_rules(&self) -> impl Iterator<Item = RuleId> {
        let answered = self.answers.iter().rev().take_while(|answer| answer.table.index() >= self.first_new);
        self.frames.iter().map(|frame| frame.caller.rule).chain(answered.filter_map(|answer| answer.rule))
    }

    /// No further answer could add anything.
    pub fn is_settled(&self, table: TableId) -> bool {
        self.get(table).best == Some(Status::Yes)
    }

    pub fn has_failed(&self, table: TableId) -> bool {
        self.get(table).progress == Progress::Complete && self.get(table).last_answer.is_none()
    }

    /// For a ground goal, that is also the firmest.
    pub fn newest_answer(&self, table: TableId) -> Option<AnswerId> {
        self.get(table).last_answer
    }

    pub fn answers_of(&self, table: TableId) -> impl Iterator<Item = Answer> {
        successors(self.newest_answer(table), |&id| self.answer(id).previous).map(|id| self.answer(id))
    }

    pub fn link(&mut self, premise: Premise, previous: Option<LinkId>) -> LinkId {
        self.links.push((premise, previous));
        LinkId::new(self.links.len() - 1)
    }

    /// The goal's table. A new one is put on the work list.
    #[inline(always)]
    pub fn table_for(&mut self, goal: Goal, variables: Term, caller: Option<Caller>) -> TableId {
        let (place, hash) = (self.tables.len() as u32, self.hasher.hash_one(goal) as u32);
        let known = self.by_goal.with_hash(hash).find(|&known| self.tables[known as usize].goal == goal);
        match known {
            Some(known) if self.tables[known as usize].progress != Progress::Abandoned => {
                return TableId::new(known as usize);
            }
            Some(abandoned) => self.by_goal.replace(hash, abandoned, place),
            None => self.by_goal.insert(hash, place),
        }
        let (id, progress) = (TableId::new(place as usize), Progress::Open);
        self.tables.push(Table { goal, variables, best: None, progress, caller, last_answer: None, last_frame: None });
        self.queue.push_back(Task::Activate(id, 0));
        id
    }

    pub fn activate_later(&mut self, table: TableId, tried: u32) {
        self.queue.push_back(Task::Activate(table, tried));
    }

    pub fn next_task(&mut self) -> Option<Task> {
        self.queue.pop_front()
    }

    /// Keeps a frame for a ground goal's rule, which has these values and goals still to prove.
    #[inline(always)]
    pub fn suspend_ground(&mut self, caller: Caller, callee: TableId, values: &[Term], goals: &[Term]) {
        if goals.is_empty() {
            return self.wait(caller, None, Some(callee));
        }
        let start = self.saved.len() as u32;
        self.saved.extend([self.get(caller.table).goal.context, Term::EMPTY_LIST].iter().chain(values).chain(goals));
        let (status, end) = (Status::Yes, self.saved.len() as u32);
        let state = Suspended { status, link: None, unauthorised: None, slots: 0, start, arguments: 0, tests: 0, end };
        self.suspend(caller, state, Some(callee), false);
    }

    /// Keeps a branch, to be resumed with each answer of `callee`, or at once if there is none.
    pub fn suspend(&mut self, caller: Caller, state: Suspended, callee: Option<TableId>, may_repeat: bool) {
        let terms = &self.saved[state.start as usize..];
        self.work += terms.len() as u64 / 8;
        let stage = (caller, callee, state.unauthorised, state.tests, state.status);
        if may_repeat && !self.seen_frames.insert((stage, terms.into())) {
            return self.saved.truncate(state.start as usize);
        }
        self.states.push(state);
        self.wait(caller, Some(StateId::new(self.states.len() - 1)), callee);
    }

    #[inline(always)]
    fn wait(&mut self, caller: Caller, state: Option<StateId>, callee: Option<TableId>) {
        let (frame, mut previous, mut answer) = (FrameId::new(self.frames.len()), None, None);
        match callee.map(|callee| &mut self.tables[callee.index()]) {
            Some(callee) => (previous, answer) = (callee.last_frame.replace(frame), callee.last_answer),
            None => self.queue.push_back(Task::Resume { frame, answer }),
        }
        self.frames.push(Frame { caller, state, previous });
        while let Some(known) = answer {
            self.queue.push_back(Task::Resume { frame, answer });
            (answer, self.work) = (self.answer(known).previous, self.work + 1);
        }
    }

    /// Records that a ground goal holds, with no word on how. All such firm answers are alike, so they share a record.
    #[inline]
    pub fn conclude_ground(&mut self, caller: Caller, status: Status) {
        if status < Status::Yes {
            self.add(Answer::bare(caller.table, Some(caller.rule), status));
            return;
        }
        let id = *self.plain_yes.get_or_insert_with(|| {
            self.answers.push(Answer::bare(caller.table, None, status));
            AnswerId::new(self.answers.len() - 1)
        });
        let table = &mut self.tables[caller.table.index()];
        if table.best.replace(status) != Some(status) {
            table.last_answer = Some(id);
            let first = table.last_frame;
            self.wake(first, id);
        }
    }

    #[inline(always)]
    fn wake(&mut self, mut next: Option<FrameId>, answer: AnswerId) {
        while let Some(frame) = next {
            self.queue.push_back(Task::Resume { frame, answer: Some(answer) });
            (next, self.work) = (self.frames[frame.index()].previous, self.work + 1);
        }
    }

    /// Records an answer unless one at least as firm is known, and wakes the frames that wait for it. Says whether
    /// it did.
    pub fn add(&mut self, mut answer: Answer) -> bool {
        let (id, table) = (AnswerId::new(self.answers.len()), &mut self.tables[answer.table.index()]);
        if Some(answer.status) <= table.best {
            return false;
        } else if answer.values == table.variables && answer.waiting == Term::EMPTY_LIST {
            table.best = Some(answer.status);
        } else {
            match self.seen_answers.entry((answer.table, answer.values, answer.waiting)) {
                Entry::Occupied(known) if *known.get() >= answer.status => return false,
                entry => entry.insert_entry(answer.status),
            };
        }
        answer.previous = table.last_answer.replace(id);
        let first = table.last_frame;
        self.answers.push(answer);
        self.wake(first, id);
        true
    }
}

/// For `fast::prefetch`.
impl Tables {
    /// Starts to load what `table_for` will read first, and gives the goal's hash.
    #[inline]
    pub fn prefetch(&self, goal: Goal) -> u32 {
        let hash = self.hasher.hash_one(goal) as u32;
        self.by_goal.prefetch(hash);
        hash
    }

    /// Starts to load the table whose goal has this hash, if there is one.
    #[inline]
    pub fn prefetch_hashed(&self, hash: u32) {
        self.by_goal.with_hash(hash).take(1).for_each(|known| prefetch_index(&self.tables, known as usize));
    }

    pub fn next_tasks(&self, count: usize) -> impl ExactSizeIterator<Item = Task> {
        self.queue.iter().take(count).copied()
    }

    /// The goals that the next few tasks activate.
    pub fn next_goals(&self, tasks: usize) -> impl Iterator<Item = Goal> {
        self.next_tasks(tasks)
            .filter_map(|task| if let Task::Activate(id, _) = task { Some(self.get(id).goal) } else { None })
    }

    /// Starts to load the tables that the next few tasks may answer, and the frames that wait for those.
    pub fn prefetch_resumed(&self, tasks: usize) {
        const FRAMES_OF_A_TABLE: usize = 6;
        let frame_of = |task| if let Task::Resume { frame, .. } = task { Some(frame) } else { None };
        let mut frames: SmallVec<[FrameId; 64]> = self.next_tasks(tasks).filter_map(frame_of).collect();
        let table_of = |frame: &FrameId| self.frames[frame.index()].caller.table;
        frames.iter().for_each(|frame| prefetch_index(&self.frames, frame.index()));
        frames.iter().for_each(|frame| prefetch_index(&self.tables, table_of(frame).index()));
        let open = frames.iter().map(table_of).filter(|&table| !self.is_settled(table));
        frames = open.filter_map(|table| self.get(table).last_frame).collect();
        for _ in 0..FRAMES_OF_A_TABLE {
            frames.iter().for_each(|frame| prefetch_index(&self.frames, frame.index()));
            frames.retain(|frame| self.frames[frame.index()].previous.map(|previous| *frame = previous).is_some());
        }
    }
}
