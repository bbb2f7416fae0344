//! Asking for more than one conclusion: any conjunction, all its solutions, and with some conclusions supposed.

use super::bounds::{Bound, Supposed};
use super::procedures::query;
use super::search::Search;
use super::tables::Tables;
use crate::ids::RuleId;
use crate::rules::Rule;
use crate::terms::literal::{Goal, Status, Tag};
use crate::terms::unify::{at, slots_for, substitute};
use std::mem::swap;
use xrml_syntax::internal::{Kind, Term, TermList};

/// One way in which a goal or a conjunction holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Solution {
    /// What was asked for, with the values put in. A variable that is left may take any that passes `waiting`.
    pub subject: Term,
    pub waiting: Term,
    pub status: Status,
}

/// A goal that holds when some instance of all these literals does.
pub(crate) fn probe(search: &mut Search, context: Term, conjunction: &[Term]) -> Goal {
    let terms = &mut search.terms;
    let body = terms.make(Kind::All, conjunction);
    let mut variables: TermList = (0..slots_for(terms, &[body])).map(|n| terms.meta(n, Term::ABSENT)).collect();
    terms.metas(body).into_iter().for_each(|meta| variables[terms.number(meta) as usize] = meta);
    Goal { context, conclusion: made_up_rule(search, body, &variables, 0) }
}

/// Gives the conclusion of a new rule, which has the first `exported` of its variables in it.
fn made_up_rule(search: &mut Search, body: Term, variables: &[Term], exported: usize) -> Term {
    let id = search.terms.numbered(Kind::Depth, search.next_rule().index() as u32, &[]);
    let (exported, variables) = (search.terms.list(&variables[..exported]), search.terms.list(variables));
    let head = Tag::Probe.on(&mut search.terms, &[id, exported]);
    search.add_rule(Rule { body, variables, ..Rule::fact(head, None, Term::ABSENT) });
    head
}

/// A goal's answers, put into a term that has its variables, and whether there are no others.
pub(crate) fn solve(search: &mut Search, goal: Goal, subject: Term) -> (Vec<Solution>, bool) {
    let found = query(search, goal);
    let Search { tables, terms, .. } = search;
    let solutions = tables.answers_of(found.table).map(|answer| {
        let values = terms.child_list(answer.values);
        Solution { subject: substitute(terms, subject, &values), waiting: answer.waiting, status: answer.status }
    });
    (solutions.collect(), found.is_complete)
}

/// Every way in which the literals hold together, or `None` if the budget ran out.
pub(crate) fn solve_all(
    search: &mut Search,
    context: Term,
    subject: Term,
    conjunction: &[Term],
) -> Option<Vec<Solution>> {
    let Search { terms, bindings, .. } = search;
    let body = terms.make(Kind::All, conjunction);
    bindings.reset(slots_for(terms, &[context, subject, body]));
    bindings.start_renaming();
    let [context, subject] = [context, subject].map(|part| bindings.rename(terms, at(part, 0)));
    let exported = bindings.renamed().len();
    let body = bindings.rename(terms, at(body, 0));
    if bindings.overflowed {
        return None;
    }
    let variables: TermList = (0..).zip(bindings.renamed()).map(|(n, &(_, sort))| terms.meta(n, sort)).collect();
    let conclusion = made_up_rule(search, body, &variables, exported);
    let (solutions, is_complete) = solve(search, Goal { context, conclusion }, subject);
    is_complete.then_some(solutions)
}

/// An upper bound with some conclusions supposed, for reasoning by cases.
#[derive(Default)]
pub(crate) struct Supposition {
    supposed: Supposed,
    tables: Tables,
}

impl Supposition {
    pub fn is_empty(&self) -> bool {
        self.supposed.rules.is_empty()
    }

    pub fn conclusions(&self) -> impl Iterator<Item = Term> {
        self.supposed.rules.keys().copied()
    }

    /// Whether this is the rule that supposes the conclusion, and so is no grant's.
    pub fn has_rule(&self, conclusion: Term, rule: RuleId) -> bool {
        self.supposed.rules.get(&conclusion) == Some(&rule)
    }

    pub fn add(&mut self, search: &mut Search, goal: Goal) {
        self.supposed.context = Some(goal.context);
        self.supposed.rules.insert(goal.conclusion, search.add_rule(Rule::fact(goal.conclusion, None, Term::ABSENT)));
        self.tables.clear();
    }

    pub fn run<'p, T>(&mut self, search: &mut Search<'p>, work: impl FnOnce(&mut Search<'p>) -> T) -> T {
        search.under(Bound::Upper, |search| {
            if self.is_empty() {
                return work(search);
            }
            self.exchange(search);
            let result = work(search);
            self.exchange(search);
            result
        })
    }

    /// The count of work goes on, since the budget reads it.
    fn exchange(&mut self, search: &mut Search) {
        self.tables.work = search.tables.work;
        swap(&mut self.supposed, &mut search.bounds.supposed);
        swap(&mut self.tables, &mut search.tables);
    }
}
