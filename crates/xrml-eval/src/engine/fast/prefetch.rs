//! Loading early what the search is about to read.
//!
//! In a large policy nearly every read is a cache miss that waits for the one before it. The misses of different goals
//! are independent, so each pass here starts one load for each of many goals.

use crate::engine::search::Search;
use crate::ids::RuleId;
use crate::policy::Policy;
use crate::rules::{Among, Rule};
use crate::terms::literal::Goal;
use prefetch_index::prefetch_index;
use smallvec::SmallVec;
use xrml_syntax::internal::{Kind, Term};

/// How many tasks of the work list are looked at together.
pub(in crate::engine) const WAVE: usize = 32;
/// Of one goal's rules.
const MOST_RULES: usize = 8;

/// A rule may lie across two cache lines.
#[inline(always)]
fn rule(policy: &Policy, id: RuleId) {
    prefetch_index(&policy.rules, id.index());
    prefetch_index(&policy.rules, id.index() + 1);
}

/// What trying a rule will read, once the rule itself is at hand.
#[inline(always)]
fn parts(policy: &Policy, rule: &Rule) {
    [rule.head, rule.body, rule.authority, rule.grant].into_iter().for_each(|part| policy.terms.prefetch(part));
}

/// The rules that state these questions outright.
pub(crate) fn questions(search: &Search, questions: impl Iterator<Item = Term> + Clone) {
    let policy = search.policy;
    questions.clone().for_each(|question| policy.index.prefetch_facts(question));
    let stating = questions.filter_map(|question| policy.index.known_fact(question));
    let stating: SmallVec<[RuleId; WAVE]> = stating.inspect(|&id| rule(policy, id)).collect();
    stating.into_iter().for_each(|id| parts(policy, policy.rule(id)));
}

/// Authority has one goal at a time, so its loads are started a step or two up the likely chain of issuers.
#[inline]
pub(super) fn authority(search: &Search, of: &Rule) {
    let policy = search.policy;
    if let Some(above) = of.authoriser.map(|id| policy.rule(id)) {
        above.authoriser.into_iter().for_each(|id| rule(policy, id));
        parts(policy, above);
        policy.index.leading_groups(Among::Authorisable).for_each(|groups| groups.prefetch(above.issuer));
        search.tables.prefetch(Goal::top(above.authority));
    }
}

/// The tables that the next tasks may answer, and the rules of the `Said`s that they ask.
#[inline(never)]
pub(in crate::engine) fn wave(search: &Search) {
    let Search { policy, terms, tables, .. } = search;
    if tables.next_tasks(WAVE).len() < WAVE / 4 {
        return;
    }
    tables.prefetch_resumed(WAVE);
    let goals = || tables.next_goals(WAVE).filter(|goal| goal.context != Term::ABSENT);
    goals().for_each(|goal| policy.terms.prefetch(goal.context));
    let said = goals().filter(|goal| terms.kind(goal.context) == Kind::Issuers && goal.context.is_ground());
    let said: SmallVec<[_; WAVE]> = said.map(|goal| (terms.child(goal.context, 0), goal.conclusion)).collect();
    for groups in policy.index.leading_groups(Among::All) {
        said.iter().for_each(|&(issuer, _)| groups.prefetch(issuer));
        said.iter().for_each(|&(issuer, _)| prefetch_index(groups.get(issuer), 0));
    }
    let mut ids = Vec::with_capacity(WAVE * MOST_RULES);
    for &(issuer, conclusion) in said.iter().filter(|(issuer, _)| terms.kind(*issuer) != Kind::Set) {
        let first = ids.len();
        policy.rules_for(terms, Among::IssuedBy(issuer), conclusion, &mut ids);
        ids.truncate(first + MOST_RULES);
        ids[first..].iter().for_each(|&id| rule(policy, id));
    }
    ids.iter().for_each(|&id| policy.terms.prefetch(policy.rule(id).body));
}
