//! Loading early what the search is about to read. Nothing here changes an answer.
//!
//! In a large policy nearly every read is a cache miss that waits for the one before it. The misses of different goals
//! are independent, so each pass here starts one load for each of many goals.

use super::Search;
use crate::literal::Goal;
use crate::policy::Policy;
use crate::rules::{Among, Rule};
use prefetch_index::prefetch_index;
use smallvec::SmallVec;
use xrml_syntax::internal::{Kind, Term};

/// How many tasks of the work list are looked at together.
pub(super) const WAVE: usize = 32;
/// A search that gets this far is likely to go through most of the policy.
const LONG_SEARCH: usize = 128 * WAVE;
/// Of one goal's rules.
const MOST_RULES: usize = 8;

impl Policy {
    /// Starts to load what trying a rule will read, once the rule itself is at hand.
    #[inline(always)]
    fn prefetch_parts(&self, rule: &Rule) {
        [rule.head, rule.body, rule.authority, rule.grant].into_iter().for_each(|part| self.terms.prefetch(part));
    }

    #[inline]
    pub(crate) fn prefetch_rules(&self, ids: &[u32]) {
        ids.iter().take(MOST_RULES).for_each(|&id| self.prefetch_rule(id));
        ids.iter()
            .take(MOST_RULES)
            .filter_map(|&id| self.rules.get(id as usize))
            .for_each(|rule| self.prefetch_parts(rule));
    }

    /// A rule may lie across two cache lines.
    #[inline(always)]
    fn prefetch_rule(&self, id: u32) {
        prefetch_index(&self.rules, id as usize);
        prefetch_index(&self.rules, id as usize + 1);
    }
}

impl Search<'_> {
    /// For questions that are about to be asked: their rules, and the facts that those rules' conditions ask for.
    pub(crate) fn prefetch_questions(&mut self, questions: impl Iterator<Item = Term> + Clone) {
        let (policy, terms, ids) = (self.policy, &self.terms, &mut self.candidates);
        let (mut stated, mut hashes) = (SmallVec::<[u32; 128]>::new(), SmallVec::<[u32; 128]>::new());
        let questions = questions.filter(|&question| terms.kind(question) == Kind::Perm);
        questions.clone().for_each(|question| policy.index.prefetch_facts(question));
        // Questions about one resource come together, and are likely to meet the same general rules.
        let (mut last_resource, mut conditions) = (None, SmallVec::<[Term; MOST_RULES]>::new());
        for question in questions.clone() {
            let [principal, _, resource] = terms.parts(question);
            if last_resource.replace(resource) != Some(resource) {
                policy.rules_for(terms, Among::Authorisable, question, ids);
                policy.prefetch_rules(ids);
                let bodies = ids.drain(..).take(MOST_RULES).map(|id| policy.rules[id as usize].body);
                conditions = bodies.filter(|&body| body != Term::TRUE).map(|body| terms.child(body, 0)).collect();
            }
            // A guess will do: a variable in the condition is the conclusion's principal.
            let for_principal =
                |condition| terms.parts(condition).map(|part| if part.is_meta() { principal } else { part });
            hashes.extend(conditions.iter().map(|&condition| terms.prefetch_like(condition, for_principal(condition))));
        }
        stated.extend(
            questions.filter_map(|question| policy.index.known_fact(question)).inspect(|&id| policy.prefetch_rule(id)),
        );
        let facts: SmallVec<[Term; 128]> = hashes.into_iter().filter_map(|hash| terms.prefetch_hashed(hash)).collect();
        facts.iter().for_each(|&fact| policy.index.prefetch_facts(fact));
        stated.into_iter().for_each(|id| policy.prefetch_parts(&policy.rules[id as usize]));
        facts.into_iter().filter_map(|fact| policy.index.known_fact(fact)).for_each(|id| policy.prefetch_rule(id));
    }

    /// A chain has one goal at a time, so its loads are started a step or two ahead, along the likely backers.
    #[inline]
    pub(super) fn prefetch_backers(&self, rule: &Rule) {
        if let Some(backer) = self.policy.rules.get(rule.backer as usize) {
            self.policy.prefetch_rule(backer.backer);
            self.policy.prefetch_parts(backer);
            self.policy.index.leading_groups(Among::Authorisable).for_each(|groups| groups.prefetch(backer.issuer));
            self.tables.prefetch(Goal::top(backer.authority));
        }
    }

    /// Prepares for the next wave of a search that has done this many tasks.
    #[inline(never)]
    pub(super) fn look_ahead(&mut self, tasks: usize) {
        if tasks == LONG_SEARCH {
            self.tables.reserve(self.policy.rules.len() + LONG_SEARCH);
        }
        if self.tables.tasks_left() >= WAVE / 4 {
            self.tables.prefetch_resumed(WAVE);
            self.prefetch_wave();
        }
    }

    fn prefetch_wave(&mut self) {
        let (policy, mut ids) = (self.policy, std::mem::take(&mut self.candidates));
        let goals = || self.tables.next_goals(WAVE).filter(|goal| goal.context != Term::ABSENT);
        goals().for_each(|goal| policy.terms.prefetch(goal.context));
        let heard: SmallVec<[_; WAVE]> =
            goals().filter_map(|goal| Some((self.sole_issuer(goal)?, goal.conclusion))).collect();
        for groups in policy.index.leading_groups(Among::All) {
            heard.iter().for_each(|&(issuer, _)| groups.prefetch(issuer));
            heard.iter().for_each(|&(issuer, _)| prefetch_index(groups.get(issuer), 0));
        }
        let mut ends = [0; WAVE + 1];
        for (place, &(issuer, conclusion)) in heard.iter().enumerate() {
            policy.rules_for(&self.terms, Among::IssuedBy(issuer), conclusion, &mut ids);
            ids.truncate(ends[place] + MOST_RULES);
            ends[place + 1] = ids.len();
            ids[ends[place]..].iter().for_each(|&id| policy.prefetch_rule(id));
        }
        ids.iter().for_each(|&id| policy.terms.prefetch(policy.rules[id as usize].body));
        // A rule that passes on another's word asks for the same conclusion again.
        let mut hashes = SmallVec::<[u32; WAVE * MOST_RULES]>::new();
        for (&(_, conclusion), range) in heard.iter().zip(ends.windows(2)) {
            let contexts =
                ids[range[0]..range[1]].iter().map(|&id| policy.terms.child(policy.rules[id as usize].body, 1));
            hashes.extend(contexts.map(|context| self.tables.prefetch(Goal { context, conclusion })));
        }
        hashes.into_iter().for_each(|hash| self.tables.prefetch_hashed(hash));
        ids.clear();
        self.candidates = ids;
    }
}
