//! Which denials a supposed conclusion could bring into force.

use super::denials::each_needing;
use crate::engine::Workspace;
use crate::ids::RuleId;
use crate::select::{ShortCut, Wanted};
use crate::terms::literal::Goal;
use crate::terms::unify::{at, slots_for};
use crate::terms::view::{Perm, is_negated};
use foldhash::HashSet;
use xrml_syntax::internal::Term;

/// Past this many conclusions, trying every denial is no dearer.
const MOST_FOLLOWED: usize = 256;

/// Follows the rules forwards from the conclusions, whatever their other conditions. Gives each denial that it
/// meets, with a list of the values that its variables then have. `None` if it cannot.
pub(super) fn denials_after(work: &mut Workspace, conclusions: &[Term]) -> Option<Vec<(RuleId, Term)>> {
    let (program, mut todo, mut denials) = (work.program, conclusions.to_vec(), Vec::new());
    let mut seen = HashSet::<Term>::from_iter(todo.iter().copied());
    while let Some(conclusion) = todo.pop() {
        let (perm, slots) = (Perm::of(&work.terms, conclusion), slots_for(&work.terms, &[conclusion]));
        (seen.len() <= MOST_FOLLOWED + program.denials.len() && perm.right.is_ground()).then_some(())?;
        let atom = perm.for_someone(&mut work.terms, slots);
        let mut follow = |work: &mut Workspace, id: RuleId| {
            let rule = work.rule(id);
            let is_denial = is_negated(&work.terms, rule.head);
            work.bindings.start_renaming();
            let found =
                work.bindings.rename(&mut work.terms, at(if is_denial { rule.variables } else { rule.head }, 0));
            match is_denial {
                true => denials.extend(work.counts(&rule).then_some((id, found))),
                false => todo.extend(seen.insert(found).then_some(found)),
            }
            !work.bindings.overflowed
        };
        let denial = Goal::top(work.terms.negate(atom));
        let is_followed = work
            .fitting(denial)
            .into_iter()
            .all(|id| work.apply(&work.rule(id), denial, slots + 1).is_none() || follow(work, id));
        (is_followed && each_needing(work, atom, &mut follow)).then_some(())?;
        let mut licenses = Vec::new();
        if perm.right == Term::ISSUE {
            let wanted = Wanted { issuers: perm.holder, ..Wanted::fitting(perm.resource) };
            work.selecting(|select, setting, _| select.licenses(setting, wanted, &mut licenses));
        }
        for id in licenses.into_iter().flat_map(|source| program.rules_of(source)) {
            let offset = program.rule(id).slots(&work.terms);
            work.bindings.reset(offset + slots + 1);
            (!work.bindings.unify(&mut work.terms, at(program.rule(id).authority, 0), at(atom, offset))
                || follow(work, id))
            .then_some(())?;
        }
    }
    work.tuning.note(ShortCut::FollowedConsequences);
    denials.sort_unstable();
    denials.dedup();
    Some(denials)
}
