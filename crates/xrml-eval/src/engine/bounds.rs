//! With `not`, the fixpoint gives two bounds on the classical answer, and where they meet that is the answer.
//!
//! The lower bound uses only steps that are classically valid. The upper bound takes every `not` that it cannot
//! refute as met. If no denial applies to anything in the upper bound, its context is *calm*: the bound is then a
//! model of the context's grants, so they are consistent and nothing outside it follows.

use super::tables::Tables;
use crate::ids::RuleId;
use crate::terms::literal::Goal;
use foldhash::HashMap;
use std::mem::swap;
use xrml_syntax::internal::Term;

/// A `not Said` under more of them than this is left between the bounds.
pub(super) const STRATA: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Bound {
    #[default]
    Lower,
    Upper,
}

/// Which contexts are calm. A search takes a new one to be so, and its answer then waits for the check.
#[derive(Default)]
pub(crate) struct Calm {
    /// `None` while it is only assumed.
    verdicts: HashMap<Term, Option<bool>>,
    /// For a trust root with variables that is calm for most values, the instances that are not.
    exceptions: HashMap<Term, Vec<Term>>,
    unchecked: Vec<Term>,
    /// Whether the clashes under the user's roots are all open and need no cases, once that has been worked out.
    /// Each of those then matters only to the questions whose proofs it touches.
    pub has_only_local_clashes: Option<bool>,
    is_stale: bool,
}

impl Calm {
    pub(super) fn assume(&mut self, context: Term) -> bool {
        let verdict = self.verdicts.entry(context).or_insert_with(|| {
            self.unchecked.push(context);
            None
        });
        *verdict != Some(false)
    }

    pub fn verdict(&self, context: Term) -> Option<bool> {
        self.verdicts.get(&context).copied().flatten()
    }

    pub fn record(&mut self, context: Term, is_calm: bool) {
        self.is_stale |= self.verdicts.insert(context, Some(is_calm)).is_some() && !is_calm;
    }

    pub fn record_exceptions(&mut self, context: Term, instances: Vec<Term>) {
        self.record(context, true);
        if !instances.is_empty() {
            self.is_stale |= self.exceptions(context) != instances;
            self.exceptions.insert(context, instances);
        }
    }

    pub(super) fn exceptions(&self, context: Term) -> &[Term] {
        self.exceptions.get(&context).map_or(&[], Vec::as_slice)
    }

    pub fn next_unchecked(&mut self) -> Option<Term> {
        self.unchecked.pop()
    }

    /// Whether an assumption has turned out wrong, and the tables with it.
    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    pub(super) fn forget_assumptions(&mut self) {
        self.verdicts.retain(|_, verdict| *verdict == Some(false));
        self.unchecked.clear();
        (self.is_stale, self.has_only_local_clashes) = (false, None);
    }
}

/// Conclusions that the upper bound is to take as given in one context.
#[derive(Default)]
pub(super) struct Supposed {
    pub context: Option<Term>,
    pub rules: HashMap<Term, RuleId>,
}

#[derive(Default)]
pub(super) struct Bounds {
    /// Whether `not` occurs at all. If it does not, the rest is idle.
    pub apply: bool,
    /// Some table holds a step at which the bounds may part.
    pub may_differ: bool,
    pub bound: Bound,
    /// How many `not Said`s the running query is under.
    pub stratum: usize,
    pub supposed: Supposed,
    /// The tables that are not in use, two for each stratum.
    resting: [[Tables; 2]; STRATA + 1],
}

impl Bounds {
    pub fn count(&self) -> usize {
        if self.apply { self.resting.iter().flatten().map(Tables::count).sum() } else { 0 }
    }

    pub fn forget_tables(&mut self) {
        self.resting.iter_mut().flatten().filter(|tables| tables.count() > 0).for_each(Tables::clear);
        self.may_differ = false;
    }

    /// Puts another bound's tables in use. The count of work goes on, since the budget reads it.
    pub fn switch(&mut self, tables: &mut Tables, (stratum, bound): (usize, Bound)) {
        let work = tables.work;
        swap(tables, &mut self.resting[self.stratum][self.bound as usize]);
        swap(tables, &mut self.resting[stratum][bound as usize]);
        (tables.work, self.stratum, self.bound) = (work, stratum, bound);
    }

    pub fn supposes(&self) -> bool {
        self.supposed.context.is_some()
    }

    /// Appends the rules of what is supposed in the goal's context.
    #[inline]
    pub fn suppositions_for(&self, goal: Goal, ids: &mut Vec<RuleId>) {
        if self.supposed.context != Some(goal.context) || self.stratum > 0 {
            return;
        }
        if goal.conclusion.is_ground() {
            ids.extend(self.supposed.rules.get(&goal.conclusion));
        } else {
            let first = ids.len();
            ids.extend(self.supposed.rules.values());
            ids[first..].sort_unstable();
        }
    }
}
