//! Lowering and indexing all the sources of a policy, in one pass over their terms.

use super::features::{WILD, key};
use super::index::{Index, Indexed, Indexing};
use super::lower::lower;
use super::rule::{Rule, Source};
use super::simple::Opened;
use crate::ids::{RuleId, SourceId};
use crate::terms::literal::literals;
use xrml_syntax::Signatures;
use xrml_syntax::internal::{Term, Terms};

pub(crate) struct Lowered {
    pub rules: Vec<Rule>,
    pub index: Index,
    /// The sum of the grants' sizes.
    pub size: u64,
    /// The greatest height of any grant.
    pub height: usize,
    /// Some grant that counts holds a `not`.
    pub has_not: bool,
}

/// `is_open` says whether a condition is sure to be left to meet.
pub(crate) fn lower_all(
    terms: &mut Terms,
    sources: &[Source],
    signatures: Signatures,
    is_open: impl Fn(&Terms, Term) -> bool,
) -> Lowered {
    let (mut rules, mut opened) = (Vec::with_capacity(sources.len()), Opened::new(terms, Term::EMPTY_LIST));
    // By the index of each principal, a rule that may let it issue.
    let (mut indexing, mut authorisers) = (Indexing::default(), Vec::new());
    let (mut size, mut height, mut has_not) = (0, 0, false);
    for (place, source) in sources.iter().enumerate() {
        let (id, first) = (Some(SourceId::new(place)), rules.len());
        match opened.rule(terms, source.grant, id) {
            Some(rule) => rules.push(rule),
            None => lower(terms, source.grant, id, &[], &mut rules),
        }
        for (place, rule) in (first..).zip(&mut rules[first..]) {
            rule.attach(terms, source, signatures);
            // The others would each cost a cache miss, so the search makes them as it needs them.
            if rule.is_plain && rule.issuer != Term::ABSENT && terms.is_cheap_to_hold(rule.grant) {
                rule.authority = terms.perm(rule.issuer, Term::ISSUE, rule.grant);
            }
            indexing.add(terms, RuleId::new(place), rule, || {
                literals(terms, &rule.body).iter().any(|&one| is_open(terms, one))
            });
            let [holder, right] = terms.parts(rule.head);
            if right == Term::ISSUE || !right.is_ground() {
                let holder = key(terms, holder).index();
                authorisers.resize(authorisers.len().max(holder + 1), None);
                authorisers[holder] = Some(RuleId::new(place));
            }
        }
        (size, height) = (size + terms.size(source.grant) as u64, height.max(terms.height(source.grant)));
        has_not |= terms.has_not(source.grant) && source.counts(terms, signatures);
    }
    let authoriser = |principal: Term| authorisers.get(principal.index()).copied().flatten();
    rules.iter_mut().for_each(|rule| rule.authoriser = authoriser(rule.issuer));
    let anyone_may_issue = authoriser(WILD).is_some();
    let index = indexing.finish(Indexed { terms, rules: &rules, sources }, anyone_may_issue);
    Lowered { rules, index, size, height, has_not }
}
