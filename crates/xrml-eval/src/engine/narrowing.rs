//! Keeping a join small: which goal to ask next, and which values a variable with a pattern need take.

use super::search::Search;
use crate::decide::Values;
use crate::policy::Policy;
use crate::rules::{Among, Tier};
use crate::terms::literal::Tag;
use crate::terms::unify::at;
use std::cmp::Reverse;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

/// Of more goals than this, the number of answers is not estimated.
const MOST_ESTIMATED: usize = 8;
/// How many answers a general rule is taken to give, to a goal that shares a bound variable and to any other.
const ANSWERS_OF_A_RULE: [usize; 2] = [8, 4096];

/// So few values are tested as they come.
const FEW_RESOURCES: usize = 16;

/// The place of a ground goal, else of the one that is likely to have the fewest answers.
pub(super) fn narrowest(search: &mut Search, goals: &[Term], context: Term) -> usize {
    let open = search.bindings.open_slots(&search.terms);
    search.bindings.work += goals.len() as u64;
    let Search { slot_masks, terms, .. } = search;
    let masks: Vec<u64> =
        goals.iter().map(|&goal| *slot_masks.entry(goal).or_insert_with(|| slot_mask(terms, goal))).collect();
    if let Some(ground) = masks.iter().position(|mask| mask & open == 0) {
        return ground;
    }
    let cost = |&place: &usize| {
        let (unbound, bound) = ((masks[place] & open).count_ones(), (masks[place] & !open).count_ones());
        let is_estimated = goals.len() <= MOST_ESTIMATED;
        let answers = if is_estimated {
            answers(search, goals[place], context, ANSWERS_OF_A_RULE[usize::from(bound == 0)])
        } else {
            0
        };
        (answers, bound == 0, unbound, Reverse(bound))
    };
    (0..goals.len()).min_by_key(cost).unwrap_or(0)
}

fn slot_mask(terms: &Terms, literal: Term) -> u64 {
    terms.metas(literal).iter().fold(0, |mask, &meta| mask | 1 << terms.number(meta).min(63))
}

/// About how many answers a condition has, by the index.
fn answers(search: &mut Search, literal: Term, context: Term, of_a_rule: usize) -> usize {
    let Search { policy, terms, bindings, .. } = search;
    let literal = bindings.flatten(terms, at(literal, 0));
    let [conclusion, root] = terms.parts(literal);
    let root = if root == Term::ABSENT { context } else { root };
    if terms.kind(literal) == Kind::Exists {
        return of_a_rule;
    }
    let (mut count, issuer) = (0usize, terms.child(root, 0));
    let is_said = terms.kind(root) == Kind::Issuers && terms.kind(issuer) != Kind::Set;
    policy.lists_for(terms, if is_said { Among::IssuedBy(issuer) } else { Among::All }, conclusion, |entries, tier| {
        count += entries.len() * if tier == Tier::Exact { 1 } else { of_a_rule };
    });
    count
}

/// For an `issued` whose grant is an unbound variable with a `grantPattern` among the tests: an equation for each
/// grant that may match. Asked as a goal, it would have every grant of its issuers as an answer.
pub(super) fn grants_that_may_match(search: &mut Search, literal: Term, tests: &[Term]) -> Option<TermList> {
    let Search { policy, terms, .. } = search;
    let [variable, root] = terms.parts(literal);
    let pattern = pattern_of(terms, variable, Kind::GrantPattern, tests)?;
    let (issuers, mut sources) = (terms.child(root, 0), Vec::new());
    for &issuer in terms.members(&issuers) {
        (terms.kind(issuer) != Kind::Jointly).then_some(())?;
        policy.sources_for(terms, issuer, pattern, &mut sources);
    }
    let mut grants: Vec<Term> = sources.into_iter().map(|source| policy.source(source).grant).collect();
    grants.sort_unstable();
    grants.dedup();
    Some(grants.into_iter().map(|grant| Tag::Equal.on(terms, &[variable, grant])).collect())
}

/// For a `Said` whose resource is an unbound variable with an XPath pattern among the tests: the literal with its
/// values put in, and an equation for each resource that may match. Asked as it is, every pattern would meet every
/// resource, as each Office licence would meet every edition.
#[inline]
pub(super) fn resources_that_may_match(search: &mut Search, literal: Term, tests: &[Term]) -> Option<(Term, TermList)> {
    let Search { policy, terms, bindings, bounds, judge, resources, .. } = search;
    let has_xpath = tests.iter().any(|&test| terms.kind(terms.child(test, 0)) == Kind::XPath);
    // With `not`, a goal may hold by no rule at all.
    if !has_xpath || bounds.apply || terms.kind(literal) != Kind::Requires {
        return None;
    }
    let literal = bindings.flatten(terms, at(literal, 0));
    let [conclusion, root] = terms.parts(literal);
    let [_, right, variable] = terms.parts(conclusion);
    // Some trust roots bring in rules of their own. Those of trusted issuers give only the right to issue.
    let has_only_our_rules = terms.kind(root) == Kind::Issuers
        && root.is_ground()
        && terms.members(&terms.child(root, 0)).iter().all(|&issuer| terms.kind(issuer) != Kind::Jointly)
        && right.is_ground()
        && right != Term::ISSUE;
    let is_narrowed = has_only_our_rules && terms.kind(conclusion) == Kind::Perm && !bindings.overflowed;
    let pattern = pattern_of(terms, variable, Kind::XPath, tests).filter(|one| is_narrowed && one.is_ground())?;
    let values = resources.entry(right).or_insert_with(|| resources_under(policy, terms, right)).as_mut()?;
    let matching = judge.sift(terms, pattern, values)?;
    Some((literal, matching.into_iter().map(|value| Tag::Equal.on(terms, &[variable, value])).collect()))
}

fn pattern_of(terms: &Terms, variable: Term, kind: Kind, tests: &[Term]) -> Option<Term> {
    tests.iter().find_map(|&test| {
        let [pattern, value] = terms.parts(test);
        let is_its = Tag::of(terms, test) == Some(Tag::Matches) && value == variable && variable.is_meta();
        (is_its && terms.kind(pattern) == kind).then_some(pattern)
    })
}

/// The resources over which any rule may give the right. `None` if they are few, or if some rule leaves that open.
fn resources_under(policy: &Policy, terms: &mut Terms, right: Term) -> Option<Values> {
    let [holder, resource] = [0, 1].map(|slot| terms.meta(slot, Term::ABSENT));
    let (goal, mut ids) = (terms.perm(holder, right, resource), Vec::new());
    policy.rules_for(terms, Among::All, goal, &mut ids);
    let heads = ids.into_iter().map(|id| policy.rule(id).head).filter(|&head| terms.kind(head) != Kind::Not);
    let heads = heads.filter(|&head| terms.child(head, 1) == right || !terms.child(head, 1).is_ground());
    let resource = |head| Some(terms.child(head, 2)).filter(|part| terms.kind(head) == Kind::Perm && part.is_ground());
    let mut resources: Vec<Term> = heads.map(resource).collect::<Option<_>>()?;
    resources.sort_unstable();
    resources.dedup();
    (resources.len() > FEW_RESOURCES).then(|| Values::new(resources))
}
