//! The denials of a context, what each would clash with, and what a conclusion may lead on to.

use crate::engine::Workspace;
use crate::ids::RuleId;
use crate::terms::literal::{Goal, hypothesis, literals};
use crate::terms::unify::{at, slots_for, substitute};
use crate::terms::view::{Perm, is_member, is_negated};
use xrml_syntax::internal::{Kind, Term, TermList};

/// The denials that may belong to a context, and count.
pub(super) fn denials_in(work: &mut Workspace, context: Term) -> Vec<RuleId> {
    let (program, goal) = (work.program, Goal { context, conclusion: Term::ABSENT });
    let root = goal.root(&work.terms);
    let mut denials = match speakers(work, context).filter(|issuers| issuers.is_ground()) {
        Some(issuers) if work.terms.members(&issuers).len() <= program.denials_by_issuer.len() => work
            .terms
            .members(&issuers)
            .iter()
            .filter_map(|issuer| program.denials_by_issuer.get(issuer))
            .flatten()
            .copied()
            .collect(),
        Some(issuers) => {
            let own = program.denials_by_issuer.iter().filter(|(issuer, _)| is_member(&work.terms, **issuer, issuers));
            own.flat_map(|(_, denials)| denials).copied().collect()
        }
        None => program.denials.clone(),
    };
    denials.retain(|&id| {
        (root == Term::ABSENT || program.rule(id).issuer != Term::ABSENT) && work.counts(program.rule(id))
    });
    denials.sort_unstable();
    if work.terms.kind(root) == Kind::Roots && work.terms.has_not(root) {
        denials.extend(work.roots_of(root).into_iter().filter(|&id| is_negated(&work.terms, work.rule(id).head)));
    }
    denials
}

/// Whether a denial may be in force under a trust root. A stranger's is not.
pub(super) fn has_denials(work: &mut Workspace, root: Term) -> bool {
    let (denials, slots) = (denials_in(work, root), slots_for(&work.terms, &[root]));
    let needs_no_authority = speakers(work, root).is_some();
    let may_be_authorised = |id: RuleId| {
        let goal = Goal { context: root, conclusion: work.rule(id).authority };
        goal.conclusion == Term::ABSENT
            || work.fitting(goal).into_iter().any(|above| work.fits(&work.rule(above), goal, slots))
    };
    if needs_no_authority { !denials.is_empty() } else { denials.into_iter().any(may_be_authorised) }
}

fn speakers(work: &Workspace, context: Term) -> Option<Term> {
    Goal { context, conclusion: Term::ABSENT }.issuers(&work.terms).filter(|_| work.hears_only_the_issuers())
}

/// The rules that may have this literal as a bare condition. `each` is called with the bindings that make it so, or
/// with none where it is hidden. It stops once `each` gives `false`, and says whether it got to the end.
pub(super) fn each_needing(
    work: &mut Workspace,
    literal: Term,
    mut each: impl FnMut(&mut Workspace, RuleId) -> bool,
) -> bool {
    let slots = slots_for(&work.terms, &[literal]);
    work.selecting(|select, setting, _| select.needing(setting, literal)).into_iter().all(|(id, hypothesis)| {
        let offset = work.rule(id).slots(&work.terms);
        work.bindings.reset(offset + slots);
        let fits =
            hypothesis == Term::ABSENT || work.bindings.unify(&mut work.terms, at(hypothesis, 0), at(literal, offset));
        !fits || each(work, id)
    })
}

/// Whether some grant of the context might need this permission, as a condition or as its authority.
pub(super) fn may_lead_on(work: &mut Workspace, goal: Goal) -> bool {
    let (perm, speakers) = (Perm::of(&work.terms, goal.conclusion), work.speakers(goal));
    let is_anothers = |work: &mut Workspace, id| {
        speakers.is_some_and(|issuers| issuers.is_ground() && !is_member(&work.terms, work.rule(id).issuer, issuers))
    };
    (perm.may_be_to_issue() && speakers.is_none())
        || work.terms.kind(goal.root(&work.terms)) == Kind::Roots
        || !each_needing(work, goal.conclusion, is_anothers)
}

/// A denial's use against something that holds.
pub(super) struct ClashQuery {
    /// A list of the denial, then the values of its rule's variables.
    pub subject: Term,
    /// What it denies.
    pub denied: Term,
    /// What gives it force, and its other conditions.
    pub force: Option<Term>,
    pub conditions: TermList,
    /// All of those.
    pub conjunction: TermList,
}

impl ClashQuery {
    pub fn of(work: &mut Workspace, id: RuleId, context: Term) -> ClashQuery {
        let (rule, terms) = (work.rule(id), &mut work.terms);
        // The context's variables come first. Its own roots have them so already.
        let offset = if rule.source.is_some() { slots_for(terms, &[context]) } else { 0 };
        let variables = (offset..).zip(terms.child_list(rule.variables));
        let values: TermList = variables.map(|(slot, variable)| terms.meta(slot, terms.sort_of(variable))).collect();
        ClashQuery::with_values(work, id, context, &values)
    }

    pub fn with_values(work: &mut Workspace, id: RuleId, context: Term, values: &[Term]) -> ClashQuery {
        let rule = work.rule(id);
        let (force, terms) = (work.force_as_condition(&rule, context), &mut work.terms);
        let [head, body] = [rule.head, rule.body].map(|part| substitute(terms, part, values));
        let free = slots_for(terms, &[&[context], values].concat());
        let denied = Perm::of(terms, head).for_someone(terms, free);
        let (head, conditions) = (terms.negate(denied), TermList::from(literals(terms, &body)));
        let conjunction =
            force.into_iter().chain([hypothesis(terms, denied)]).chain(conditions.iter().copied()).collect();
        ClashQuery { subject: terms.list(&[&[head], values].concat()), denied, force, conditions, conjunction }
    }
}
