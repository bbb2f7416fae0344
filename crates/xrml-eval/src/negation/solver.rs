//! The engine with both its bounds, and all that one session remembers between questions.

use super::bounds::{Assumptions, Bound, Stratum, Supposed, bounded};
use crate::decide::Facts;
use crate::engine::{Exhausted, Found, Record, Search, Solution, Tables, Workspace, any_instance, query, solve_all};
use crate::ids::{RuleId, SourceId};
use crate::policy::{Decision, Semantics};
use crate::terms::literal::{Goal, Status};
use foldhash::HashSet;
use std::mem::{replace, swap};
use std::sync::Arc;
use xrml_syntax::Time;
use xrml_syntax::internal::Term;

/// A `not Said` under more of them than this is left between the bounds.
const STRATA: usize = 4;

pub(crate) struct Solver<'p> {
    pub work: Workspace<'p>,
    /// The lower bound's. Without `not` they are the only ones, and the bound is exact.
    pub tables: Tables,
    /// The same, of the searches for a proof with no duties.
    sparing: Tables,
    /// Whether `not` occurs in the program or the question.
    pub has_not: bool,
    /// The upper bound's, beside a set that is not used, and then both bounds' for each stratum.
    strata: Vec<[Tables; 2]>,
    pub(super) assumptions: Assumptions,
    pub(super) known: Known,
    /// Where the original algorithm could fail to terminate: in the conditions of a grant that may be in force, and in
    /// the test of some licence's authority.
    pub divergence: Option<[bool; 2]>,
}

/// What holds for every question at the session's time. It outlasts the tables.
#[derive(Default)]
pub(super) struct Known {
    pub top: Option<Top>,
    /// For `not` and for `not Said`: the issuers through whom one comes into play, or `None` if one always is.
    pub reach: [Option<Option<HashSet<Term>>>; 2],
    pub withheld: Option<Arc<[SourceId]>>,
    /// `top` found no clash even with no facts, and so there is none with any.
    is_free_of_facts: bool,
}

/// Whether the licences and the user's roots contradict each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clashes {
    None,
    /// Only if some open condition is met. Each such clash matters only to the proofs that it touches.
    Open,
    Possible,
    /// The lower bound proves a clash with this denial.
    Certain(RuleId),
}

#[derive(Clone)]
pub(super) struct Top {
    pub clashes: Clashes,
    /// The denials that apply to something in the upper bound.
    pub denials: Arc<[RuleId]>,
    /// It hangs on which principals the question mentions, so it goes with the tables.
    pub hangs_on_question: bool,
}

/// What was known before some work was set apart.
pub(crate) struct Outer(Option<Top>, Semantics);

impl<'p> Solver<'p> {
    pub fn new(work: Workspace<'p>) -> Self {
        let (strata, assumptions, known, divergence) = Default::default();
        Solver {
            work,
            tables: Tables::recording(Record::Proofs),
            sparing: Tables::default(),
            has_not: false,
            strata,
            assumptions,
            known,
            divergence,
        }
    }

    /// Renews the budget, and drops the tables if they would not be right for this question.
    pub fn begin(&mut self, question: Term, semantics: Semantics) {
        self.follow(semantics);
        if self.work.used_universe && self.work.newcomers(question) != self.work.newcomers(self.work.question) {
            self.forget_tables();
        }
        self.work.question = question;
        self.has_not = self.work.program.has_not() || self.work.terms.has_not(question);
        self.work.discarded.clear();
        self.work.renew_budget();
    }

    pub fn follow(&mut self, semantics: Semantics) {
        if semantics != self.work.semantics {
            (self.work.semantics, self.known.top, self.known.is_free_of_facts) = (semantics, None, false);
            self.forget_tables();
        }
    }

    pub(super) fn forget_answers(&mut self) {
        self.tables.clear();
        self.sparing.clear();
        self.strata.iter_mut().flatten().filter(|tables| tables.count() > 0).for_each(Tables::clear);
        self.assumptions.withdraw();
    }

    pub fn forget_tables(&mut self) {
        self.forget_answers();
        (self.assumptions, self.work.used_universe, self.work.left_unbound) = Default::default();
        self.known.top.take_if(|top| top.hangs_on_question);
    }

    pub fn forget_terms(&mut self) {
        self.forget_tables();
        self.work.forget_terms();
    }

    /// All is kept while no time condition that has been judged would turn.
    pub fn move_to(&mut self, time: Time) {
        if self.work.judge.clock.judges_alike(time) {
            self.work.judge.clock.at = time;
        } else {
            self.forget_terms();
            self.work.judge.restart_at(time);
            (self.known, self.divergence) = Default::default();
        }
    }

    /// Decides conditions by these facts from now on.
    pub fn decide_by(&mut self, facts: Option<Arc<Facts>>) {
        self.forget_tables();
        let is_general = replace(&mut self.work.judge.facts, facts).is_none() || self.known.is_free_of_facts;
        let top = self.known.top.take().filter(|top| is_general && top.clashes == Clashes::None);
        (self.known, self.divergence) = (Known { is_free_of_facts: top.is_some(), top, ..Known::default() }, None);
    }

    /// Puts the tables for [`Self::query_sparing`] in the place of the lower bound's, or back.
    pub fn swap_sparing_tables(&mut self) {
        self.sparing.record = self.tables.record;
        swap(&mut self.tables, &mut self.sparing);
    }

    /// What the lower bound's rules give with no duty.
    pub fn query_sparing(&mut self, goal: Goal) -> Found {
        self.work.judge.for_duties = Decision::Failed;
        let found = self.query(goal);
        self.work.judge.for_duties = Decision::Met;
        found
    }

    /// Says that conditions are about to be decided in another way, or that other licences are to count. No table passes
    /// between that work and other questions. Where no denial applies even with every open condition met, that holds on.
    pub fn set_apart(&mut self) -> Outer {
        self.forget_tables();
        let outer = Outer(self.known.top.clone(), self.work.semantics);
        self.known.top.take_if(|top| top.clashes != Clashes::None);
        outer
    }

    pub fn rejoin(&mut self, Outer(top, semantics): Outer) {
        self.forget_tables();
        self.known.top = top.filter(|_| semantics == self.work.semantics);
    }

    /// How many goals are remembered.
    pub fn goal_count(&self) -> usize {
        self.tables.count() + self.sparing.count() + self.strata.iter().flatten().map(Tables::count).sum::<usize>()
    }

    pub fn keeps_proofs(&self) -> bool {
        self.tables.record == Record::Proofs
    }

    /// Whether the upper bound may give more than the lower, on the goals that have been asked.
    pub fn bounds_may_differ(&self) -> bool {
        self.assumptions.bounds_may_differ
    }

    /// Runs `work` on a budget of its own, and leaves the question's as it was.
    pub fn off_budget<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let left = self.work.suspend_budget();
        let result = work(self);
        self.work.resume_budget(left);
        result
    }

    /// Runs `work` on no more than these steps of the budget, and takes those that it uses off both.
    pub(super) fn within<T>(&mut self, steps: &mut u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let left = self.work.suspend_budget();
        let given = left.min(*steps);
        self.work.resume_budget(given);
        let result = work(self);
        let used = given - self.work.suspend_budget();
        self.work.resume_budget(left - used);
        *steps -= used;
        result
    }

    pub fn under<T>(&mut self, bound: Bound, work: impl FnOnce(&mut Search) -> T) -> T {
        self.search(bound, None, None, work)
    }

    /// With `own` tables in the place of the bound's.
    pub(super) fn search<T>(
        &mut self,
        bound: Bound,
        own: Option<&mut Tables>,
        supposed: Option<&Supposed>,
        work: impl FnOnce(&mut Search) -> T,
    ) -> T {
        if self.has_not {
            self.strata.resize_with(STRATA + 1, Default::default);
        }
        let Some(([_, upper], deeper)) = self.strata.split_first_mut().filter(|_| self.has_not) else {
            return work(&mut Search { work: &mut self.work, tables: own.unwrap_or(&mut self.tables), negation: None });
        };
        let tables = own.unwrap_or(if bound == Bound::Lower { &mut self.tables } else { upper });
        let lists_conditions = tables.record == Record::Conditions;
        let mut stratum = Stratum { bound, deeper, assumptions: &mut self.assumptions, supposed, lists_conditions };
        work(&mut Search { work: &mut self.work, tables, negation: Some(&mut stratum) })
    }

    /// What the lower bound's rules give.
    pub fn query(&mut self, goal: Goal) -> Found {
        self.under(Bound::Lower, |search| query(search, goal))
    }

    /// How firmly a ground goal holds for a bound.
    pub fn status(&mut self, bound: Bound, goal: Goal) -> Result<Option<Status>, Exhausted> {
        let (status, is_complete) = self.under(bound, |search| bounded(search, goal));
        is_complete.then_some(status).ok_or(Exhausted)
    }

    /// Running out of steps is no failure.
    pub fn may_hold(&mut self, bound: Bound, goal: Goal) -> bool {
        !matches!(self.status(bound, goal), Ok(None))
    }

    /// How firmly some instance of all these literals holds. The context must be ground.
    pub fn status_of_any(
        &mut self,
        bound: Bound,
        context: Term,
        conjunction: &[Term],
    ) -> Result<Option<Status>, Exhausted> {
        let goal = any_instance(&mut self.work, context, conjunction)?;
        let found = self.under(bound, |search| query(search, goal));
        found.is_complete.then_some(found.status).ok_or(Exhausted)
    }

    pub fn solve_all(
        &mut self,
        bound: Bound,
        context: Term,
        subject: Term,
        conjunction: &[Term],
    ) -> Result<Vec<Solution>, Exhausted> {
        self.under(bound, |search| solve_all(search, context, subject, conjunction))
    }

    /// How firmly a ground goal holds, if both bounds say the same. The lower one's table then has the proof.
    pub(super) fn agreed_status(&mut self, goal: Goal) -> Result<Option<Option<Status>>, Exhausted> {
        let lower = self.status(Bound::Lower, goal)?;
        let is_final = lower == Some(Status::Yes) || !self.bounds_may_differ();
        Ok((is_final || lower == self.status(Bound::Upper, goal)?).then_some(lower))
    }
}
