//! A short cut for the commonest step: a ground goal meets a plain rule whose conclusion binds all its variables.
//! Matching one way then does the work of unification and renaming. It is taken only when no proof is wanted, so
//! tests that compare answers with and without proofs compare it with the general path.

use super::Search;
use crate::literal::{Goal, literals};
use crate::policy::Semantics;
use crate::rules::{Among, Rule};
use crate::unify::substitute;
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

/// The last conclusion that was matched with a goal. A goal's rules often have the same one.
struct Match {
    head: Term,
    values: Option<[Term; MOST_VARIABLES]>,
}

impl Search<'_> {
    /// The one principal on whose word a goal rests, if that is how it rests.
    #[inline(always)]
    pub(super) fn sole_issuer(&self, goal: Goal) -> Option<Term> {
        let (terms, issuer) = (&self.terms, self.terms.child(goal.context, 0));
        (terms.kind(goal.context) == Kind::Issuers && matches!(terms.kind(issuer), Kind::Name | Kind::Key))
            .then_some(issuer)
    }

    /// Tries each rule, if the goal is ground and rests on the user's roots or on one issuer's word. Says if it is.
    #[inline]
    pub(super) fn activate_directly(&mut self, table: u32) -> bool {
        let goal = self.tables.get(table).goal;
        if self.keeps_proofs
            || self.semantics != Semantics::Corrected
            || self.bounds.supposes()
            || !goal.conclusion.is_ground()
        {
            return false;
        }
        let issuer = if goal.context == Term::ABSENT { None } else { self.sole_issuer(goal) };
        if self.terms.kind(goal.conclusion) != Kind::Perm || (issuer.is_none() && goal.context != Term::ABSENT) {
            return false;
        }
        let (policy, mut ids) = (self.policy, std::mem::take(&mut self.candidates));
        policy.rules_for(&self.terms, issuer.map_or(Among::Authorisable, Among::IssuedBy), goal.conclusion, &mut ids);
        let mut last = Match { head: goal.conclusion, values: Some([UNBOUND; MOST_VARIABLES]) };
        for &id in &ids {
            let rule = &policy.rules[id as usize];
            if !(rule.is_plain && self.start_directly((table, id), goal, rule, issuer, &mut last)) {
                self.start(table, id, issuer);
            }
            if self.tables.is_settled(table) || !self.spend(1) {
                break;
            }
        }
        ids.clear();
        self.candidates = ids;
        true
    }

    /// Says whether it has dealt with the rule. If not, the general path must.
    #[inline(always)]
    fn start_directly(
        &mut self,
        caller: (u32, u32),
        goal: Goal,
        rule: &Rule,
        issuer: Option<Term>,
        last: &mut Match,
    ) -> bool {
        let shared = &*self.policy.terms;
        let count = shared.children(rule.variables).len();
        if issuer.is_some_and(|issuer| issuer != rule.issuer) {
            return true;
        } else if count > MOST_VARIABLES {
            return false;
        } else if rule.head != last.head {
            let mut values = [UNBOUND; MOST_VARIABLES];
            let fits = matches(&self.terms, rule.head, goal.conclusion, &mut values);
            *last = Match { head: rule.head, values: fits.then_some(values) };
        }
        let Some(values) = last.values.as_ref().map(|values| &values[..count]) else { return true };
        if values.contains(&UNBOUND) {
            return false;
        }

        let conditions = literals(shared, &rule.body);
        if issuer.is_none() && rule.issuer != Term::ABSENT {
            self.prefetch_backers(rule);
            let conclusion = match rule.authority {
                Term::ABSENT => self.terms.perm(rule.issuer, Term::ISSUE, rule.grant),
                known => known,
            };
            if !self.holds_already(Goal::top(conclusion), caller, values, conditions) {
                return true;
            }
        }
        for (place, &literal) in conditions.iter().enumerate() {
            let [mut conclusion, root] = shared.parts(literal);
            if conclusion == rule.head {
                conclusion = goal.conclusion;
            } else {
                conclusion = substitute(&mut self.terms, conclusion, values);
                if self.terms.height(conclusion) > self.policy.height || self.terms.check_limits(conclusion, 0).is_err()
                {
                    return false;
                }
            }
            let context = if root == Term::ABSENT { goal.context } else { substitute(&mut self.terms, root, values) };
            if self.presumes(Goal { context, conclusion }, root != Term::ABSENT).is_some() {
                return false;
            }
            if !self.holds_already(Goal { context, conclusion }, caller, values, &conditions[place + 1..]) {
                return true;
            }
        }
        self.tables.settle(caller.0);
        true
    }

    /// If the goal is not settled, the rest of the rule is left to wait for it.
    #[inline(always)]
    fn holds_already(&mut self, goal: Goal, caller: (u32, u32), values: &[Term], rest: &[Term]) -> bool {
        let callee = self.tables.table_for(goal, Term::EMPTY_LIST, caller);
        let holds = self.tables.is_settled(callee);
        if !holds && !self.tables.has_failed(callee) {
            self.tables.suspend_ground(caller, callee, values, rest);
        }
        holds
    }
}
