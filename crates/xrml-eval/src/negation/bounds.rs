//! With `not`, the engine gives two bounds on the classical answer, and where they meet that is the answer.
//!
//! The lower bound uses only steps that are classically valid. The upper bound takes every `not` that it cannot
//! refute as met. If no denial applies to anything in a context's upper bound, that bound is a model of the context's
//! grants. They are then consistent, and nothing outside it follows.

use super::denials::{has_denials, may_lead_on};
use crate::decide::Reduction;
use crate::engine::{Detours, Negation, Role, Search, Tables, Workspace, query};
use crate::ids::RuleId;
use crate::policy::Decision;
use crate::select::ShortCut;
use crate::terms::literal::{Goal, Status, Test, is_goal};
use crate::terms::view::{atom_of, is_negated};
use foldhash::HashMap;
use xrml_syntax::internal::Term;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    Lower,
    Upper,
}

/// Which trust roots are consistent. A search assumes that of a new one, and its answer then waits for the check.
#[derive(Default)]
pub(super) struct Assumptions {
    /// `None` while it is only assumed.
    verdicts: HashMap<Term, Option<bool>>,
    /// For a trust root with variables that is consistent for most values, the instances that may not be.
    exceptions: HashMap<Term, Vec<Term>>,
    has_denials: HashMap<Term, bool>,
    pub unchecked: Vec<Term>,
    /// One has turned out wrong, and the tables with it.
    pub are_stale: bool,
    /// Some table holds a step at which the bounds may part.
    pub bounds_may_differ: bool,
}

impl Assumptions {
    fn has_denials(&mut self, work: &mut Workspace, root: Term) -> bool {
        let may_have = !work.program.denials.is_empty() || work.terms.has_not(root);
        may_have
            && *self
                .has_denials
                .entry(root)
                .or_insert_with(|| root == Term::ABSENT || work.aside(|work| has_denials(work, root)))
    }

    fn is_consistent(&mut self, work: &mut Workspace, root: Term) -> bool {
        if root == Term::ABSENT || !self.has_denials(work, root) {
            return true;
        }
        let assume = || {
            self.unchecked.push(root);
            None
        };
        *self.verdicts.entry(root).or_insert_with(assume) != Some(false)
    }

    pub fn verdict(&self, root: Term) -> Option<bool> {
        self.verdicts.get(&root).copied().flatten()
    }

    pub fn record(&mut self, root: Term, is_consistent: bool, exceptions: Vec<Term>) {
        self.are_stale |= self.verdicts.insert(root, Some(is_consistent)).is_some() && !is_consistent;
        if is_consistent && !exceptions.is_empty() {
            self.are_stale |= self.exceptions.insert(root, exceptions.clone()) != Some(exceptions);
        }
    }

    /// Keeps only what is known not to be consistent.
    pub fn withdraw(&mut self) {
        self.verdicts.retain(|_, verdict| *verdict == Some(false));
        self.unchecked.clear();
        (self.are_stale, self.bounds_may_differ) = (false, false);
    }
}

/// Conclusions that the upper bound is to take as given in one context, each with its rule.
#[derive(Default)]
pub(super) struct Supposed {
    pub context: Option<Term>,
    pub rules: HashMap<Term, RuleId>,
}

/// One bound, for the goals that lie under some number of `not`s.
pub(super) struct Stratum<'a> {
    pub bound: Bound,
    /// The tables of both bounds for each further `not`. Past the last, a condition is left between the bounds.
    pub deeper: &'a mut [[Tables; 2]],
    pub assumptions: &'a mut Assumptions,
    pub supposed: Option<&'a Supposed>,
    /// A `not Said` that hangs on an open condition is to be listed as one.
    pub lists_conditions: bool,
}

/// How firmly a ground goal holds for the search's bound, and whether the search for that finished.
pub(super) fn bounded(search: &mut Search, goal: Goal) -> (Option<Status>, bool) {
    if let Some(holds) = search.negation.as_mut().and_then(|bound| bound.presumes(search.work, goal, Role::Question)) {
        return (holds.then_some(Status::Yes), true);
    }
    let found = query(search, goal);
    (found.status, found.is_complete)
}

impl Stratum<'_> {
    /// Asks the other bound, in the next stratum.
    fn ask_other(&mut self, work: &mut Workspace, goal: Goal) -> Option<(Option<Status>, bool)> {
        let bound = if self.bound == Bound::Lower { Bound::Upper } else { Bound::Lower };
        let (tables, deeper) = self.deeper.split_first_mut()?;
        let mut next =
            Stratum { bound, deeper, assumptions: self.assumptions, supposed: None, lists_conditions: false };
        // A ban holds whether or not it would have a duty.
        let for_duties = std::mem::replace(&mut work.judge.for_duties, Decision::Met);
        let found = work.aside(|work| {
            bounded(&mut Search { work, tables: &mut tables[bound as usize], negation: Some(&mut next) }, goal)
        });
        work.judge.for_duties = for_duties;
        Some(found)
    }
}

impl Negation for Stratum<'_> {
    /// An inconsistent trust root may give anything. A denial may be one of the cases of a proof, or follow by
    /// contraposition.
    fn presumes(&mut self, work: &mut Workspace, goal: Goal, role: Role) -> Option<bool> {
        let (root, is_upper) = (goal.root(&work.terms), self.bound == Bound::Upper);
        if goal.asks_issuance(&work.terms) {
            return None;
        } else if role == Role::Question && !self.assumptions.is_consistent(work, root) {
            self.assumptions.bounds_may_differ = true;
            return Some(is_upper);
        } else if !is_negated(&work.terms, goal.conclusion) {
            return None;
        }
        let opposite = Goal { conclusion: atom_of(&work.terms, goal.conclusion), ..goal };
        if role == Role::Question
            && !(self.assumptions.has_denials(work, root) && work.aside(|work| may_lead_on(work, opposite)))
        {
            work.tuning.note(ShortCut::DenialByEngine);
            return None;
        }
        self.assumptions.bounds_may_differ = true;
        let is_ground = role == Role::Hypothesis && goal.conclusion.is_ground() && goal.context.is_ground();
        // What certainly holds is no case. Only a grant can then deny it.
        let is_case = is_upper
            && !(is_ground && self.ask_other(work, opposite).is_some_and(|(status, _)| status == Some(Status::Yes)));
        is_case.then_some(true)
    }

    fn decide(&mut self, work: &mut Workspace, literal: Term) -> Reduction {
        if let Some(Test::Consistent { root }) = Test::of(&work.terms, literal) {
            return Some(self.assumptions.is_consistent(work, root)).into();
        }
        let said = atom_of(&work.terms, literal);
        if !is_goal(&work.terms, said) {
            return Reduction::Holds(Status::Unknown);
        }
        let goal = Goal::of(&mut work.terms, said, Term::ABSENT);
        let said = self.ask_other(work, goal);
        if self.lists_conditions && said == Some((Some(Status::Conditional), true)) {
            return Reduction::Holds(Status::Conditional);
        }
        // With a licence missing, the absence of a `Said` is not left to a table that later questions share.
        let is_unsaid = said == Some((None, true)) && work.checked().gap().is_none();
        let is_said = matches!(said, Some((Some(Status::Yes), _)));
        // If the bounds of the `Said` itself may differ, its own search has noted that.
        self.assumptions.bounds_may_differ |= !is_said && !is_unsaid;
        Some(if self.bound == Bound::Lower { is_unsaid } else { !is_said }).into()
    }

    /// Where a variable may stand for an inconsistent issuer, the upper bound takes that issuer to have said
    /// anything, and the lower one to have said nothing.
    fn detours(&mut self, work: &mut Workspace, root: Term, renamed: Term) -> Detours {
        let Some(exceptions) = self.assumptions.exceptions.get(&renamed) else { return Detours::default() };
        self.assumptions.bounds_may_differ = true;
        match self.bound {
            Bound::Lower => {
                Detours { test: Some(Test::Consistent { root }.term(&mut work.terms)), ..Detours::default() }
            }
            Bound::Upper => Detours { test: None, met_under: exceptions[..].into() },
        }
    }

    fn supposed(&self, goal: Goal) -> Option<Vec<RuleId>> {
        let Supposed { context, rules } = self.supposed?;
        let mut fitting = match goal.conclusion.is_ground() {
            _ if *context != Some(goal.context) => Vec::new(),
            true => Vec::from_iter(rules.get(&goal.conclusion).copied()),
            false => rules.values().copied().collect(),
        };
        fitting.sort_unstable();
        Some(fitting)
    }
}
