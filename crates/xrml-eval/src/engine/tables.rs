//! What searches remember: a table for each goal, with its answers and how they were reached.

use super::agenda::{Agenda, Caller};
use crate::ids::{AnswerId, FrameId, LinkId, RuleId, TableId};
use crate::terms::literal::{Goal, Status};
use foldhash::HashMap;
use foldhash::quality::RandomState;
use std::hash::BuildHasher;
use std::iter::successors;
use xrml_syntax::internal::{ProbeTable, Term};

/// What an answer holds, beside its values and how firm it is.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Record {
    /// Only the conditions for the caller that it rests on.
    #[default]
    Nothing,
    /// How it was reached.
    Proofs,
    /// The conditions that it leaves to meet, among the tests that wait. Each least set of them is an answer.
    Conditions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Open,
    Complete,
    /// Its search stopped early, so it may lack answers.
    Abandoned,
}

pub(super) struct Table {
    pub goal: Goal,
    /// The list of the goal's variables.
    pub variables: Term,
    /// How firmly a ground goal is known to hold. A goal with variables keeps every answer, since a pattern may
    /// pass a particular one and be unable to judge a general one.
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

/// How an answer was reached, as far as that is recorded.
pub(crate) struct Derivation<'t> {
    /// What was asked, which may be more general than the answer.
    pub goal: Goal,
    pub status: Status,
    /// As in `Answer`.
    pub values: Term,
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

    pub fn answers(&self) -> impl Iterator<Item = AnswerId> + use<'t> {
        self.premises().filter_map(|premise| if let Premise::Answer(id) = premise { Some(id) } else { None })
    }
}

/// What an answer rests on.
#[derive(Clone, Copy)]
pub(crate) enum Premise {
    Answer(AnswerId),
    /// A condition that is left to meet.
    Open(Term),
    /// A licence's condition that is met, perhaps with a duty.
    Met(Term),
    /// Something that could not be evaluated.
    Doubt(Term),
    /// A term grew past the limits.
    Overgrown,
}

#[derive(Default)]
pub(crate) struct Tables {
    pub record: Record,
    by_goal: ProbeTable,
    hasher: RandomState,
    tables: Vec<Table>,
    answers: Vec<Answer>,
    links: Vec<(Premise, Option<LinkId>)>,
    pub(super) kept: Vec<Term>,
    // The rest lasts for one query.
    first_new: usize,
    seen_answers: HashMap<(TableId, Term, Term), Status>,
    pub(super) agenda: Agenda,
}

impl Tables {
    pub fn recording(record: Record) -> Tables {
        Tables { record, ..Tables::default() }
    }

    pub fn clear(&mut self) {
        self.by_goal.clear();
        self.tables.clear();
        self.answers.clear();
        self.links.clear();
        self.kept.clear();
        self.agenda.clear();
    }

    pub fn count(&self) -> usize {
        self.tables.len()
    }

    pub fn derivation(&self, id: AnswerId) -> Derivation<'_> {
        let Answer { table, status, values, waiting, slots, rule, bound, link, .. } = self.answer(id);
        let (goal, bound) = (self.get(table).goal, self.kept.get(bound as usize..).unwrap_or_default());
        Derivation { goal, status, values, waiting, slots: slots as usize, rule, bound, links: &self.links, link }
    }

    /// The rule of each frame and answer of the last query.
    pub fn busy_rules(&self) -> impl Iterator<Item = RuleId> {
        let answered = self.answers.iter().rev().take_while(|answer| answer.table.index() >= self.first_new);
        self.agenda.waiting_rules().chain(answered.filter_map(|answer| answer.rule))
    }

    pub(super) fn begin(&mut self) {
        self.first_new = self.tables.len();
        self.agenda.clear();
        if !self.seen_answers.is_empty() {
            self.seen_answers = HashMap::default();
        }
    }

    /// Later queries may rely on this one's tables only if it ran to the end, or if they are settled.
    pub(super) fn end(&mut self, within_budget: bool) {
        let ran_out = within_budget && self.agenda.is_done();
        for table in &mut self.tables[self.first_new..] {
            table.progress =
                if ran_out || table.best == Some(Status::Yes) { Progress::Complete } else { Progress::Abandoned };
        }
    }

    pub(super) fn get(&self, table: TableId) -> &Table {
        &self.tables[table.index()]
    }

    pub(super) fn answer(&self, id: AnswerId) -> Answer {
        self.answers[id.index()]
    }

    /// No further answer could add anything.
    pub(super) fn is_settled(&self, table: TableId) -> bool {
        self.get(table).best == Some(Status::Yes)
    }

    pub(super) fn has_failed(&self, table: TableId) -> bool {
        self.get(table).progress == Progress::Complete && self.get(table).last_answer.is_none()
    }

    /// The newest first. For a ground goal, that is also the firmest.
    pub(super) fn answers_of(&self, table: TableId) -> impl Iterator<Item = AnswerId> {
        successors(self.get(table).last_answer, |&id| self.answers[id.index()].previous)
    }

    pub(super) fn link(&mut self, premise: Premise, previous: Option<LinkId>) -> LinkId {
        self.links.push((premise, previous));
        LinkId::new(self.links.len() - 1)
    }

    /// The goal's table. A new one is put on the agenda.
    pub(super) fn table_for(&mut self, goal: Goal, variables: Term, caller: Option<Caller>) -> TableId {
        let (place, hash) = (self.tables.len() as u32, self.hasher.hash_one(goal) as u32);
        match self.by_goal.with_hash(hash).find(|&known| self.tables[known as usize].goal == goal) {
            Some(known) if self.tables[known as usize].progress != Progress::Abandoned => {
                return TableId::new(known as usize);
            }
            Some(abandoned) => self.by_goal.replace(hash, abandoned, place),
            None => self.by_goal.insert(hash, place),
        }
        let (id, progress) = (TableId::new(place as usize), Progress::Open);
        self.tables.push(Table { goal, variables, best: None, progress, caller, last_answer: None, last_frame: None });
        self.agenda.activate(id);
        id
    }

    /// Has a frame resumed with each answer that the table has, and with each that it gets.
    pub(super) fn subscribe(&mut self, frame: FrameId, callee: TableId) {
        let table = &mut self.tables[callee.index()];
        self.agenda.chain(frame, table.last_frame.replace(frame));
        for answer in successors(table.last_answer, |&id| self.answers[id.index()].previous) {
            self.agenda.resume(frame, Some(answer));
        }
    }

    /// Whether no answer that is known says the same as firmly.
    pub(super) fn is_new(&self, answer: &Answer) -> bool {
        Some(answer.status) > self.get(answer.table).best
            && (answer.is_plain() || self.seen_answers.get(&answer.key()).is_none_or(|&known| known < answer.status))
    }

    /// Records a new answer, and wakes the frames that wait for it.
    pub(super) fn add(&mut self, mut answer: Answer) {
        let (id, table) = (AnswerId::new(self.answers.len()), &mut self.tables[answer.table.index()]);
        if answer.is_plain() {
            table.best = Some(answer.status);
        } else {
            self.seen_answers.insert(answer.key(), answer.status);
        }
        answer.previous = table.last_answer.replace(id);
        self.answers.push(answer);
        self.agenda.wake(table.last_frame, id);
    }
}

impl Answer {
    fn is_plain(&self) -> bool {
        self.values == Term::EMPTY_LIST && self.waiting == Term::EMPTY_LIST
    }

    fn key(&self) -> (TableId, Term, Term) {
        (self.table, self.values, self.waiting)
    }
}
