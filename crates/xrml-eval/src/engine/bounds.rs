//! With `not`, the fixpoint gives two bounds on the classical answer, and where they meet that is the answer.
//!
//! The lower bound uses only steps that are classically valid. The upper bound takes every `not` that it cannot
//! refute as met. If no denial applies to anything in the upper bound, its context is *calm*: the bound is then a
//! model of the context's grants, so they are consistent and nothing outside it follows.

use super::{Search, Tables};
use crate::decide::Reduction;
use crate::literal::{Goal, Status, Tag, is_goal, split_context};
use crate::rules::{NONE, Rule};
use crate::unify::{at, slots_for, substitute};
use foldhash::HashMap;
use std::mem::{replace, swap, take};
use xrml_syntax::internal::{Kind, Term, TermList};

/// A `not Said` under more of them than this is left between the bounds.
const STRATA: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Bound {
    #[default]
    Lower,
    Upper,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Calm {
    /// A search has relied on it, and its answer waits for the check.
    Assumed,
    Yes,
    No,
}

#[derive(Default)]
pub(crate) struct Bounds {
    /// Whether `not` occurs at all. If it does not, the rest is idle.
    pub apply: bool,
    /// Some table holds a step at which the bounds may part.
    pub may_differ: bool,
    /// By trust root.
    pub calm: HashMap<Term, Calm>,
    /// The trust roots that are `Calm::Assumed`.
    pub unchecked: Vec<Term>,
    /// One of those turned out not to be calm, so the tables are wrong.
    pub is_stale: bool,
    bound: Bound,
    /// How many `not Said`s the running search is under.
    stratum: usize,
    /// The tables of the searches that are not running, two for each stratum.
    resting: [[Tables; 2]; STRATA + 1],
    supposed: Supposed,
}

impl Bounds {
    pub fn count(&self) -> usize {
        if self.apply { self.resting.iter().flatten().map(Tables::count).sum() } else { 0 }
    }

    #[inline]
    pub(super) fn supposes(&self) -> bool {
        self.supposed.context.is_some()
    }

    pub fn forget_tables(&mut self) {
        self.resting.iter_mut().flatten().filter(|tables| tables.count() > 0).for_each(Tables::clear);
        self.calm.retain(|_, calm| *calm == Calm::No);
        self.unchecked.clear();
        (self.may_differ, self.is_stale) = (false, false);
    }
}

/// Conclusions that the upper bound is to take as given in one context.
#[derive(Default)]
struct Supposed {
    context: Option<Term>,
    rules: HashMap<Term, u32>,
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

    /// Whether this is the rule that supposes the conclusion, and so is no grant's.
    pub fn has_rule(&self, conclusion: Term, rule: u32) -> bool {
        self.supposed.rules.get(&conclusion) == Some(&rule)
    }

    pub fn add(&mut self, search: &mut Search, goal: Goal) {
        self.supposed.context = Some(goal.context);
        self.supposed.rules.insert(goal.conclusion, search.next_rule());
        search.own_rules.push(Rule::fact(goal.conclusion, NONE, Term::ABSENT));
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

    fn exchange(&mut self, search: &mut Search) {
        swap(&mut self.supposed, &mut search.bounds.supposed);
        exchange(&mut search.tables, &mut self.tables);
    }
}

/// The count of work goes on, since the budget reads it.
fn exchange(running: &mut Tables, resting: &mut Tables) {
    resting.work = running.work;
    swap(running, resting);
}

/// One way in which a conjunction holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Solution {
    /// What was asked for, with the values put in. A variable that is left may take any that passes `waiting`.
    pub subject: Term,
    pub waiting: Term,
    pub status: Status,
}

impl Search<'_> {
    /// Runs `work` on the tables of a bound. Only the lower one keeps proofs.
    pub fn under<T>(&mut self, bound: Bound, work: impl FnOnce(&mut Self) -> T) -> T {
        self.in_stratum(self.bounds.stratum, bound, work)
    }

    fn in_stratum<T>(&mut self, stratum: usize, bound: Bound, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, keeps_proofs) = ((self.bounds.stratum, self.bounds.bound), self.keeps_proofs);
        if outer == (stratum, bound) {
            return work(self);
        }
        self.switch_to((stratum, bound));
        self.keeps_proofs = false;
        let result = work(self);
        self.switch_to(outer);
        self.keeps_proofs = keeps_proofs;
        result
    }

    fn switch_to(&mut self, (stratum, bound): (usize, Bound)) {
        let (work, bounds) = (self.tables.work, &mut self.bounds);
        swap(&mut self.tables, &mut bounds.resting[bounds.stratum][bounds.bound as usize]);
        swap(&mut self.tables, &mut bounds.resting[stratum][bound as usize]);
        (self.tables.work, bounds.stratum, bounds.bound) = (work, stratum, bound);
    }

    /// Whether a condition holds for the running bound, where its goal cannot tell. A trust root that is not calm
    /// may give anything, and a denial may follow by contraposition.
    #[inline]
    pub(super) fn presumes(&mut self, goal: Goal, has_trust_root: bool) -> Option<bool> {
        if !self.bounds.apply || goal.asks_issuance(&self.terms) {
            return None;
        }
        let (bounds, scope) = (&mut self.bounds, split_context(&self.terms, goal.context).0);
        let is_troubled = has_trust_root
            && *bounds.calm.entry(scope).or_insert_with(|| {
                bounds.unchecked.push(scope);
                Calm::Assumed
            }) == Calm::No;
        let (is_denial, is_upper) = (self.terms.kind(goal.conclusion) == Kind::Not, bounds.bound == Bound::Upper);
        bounds.may_differ |= is_troubled || is_denial;
        (is_troubled || (is_denial && is_upper)).then_some(is_upper)
    }

    /// How firmly a ground condition holds for the running bound, and whether the search for that finished.
    pub fn bounded(&mut self, goal: Goal) -> (Option<Status>, bool) {
        if let Some(holds) = self.presumes(goal, goal.context != Term::ABSENT) {
            return (holds.then_some(Status::Yes), true);
        }
        let (table, finished) = self.solve(goal);
        (self.tables.get(table).best, finished)
    }

    /// A `not Said` for the running bound, by the other bound of its `Said`.
    pub(super) fn unsaid(&mut self, literal: Term) -> Reduction {
        let (said, Bounds { bound, stratum, .. }) = (self.terms.child(literal, 0), &self.bounds);
        let (bound, stratum) = (*bound, *stratum);
        if !literal.is_ground() {
            return Reduction::Waits;
        } else if !is_goal(&self.terms, said) {
            return Reduction::Holds(Status::Unknown);
        }
        let mut said_under = |other| {
            let goal = Goal::of(&mut self.terms, said, Term::ABSENT);
            let outer = take(&mut self.bindings);
            self.bindings.work = outer.work;
            let found = self.in_stratum(stratum + 1, other, |search| search.bounded(goal));
            let inner = replace(&mut self.bindings, outer);
            self.steps += (inner.work - self.bindings.work) / super::VISITS_PER_STEP;
            found
        };
        // With a licence missing, the absence of a `Said` is not left to a table that later questions share.
        let holds = match bound {
            Bound::Lower => stratum < STRATA && said_under(Bound::Upper) == (None, true) && self.policy.gap().is_none(),
            Bound::Upper => stratum == STRATA || said_under(Bound::Lower).0 != Some(Status::Yes),
        };
        self.bounds.may_differ |= holds == (bound == Bound::Upper);
        Some(holds).into()
    }

    /// Appends the rules of what is supposed in the goal's context.
    #[inline]
    pub(super) fn suppositions_for(&self, goal: Goal, ids: &mut Vec<u32>) {
        let Supposed { context, rules } = &self.bounds.supposed;
        if *context != Some(goal.context) || self.bounds.stratum > 0 {
            return;
        }
        if goal.conclusion.is_ground() {
            ids.extend(rules.get(&goal.conclusion));
        } else {
            let first = ids.len();
            ids.extend(rules.values());
            ids[first..].sort_unstable();
        }
    }

    /// Every way in which the literals hold together, or `None` if the budget ran out.
    pub fn solve_all(&mut self, context: Term, subject: Term, conjunction: &[Term]) -> Option<Vec<Solution>> {
        let body = self.terms.make(Kind::All, conjunction);
        self.bindings.reset(slots_for(&self.terms, &[context, subject, body]));
        self.bindings.start_renaming();
        let [context, subject] = [context, subject].map(|part| self.bindings.rename(&mut self.terms, at(part, 0)));
        let exported = self.bindings.renamed().len();
        let body = self.bindings.rename(&mut self.terms, at(body, 0));
        if self.bindings.overflowed {
            return None;
        }
        let Search { terms, bindings, .. } = self;
        let variables: TermList = (0..).zip(bindings.renamed()).map(|(n, &(_, sort))| terms.meta(n, sort)).collect();
        let head = [self.terms.numbered(Kind::Depth, self.next_rule(), &[]), self.terms.list(&variables[..exported])];
        let (conclusion, variables) = (Tag::Probe.on(&mut self.terms, &head), self.terms.list(&variables));
        self.own_rules.push(Rule { body, variables, ..Rule::fact(conclusion, NONE, Term::ABSENT) });

        let (table, finished) = self.solve(Goal { context, conclusion });
        finished.then(|| self.solutions_in(table, subject))
    }

    /// A table's answers, put into a term that has the goal's variables.
    pub fn solutions_in(&mut self, table: u32, subject: Term) -> Vec<Solution> {
        let Search { tables, terms, .. } = self;
        let solution = |answer: super::tables::Answer| {
            let values = terms.child_list(answer.values);
            Solution { subject: substitute(terms, subject, &values), waiting: answer.waiting, status: answer.status }
        };
        tables.answers_of(table).map(|id| tables.answer(id)).map(solution).collect()
    }
}
