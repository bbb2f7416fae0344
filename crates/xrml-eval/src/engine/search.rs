//! The state of a search: its terms, its budget, and the rules that each context has.

use super::bounds::{Bound, Bounds, Calm};
use super::deputies::with_deputies;
use super::guards::{Guards, Setting};
use super::tables::{Answer, Derivation, Tables};
use crate::decide::{Judge, Values};
use crate::ids::{AnswerId, RuleId, SourceId};
use crate::policy::{Policy, Semantics};
use crate::rules::{Among, Origin, Rule, Source, Tier, lower};
use crate::terms::literal::{Goal, Tag, split_context};
use crate::terms::unify::{Bindings, at};
use crate::terms::universe::Universe;
use foldhash::HashMap;
use std::mem::{replace, take};
use std::ops::Range;
use xrml_syntax::Time;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// How many visits to a node of a term count as one step.
const VISITS_PER_STEP: u64 = 8;
/// The least budget for an explanation, however small the one for the answer.
const EXPLAINING_STEPS: u64 = 1_000_000;

/// What a search did with the licences whose signatures it took on trust.
#[derive(Default)]
pub(crate) struct Hoped {
    /// Those that fitted a goal.
    pub met: Vec<SourceId>,
    /// The sources that added an answer to one.
    pub fruitful: Vec<SourceId>,
    /// The budget ran out, or some way could not be followed.
    pub is_cut_short: bool,
}

pub(crate) struct Search<'p> {
    pub policy: &'p Policy,
    /// The policy's terms, and on top of them those that questions and searches make.
    pub terms: Terms,
    pub judge: Judge<'p>,
    pub bindings: Bindings,
    pub semantics: Semantics,
    /// Whether answers record how they were reached.
    pub keeps_proofs: bool,
    /// The question being answered, whose principals are in the range of variables too.
    pub question: Term,
    /// Licences that fitted a goal, but do not count.
    pub discarded: Vec<SourceId>,
    /// While this is there, a signed licence with no `not` is taken to count. See `hope`.
    pub hoped: Option<Hoped>,
    pub has_hoped_in_vain: bool,
    pub calm: Calm,
    pub(super) tables: Tables,
    pub(super) bounds: Bounds,
    /// For each literal, a bit for each slot that it mentions.
    pub(super) slot_masks: HashMap<Term, u64>,
    /// For a right, the resources over which rules give it, if they are many and all ground.
    pub(super) resources: HashMap<Term, Option<Values>>,
    guards: Guards,
    /// For a trust root of issuers, all whose licences can count under it, if they are few.
    deputies: HashMap<Term, Option<TermList>>,
    /// Some table's answers depend on which principals the question mentions.
    used_universe: bool,
    /// Rules that are not the policy's own. They are numbered after its rules.
    own_rules: Vec<Rule>,
    roots: HashMap<Term, Range<usize>>,
    candidates: Vec<RuleId>,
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
            semantics: policy.semantics,
            keeps_proofs: true,
            question: Term::ABSENT,
            discarded: Vec::new(),
            hoped: None,
            has_hoped_in_vain: false,
            calm: Calm::default(),
            tables: Tables::default(),
            bounds: Bounds::default(),
            slot_masks: HashMap::default(),
            resources: HashMap::default(),
            guards: Guards::default(),
            deputies: HashMap::default(),
            used_universe: false,
            own_rules: Vec::new(),
            roots: HashMap::default(),
            candidates: Vec::new(),
            steps: 0,
            deadline: 0,
        }
    }

    /// Renews the budget, and drops the tables if they would not be right for this question.
    pub fn begin_question(&mut self, question: Term, semantics: Semantics) {
        let newcomers = |question: Term| {
            let mentioned = Universe::of(&self.terms, std::iter::empty(), [question].into_iter()).principals;
            mentioned.into_iter().filter(|who| self.policy.universe().principals.binary_search(who).is_err())
        };
        if semantics != self.semantics || (self.used_universe && !newcomers(question).eq(newcomers(self.question))) {
            self.forget_tables();
        }
        (self.semantics, self.question) = (semantics, question);
        self.bounds.apply = self.policy.has_not || self.terms.has_not(question);
        self.discarded.clear();
        self.renew_budget();
    }

    /// Keeps only the trust roots that are known not to be calm.
    pub fn forget_answers(&mut self) {
        self.tables.clear();
        self.bounds.forget_tables();
        self.calm.forget_assumptions();
    }

    pub fn forget_tables(&mut self) {
        self.forget_answers();
        self.own_rules.clear();
        self.roots.clear();
        (self.calm, self.used_universe) = Default::default();
    }

    pub fn forget_everything(&mut self) {
        self.forget_tables();
        self.judge.forget();
        self.slot_masks.clear();
        self.resources.clear();
        self.deputies.clear();
        self.terms.clear_layer();
        self.question = Term::ABSENT;
    }

    pub fn move_to(&mut self, time: Time) {
        self.forget_everything();
        (self.judge.at, self.guards) = (time, Guards::default());
    }

    /// How many goals are remembered.
    pub fn goal_count(&self) -> usize {
        self.tables.count() + self.bounds.count()
    }

    pub fn derivation(&self, answer: AnswerId) -> Derivation<'_> {
        self.tables.derivation(answer)
    }

    pub(super) fn add_answer(&mut self, answer: Answer) {
        if self.judge.abduces && answer.values == Term::EMPTY_LIST {
            let needs = |answer: &Answer| self.terms.children(answer.waiting);
            let subsumes = |known: Answer| {
                known.status >= answer.status && needs(&known).iter().all(|test| needs(&answer).contains(test))
            };
            if self.tables.answers_of(answer.table).inspect(|_| self.steps += 1).any(subsumes) {
                return;
            }
        }
        if self.tables.add(answer) && self.hoped.is_some() {
            let source = answer.rule.and_then(|rule| self.rule(rule).source);
            self.hoped.iter_mut().filter(|hoped| !hoped.met.is_empty()).for_each(|hoped| hoped.fruitful.extend(source));
        }
    }

    pub(super) fn note_cut_short(&mut self) {
        self.hoped.iter_mut().for_each(|hoped| hoped.is_cut_short = true);
    }

    /// A rule for each use that the last query made of one.
    pub fn busy_rules(&self) -> impl Iterator<Item = RuleId> {
        self.tables.busy_rules()
    }

    /// Every mentioned term that a variable of this sort may take.
    pub fn values(&mut self, sort: Term) -> Vec<Term> {
        self.values_in(self.policy.universe(), sort)
    }

    /// Those of this universe and of the question.
    pub fn values_in(&mut self, shared: &Universe, sort: Term) -> Vec<Term> {
        self.used_universe = true;
        let own = Universe::of(&self.terms, std::iter::empty(), [self.question].into_iter());
        let shared = shared.values(&self.terms, sort);
        let mut values: Vec<Term> = shared.chain(own.values(&self.terms, sort)).collect();
        values.sort_unstable();
        values.dedup();
        self.steps += values.len() as u64 / VISITS_PER_STEP;
        values
    }
}

/// The budget.
impl Search<'_> {
    /// A new term costs a step, so that the budget bounds memory as well as time.
    #[inline]
    fn clock(&self) -> u64 {
        let visits = self.bindings.work + self.judge.work;
        self.steps + self.tables.work + visits / VISITS_PER_STEP + self.terms.count() as u64
    }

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
}

/// The two bounds.
impl Search<'_> {
    /// Whether `not` occurs in the policy or the question.
    pub fn has_not(&self) -> bool {
        self.bounds.apply
    }

    /// Whether the upper bound may give more than the lower, on the goals that have been asked.
    pub fn bounds_may_differ(&self) -> bool {
        self.bounds.may_differ
    }

    /// Runs `work` on the tables of a bound. Only the lower one keeps proofs.
    pub fn under<T>(&mut self, bound: Bound, work: impl FnOnce(&mut Self) -> T) -> T {
        self.in_stratum(self.bounds.stratum, bound, work)
    }

    /// The same from inside a branch, whose bindings are kept.
    pub(super) fn in_next_stratum<T>(&mut self, bound: Bound, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = take(&mut self.bindings);
        self.bindings.work = outer.work;
        let result = self.in_stratum(self.bounds.stratum + 1, bound, work);
        let inner = replace(&mut self.bindings, outer);
        self.steps += (inner.work - self.bindings.work) / VISITS_PER_STEP;
        result
    }

    fn in_stratum<T>(&mut self, stratum: usize, bound: Bound, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.bounds.stratum, self.bounds.bound);
        if outer == (stratum, bound) {
            return work(self);
        }
        self.bounds.switch(&mut self.tables, (stratum, bound));
        let (keeps_proofs, abduces) = (take(&mut self.keeps_proofs), take(&mut self.judge.abduces));
        let result = work(self);
        self.bounds.switch(&mut self.tables, outer);
        (self.keeps_proofs, self.judge.abduces) = (keeps_proofs, abduces);
        result
    }

    /// Whether a condition holds for the running bound, where its goal cannot tell. A trust root that is not calm
    /// may give anything, and a denial may follow by contraposition.
    #[inline]
    pub(super) fn presumes(&mut self, goal: Goal, has_trust_root: bool) -> Option<bool> {
        if !self.bounds.apply || goal.asks_issuance(&self.terms) {
            return None;
        }
        let is_troubled = has_trust_root && !self.calm.assume(split_context(&self.terms, goal.context).0);
        let (is_denial, is_upper) = (self.terms.kind(goal.conclusion) == Kind::Not, self.bounds.bound == Bound::Upper);
        self.bounds.may_differ |= is_troubled || is_denial;
        (is_troubled || (is_denial && is_upper)).then_some(is_upper)
    }
}

/// The rules of a context.
impl Search<'_> {
    #[inline]
    pub fn rule(&self, id: RuleId) -> Rule {
        let shared = &self.policy.rules;
        shared.get(id.index()).copied().unwrap_or_else(|| self.own_rules[id.index() - shared.len()])
    }

    pub(super) fn next_rule(&self) -> RuleId {
        RuleId::new(self.policy.rules.len() + self.own_rules.len())
    }

    pub(super) fn add_rule(&mut self, rule: Rule) -> RuleId {
        let id = self.next_rule();
        self.own_rules.push(rule);
        id
    }

    /// Whether the goal is what some issuers said or issued, so that their grants need no authority.
    #[inline]
    pub fn is_said(&self, goal: Goal) -> bool {
        self.terms.kind(split_context(&self.terms, goal.context).0) == Kind::Issuers
            && (self.semantics != Semantics::Mpeg21 || goal.asks_issuance(&self.terms))
    }

    pub fn assumes_subsets(&self, goal: Goal) -> bool {
        self.semantics != Semantics::Corrected && !self.is_said(goal)
    }

    #[inline]
    pub fn issuers_of(&self, scope: Term) -> TermList {
        match self.terms.kind(scope) {
            Kind::Issuers => TermList::from_slice(self.terms.members(&self.terms.child(scope, 0))),
            _ => TermList::new(),
        }
    }

    /// The goal that a licence's issuer had the authority. The original algorithm sets the licence aside for it.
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
    pub fn roots_of(&mut self, scope: Term) -> impl Iterator<Item = RuleId> + use<> {
        if let Some(known) = self.roots.get(&scope) {
            return known.clone().map(RuleId::new);
        }
        let first = self.next_rule().index();
        let grants: TermList = match self.terms.kind(scope) {
            Kind::Issuers => {
                self.issuers_of(scope).into_iter().map(|issuer| self.terms.may_issue_anything(issuer)).collect()
            }
            _ => self.terms.child_list(scope),
        };
        let mut shared = self.terms.metas(scope);
        shared.sort_by_key(|&variable| self.terms.number(variable));
        grants.into_iter().for_each(|grant| lower(&mut self.terms, grant, None, &shared, &mut self.own_rules));
        let rules = first..self.next_rule().index();
        self.roots.insert(scope, rules.clone());
        rules.map(RuleId::new)
    }

    /// Calls `each` with every rule that may give the goal, and with the issuer that its licence must then have.
    pub fn for_each_rule(&mut self, goal: Goal, each: impl FnMut(&mut Self, RuleId, Option<Term>) -> bool) {
        self.for_some_rules(goal, 0..usize::MAX, Tier::Open, false, each);
    }

    /// The same for these places in each of the index's lists, up to a tier. Says whether any list goes on.
    /// If it `minds_guards`, it may leave out rules with a condition that cannot be met.
    #[inline]
    pub(super) fn for_some_rules(
        &mut self,
        goal: Goal,
        places: Range<usize>,
        weakest: Tier,
        minds_guards: bool,
        mut each: impl FnMut(&mut Self, RuleId, Option<Term>) -> bool,
    ) -> bool {
        let (policy, scope) = (self.policy, split_context(&self.terms, goal.context).0);
        let (mut ids, mut goes_on, is_first) = (take(&mut self.candidates), false, places.start == 0);
        let minds_guards = minds_guards && self.terms.kind(scope) != Kind::Roots && !self.bounds.supposes();
        let setting = Setting { policy, at: self.judge.at, said_passes_on: self.semantics == Semantics::Mpeg21 };
        let mut gather = |search: &mut Self, among, ids: &mut Vec<RuleId>| {
            let Search { terms, guards, .. } = search;
            let mut take_round = |entries: &[u32]| {
                goes_on |= entries.len() > places.end;
                let some = entries.iter().take(places.end).skip(places.start);
                some.for_each(|&entry| ids.push(RuleId::new(entry as usize)));
            };
            policy.lists_for(terms, among, goal.conclusion, |entries, tier| match tier <= weakest {
                true if minds_guards => guards.select(setting, terms, entries, goal.conclusion, &mut take_round),
                true => take_round(entries),
                false => {}
            });
        };
        let mut has_more_issuances = false;
        let mut offer = |search: &mut Self, ids: &mut Vec<RuleId>, issuer: Option<Term>| {
            ids.iter().all(|&id| each(search, id, issuer));
            ids.clear();
        };
        if Tag::of(&self.terms, goal.conclusion) == Some(Tag::Probe) {
            ids.push(RuleId::new(self.terms.number(self.terms.child(goal.conclusion, 0)) as usize));
        } else if self.is_said(goal) {
            let issuers = self.terms.child(scope, 0);
            for place in 0..self.terms.members(&issuers).len() {
                let issuer = self.terms.members(&issuers)[place];
                match goal.asks_issuance(&self.terms) {
                    true => has_more_issuances |= self.issuances(issuer, goal.conclusion, places.clone(), &mut ids),
                    false => gather(self, Among::IssuedBy(issuer), &mut ids),
                }
                offer(self, &mut ids, Some(issuer));
            }
        } else if scope == Term::ABSENT {
            let among = if self.bounds.supposes() { Among::All } else { Among::Authorisable };
            gather(self, among, &mut ids);
        } else {
            // Under trusted issuers, only their own licences and those of issuers whom some grant names can count.
            let issuers = self.issuers_of(scope);
            if issuers.is_empty()
                || !scope.is_ground()
                || self.bounds.supposes()
                || issuers.iter().any(|&one| self.terms.kind(one) == Kind::Jointly)
            {
                gather(self, Among::All, &mut ids);
            } else {
                let find = || with_deputies(policy, &mut self.terms, &issuers);
                let everyone = self.deputies.entry(scope).or_insert_with(find).clone();
                let is_everyone = everyone.is_some();
                for issuer in everyone.unwrap_or(issuers) {
                    let first = ids.len();
                    gather(self, Among::IssuedBy(issuer), &mut ids);
                    let is_new =
                        |rule: &Rule| rule.issuer == issuer && (is_everyone || !policy.index.is_delegated(rule));
                    let own: Vec<RuleId> = ids.drain(first..).filter(|&id| is_new(policy.rule(id))).collect();
                    ids.extend(own);
                }
                if !is_everyone {
                    gather(self, Among::Delegated, &mut ids);
                }
            }
            ids.retain(|&id| !policy.is_root(policy.rule(id)));
            ids.splice(..0, self.roots_of(scope).filter(|_| is_first));
        }
        if is_first {
            self.bounds.suppositions_for(goal, &mut ids);
        }
        offer(self, &mut ids, None);
        self.candidates = ids;
        goes_on || has_more_issuances
    }

    /// Makes a rule of each licence that may be this issuer's issuing of this grant, for these places in each list.
    /// Says whether any list goes on.
    fn issuances(&mut self, issuer: Term, grant: Term, places: Range<usize>, ids: &mut Vec<RuleId>) -> bool {
        let (mut sources, mut goes_on) = (Vec::new(), false);
        self.policy.source_lists_for(&self.terms, issuer, grant, |entries| {
            goes_on |= entries.len() > places.end;
            sources.extend(entries.iter().take(places.end).skip(places.start));
        });
        for source in sources.into_iter().map(|entry: u32| SourceId::new(entry as usize)) {
            let grant = self.policy.source(source).grant;
            ids.push(self.add_rule(Rule::fact(grant, Some(source), grant)));
        }
        goes_on
    }

    /// Unifies a rule with a goal whose variables come after the rule's, and checks that its licence counts.
    pub fn fits(&mut self, rule: Rule, goal: Goal, goal_slots: usize, issuer: Option<Term>) -> bool {
        let (source, offset) = (self.policy.source_of(&rule), self.terms.children(rule.variables).len());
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
        if let Some(hoped) = &mut self.hoped
            && source.hangs_on_signature(self.policy.signatures)
            && !self.terms.has_not(source.grant)
        {
            hoped.met.extend(rule.source);
            return true;
        }
        let counts = self.policy.counts(source);
        if !counts && source.origin == Origin::License {
            self.discarded.extend(rule.source);
        }
        counts && !self.is_set_aside(source, goal.context)
    }
}
