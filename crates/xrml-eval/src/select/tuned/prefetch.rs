//! Loading early what the search is about to read.
//!
//! In a large policy nearly every read is a cache miss that waits for the one before it. The misses of different
//! questions are independent, so each pass here starts one load for each of many questions.

use super::index::key;
use super::tree::Split;
use crate::policy::Program;
use crate::rules::Rule;
use crate::terms::literal::Prerequisite;
use crate::terms::view::Perm;
use prefetch_index::prefetch_index;
use xrml_syntax::internal::{Term, Terms};

/// What trying a rule will read, once the rule itself is at hand.
pub(super) fn parts(program: &Program, rule: &Rule) {
    [rule.head, rule.body, rule.authority, rule.grant].into_iter().for_each(|part| program.terms.prefetch(part));
}

/// Starts to find the term that a rule's only condition becomes for a question, and gives its hash.
pub(super) fn condition(terms: &Terms, rule: &Rule, question: Perm) -> Option<u32> {
    let (condition, head) = (Prerequisite::of(terms, rule.body)?.subject, Perm::of(terms, rule.head));
    let bound = |part| if part == head.holder { question.holder } else { part };
    (!condition.is_ground()).then(|| terms.prefetch_like(condition, terms.parts(condition).map(bound)))
}

/// The rules that state these conclusions outright, and the conditions that have these hashes.
pub(super) fn facts(program: &Program, by_whole: &Split, questions: &[Term], conditions: &[u32]) {
    let load_rule = |&conclusion: &Term| {
        let entry = by_whole.lone_entry(key(conclusion))? as usize;
        // A rule may lie across two cache lines.
        [entry, entry + 1].into_iter().for_each(|place| prefetch_index(&program.rules, place));
        Some(entry)
    };
    let stating = Vec::from_iter(questions.iter().filter_map(load_rule));
    let facts = Vec::from_iter(conditions.iter().filter_map(|&hash| program.terms.prefetch_hashed(hash)));
    facts.iter().for_each(|&fact| by_whole.prefetch(key(fact)));
    stating.into_iter().for_each(|entry| parts(program, &program.rules[entry]));
    let stating = Vec::from_iter(facts.iter().filter_map(load_rule));
    stating.into_iter().for_each(|entry| program.terms.prefetch(program.rules[entry].body));
}
