//! The licences that need no authority, because a `Said` or an `issued` in a grant that counts may ask for them.

use crate::engine::Workspace;
use crate::ids::{RuleId, SourceId};
use crate::rules::Origin;
use crate::terms::literal::{Goal, is_goal};
use crate::terms::unify::slots_for;
use crate::terms::view::atom_of;
use foldhash::HashSet;
use xrml_syntax::internal::Term;

/// Those that the conditions of the `authorised` licences and roots may lead to.
pub(super) fn heard(work: &mut Workspace, authorised: impl Iterator<Item = SourceId>) -> HashSet<SourceId> {
    let program = work.program;
    let mut todo: Vec<(RuleId, Term)> =
        authorised.flat_map(|id| program.rules_of(id)).map(|id| (id, Term::ABSENT)).collect();
    let (mut heard, mut asked, mut used) = (HashSet::default(), HashSet::default(), HashSet::default());
    while let Some((id, context)) = todo.pop() {
        let rule = work.rule(id);
        let mut goals = Vec::new();
        for literal in rule.literals(&work.terms).to_vec() {
            let literal = atom_of(&work.terms, literal);
            goals.extend(is_goal(&work.terms, literal).then(|| Goal::of(&mut work.terms, literal, context)));
        }
        if rule.origin == Origin::License && !work.is_said(Goal { context, conclusion: rule.head }) {
            goals.push(Goal { context, conclusion: rule.authority });
        }
        for goal in goals.into_iter().filter(|goal| goal.context != Term::ABSENT && asked.insert(*goal)) {
            let slots = slots_for(&work.terms, &[goal.context, goal.conclusion]);
            for id in work.fitting(goal) {
                if !used.contains(&(id, goal.context)) && work.fits(&work.rule(id), goal, slots) {
                    used.insert((id, goal.context));
                    heard.extend(work.rule(id).source);
                    todo.extend((!goal.asks_issuance(&work.terms)).then_some((id, goal.context)));
                }
            }
        }
    }
    heard
}
