//! Each thing that a search asks, answered from the index.

use super::guards::Predicate;
use super::index::{Index, Indexed, List, key};
use super::lookup::{Lookup, Memory};
use super::prefetch;
use super::resources::Resources;
use crate::ids::{RuleId, SourceId};
use crate::select::interface::{Need, Select, Setting, Wanted};
use crate::select::tuning::{ShortCut, Tuning};
use crate::terms::literal::{Context, Prerequisite, patterns_on};
use crate::terms::unify::{Bindings, at};
use crate::terms::view::{Perm, is_negated, is_single, issuers_of};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::mem::take;
use std::sync::Arc;
use xrml_syntax::internal::{Kind, Term};

/// Forward chaining starts once so many rules have been offered for one principal.
const RULES_BEFORE_CHAINING: usize = 64;
/// Of more goals than this, the number of answers is not estimated.
const MOST_ESTIMATED: usize = 8;
/// How many answers a general rule is taken to give, to a goal that shares a bound variable and to any other.
const ANSWERS_OF_A_RULE: [usize; 2] = [8, 4096];
/// So few resources are tested as they come.
const FEW_RESOURCES: usize = 16;

pub(crate) struct Tuned {
    index: Arc<Index>,
    memory: Memory,
    /// For a right, the resources over which rules give it, if they are many and all ground.
    resources: HashMap<Term, Option<Resources>>,
}

impl Tuned {
    pub fn new(index: Arc<Index>, tuning: Tuning) -> Tuned {
        let mut memory = Memory::default();
        memory.tuning = tuning;
        Tuned { index, memory, resources: HashMap::default() }
    }

    fn lookup<'a, 's, 'p>(&'a mut self, setting: &'a mut Setting<'s, 'p>) -> Lookup<'a, 's, 'p> {
        Lookup { index: &self.index, memory: &mut self.memory, setting }
    }

    /// The first few of each list, and no more than a few lists' worth. Gives the number left.
    fn some(&mut self, setting: &mut Setting, list: List, wanted: Wanted, mut each: impl FnMut(usize)) -> usize {
        let is_first_try = matches!(wanted.need, Need::Proving { is_first_try: true, .. });
        let most = if is_first_try { self.memory.tuning.threshold(wanted.most) } else { wanted.most };
        let wanted = if list == List::Rules { wanted } else { Wanted { need: Need::Fitting, ..wanted } };
        let (mut room, mut left) = (most.saturating_mul(4), 0);
        self.lookup(setting).lists(list, wanted, &mut |entries| {
            let (now, later) = entries.split_at(entries.len().min(most).min(room));
            now.iter().for_each(|&entry| each(entry as usize));
            (room, left) = (room - now.len(), left + later.len());
        });
        if left > 0 {
            self.memory.tuning.note(ShortCut::Rounds);
        }
        left
    }

    /// What forward chaining knows of a goal: `Some(None)` if nothing gives it, or else the likeliest rule.
    fn by_chaining(&mut self, setting: &mut Setting, principal: Term, goal: Predicate) -> Option<Option<RuleId>> {
        (self.memory.forward.credit(principal, 0) >= self.memory.tuning.threshold(RULES_BEFORE_CHAINING))
            .then_some(())?;
        let lookup = self.lookup(setting);
        let (indexed, forward) = (lookup.indexed(List::Rules), &mut lookup.memory.forward);
        let (dependencies, exceptions) = (indexed.dependencies(), indexed.exceptions());
        (dependencies.is_guarded(goal) && exceptions.is_fixed(goal)).then_some(())?;
        let is_complete = forward.advance(dependencies, exceptions, &mut lookup.setting.judge.work).is_some();
        Some(forward.first_rule(goal)).filter(|rule| is_complete || rule.is_some())
    }

    /// About how many answers a goal has.
    fn estimate(&mut self, setting: &mut Setting, goal: Prerequisite, context: Term, of_a_rule: usize) -> usize {
        let root = if goal.root == Term::ABSENT { Context::of(setting.terms, context).root } else { goal.root };
        let issuers = issuers_of(setting.terms, root).unwrap_or(Term::ANYONE);
        let (rules, mut count) = (&setting.program.rules, 0);
        self.lookup(setting).lists(List::Rules, Wanted { issuers, ..Wanted::fitting(goal.subject) }, &mut |entries| {
            // The ends of a list stand for all of it.
            let answers = |entry: Option<&u32>| {
                if entry.is_some_and(|&one| rules[one as usize].head.is_ground()) { 1 } else { of_a_rule }
            };
            count += entries.len() * answers(entries.first()).max(answers(entries.last()));
        });
        count
    }

    /// For an `issued` with a `grantPattern`. Asked as it is, it would have every grant of its issuers as an answer.
    fn issued_grants(&mut self, setting: &mut Setting, issuers: Term, pattern: Term) -> Vec<Term> {
        let (sources, mut grants) = (&setting.program.sources, Vec::new());
        self.some(setting, List::Licenses, Wanted { issuers, ..Wanted::fitting(pattern) }, |place| {
            grants.push(sources[place].grant)
        });
        grants.sort_unstable();
        grants.dedup();
        self.memory.tuning.note(ShortCut::IssuedGrants);
        grants
    }

    /// The resources over which any rule may give the right. `None` if they are few, or if some rule leaves that open.
    fn resources_under(&mut self, setting: &mut Setting, right: Term) -> Option<Resources> {
        let (program, [holder, resource]) =
            (setting.program, [0, 1].map(|slot| setting.terms.meta(slot, Term::ABSENT)));
        let (wanted, mut all) = (Wanted::fitting(setting.terms.perm(holder, right, resource)), Vec::new());
        self.some(setting, List::Rules, wanted, |place| {
            let perm = Perm::of(&program.terms, program.rules[place].head);
            all.extend((perm.right == right || !perm.right.is_ground()).then_some(perm.resource));
        });
        all.sort_unstable();
        all.dedup();
        (all.len() > self.memory.tuning.threshold(FEW_RESOURCES) && all.iter().all(|one| one.is_ground()))
            .then(|| Resources::new(all))
    }
}

impl Select for Tuned {
    fn rules(&mut self, mut setting: Setting, wanted: Wanted, out: &mut Vec<RuleId>) -> usize {
        let (terms, mut principal) = (&*setting.terms, None);
        if let (Need::Proving { is_first_try, .. }, Kind::Perm) = (wanted.need, terms.kind(wanted.subject))
            && let perm = Perm::of(terms, wanted.subject)
            && let Some(goal) =
                Predicate::of(if is_single(terms, wanted.issuers) { wanted.issuers } else { Term::ANYONE }, perm)
            && is_single(terms, perm.holder)
        {
            principal = Some(perm.holder);
            match self.by_chaining(&mut setting, perm.holder, goal) {
                Some(None) => {
                    self.memory.tuning.note(ShortCut::UnreachedGoal);
                    return 0;
                }
                Some(Some(rule)) if is_first_try => {
                    self.memory.tuning.note(ShortCut::LikeliestRuleFirst);
                    out.push(rule);
                    return 1;
                }
                _ => {}
            }
        }
        let before = out.len();
        let left = self.some(&mut setting, List::Rules, wanted, |place| out.push(RuleId::new(place)));
        if let Some(principal) = principal {
            self.memory.forward.credit(principal, out.len() - before);
        }
        left
    }

    fn licenses(&mut self, mut setting: Setting, wanted: Wanted, out: &mut Vec<SourceId>) -> usize {
        self.some(&mut setting, List::Licenses, wanted, |place| out.push(SourceId::new(place)))
    }

    fn needing(&mut self, mut setting: Setting, literal: Term) -> Vec<(RuleId, Term)> {
        let mut places = Vec::new();
        self.some(&mut setting, List::Hypotheses, Wanted::fitting(literal), |place| places.push(place));
        let all = self.lookup(&mut setting).indexed(List::Hypotheses).hypotheses();
        places.into_iter().map(|place| all[place]).collect()
    }

    /// A ground goal, or else the one that is likely to have the fewest answers.
    fn first_goal(&mut self, mut setting: Setting, bindings: &mut Bindings, goals: &[Term], context: Term) -> usize {
        let mut costs = Vec::with_capacity(goals.len());
        for (place, &goal) in goals.iter().enumerate() {
            let variables = setting.terms.metas(goal);
            let bound = variables.iter().filter(|&&variable| bindings.is_ground(setting.terms, variable)).count();
            if bound == variables.len() {
                return place;
            }
            // The upper bound takes a denial as met, so that binds nothing.
            let is_denial =
                Prerequisite::of(setting.terms, goal).is_some_and(|goal| is_negated(setting.terms, goal.subject));
            costs.push((is_denial, 0, bound == 0, variables.len() - bound, Reverse(bound), place));
        }
        setting.judge.work += goals.len() as u64;
        for (_, answers, is_unbound, .., place) in costs.iter_mut().filter(|_| goals.len() <= MOST_ESTIMATED) {
            let (goal, of_a_rule) =
                (bindings.flatten(setting.terms, at(goals[*place], 0)), ANSWERS_OF_A_RULE[usize::from(*is_unbound)]);
            let goal = Prerequisite::of(setting.terms, goal).filter(|goal| !goal.is_issued);
            *answers = goal.map_or(of_a_rule, |goal| self.estimate(&mut setting, goal, context, of_a_rule));
        }
        self.memory.tuning.note(ShortCut::JoinOrder);
        costs.into_iter().min().map_or(0, |(.., place)| place)
    }

    fn values(&mut self, mut setting: Setting, goal: Prerequisite, tests: &[Term]) -> Option<(Term, Vec<Term>)> {
        let terms = &*setting.terms;
        let is_joint =
            |issuers: &Term| terms.members(issuers).iter().any(|&issuer| terms.kind(issuer) == Kind::Jointly);
        let issuers = issuers_of(terms, goal.root).filter(|issuers| issuers.is_ground() && !is_joint(issuers))?;
        let pattern_on =
            |variable, kind| patterns_on(terms, variable, tests).find(|&pattern| terms.kind(pattern) == kind);
        if goal.is_issued {
            let pattern = pattern_on(goal.subject, Kind::GrantPattern)?;
            return Some((goal.subject, self.issued_grants(&mut setting, issuers, pattern)));
        }
        // A trust root of issuers brings in rules for the right to issue, and an inconsistent one gives anything.
        let perm = Perm::try_of(terms, goal.subject)
            .filter(|perm| !perm.may_be_to_issue() && terms.kind(goal.subject) == Kind::Perm)?;
        let pattern = pattern_on(perm.resource, Kind::XPath).filter(|pattern| pattern.is_ground())?;
        let exceptions = Indexed { program: setting.program, index: &self.index, list: List::Rules }.exceptions();
        (!exceptions.may_be_inconsistent(terms, issuers)).then_some(())?;
        if !self.resources.contains_key(&perm.right) {
            let resources = self.resources_under(&mut setting, perm.right);
            self.resources.insert(perm.right, resources);
        }
        let values = self.resources.get_mut(&perm.right)?.as_mut()?.that_may_match(
            setting.terms,
            pattern,
            &mut setting.judge.work,
        )?;
        self.memory.tuning.note(ShortCut::MatchingResources);
        Some((perm.resource, values))
    }

    fn expect(&mut self, mut setting: Setting, questions: &[Term]) {
        let (program, index, mut conditions) = (setting.program, self.index.clone(), Vec::new());
        let Some(by_whole) = Indexed { program, index: &index, list: List::Rules }.tree(false).by_whole() else {
            return;
        };
        questions.iter().for_each(|&question| by_whole.prefetch(key(question)));
        // Questions about one resource come together, and are likely to meet the same general rules.
        let (mut resource, mut general) = (None, Vec::new());
        for &question in questions {
            let Some(perm) = Perm::try_of(setting.terms, question) else { continue };
            if resource.replace(perm.resource) != Some(perm.resource) {
                general.clear();
                self.some(&mut setting, List::Rules, Wanted { most: 2, ..Wanted::fitting(question) }, |place| {
                    general.push(&program.rules[place])
                });
                general.retain(|rule| !rule.head.is_ground());
            }
            conditions.extend(general.iter().filter_map(|rule| prefetch::condition(setting.terms, rule, perm)));
        }
        prefetch::facts(program, by_whole, questions, &conditions);
    }

    fn forget(&mut self) {
        *self = Tuned::new(self.index.clone(), take(&mut self.memory.tuning));
    }
}
