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

/// The rules that state these questions outright, and the facts that their general rules will ask for first.
pub(crate) fn questions(search: &Search, questions: impl Iterator<Item = Term> + Clone) {
    let (Search { policy, terms, .. }, mut ids) = (search, Vec::new());
    let questions = questions.filter(|&question| terms.kind(question) == Kind::Perm);
    questions.clone().for_each(|question| policy.index.prefetch_facts(question));
    // Questions about one resource come together, and are likely to meet the same general rules.
    let (mut last_resource, mut hashes) = (None, SmallVec::<[u32; 4 * WAVE]>::new());
    let mut general = SmallVec::<[([Term; 3], Term); MOST_RULES]>::new();
    for question in questions.clone() {
        let asked: [Term; 3] = terms.parts(question);
        if last_resource.replace(asked[2]) != Some(asked[2]) {
            policy.rules_for(terms, Among::Authorisable, question, &mut ids);
            let rules = ids.drain(..).take(MOST_RULES).map(|id| policy.rule(id)).inspect(|rule| parts(policy, rule));
            let conditional = rules.filter(|rule| terms.kind(rule.body) == Kind::Requires);
            general = conditional.map(|rule| (terms.parts(rule.head), terms.child(rule.body, 0))).collect();
        }
        for &(head, condition) in &general {
            let bound = |part| head.iter().position(|&own| own == part).map_or(part, |place| asked[place]);
            hashes.push(terms.prefetch_like(condition, terms.parts(condition).map(bound)));
        }
    }
    let stating = questions.filter_map(|question| policy.index.known_fact(question));
    let stating: SmallVec<[RuleId; WAVE]> = stating.inspect(|&id| rule(policy, id)).collect();
    let facts: SmallVec<[Term; 4 * WAVE]> = hashes.into_iter().filter_map(|hash| terms.prefetch_hashed(hash)).collect();
    facts.iter().for_each(|&fact| policy.index.prefetch_facts(fact));
    stating.into_iter().for_each(|id| parts(policy, policy.rule(id)));
    facts.into_iter().filter_map(|fact| policy.index.known_fact(fact)).for_each(|id| rule(policy, id));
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
    let (mut ids, mut asked) = (Vec::with_capacity(WAVE * MOST_RULES), SmallVec::<[Term; WAVE * MOST_RULES]>::new());
    for &(issuer, conclusion) in said.iter().filter(|(issuer, _)| terms.kind(*issuer) != Kind::Set) {
        policy.rules_for(terms, Among::IssuedBy(issuer), conclusion, &mut ids);
        ids.truncate(asked.len() + MOST_RULES);
        ids[asked.len()..].iter().for_each(|&id| rule(policy, id));
        asked.resize(ids.len(), conclusion);
    }
    ids.iter().for_each(|&id| policy.terms.prefetch(policy.rule(id).body));
    // Where a rule's condition is its own conclusion under another trust root, the next goal is known already.
    let next_goals = ids.iter().zip(asked).filter_map(|(&id, conclusion)| {
        let [wanted, context] = policy.terms.parts(policy.rule(id).body);
        (wanted == policy.rule(id).head).then_some(Goal { context, conclusion })
    });
    let hashes: SmallVec<[u32; WAVE * MOST_RULES]> = next_goals.map(|goal| tables.prefetch(goal)).collect();
    hashes.into_iter().for_each(|hash| tables.prefetch_hashed(hash));
}
