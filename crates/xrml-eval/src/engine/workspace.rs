//! What all work on a question draws on: its terms, the judge, the selector and the budget.

use crate::decide::Judge;
use crate::ids::{RuleId, SourceId};
use crate::policy::{Program, Semantics};
use crate::rules::Rule;
use crate::select::{Index, Select, Setting, Tuning, selector};
use crate::terms::unify::Bindings;
use crate::terms::universe::Universe;
use foldhash::HashMap;
use std::mem::{replace, take};
use std::ops::Range;
use std::sync::Arc;
use xrml_syntax::Time;
use xrml_syntax::internal::{Term, Terms};
use xrml_threads::Threads;

/// How many visits to a node of a term count as one step.
const VISITS_PER_STEP: u64 = 8;
/// The least budget for an explanation, however small the one for the answer.
const EXPLAINING_STEPS: u64 = 1_000_000;

/// The budget ran out, or a term grew too large.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exhausted;

/// When a licence's signature is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checking {
    /// Before its rule is tried.
    First,
    /// As its rule's last condition. Of the many licences that a question meets, few get that far.
    Last,
    /// Never: all licences count, the revoked ones too. This is for seeing what the others would have changed.
    Never,
}

pub(crate) struct Workspace<'p> {
    pub program: &'p Program,
    /// The program's terms, and on top of them those that questions and searches make.
    pub terms: Terms,
    pub bindings: Bindings,
    pub judge: Judge<'p>,
    pub tuning: &'p Tuning,
    /// For checking signatures.
    pub threads: Threads,
    select: Box<dyn Select>,
    pub semantics: Semantics,
    /// The question being answered, whose principals are in the range of variables too.
    pub question: Term,
    /// Some answer hangs on which principals that question mentions.
    pub used_universe: bool,
    /// Some test has waited in vain for a value.
    pub left_unbound: bool,
    pub checking: Checking,
    /// The licences that were met, and do not count.
    pub discarded: Vec<SourceId>,
    own: OwnRules,
    steps: u64,
    deadline: u64,
}

/// Rules that are not the program's, by the terms that they were made for. They are numbered after its rules.
#[derive(Default)]
struct OwnRules {
    rules: Vec<Rule>,
    made_for: HashMap<[Term; 3], Range<usize>>,
}

impl<'p> Workspace<'p> {
    pub fn new(program: &'p Program, index: &Arc<Index>, tuning: &'p Tuning, at: Time) -> Self {
        Workspace {
            program,
            terms: Terms::over(program.terms.clone()),
            bindings: Bindings::default(),
            judge: Judge::new(program, at),
            tuning,
            threads: Threads::one(),
            select: selector(index, tuning),
            semantics: program.semantics,
            question: Term::ABSENT,
            used_universe: false,
            left_unbound: false,
            checking: if tuning.scans { Checking::First } else { Checking::Last },
            discarded: Vec::new(),
            own: OwnRules::default(),
            steps: 0,
            deadline: 0,
        }
    }

    /// The program, for work that needs to know of every licence whether it counts.
    pub fn checked(&self) -> &'p Program {
        self.program.check_signatures(&self.threads);
        self.program
    }

    /// No table may be left that has them.
    pub fn forget_terms(&mut self) {
        self.judge.forget_terms();
        self.select.forget();
        self.terms.clear_layer();
        self.own.rules.clear();
        self.own.made_for.clear();
        self.question = Term::ABSENT;
    }

    pub fn selecting<T>(&mut self, ask: impl FnOnce(&mut dyn Select, Setting, &mut Bindings) -> T) -> T {
        let setting = Setting { program: self.program, terms: &mut self.terms, judge: &mut self.judge };
        ask(&mut *self.select, setting, &mut self.bindings)
    }

    /// Runs `work` from inside a branch, whose bindings are kept.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = take(&mut self.bindings);
        self.bindings.work = outer.work;
        let result = work(self);
        let inner = replace(&mut self.bindings, outer);
        self.steps += (inner.work - self.bindings.work) / VISITS_PER_STEP;
        result
    }

    pub fn rule(&self, id: RuleId) -> Rule {
        let shared = &self.program.rules;
        shared.get(id.index()).copied().unwrap_or_else(|| self.own.rules[id.index() - shared.len()])
    }

    /// The rules that were made for this purpose. The first time, `make` appends them, and is told the first one's id.
    pub fn own_rules(
        &mut self,
        purpose: [Term; 3],
        make: impl FnOnce(&mut Terms, RuleId, &mut Vec<Rule>),
    ) -> Vec<RuleId> {
        let (OwnRules { rules, made_for }, shared) = (&mut self.own, self.program.rules.len());
        let made = made_for.entry(purpose).or_insert_with(|| {
            let first = shared + rules.len();
            make(&mut self.terms, RuleId::new(first), rules);
            first..shared + rules.len()
        });
        made.clone().map(RuleId::new).collect()
    }

    /// Whether the rule may be used. This checks its signature.
    pub fn counts(&self, rule: &Rule) -> bool {
        self.checking == Checking::Never || rule.source.is_none_or(|source| self.program.counts(source))
    }

    /// Every term of a universe or of the question that a variable of this sort may take.
    pub fn values_in(&mut self, shared: &Universe, sort: Term) -> Vec<Term> {
        self.used_universe = true;
        let own = Universe::of(&self.terms, std::iter::empty(), [self.question].into_iter());
        let mut values: Vec<Term> = shared.values(&self.terms, sort).chain(own.values(&self.terms, sort)).collect();
        values.sort_unstable();
        values.dedup();
        self.steps += values.len() as u64 / VISITS_PER_STEP;
        values
    }

    pub fn values(&mut self, sort: Term) -> Vec<Term> {
        self.values_in(self.checked().universe(), sort)
    }

    /// The principals that a question mentions, and no grant does.
    pub fn newcomers(&self, question: Term) -> Vec<Term> {
        let mut mentioned = Universe::of(&self.terms, std::iter::empty(), [question].into_iter()).principals;
        mentioned.retain(|who| self.checked().universe().principals.binary_search(who).is_err());
        mentioned
    }
}

/// The budget.
impl Workspace<'_> {
    /// A new term costs a step, so that the budget bounds memory as well as time.
    fn clock(&self) -> u64 {
        self.steps + (self.bindings.work + self.judge.work) / VISITS_PER_STEP + self.terms.count() as u64
    }

    pub fn renew_budget(&mut self) {
        self.deadline = self.clock().saturating_add(self.program.max_steps());
    }

    /// Starts a budget for explaining, and gives what was left of the question's.
    pub fn suspend_budget(&mut self) -> u64 {
        let left = self.deadline.saturating_sub(self.clock());
        self.resume_budget(self.program.max_steps().max(EXPLAINING_STEPS));
        left
    }

    pub fn resume_budget(&mut self, left: u64) {
        self.deadline = self.clock().saturating_add(left);
    }

    /// Counts some steps, and fails if the budget does not allow them.
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.steps += steps as u64;
        if self.clock() <= self.deadline { Ok(()) } else { Err(Exhausted) }
    }
}
