//! Which denials a supposed conclusion could bring into force.

use crate::engine::Search;
use crate::ids::RuleId;
use crate::rules::Among;
use crate::terms::unify::{at, slots_for};
use foldhash::HashSet;
use xrml_syntax::internal::{Kind, Term};

/// Past this many conclusions, trying every denial is no dearer.
const MOST_FOLLOWED: usize = 256;

/// Follows the policy's rules forwards from the conclusions, whatever their other conditions. `None` if it cannot.
pub(super) fn denials_after(search: &mut Search, conclusions: impl Iterator<Item = Term>) -> Option<Vec<RuleId>> {
    let (policy, survey) = (search.policy, search.policy.survey());
    let mut todo: Vec<Term> = conclusions.collect();
    let (mut seen, mut denials) = (HashSet::<Term>::from_iter(todo.iter().copied()), Vec::new());
    while let Some(atom) = todo.pop() {
        let Search { terms, bindings, .. } = &mut *search;
        let ([holder, right, grant], slots) = (terms.parts(atom), slots_for(terms, &[atom]));
        let anyone = terms.meta(slots, Term::ABSENT);
        let atom = if holder == Term::ANYONE { terms.perm(anyone, right, grant) } else { atom };
        if survey.hides_hypotheses || seen.len() > MOST_FOLLOWED || !right.is_ground() {
            return None;
        }
        let denial = terms.negate(atom);
        policy.rules_for(terms, Among::All, denial, &mut denials);
        denials.retain(|&id| terms.kind(policy.rule(id).head) == Kind::Not);
        let (mut heads, mut sources) = (Vec::new(), Vec::new());
        for (hypothesis, rules) in &survey.hypotheses {
            for &id in rules {
                let rule = policy.rule(id);
                let offset = terms.children(rule.variables).len();
                bindings.reset(offset + slots + 1);
                if !bindings.unify(terms, at(*hypothesis, 0), at(atom, offset)) {
                    break;
                }
                bindings.start_renaming();
                heads.push((id, bindings.rename(terms, at(rule.head, 0))));
                (!bindings.overflowed).then_some(())?;
            }
        }
        if right == Term::ISSUE {
            policy.sources_for(terms, terms.child(atom, 0), grant, &mut sources);
            heads.extend(
                sources.into_iter().flat_map(|source| policy.rules_of(source)).map(|id| (id, policy.rule(id).head)),
            );
        }
        for (id, head) in heads {
            match terms.kind(head) {
                Kind::Not => denials.push(id),
                _ => todo.extend(seen.insert(head).then_some(head)),
            }
        }
    }
    denials.retain(|id| survey.denials.binary_search(id).is_ok());
    denials.sort_unstable();
    denials.dedup();
    Some(denials)
}
