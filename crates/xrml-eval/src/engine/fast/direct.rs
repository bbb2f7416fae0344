//! A short cut for the commonest step: a ground goal meets a plain rule whose conclusion binds all its variables.
//! Matching one way then does the work of unification and renaming. It is taken only when no proof is wanted, so
//! tests that compare answers with and without proofs compare it with the general path.

use super::prefetch;
use crate::engine::search::Search;
use crate::engine::tables::Caller;
use crate::policy::Semantics;
use crate::terms::literal::{Goal, Status, literals};
use crate::terms::unify::substitute;
use xrml_syntax::internal::{Kind, Term, Terms};

const MOST_VARIABLES: usize = 4;
/// No variable ever takes this value.
const UNBOUND: Term = Term::EMPTY_LIST;

#[inline(always)]
fn matches(terms: &Terms, pattern: Term, ground: Term, values: &mut [Term]) -> bool {
    if pattern.is_ground() {
        pattern == ground
    } else if pattern.is_meta() {
        let earlier = std::mem::replace(&mut values[terms.number(pattern) as usize], ground);
        earlier == ground
            || (earlier == UNBOUND && terms.is_closed(ground) && terms.admits(terms.child(pattern, 0), ground))
    } else {
        children_match(terms, pattern, ground, values)
    }
}

fn children_match(terms: &Terms, pattern: Term, ground: Term, values: &mut [Term]) -> bool {
    let (ours, theirs) = (terms.children(pattern), terms.children(ground));
    terms.kind(pattern) == terms.kind(ground)
        && ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(&part, &ground)| matches(terms, part, ground, values))
}

/// A goal, and the last conclusion that was matched with it. A goal's rules often have the same one.
pub(in crate::engine) struct Matcher {
    goal: Goal,
    head: Term,
    values: Option<[Term; MOST_VARIABLES]>,
}

impl Matcher {
    /// `None` unless the goal is ground, and rests on the user's roots or on one issuer's word.
    #[inline]
    pub fn for_goal(search: &Search, goal: Goal) -> Option<Matcher> {
        let terms = &search.terms;
        let has_one_issuer = || {
            terms.kind(goal.context) == Kind::Issuers
                && matches!(terms.kind(terms.child(goal.context, 0)), Kind::Name | Kind::Key)
        };
        let applies = !search.keeps_proofs
            && !search.judge.abduces
            && search.semantics == Semantics::Corrected
            && goal.conclusion.is_ground()
            && terms.kind(goal.conclusion) == Kind::Perm
            && (goal.context == Term::ABSENT || has_one_issuer());
        applies.then_some(Matcher { goal, head: goal.conclusion, values: Some([UNBOUND; MOST_VARIABLES]) })
    }

    /// Says whether it has dealt with the rule. If not, the general path must.
    #[inline(always)]
    pub fn tries(&mut self, search: &mut Search, caller: Caller, issuer: Option<Term>) -> bool {
        let (policy, goal) = (search.policy, self.goal);
        let Some(rule) = policy.rules.get(caller.rule.index()).filter(|rule| rule.is_plain) else { return false };
        let count = policy.terms.children(rule.variables).len();
        if issuer.is_some_and(|issuer| issuer != rule.issuer) {
            return true;
        } else if count > MOST_VARIABLES {
            return false;
        } else if rule.head != self.head {
            let mut values = [UNBOUND; MOST_VARIABLES];
            let fits = matches(&search.terms, rule.head, goal.conclusion, &mut values);
            (self.head, self.values) = (rule.head, fits.then_some(values));
        }
        let Some(values) = self.values.as_ref().map(|values| &values[..count]) else { return true };
        if values.contains(&UNBOUND) {
            return false;
        }

        let conditions = literals(&policy.terms, &rule.body);
        if issuer.is_none() && rule.issuer != Term::ABSENT {
            prefetch::authority(search, rule);
            let conclusion = match rule.authority {
                Term::ABSENT => search.terms.perm(rule.issuer, Term::ISSUE, rule.grant),
                known => known,
            };
            if !holds_already(search, Goal::top(conclusion), caller, values, conditions) {
                return true;
            }
        }
        for (place, &literal) in conditions.iter().enumerate() {
            let ([mut conclusion, root], terms) = (policy.terms.parts(literal), &mut search.terms);
            if conclusion == rule.head {
                conclusion = goal.conclusion;
            } else {
                conclusion = substitute(terms, conclusion, values);
                if terms.height(conclusion) > policy.height || terms.check_limits(conclusion, 0).is_err() {
                    return false;
                }
            }
            let context = if root == Term::ABSENT { goal.context } else { substitute(terms, root, values) };
            if search.presumes(Goal { context, conclusion }, root != Term::ABSENT).is_some() {
                return false;
            } else if !holds_already(search, Goal { context, conclusion }, caller, values, &conditions[place + 1..]) {
                return true;
            }
        }
        search.tables.conclude_ground(caller, Status::Yes);
        true
    }
}

/// If the goal is not settled, the rest of the rule is left to wait for it.
#[inline(always)]
fn holds_already(search: &mut Search, goal: Goal, caller: Caller, values: &[Term], rest: &[Term]) -> bool {
    let callee = search.tables.table_for(goal, Term::EMPTY_LIST, Some(caller));
    let holds = search.tables.is_settled(callee);
    if !holds && !search.tables.has_failed(callee) {
        search.tables.suspend_ground(caller, callee, values, rest);
    }
    holds
}
