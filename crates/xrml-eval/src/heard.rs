//! The licences that need no authority, because a `Said` or an `issued` in a grant that counts may ask for them.

use crate::engine::Search;
use crate::ground::candidates_for;
use crate::ids::{RuleId, SourceId};
use crate::terms::literal::{Goal, is_goal, literals};
use crate::terms::unify::slots_for;
use foldhash::HashSet;
use xrml_syntax::internal::Term;

/// Those that the conditions of the `authorised` licences and roots may lead to.
pub(crate) fn heard(search: &mut Search, authorised: impl Iterator<Item = SourceId>) -> HashSet<SourceId> {
    let policy = search.policy;
    let mut todo: Vec<(RuleId, Term)> =
        authorised.flat_map(|id| policy.rules_of(id)).map(|id| (id, Term::ABSENT)).collect();
    let (mut heard, mut asked, mut used) = (HashSet::default(), HashSet::default(), HashSet::default());
    while let Some((id, context)) = todo.pop() {
        let rule = search.rule(id);
        let mut goals = Vec::new();
        for literal in literals(&search.terms, &rule.body).to_vec() {
            let literal = search.terms.polarity(literal).1;
            goals.extend(is_goal(&search.terms, literal).then(|| Goal::of(&mut search.terms, literal, context)));
        }
        if let Some(source) =
            policy.source_of(&rule).filter(|_| !search.is_said(Goal { context, conclusion: rule.head }))
        {
            goals.push(Goal { context, conclusion: search.terms.perm(source.issuer, Term::ISSUE, source.grant) });
        }
        for goal in goals.into_iter().filter(|goal| goal.context != Term::ABSENT && asked.insert(*goal)) {
            let slots = slots_for(&search.terms, &[goal.context, goal.conclusion]);
            for (id, issuer) in candidates_for(search, goal) {
                if !used.contains(&(id, goal.context)) && search.fits(search.rule(id), goal, slots, issuer) {
                    used.insert((id, goal.context));
                    heard.extend(search.rule(id).source);
                    todo.extend((!goal.asks_issuance(&search.terms)).then_some((id, goal.context)));
                }
            }
        }
    }
    heard
}
