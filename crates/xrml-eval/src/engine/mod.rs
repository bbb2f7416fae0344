//! The search: a tabled, goal-directed least fixpoint, driven by a first-in, first-out work list.
//!
//! Each goal has a table. Activating a table starts a branch for every rule that fits. A branch runs until it needs
//! another goal, and is then saved as a frame that is resumed once for each answer to that goal. So no goal is
//! worked on twice, a chain of any length uses no stack, and no branch can starve another.

mod ahead;
mod bounds;
mod branch;
mod direct;
mod growth;
mod tables;

pub(crate) use bounds::{Bound, Bounds, Calm, Solution, Supposition};
pub(crate) use branch::OVERGROWN;
pub(crate) use tables::{Premise, Tables};

use crate::decide::Judge;
use crate::literal::{Goal, Status, Tag, is_goal, literals, split_context};
use crate::policy::{Policy, Semantics};
use crate::rules::{Among, NONE, Origin, Rule, Source, lower};
use crate::unify::{Bindings, at, slots_for};
use crate::universe::Universe;
use branch::{AUTHORITY, Branch};
use foldhash::HashMap;
use std::ops::Range;
use tables::Task;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// How many visits to a node of a term count as one step.
const VISITS_PER_STEP: u64 = 8;
/// The least budget for an explanation, however small the one for the answer.
const EXPLAINING_STEPS: u64 = 1_000_000;

pub(crate) struct Search<'p> {
    pub policy: &'p Policy,
    /// The policy's terms, and on top of them those that questions and searches make.
    pub terms: Terms,
    pub judge: Judge<'p>,
    pub bindings: Bindings,
    pub tables: Tables,
    pub bounds: Bounds,
    pub semantics: Semantics,
    /// Whether answers record how they were reached.
    pub keeps_proofs: bool,
    /// The question being answered, whose principals are in the range of variables too.
    pub question: Term,
    /// Some table's answers depend on which principals the question mentions.
    pub used_universe: bool,
    /// Licences that fitted a goal, but do not count.
    pub discarded: Vec<u32>,
    /// Rules that are not the policy's own. They are numbered after its rules.
    own_rules: Vec<Rule>,
    roots: HashMap<Term, Range<u32>>,
    /// For each literal, a bit for each slot that it mentions.
    slot_masks: HashMap<Term, u64>,
    candidates: Vec<u32>,
    steps: u64,
    deadline: u64,
}

impl<'p> Search<'p> {
    pub fn new(policy: &'p Policy, at: Time) -> Self {
        Search {
            policy,
            terms: Terms::over(policy.terms.clone()),
            judge: Judge::new(policy, at),
            bindings: Bindings::default(),
            tables: Tables::default(),
            bounds: Bounds::default(),
            semantics: policy.semantics,
            keeps_proofs: true,
            question: Term::ABSENT,
            used_universe: false,
            discarded: Vec::new(),
            own_rules: Vec::new(),
            roots: HashMap::default(),
            slot_masks: HashMap::default(),
            candidates: Vec::new(),
            steps: 0,
            deadline: 0,
        }
    }

    /// Keeps only the trust roots that are known not to be calm.
    pub fn forget_answers(&mut self) {
        self.tables.clear();
        self.bounds.forget_tables();
    }

    pub fn forget_tables(&mut self) {
        self.forget_answers();
        self.bounds.calm.clear();
        self.own_rules.clear();
        self.roots.clear();
        self.used_universe = false;
    }

    pub fn forget_everything(&mut self) {
        self.forget_tables();
        self.judge.forget();
        self.slot_masks.clear();
        self.terms.clear_layer();
        self.question = Term::ABSENT;
    }

    /// A new term costs a step, so that the budget bounds memory as well as time.
    #[inline]
    fn clock(&self) -> u64 {
        self.steps
            + self.tables.work
            + (self.bindings.work + self.judge.work) / VISITS_PER_STEP
            + self.terms.count() as u64
    }

    #[inline]
    pub fn renew_budget(&mut self) {
        self.deadline = self.clock().saturating_add(self.policy.max_steps);
    }

    /// Runs `work` on a budget of its own, and leaves the question's as it was.
    pub fn off_budget<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let left = self.deadline.saturating_sub(self.clock());
        self.deadline = self.clock().saturating_add(self.policy.max_steps.max(EXPLAINING_STEPS));
        let result = work(self);
        self.deadline = self.clock().saturating_add(left);
        result
    }

    /// Counts some steps, and says whether the budget allows them.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps += steps as u64;
        self.clock() <= self.deadline
    }

    #[inline]
    pub fn rule(&self, id: u32) -> Rule {
        let shared = &self.policy.rules;
        shared.get(id as usize).copied().unwrap_or_else(|| self.own_rules[id as usize - shared.len()])
    }

    fn next_rule(&self) -> u32 {
        (self.policy.rules.len() + self.own_rules.len()) as u32
    }

    /// What the licences that count and the roots mention, and what the question does.
    pub fn universes(&mut self) -> (&'p Universe, Universe) {
        self.used_universe = true;
        (self.policy.universe(), Universe::of(&self.terms, std::iter::empty(), [self.question].into_iter()))
    }

    /// Every mentioned term that a variable of this sort may take.
    pub fn values(&mut self, sort: Term) -> Vec<Term> {
        let (shared, own) = self.universes();
        let mut values: Vec<Term> = shared.values(&self.terms, sort).chain(own.values(&self.terms, sort)).collect();
        values.sort_unstable();
        values.dedup();
        self.steps += values.len() as u64 / VISITS_PER_STEP;
        values
    }

    /// Works on a goal until it is settled, nothing is left to do, or the budget ends. Gives its table, and whether
    /// the table can be relied on to have every answer. The goal's variables must be numbered from 0.
    pub fn solve(&mut self, goal: Goal) -> (u32, bool) {
        let mut variables = TermList::new();
        if !goal.conclusion.is_ground() {
            variables = self.terms.metas(goal.conclusion);
            variables.sort_by_key(|&variable| self.terms.number(variable));
        }
        let variables = self.terms.list(&variables);
        self.tables.begin();
        let root = self.tables.table_for(goal, variables, (NONE, NONE));
        let (mut within_budget, mut tasks) = (true, 0usize);
        while within_budget
            && !self.tables.is_settled(root)
            && let Some(task) = self.tables.next_task()
        {
            tasks += 1;
            if tasks.is_multiple_of(ahead::WAVE) {
                self.look_ahead(tasks);
            }
            match task {
                Task::Activate(table) if self.activate_directly(table) => {}
                Task::Activate(table) => self.activate(table),
                Task::Resume { frame, answer } => self.resume(frame, answer),
            }
            within_budget = self.spend(1);
        }
        let is_settled = self.tables.is_settled(root);
        self.tables.end(within_budget);
        (root, within_budget || is_settled)
    }

    /// How firmly a ground goal holds.
    pub fn status(&mut self, goal: Goal) -> Option<Status> {
        let (table, finished) = self.solve(goal);
        self.tables.get(table).best.or((!finished).then_some(Status::Unknown))
    }

    /// A goal that holds when some instance of all these literals does.
    pub fn probe(&mut self, context: Term, conjunction: &[Term]) -> Goal {
        let body = self.terms.make(Kind::All, conjunction);
        let mut variables: TermList =
            (0..slots_for(&self.terms, &[body])).map(|n| self.terms.meta(n, Term::ABSENT)).collect();
        self.terms.metas(body).into_iter().for_each(|meta| variables[self.terms.number(meta) as usize] = meta);
        let id = self.terms.numbered(Kind::Depth, self.next_rule(), &[]);
        let (head, variables) = (Tag::Probe.on(&mut self.terms, &[id]), self.terms.list(&variables));
        self.own_rules.push(Rule { body, variables, ..Rule::fact(head, NONE, Term::ABSENT) });
        Goal { context, conclusion: head }
    }

    /// Whether a context's conclusions come straight from what its issuers issued, with no need for authority.
    #[inline]
    pub fn is_hearsay(&self, goal: Goal) -> bool {
        self.terms.kind(split_context(&self.terms, goal.context).0) == Kind::Issuers
            && (self.semantics != Semantics::Mpeg21 || goal.asks_issuance(&self.terms))
    }

    #[inline]
    pub fn assumes_subsets(&self, goal: Goal) -> bool {
        self.semantics != Semantics::Corrected && !self.is_hearsay(goal)
    }

    /// The goal that a licence's issuer had the authority. The original algorithm sets the licence aside for it.
    #[inline]
    pub fn authority(&mut self, source: &Source, context: Term) -> Goal {
        let conclusion = self.terms.perm(source.issuer, Term::ISSUE, source.grant);
        if self.semantics != Semantics::Original {
            return Goal { context, conclusion };
        }
        let (scope, set_aside) = split_context(&self.terms, context);
        let mut parts = [&[scope, conclusion], set_aside].concat();
        parts[1..].sort_unstable();
        self.steps += parts.len() as u64 / VISITS_PER_STEP;
        Goal { context: Tag::Without.on(&mut self.terms, &parts), conclusion }
    }

    pub fn is_set_aside(&self, source: &Source, context: Term) -> bool {
        let is_its = |&authority: &Term| *self.terms.children(authority) == [source.issuer, Term::ISSUE, source.grant];
        split_context(&self.terms, context).1.iter().any(is_its)
    }

    /// The rules of the roots that a trust root brings in.
    pub fn roots_of(&mut self, scope: Term) -> Range<u32> {
        if let Some(known) = self.roots.get(&scope) {
            return known.clone();
        }
        let first = self.next_rule();
        let grants: TermList = match self.terms.kind(scope) {
            Kind::Issuers => {
                self.issuers_of(scope).into_iter().map(|issuer| self.terms.may_issue_anything(issuer)).collect()
            }
            _ => self.terms.child_list(scope),
        };
        let mut shared = self.terms.metas(scope);
        shared.sort_by_key(|&variable| self.terms.number(variable));
        grants.into_iter().for_each(|grant| lower(&mut self.terms, grant, NONE, &shared, &mut self.own_rules));
        self.roots.insert(scope, first..self.next_rule());
        first..self.next_rule()
    }

    #[inline]
    pub fn issuers_of(&self, scope: Term) -> TermList {
        match self.terms.kind(scope) {
            Kind::Issuers => self.terms.members(&self.terms.child(scope, 0)).into(),
            _ => TermList::new(),
        }
    }

    /// Calls `each` with every rule that may give the goal, and with the issuer that its licence must then have.
    #[inline]
    pub fn for_each_rule(&mut self, goal: Goal, mut each: impl FnMut(&mut Self, u32, Option<Term>) -> bool) {
        let (policy, scope) = (self.policy, split_context(&self.terms, goal.context).0);
        let mut ids = std::mem::take(&mut self.candidates);
        let mut offer = |search: &mut Self, ids: &mut Vec<u32>, issuer: Option<Term>| {
            policy.prefetch_rules(ids);
            ids.iter().all(|&id| each(search, id, issuer));
            ids.clear();
        };
        if Tag::of(&self.terms, goal.conclusion) == Some(Tag::Probe) {
            ids.push(self.terms.number(self.terms.child(goal.conclusion, 0)));
        } else if self.is_hearsay(goal) {
            let issuers = self.terms.child(scope, 0);
            for place in 0..self.terms.members(&issuers).len() {
                let issuer = self.terms.members(&issuers)[place];
                match goal.asks_issuance(&self.terms) {
                    true => self.issuances(issuer, goal.conclusion, &mut ids),
                    false => policy.rules_for(&self.terms, Among::IssuedBy(issuer), goal.conclusion, &mut ids),
                }
                offer(self, &mut ids, Some(issuer));
            }
        } else if scope == Term::ABSENT {
            let among = if self.bounds.supposes() { Among::All } else { Among::Authorisable };
            policy.rules_for(&self.terms, among, goal.conclusion, &mut ids);
        } else {
            policy.rules_for(&self.terms, Among::All, goal.conclusion, &mut ids);
            ids.retain(|&id| policy.sources[policy.rules[id as usize].source as usize].origin != Origin::Root);
            ids.splice(..0, self.roots_of(scope));
        }
        self.suppositions_for(goal, &mut ids);
        offer(self, &mut ids, None);
        self.candidates = ids;
    }

    /// Makes a rule of each licence that may be this issuer's issuing of this grant.
    fn issuances(&mut self, issuer: Term, grant: Term, ids: &mut Vec<u32>) {
        self.policy.sources_for(&self.terms, issuer, grant, ids);
        for id in ids {
            let (source, grant) = (*id, self.policy.sources[*id as usize].grant);
            *id = self.next_rule();
            self.own_rules.push(Rule::fact(grant, source, grant));
        }
    }

    #[inline(never)]
    fn activate(&mut self, table: u32) {
        let goal = self.tables.get(table).goal;
        let scope = split_context(&self.terms, goal.context).0;
        let issuers = if self.terms.kind(scope) == Kind::Issuers { self.terms.child(scope, 0) } else { Term::ABSENT };
        if let Some(&joint) =
            self.terms.members(&issuers).iter().find(|&&issuer| self.terms.kind(issuer) == Kind::Jointly)
        {
            self.give_up(table, NONE, joint);
        }
        self.for_each_rule(goal, |search, rule, issuer| {
            search.start(table, rule, issuer);
            !search.tables.is_settled(table) && search.spend(1)
        });
    }

    /// Unifies a rule with a goal whose variables come after the rule's, and checks that its licence counts.
    #[inline]
    pub fn fits(&mut self, rule: Rule, goal: Goal, goal_slots: usize, issuer: Option<Term>) -> bool {
        let (source, offset) = (self.policy.source(rule.source), self.terms.children(rule.variables).len());
        let subsets = self.assumes_subsets(goal);
        self.bindings.reset(offset + goal_slots);
        let Search { terms, bindings, .. } = self;
        let fits_context = match (source, issuer) {
            (Some(source), Some(issuer)) => {
                source.origin == Origin::License && bindings.unify(terms, at(source.issuer, 0), at(issuer, offset))
            }
            (Some(_), None) => true,
            // A root from the context has the context's variables as its first ones.
            (None, _) => {
                terms.metas(goal.context).iter().all(|&shared| bindings.unify(terms, at(shared, 0), at(shared, offset)))
            }
        };
        if !fits_context || !bindings.conclude(terms, at(rule.head, 0), at(goal.conclusion, offset), subsets) {
            return false;
        }
        let Some(source) = source else { return true };
        let counts = self.policy.counts(source);
        if !counts && source.origin == Origin::License {
            self.discarded.push(rule.source);
        }
        counts && !self.is_set_aside(source, goal.context)
    }

    #[inline(never)]
    fn start(&mut self, table: u32, id: u32, issuer: Option<Term>) {
        let (rule, goal, values) = (self.rule(id), self.tables.get(table).goal, self.tables.get(table).variables);
        if !self.fits(rule, goal, self.terms.children(values).len(), issuer) {
            return;
        }
        let mut branch = Branch::new(table, id, goal.context, values, self.terms.children(rule.variables).len());
        if issuer.is_none() && self.policy.source(rule.source).is_some_and(|source| source.origin == Origin::License) {
            branch.pending.push(AUTHORITY);
        }
        for &literal in literals(&self.terms, &rule.body) {
            if is_goal(&self.terms, literal) { &mut branch.pending } else { &mut branch.extra }.push(literal);
        }
        self.advance(branch);
    }
}
