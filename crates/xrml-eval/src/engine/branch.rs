//! One attempt to derive a goal by one rule.

use super::Search;
use super::tables::{Answer, Frame, Premise, Suspended};
use crate::decide::{Reduction, likeliest_set};
use crate::literal::{Goal, Status, Tag, is_goal, is_set_variable};
use crate::rules::NONE;
use crate::unify::at;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// In the place of a literal, it stands for the authority of the rule's issuer.
pub(super) const AUTHORITY: Term = Term::ISSUE;
/// In the place of a doubtful literal, it says that terms grew too large.
pub(crate) const OVERGROWN: Term = Term::ABSENT;

/// The rule's variables take the first slots, and those of `context` and `values` start at `offset`.
#[derive(Clone)]
pub(super) struct Branch {
    pub table: u32,
    pub rule: u32,
    status: Status,
    link: u32,
    /// Another path may have led to the same state.
    may_repeat: bool,
    context: Term,
    values: Term,
    offset: usize,
    /// Goals as the rule has them.
    pub pending: TermList,
    /// Other literals, with variables numbered by slot.
    pub extra: TermList,
}

impl Branch {
    #[inline]
    pub fn new(table: u32, rule: u32, context: Term, values: Term, offset: usize) -> Branch {
        let (pending, extra) = Default::default();
        Branch {
            table,
            rule,
            status: Status::Yes,
            link: NONE,
            may_repeat: false,
            context,
            values,
            offset,
            pending,
            extra,
        }
    }
}

/// What is to be done once the tests have run.
enum Tested {
    Fails,
    GoesOn,
    Choice { equations: TermList, few: bool },
}

impl Search<'_> {
    pub(super) fn advance(&mut self, mut branch: Branch) {
        loop {
            let tested = self.run_tests(&mut branch);
            if self.bindings.overflowed {
                return self.give_up(branch.table, branch.rule, OVERGROWN);
            }
            if Some(branch.status) <= self.tables.get(branch.table).best {
                return;
            }
            match tested {
                Tested::Fails => return,
                Tested::Choice { equations, few: true } => return self.fork(&branch, &equations),
                _ => {}
            }
            match (self.take_goal(&mut branch), tested) {
                (Some(literal), _) if self.has_become_a_test(literal) => branch.extra.push(literal),
                (Some(literal), _) if self.call(&mut branch, literal) => {}
                (Some(_), _) => return,
                (None, Tested::Choice { equations, .. }) => return self.fork(&branch, &equations),
                (None, _) => return self.conclude(branch),
            }
        }
    }

    /// Reduces the extra literals until none can be reduced further.
    #[inline]
    fn run_tests(&mut self, branch: &mut Branch) -> Tested {
        let (mut place, mut tested) = (0, Tested::GoesOn);
        while let Some(&literal) = {
            branch.extra.extend(self.bindings.equations.drain(..));
            branch.extra.get(place).filter(|_| !self.bindings.overflowed)
        } {
            let literal = self.bindings.flatten(&mut self.terms, at(literal, 0));
            branch.extra[place] = literal;
            if self.bindings.overflowed || !self.spend(1) {
                return Tested::Fails;
            }
            let is_unsaid = self.terms.kind(literal) == Kind::Not;
            match if is_unsaid { self.unsaid(literal) } else { self.judge.reduce(&mut self.terms, literal) } {
                Reduction::Fails => return Tested::Fails,
                Reduction::Waits | Reduction::Goal => place += 1,
                Reduction::Either { equations, .. } if equations.len() == 1 => branch.extra.insert(place, equations[0]),
                Reduction::Either { equations, few } => {
                    // An equation that another gave rise to comes before it, and must be solved first.
                    if !matches!(tested, Tested::Choice { .. }) {
                        tested = Tested::Choice { equations, few };
                    }
                    place += 1;
                }
                Reduction::Holds(status) => {
                    branch.extra.swap_remove(place);
                    self.weaken(branch, status, literal);
                }
                Reduction::Into(parts) => {
                    branch.extra.swap_remove(place);
                    branch.extra.extend(parts);
                }
                Reduction::Unify(a, b) if self.bindings.unify(&mut self.terms, at(a, 0), at(b, 0)) => {
                    branch.extra.remove(place);
                    branch.extra.insert_many(0, self.bindings.equations.drain(..));
                    (tested, place) = (Tested::GoesOn, 0);
                }
                Reduction::Unify(..) => return Tested::Fails,
            }
        }
        tested
    }

    fn weaken(&mut self, branch: &mut Branch, status: Status, literal: Term) {
        branch.status = branch.status.min(status);
        if status == Status::Unknown && self.keeps_proofs {
            branch.link = self.tables.link(Premise::Doubt(literal), branch.link);
        }
    }

    /// Join order: a ground goal, else one that shares a bound variable, and then the one with fewest unbound.
    #[inline]
    fn take_goal(&mut self, branch: &mut Branch) -> Option<Term> {
        let first = branch.pending.first().copied();
        if first.is_some_and(|first| branch.pending.len() == 1 || first.is_ground()) {
            return Some(branch.pending.remove(0));
        }
        if first.is_none() {
            let place = branch.extra.iter().position(|&literal| is_goal(&self.terms, literal))?;
            return Some(branch.extra.remove(place));
        }
        let open = self.bindings.open_slots(&self.terms);
        self.bindings.work += branch.pending.len() as u64;
        let mut cost = |literal: Term| {
            let mask = *self.slot_masks.entry(literal).or_insert_with(|| slot_mask(&self.terms, literal));
            let unbound = (mask & open).count_ones();
            (unbound > 0, mask & !open == 0, unbound, std::cmp::Reverse((mask & !open).count_ones()))
        };
        let place = (0..branch.pending.len()).min_by_key(|&place| cost(branch.pending[place]))?;
        Some(branch.pending.remove(place))
    }

    /// Whether the literal is an `issued` whose variable has taken a pattern as its value.
    #[inline]
    fn has_become_a_test(&mut self, literal: Term) -> bool {
        self.terms.kind(literal) == Kind::Exists && {
            let literal = self.bindings.flatten(&mut self.terms, at(literal, 0));
            !is_goal(&self.terms, literal)
        }
    }

    /// Asks a goal. Says whether the branch can go on at once; if not, it has been saved or dropped.
    #[inline]
    fn call(&mut self, branch: &mut Branch, literal: Term) -> bool {
        self.bindings.start_renaming();
        let [conclusion, root] = self.terms.parts(literal);
        let goal = match self.policy.source(self.rule(branch.rule).source).filter(|_| literal == AUTHORITY) {
            Some(source) => {
                let context = self.bindings.rename(&mut self.terms, at(branch.context, branch.offset));
                self.authority(source, context)
            }
            None => {
                let place = if root == Term::ABSENT { at(branch.context, branch.offset) } else { at(root, 0) };
                let mut context = self.bindings.rename(&mut self.terms, place);
                if root != Term::ABSENT {
                    context = Goal::context_for(&mut self.terms, context, branch.context);
                }
                Goal { context, conclusion: self.rename_within_bounds(branch, conclusion) }
            }
        };
        if self.bindings.overflowed {
            self.give_up(branch.table, branch.rule, OVERGROWN);
            return false;
        }
        if let Some(holds) = self.presumes(goal, literal != AUTHORITY && root != Term::ABSENT) {
            return holds;
        }
        let Search { terms, bindings, .. } = self;
        let variables: TermList =
            (0..).zip(bindings.renamed()).map(|(number, &(_, sort))| terms.meta(number, sort)).collect();
        let arguments: TermList = bindings.renamed().iter().map(|&(slot, sort)| terms.meta(slot, sort)).collect();
        let callee = self.tables.table_for(goal, terms.list(&variables), (branch.table, branch.rule));
        if self.tables.is_settled(callee) {
            if let Some(answer) = self.tables.newest_answer(callee).filter(|_| self.keeps_proofs) {
                branch.link = self.tables.link(Premise::Answer(answer), branch.link);
            }
            return true;
        }
        if !self.tables.has_failed(callee) {
            self.suspend(branch, &arguments, Some(callee));
        }
        false
    }

    fn fork(&mut self, branch: &Branch, equations: &[Term]) {
        for &equation in equations {
            let mut case = Branch { may_repeat: true, ..branch.clone() };
            case.extra.insert(0, equation);
            self.suspend(&case, &[], None);
        }
    }

    #[inline]
    fn suspend(&mut self, branch: &Branch, arguments: &[Term], callee: Option<u32>) {
        let (variables, start) = (self.rule(branch.rule).variables, self.tables.saved.len() as u32);
        let Search { terms, bindings, tables, .. } = self;
        bindings.start_renaming();
        for part in [branch.context, branch.values] {
            tables.saved.push(bindings.rename(terms, at(part, branch.offset)));
        }
        for place in 0..branch.offset {
            tables.saved.push(bindings.rename(terms, at(terms.child(variables, place), 0)));
        }
        for &part in arguments.iter().chain(&branch.extra) {
            tables.saved.push(bindings.rename(terms, at(part, 0)));
        }
        tables.saved.extend_from_slice(&branch.pending);
        if bindings.overflowed {
            return self.give_up(branch.table, branch.rule, OVERGROWN);
        }
        let Branch { table, rule, status, link, .. } = *branch;
        let [slots, arguments, extra, end] =
            [bindings.renamed().len(), arguments.len(), branch.extra.len(), tables.saved.len()]
                .map(|count| count as u32);
        let state = Suspended { status, link, slots, start, arguments, extra, end };
        tables.suspend((table, rule), state, callee, branch.may_repeat || status < Status::Yes);
    }

    #[inline]
    pub(super) fn resume(&mut self, frame: u32, answer: u32) {
        match self.tables.frame(frame) {
            (frame, Some(state)) => self.resume_branch(frame, state, answer),
            (frame, None) => match self.tables.answer(answer).status {
                Status::Yes => self.tables.settle(frame.table),
                status => self.tables.add(Answer::bare(frame.table, frame.rule, status)),
            },
        }
    }

    #[inline(never)]
    fn resume_branch(&mut self, frame: Frame, state: Suspended, answer_id: u32) {
        let answer = (answer_id != NONE).then(|| self.tables.answer(answer_id));
        let status = answer.map_or(state.status, |answer| answer.status.min(state.status));
        if Some(status) <= self.tables.get(frame.table).best {
            return;
        }
        let offset = self.terms.children(self.rule(frame.rule).variables).len();
        let Search { terms, bindings, tables, .. } = self;
        let saved = &tables.saved[state.start as usize..state.end as usize];
        let (bound, rest) = saved[2..].split_at(offset);
        let (arguments, rest) = rest.split_at(state.arguments as usize);
        let (extra, pending) = rest.split_at(state.extra as usize);
        let answer_offset = offset + state.slots as usize;
        bindings.reset(answer_offset + answer.map_or(0, |answer| answer.slots as usize));
        bound.iter().enumerate().for_each(|(slot, &value)| bindings.assign(slot, at(value, offset)));

        let may_repeat = answer.is_none() || !arguments.is_empty();
        let mut branch = Branch {
            status,
            link: state.link,
            may_repeat,
            ..Branch::new(frame.table, frame.rule, saved[0], saved[1], offset)
        };
        branch.pending.extend_from_slice(pending);
        if let Some(answer) = answer {
            for (place, &argument) in arguments.iter().enumerate() {
                let value = at(terms.child(answer.values, place), answer_offset);
                if !bindings.unify(terms, at(argument, offset), value) {
                    return;
                }
            }
            branch.extra.extend(
                terms
                    .child_list(answer.waiting)
                    .into_iter()
                    .map(|test| bindings.flatten(terms, at(test, answer_offset))),
            );
        }
        branch.extra.extend(extra.iter().map(|&literal| bindings.flatten(terms, at(literal, offset))));
        if answer.is_some() && self.keeps_proofs {
            branch.link = self.tables.link(Premise::Answer(answer_id), branch.link);
        }
        self.advance(branch);
    }

    /// Only tests that wait are left. Those on the goal's own variables go to the caller, who may yet bind them.
    #[inline]
    fn conclude(&mut self, mut branch: Branch) {
        self.bindings.start_renaming();
        let values = self.bindings.rename(&mut self.terms, at(branch.values, branch.offset));
        let (exported, mut waiting) = (self.bindings.renamed().len(), TermList::new());
        for test in branch.extra.clone() {
            let unbound = self.terms.metas(test);
            let is_exported = |&meta: &Term| {
                self.bindings.renamed()[..exported].iter().any(|r| r.0 == self.terms.number(meta) as usize)
            };
            let (shared, own): (Vec<Term>, Vec<Term>) = unbound.into_iter().partition(is_exported);
            // The proof needs a value for each variable of the rule, and learns none that only the caller chose.
            let is_due = shared.is_empty() || binds_nothing(&self.terms, test);
            let set = own.iter().find(|&&meta| is_set_variable(&self.terms, meta));
            let principal = own.iter().find(|&&meta| Terms::is_principal_sort(self.terms.sort_of(meta)));
            if let Some(&set) = set.filter(|_| is_due || Tag::of(&self.terms, test) == Some(Tag::Within)) {
                return self.choose_set(branch, set);
            } else if let Some(&who) = principal.filter(|_| is_due) {
                let principals = self.values(self.terms.sort_of(who));
                let cases: TermList =
                    principals.iter().map(|&value| Tag::Equal.on(&mut self.terms, &[who, value])).collect();
                return self.fork(&branch, &cases);
            } else if !shared.is_empty() {
                waiting.push(self.bindings.rename(&mut self.terms, at(test, 0)));
            } else {
                self.weaken(&mut branch, Status::Unknown, test);
            }
        }
        waiting.sort_unstable();
        waiting.dedup();
        let (waiting, bound) = (self.terms.list(&waiting), self.tables.kept.len() as u32);
        if self.keeps_proofs {
            for variable in self.terms.child_list(self.rule(branch.rule).variables) {
                self.tables.kept.push(self.bindings.rename(&mut self.terms, at(variable, 0)));
            }
        }
        if self.bindings.overflowed {
            return self.give_up(branch.table, branch.rule, OVERGROWN);
        }
        let (Branch { table, rule, status, link, .. }, slots) = (branch, self.bindings.renamed().len() as u32);
        self.tables.add(Answer { table, status, values, waiting, slots, rule, bound, link, previous: NONE });
    }

    /// Tries the likeliest value of a set variable that nothing will bind. That another might do is a doubt.
    fn choose_set(&mut self, mut branch: Branch, variable: Term) {
        let (tests, others): (Vec<Term>, Vec<Term>) =
            branch.extra.iter().partition(|&&test| self.terms.metas(test).contains(&variable));
        let principals = self.values(name::PRINCIPAL);
        let (value, is_best) = likeliest_set(&mut self.terms, variable, &tests, &principals);
        let equation = Tag::Equal.on(&mut self.terms, &[variable, value]);
        self.fork(&branch, &[equation]);
        if !is_best {
            let any_set = self.terms.make(Kind::Element, &[name::ALL_PRINCIPALS]);
            let doubt = Tag::Undecidable.on(&mut self.terms, &[any_set]);
            self.weaken(&mut branch, Status::Unknown, doubt);
            self.conclude(Branch { extra: others.into(), ..branch });
        }
    }

    /// Records that the goal may hold, for any values, by a way that cannot be followed.
    pub(super) fn give_up(&mut self, table: u32, rule: u32, doubt: Term) {
        let (values, link) = (self.tables.get(table).variables, self.tables.link(Premise::Doubt(doubt), NONE));
        let slots = self.terms.children(values).len() as u32;
        self.tables.add(Answer { values, slots, link, ..Answer::bare(table, rule, Status::Unknown) });
    }
}

/// Whether the test only checks values, so that it gives none to its variables however long it waits.
fn binds_nothing(terms: &Terms, test: Term) -> bool {
    match Tag::of(terms, test) {
        Some(Tag::Matches) => terms.kind(terms.child(test, 0)) == Kind::XPath,
        Some(tag) => tag == Tag::StaysASet,
        None => true,
    }
}

fn slot_mask(terms: &Terms, literal: Term) -> u64 {
    terms.metas(literal).iter().fold(0, |mask, &meta| mask | 1 << terms.number(meta).min(63))
}
