//! One attempt to derive a goal by one rule: how it starts, is saved, is resumed and ends.

use super::narrowing::narrowest;
use super::search::Search;
use super::tables::{Answer, Caller, Premise, Suspended};
use crate::decide::{is_abducible, likeliest_set};
use crate::ids::{AnswerId, FrameId, LinkId, RuleId, SourceId, TableId};
use crate::rules::Origin;
use crate::terms::literal::{Status, Tag, is_goal, is_set_variable, literals};
use crate::terms::unify::at;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// The rule's variables take the first slots, and those of `context` and `values` start at `offset`.
#[derive(Clone)]
pub(super) struct Branch {
    pub caller: Caller,
    pub status: Status,
    /// The licence whose issuer's authority is still to be shown.
    pub unauthorised: Option<SourceId>,
    /// Goals as the rule has them.
    goals: TermList,
    /// Other literals, with variables numbered by slot.
    pub tests: TermList,
    pub context: Term,
    values: Term,
    offset: usize,
    link: Option<LinkId>,
    /// Another path may have led to the same state.
    may_repeat: bool,
}

impl Branch {
    fn new(caller: Caller, context: Term, values: Term, offset: usize) -> Branch {
        let (unauthorised, goals, tests, link, may_repeat) = Default::default();
        Branch { caller, status: Status::Yes, unauthorised, goals, tests, context, values, offset, link, may_repeat }
    }

    /// `None` unless the rule gives the table's goal. With an `issuer`, it is heard on that issuer's word.
    pub fn start(search: &mut Search, caller: Caller, issuer: Option<Term>) -> Option<Branch> {
        let (rule, table) = (search.rule(caller.rule), search.tables.get(caller.table));
        let (goal, values) = (table.goal, table.variables);
        if !search.fits(rule, goal, search.terms.children(values).len(), issuer) {
            return None;
        }
        let mut branch = Branch::new(caller, goal.context, values, search.terms.children(rule.variables).len());
        let is_license = |&source: &SourceId| search.policy.source(source).origin == Origin::License;
        branch.unauthorised = rule.source.filter(|source| issuer.is_none() && is_license(source));
        for &literal in literals(&search.terms, &rule.body) {
            if is_goal(&search.terms, literal) { &mut branch.goals } else { &mut branch.tests }.push(literal);
        }
        Some(branch)
    }

    /// The context that the rule is used in, renamed.
    pub fn context(&self, search: &mut Search) -> Term {
        search.bindings.rename(&mut search.terms, at(self.context, self.offset))
    }

    pub fn rest_on(&mut self, search: &mut Search, premise: Premise) {
        if search.keeps_proofs {
            self.link = Some(search.tables.link(premise, self.link));
        }
    }

    pub fn weaken(&mut self, search: &mut Search, status: Status, literal: Term) {
        self.status = self.status.min(status);
        if status == Status::Unknown {
            self.rest_on(search, Premise::Doubt(literal));
        }
    }

    pub fn take_goal(&mut self, search: &mut Search) -> Option<Term> {
        let Some(&first) = self.goals.first() else {
            let place = self.tests.iter().position(|&literal| is_goal(&search.terms, literal))?;
            return Some(self.tests.remove(place));
        };
        if self.goals.len() == 1 || first.is_ground() {
            return Some(self.goals.remove(0));
        }
        let place = narrowest(search, &self.goals, self.context);
        Some(self.goals.remove(place))
    }

    pub fn fork(&self, search: &mut Search, equations: &[Term]) {
        for &equation in equations {
            let mut case = Branch { may_repeat: true, ..self.clone() };
            case.tests.insert(0, equation);
            case.suspend(search, &[], None);
        }
    }

    /// Saves the branch, to be resumed with each answer of `callee`, or at once if there is none.
    pub fn suspend(&self, search: &mut Search, arguments: &[Term], callee: Option<TableId>) {
        let (variables, start) = (search.rule(self.caller.rule).variables, search.tables.saved.len() as u32);
        let Search { terms, bindings, tables, .. } = search;
        bindings.start_renaming();
        for part in [self.context, self.values] {
            tables.saved.push(bindings.rename(terms, at(part, self.offset)));
        }
        for place in 0..self.offset {
            tables.saved.push(bindings.rename(terms, at(terms.child(variables, place), 0)));
        }
        for &part in arguments.iter().chain(&self.tests) {
            tables.saved.push(bindings.rename(terms, at(part, 0)));
        }
        tables.saved.extend_from_slice(&self.goals);
        if bindings.overflowed {
            return self.outgrow(search);
        }
        let Branch { caller, status, link, unauthorised, .. } = *self;
        let [slots, arguments, tests, end] =
            [bindings.renamed().len(), arguments.len(), self.tests.len(), tables.saved.len()].map(|count| count as u32);
        let state = Suspended { status, link, unauthorised, slots, start, arguments, tests, end };
        tables.suspend(caller, state, callee, self.may_repeat || status < Status::Yes);
    }

    /// A saved branch with an answer put in, unless nothing is left to do with it.
    pub fn resume(search: &mut Search, frame: FrameId, answer_id: Option<AnswerId>) -> Option<Branch> {
        let ((caller, state), answer) = (search.tables.frame(frame), answer_id.map(|id| search.tables.answer(id)));
        let given = answer.map_or(Status::Yes, |answer| answer.status);
        let Some(state) = state else {
            search.tables.conclude_ground(caller, given);
            return None;
        };
        let status = given.min(state.status);
        if Some(status) <= search.tables.get(caller.table).best {
            return None;
        }
        let offset = search.terms.children(search.rule(caller.rule).variables).len();
        let Search { terms, bindings, tables, judge, .. } = search;
        let saved = &tables.saved[state.start as usize..state.end as usize];
        let (bound, rest) = saved[2..].split_at(offset);
        let (arguments, rest) = rest.split_at(state.arguments as usize);
        let (tests, goals) = rest.split_at(state.tests as usize);
        let answer_offset = offset + state.slots as usize;
        bindings.reset(answer_offset + answer.map_or(0, |answer| answer.slots as usize));
        bound.iter().enumerate().for_each(|(slot, &value)| bindings.assign(slot, at(value, offset)));

        let (Suspended { link, unauthorised, .. }, may_repeat) = (state, answer.is_none() || !arguments.is_empty());
        let fresh = Branch::new(caller, saved[0], saved[1], offset);
        let mut branch = Branch { status, link, unauthorised, may_repeat, goals: TermList::from_slice(goals), ..fresh };
        if let Some(answer) = answer {
            for (place, &argument) in arguments.iter().enumerate() {
                let value = at(terms.child(answer.values, place), answer_offset);
                bindings.unify(terms, at(argument, offset), value).then_some(())?;
            }
            for &test in tests {
                let value_of = |terms: &mut Terms, variable| bindings.flatten(terms, at(variable, offset));
                if judge.refuses_at_once(terms, test, value_of) && !bindings.overflowed {
                    return None;
                }
            }
            for test in terms.child_list(answer.waiting) {
                branch.tests.push(bindings.flatten(terms, at(test, answer_offset)));
            }
        }
        branch.tests.extend(tests.iter().map(|&literal| bindings.flatten(terms, at(literal, offset))));
        answer_id.into_iter().for_each(|answer| branch.rest_on(search, Premise::Answer(answer)));
        Some(branch)
    }

    /// Only tests that wait are left. Those on the goal's own variables go to the caller, who may yet bind them.
    pub fn conclude(mut self, search: &mut Search) {
        search.bindings.start_renaming();
        let values = search.bindings.rename(&mut search.terms, at(self.values, self.offset));
        let (exported, mut waiting) = (search.bindings.renamed().len(), TermList::new());
        for test in self.tests.clone() {
            let Search { terms, bindings, judge, .. } = &mut *search;
            if judge.abduces && is_abducible(terms, test) {
                waiting.push(bindings.rename(terms, at(test, 0)));
                continue;
            }
            let is_exported =
                |&meta: &Term| bindings.renamed()[..exported].iter().any(|one| one.0 == terms.number(meta) as usize);
            let (shared, own): (Vec<Term>, Vec<Term>) = terms.metas(test).into_iter().partition(is_exported);
            // The proof needs a value for each variable of the rule, and learns none that only the caller chose.
            let is_due = shared.is_empty() || binds_nothing(terms, test);
            let set = own.iter().find(|&&meta| is_set_variable(terms, meta));
            let principal = own.iter().find(|&&meta| Terms::is_principal_sort(terms.sort_of(meta)));
            if let Some(&set) = set.filter(|_| is_due || Tag::of(terms, test) == Some(Tag::Within)) {
                return self.choose_set(search, set);
            } else if let Some(&who) = principal.filter(|_| is_due) {
                let principals = search.values(search.terms.sort_of(who));
                let cases: TermList =
                    principals.iter().map(|&value| Tag::Equal.on(&mut search.terms, &[who, value])).collect();
                return self.fork(search, &cases);
            } else if !shared.is_empty() {
                waiting.push(bindings.rename(terms, at(test, 0)));
            } else {
                let status = search.judge.status_unbound(&search.terms, test);
                self.weaken(search, status, test);
            }
        }
        waiting.sort_unstable();
        waiting.dedup();
        let (waiting, bound) = (search.terms.list(&waiting), search.tables.kept.len() as u32);
        if search.keeps_proofs {
            for variable in search.terms.child_list(search.rule(self.caller.rule).variables) {
                search.tables.kept.push(search.bindings.rename(&mut search.terms, at(variable, 0)));
            }
        }
        if search.bindings.overflowed {
            return self.outgrow(search);
        }
        let (Branch { caller, status, link, .. }, slots) = (self, search.bindings.renamed().len() as u32);
        let bare = Answer::bare(caller.table, Some(caller.rule), status);
        search.add_answer(Answer { values, waiting, slots, bound, link, ..bare });
    }

    /// Tries the likeliest value of a set variable that nothing will bind. That another might do is a doubt.
    fn choose_set(mut self, search: &mut Search, variable: Term) {
        let (tests, others): (Vec<Term>, Vec<Term>) =
            self.tests.iter().partition(|&&test| search.terms.metas(test).contains(&variable));
        // By their text, so that the choice does not hang on the order of the licences.
        let mut principals = search.values(name::PRINCIPAL);
        principals.sort_by_key(|&who| (search.terms.kind(who) == Kind::Element, search.terms.text(who)));
        let (value, is_best) = likeliest_set(&mut search.terms, variable, &tests, &principals);
        let equation = Tag::Equal.on(&mut search.terms, &[variable, value]);
        self.fork(search, &[equation]);
        if !is_best {
            let any_set = search.terms.make(Kind::Element, &[name::ALL_PRINCIPALS]);
            let doubt = Tag::Undecidable.on(&mut search.terms, &[any_set]);
            self.weaken(search, Status::Unknown, doubt);
            Branch { tests: others.into(), ..self }.conclude(search);
        }
    }

    /// Ends a branch whose terms have grown past the limits.
    pub fn outgrow(&self, search: &mut Search) {
        give_up(search, self.caller.table, Some(self.caller.rule), Premise::Overgrown);
    }
}

/// Records that the goal may hold, for any values, by a way that cannot be followed.
pub(super) fn give_up(search: &mut Search, table: TableId, rule: Option<RuleId>, why: Premise) {
    let (values, link) = (search.tables.get(table).variables, Some(search.tables.link(why, None)));
    let slots = search.terms.children(values).len() as u32;
    search.note_cut_short();
    search.add_answer(Answer { values, slots, link, ..Answer::bare(table, rule, Status::Unknown) });
}

/// Whether the test only checks values, so that it gives none to its variables however long it waits.
fn binds_nothing(terms: &Terms, test: Term) -> bool {
    match Tag::of(terms, test) {
        Some(Tag::Matches) => terms.kind(terms.child(test, 0)) == Kind::XPath,
        Some(tag) => tag == Tag::StaysASet,
        None => true,
    }
}
