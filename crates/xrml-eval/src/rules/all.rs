//! Lowering and indexing all the sources of a policy, in one pass over their terms.

use super::features::{WILD, key};
use super::index::Shelving;
use super::simple::{Opened, RUN};
use super::{Index, Indexed, NONE, Rule, Source, lower};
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

pub(crate) fn lower_all(terms: &mut Terms, sources: &[Source], signatures: Signatures) -> Lowered {
    let (mut rules, mut opened) = (Vec::with_capacity(sources.len()), Opened::new(terms, Term::EMPTY_LIST));
    let (mut shelving, mut holders) = (Shelving::default(), Vec::with_capacity(sources.len()));
    let (mut size, mut height, mut has_not) = (0, 0, false);
    for (id, source) in sources.iter().enumerate() {
        sources.get(id + RUN).into_iter().for_each(|later| terms.prefetch(later.grant));
        if id.is_multiple_of(RUN) {
            opened.prefetch(terms, &sources[id..sources.len().min(id + RUN)]);
        }
        let first = rules.len();
        match opened.rule(terms, source.grant, id as u32) {
            Some(rule) => rules.push(rule),
            None => lower(terms, source.grant, id as u32, &[], &mut rules),
        }
        for (id, rule) in (first as u32..).zip(&mut rules[first..]) {
            rule.attach(terms, source, signatures);
            // The others would each cost a cache miss, so the search makes them as it needs them.
            if rule.is_plain && rule.issuer != Term::ABSENT && terms.is_cheap_to_hold(rule.grant) {
                rule.authority = terms.perm(rule.issuer, Term::ISSUE, rule.grant);
            }
            shelving.add(terms, id, rule);
            let [holder, right] = terms.parts(rule.head);
            if right == Term::ISSUE || !right.is_ground() {
                holders.push((key(terms, holder), id));
            }
        }
        (size, height) = (size + terms.size(source.grant) as u64, height.max(terms.height(source.grant)));
        has_not |= terms.has_not(source.grant) && source.counts(terms, signatures);
    }
    let anyone_may_issue = holders.iter().any(|&(holder, _)| holder == WILD);
    link_backers(&mut rules, &holders);
    let is_authorisable = |rule: &Rule| anyone_may_issue || rule.issuer == Term::ABSENT || rule.backer != NONE;
    let index = shelving.finish(Indexed { terms, rules: &rules, sources }, is_authorisable);
    Lowered { rules, index, size, height, has_not }
}

/// `holders` are the rules that may let a principal issue, each with that principal.
fn link_backers(rules: &mut [Rule], holders: &[(Term, u32)]) {
    let mut backers = vec![NONE; holders.iter().map(|(holder, _)| holder.index() + 1).max().unwrap_or(0)];
    holders.iter().for_each(|&(holder, rule)| backers[holder.index()] = rule);
    rules.iter_mut().for_each(|rule| rule.backer = backers.get(rule.issuer.index()).copied().unwrap_or(NONE));
}
