//! One attempt to derive a goal by one rule: how it starts, is saved, is resumed and ends.

use super::agenda::{Frame, Stage};
use super::search::Search;
use super::tables::{Answer, Premise, Record};
use super::workspace::Workspace;
use crate::ids::{AnswerId, FrameId, LinkId, TableId};
use crate::rules::Rule;
use crate::terms::literal::{Status, held, is_goal};
use crate::terms::unify::at;
use xrml_syntax::internal::{Term, TermList};

/// The rule's variables take the first slots, and those of `context` and `values` start at `offset`.
#[derive(Clone)]
pub(super) struct Branch {
    pub stage: Stage,
    /// Goals as the rule has them.
    goals: TermList,
    /// Other literals, with variables numbered by slot.
    pub tests: TermList,
    pub context: Term,
    /// A list of what the goal's variables stand for.
    values: Term,
    offset: usize,
    link: Option<LinkId>,
    /// Another path may have led to the same state.
    may_repeat: bool,
}

impl Branch {
    /// The rule must just have been applied to the goal.
    pub fn start(search: &mut Search, stage: Stage, rule: &Rule) -> Branch {
        let table = search.tables.get(stage.caller.table);
        let (mut goals, mut tests) = (TermList::new(), search.work.inherited_tests(rule, table.goal.context));
        let terms = &search.work.terms;
        for &literal in rule.literals(terms) {
            if is_goal(terms, literal) { &mut goals } else { &mut tests }.push(literal);
        }
        let (context, values, offset) = (table.goal.context, table.variables, rule.slots(terms));
        Branch { stage, goals, tests, context, values, offset, link: None, may_repeat: false }
    }

    /// The context that the rule is used in, renamed.
    pub fn renamed_context(&self, work: &mut Workspace) -> Term {
        work.bindings.rename(&mut work.terms, at(self.context, self.offset))
    }

    /// The values of the goal's variables. Renaming starts with them.
    pub fn renamed_values(&self, work: &mut Workspace) -> Term {
        work.bindings.start_renaming();
        work.bindings.rename(&mut work.terms, at(self.values, self.offset))
    }

    /// Whether the goal is known to hold as firmly as this branch could show.
    pub fn is_outdone(&self, search: &Search) -> bool {
        Some(self.stage.status) <= search.tables.get(self.stage.caller.table).best
    }

    pub fn rest_on(&mut self, search: &mut Search, premise: Premise) {
        self.link = match (search.tables.record, premise) {
            (Record::Conditions, _) | (Record::Nothing, Premise::Doubt(_)) => return,
            // The answer's own list will do, so a long chain above one condition adds nothing.
            (Record::Nothing, Premise::Answer(id)) if self.link.is_none() => search.tables.answer(id).link,
            (Record::Nothing, Premise::Answer(id)) if search.tables.answer(id).link.is_none() => return,
            _ => Some(search.tables.link(premise, self.link)),
        };
    }

    pub fn weaken(&mut self, search: &mut Search, status: Status, literal: Term) {
        self.stage.status = self.stage.status.min(status);
        match status {
            Status::Unknown => self.rest_on(search, Premise::Doubt(literal)),
            Status::Conditional => self.rest_on(search, Premise::Open(literal)),
            Status::Yes if search.work.judge.facts.is_some() && held(&search.work.terms, literal).1.is_some() => {
                self.rest_on(search, Premise::Met(literal))
            }
            Status::Yes => {}
        }
    }

    pub fn take_goal(&mut self, work: &mut Workspace) -> Option<Term> {
        let place = match self.goals[..] {
            [] => {
                return self
                    .tests
                    .iter()
                    .position(|&test| is_goal(&work.terms, test))
                    .map(|place| self.tests.remove(place));
            }
            [_] => 0,
            _ => work
                .selecting(|select, setting, bindings| select.first_goal(setting, bindings, &self.goals, self.context)),
        };
        Some(self.goals.remove(place))
    }

    /// Puts a copy on the agenda for each equation.
    pub fn fork(&self, search: &mut Search, equations: &[Term]) {
        for &equation in equations {
            let mut case = Branch { may_repeat: true, ..self.clone() };
            case.tests.insert(0, equation);
            case.suspend(search, &[], None);
        }
    }

    /// Saves the branch, to be resumed with each answer of `callee`, or at once if there is none.
    pub fn suspend(&self, search: &mut Search, arguments: &[Term], callee: Option<TableId>) {
        let variables = search.work.rule(self.stage.caller.rule).variables;
        let (Workspace { terms, bindings, .. }, saved) = (&mut *search.work, &mut search.tables.agenda.saved);
        let start = saved.len();
        bindings.start_renaming();
        saved.extend([self.context, self.values].map(|part| bindings.rename(terms, at(part, self.offset))));
        for place in 0..self.offset {
            saved.push(bindings.rename(terms, at(terms.child(variables, place), 0)));
        }
        for &part in arguments.iter().chain(&self.tests) {
            saved.push(bindings.rename(terms, at(part, 0)));
        }
        saved.extend_from_slice(&self.goals);
        if bindings.overflowed {
            return self.outgrow(search);
        }
        let [slots, start, variables, arguments, tests, end] =
            [bindings.renamed().len(), start, self.offset, arguments.len(), self.tests.len(), saved.len()]
                .map(|count| count as u32);
        let frame = Frame { stage: self.stage, link: self.link, slots, start, variables, arguments, tests, end };
        match (search.tables.agenda.keep(frame, callee, self.may_repeat || self.stage.status < Status::Yes), callee) {
            (Some(frame), Some(callee)) => search.tables.subscribe(frame, callee),
            (Some(frame), None) => search.tables.agenda.resume(frame, None),
            (None, _) => {}
        }
    }

    /// A saved branch with an answer put in, unless nothing is left to do with it.
    pub fn resume(search: &mut Search, frame: FrameId, answer_id: Option<AnswerId>) -> Option<Branch> {
        let (frame, answer) = (search.tables.agenda.frame(frame), answer_id.map(|id| search.tables.answer(id)));
        let stage =
            Stage { status: answer.map_or(Status::Yes, |answer| answer.status).min(frame.stage.status), ..frame.stage };
        (Some(stage.status) > search.tables.get(stage.caller.table).best).then_some(())?;
        let (Workspace { terms, bindings, .. }, offset) = (&mut *search.work, frame.variables as usize);
        let (&[context, values], rest) =
            search.tables.agenda.saved[frame.start as usize..frame.end as usize].split_first_chunk()?;
        let (bound, rest) = rest.split_at(offset);
        let (arguments, rest) = rest.split_at(frame.arguments as usize);
        let (own_tests, goals) = rest.split_at(frame.tests as usize);
        let (answer_offset, mut tests) = (offset + frame.slots as usize, TermList::new());
        bindings.reset(answer_offset + answer.map_or(0, |answer| answer.slots as usize));
        bound.iter().enumerate().for_each(|(slot, &value)| bindings.assign(slot, at(value, offset)));
        if let Some(answer) = answer {
            for (place, &argument) in arguments.iter().enumerate() {
                bindings
                    .unify(terms, at(argument, offset), at(terms.child(answer.values, place), answer_offset))
                    .then_some(())?;
            }
            for place in 0..terms.children(answer.waiting).len() {
                tests.push(bindings.flatten(terms, at(terms.child(answer.waiting, place), answer_offset)));
            }
        }
        for &test in own_tests {
            tests.push(bindings.flatten(terms, at(test, offset)));
        }
        let (goals, may_repeat) = (TermList::from_slice(goals), answer.is_none() || !arguments.is_empty());
        let mut branch = Branch { stage, goals, tests, context, values, offset, link: frame.link, may_repeat };
        answer_id.into_iter().for_each(|answer| branch.rest_on(search, Premise::Answer(answer)));
        Some(branch)
    }

    /// Gives the goal an answer. These tests, numbered by slot, are left to its caller.
    pub fn succeed(&self, search: &mut Search, waiting: &[Term]) {
        let (values, bound) = (self.renamed_values(search.work), search.tables.kept.len() as u32);
        let work = &mut *search.work;
        let mut waiting: TermList =
            waiting.iter().map(|&test| work.bindings.rename(&mut work.terms, at(test, 0))).collect();
        waiting.sort_unstable();
        waiting.dedup();
        let waiting = work.terms.list(&waiting);
        if search.tables.record == Record::Proofs {
            for variable in work.terms.child_list(work.rule(self.stage.caller.rule).variables) {
                search.tables.kept.push(work.bindings.rename(&mut work.terms, at(variable, 0)));
            }
        }
        if work.bindings.overflowed {
            return self.outgrow(search);
        }
        let (Stage { caller, status, .. }, slots) = (self.stage, work.bindings.renamed().len() as u32);
        let (table, rule, link) = (caller.table, Some(caller.rule), self.link);
        self.add_answer(search, Answer { table, status, values, waiting, slots, rule, bound, link, previous: None });
    }

    /// Ends a branch whose terms have grown past the limits.
    pub fn outgrow(&self, search: &mut Search) {
        let answer = doubtful_answer(search, self.stage.caller.table, Premise::Overgrown);
        self.add_answer(search, Answer { rule: Some(self.stage.caller.rule), ..answer });
    }

    fn add_answer(&self, search: &mut Search, answer: Answer) {
        let is_new = search.tables.is_new(&answer)
            && !(search.tables.record == Record::Conditions && needs_more(search, &answer));
        if is_new && (!self.stage.needs_signature || is_heeded(search.work, &search.work.rule(self.stage.caller.rule)))
        {
            search.tables.add(answer);
        }
    }
}

/// Whether the rule counts. If not, its licence is noted.
pub(super) fn is_heeded(work: &mut Workspace, rule: &Rule) -> bool {
    let counts = work.counts(rule);
    work.discarded.extend(rule.source.filter(|_| !counts));
    counts
}

/// Whether a ground goal has an answer as firm, which leaves only some of this one's conditions to meet.
fn needs_more(search: &mut Search, answer: &Answer) -> bool {
    let (tables, terms) = (&mut *search.tables, &search.work.terms);
    let is_less = |known: &Answer| {
        known.status >= answer.status
            && terms.children(known.waiting).iter().all(|one| terms.children(answer.waiting).contains(one))
    };
    let mut compared = 0;
    let mut known = tables.answers_of(answer.table).inspect(|_| compared += 1).map(|id| tables.answer(id));
    let needs_more = answer.values == Term::EMPTY_LIST && known.any(|known| is_less(&known));
    drop(known);
    tables.agenda.steps += compared;
    needs_more
}

/// That the goal may hold, for any values, by a way that cannot be followed.
pub(super) fn doubtful_answer(search: &mut Search, table: TableId, why: Premise) -> Answer {
    let (values, link) = (search.tables.get(table).variables, Some(search.tables.link(why, None)));
    let (slots, status, waiting) = (search.work.terms.children(values).len() as u32, Status::Unknown, Term::EMPTY_LIST);
    Answer { table, status, values, waiting, slots, rule: None, bound: u32::MAX, link, previous: None }
}
