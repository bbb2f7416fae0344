//! A short cut for the commonest step: a ground goal meets a plain rule whose conclusion binds all its variables.
//! Matching one way then does the work of unification and renaming. It is taken only when no proof is wanted, so
//! tests that compare answers with and without proofs compare it with the general path.

use super::Search;
use super::tables::Answer;
use crate::literal::{Goal, Status, literals};
use crate::policy::Semantics;
use crate::rules::Rule;
use crate::unify::substitute;
use xrml_syntax::internal::{Kind, Term, Terms};

const MOST_VARIABLES: usize = 4;
/// No variable ever takes this value.
const UNBOUND: Term = Term::EMPTY_LIST;

fn matches(terms: &Terms, pattern: Term, ground: Term, values: &mut [Term]) -> bool {
    if pattern.is_meta() {
        let value = &mut values[terms.number(pattern) as usize];
        let earlier = std::mem::replace(value, ground);
        return earlier == ground
            || (earlier == UNBOUND && terms.is_closed(ground) && terms.admits(terms.child(pattern, 0), ground));
    }
    let (ours, theirs) = (terms.children(pattern), terms.children(ground));
    terms.kind(pattern) == terms.kind(ground)
        && ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(&part, &ground)| {
            if part.is_ground() { part == ground } else { matches(terms, part, ground, values) }
        })
}

impl Search<'_> {
    #[inline]
    pub(super) fn is_direct(&self, goal: Goal) -> bool {
        !self.keeps_proofs
            && self.semantics == Semantics::Corrected
            && goal.context.is_ground()
            && goal.conclusion.is_ground()
            && self.terms.kind(goal.conclusion) == Kind::Perm
    }

    /// Says whether it has dealt with the rule. If not, the general path must.
    #[inline]
    pub(super) fn start_directly(&mut self, table: u32, goal: Goal, id: u32, issuer: Option<Term>) -> bool {
        let Some(&Rule { head, body, variables, authority, issuer: own, is_plain: true, .. }) =
            self.policy.rules.get(id as usize)
        else {
            return false;
        };
        let mut values = [UNBOUND; MOST_VARIABLES];
        let Some(values) = values.get_mut(..self.terms.children(variables).len()) else { return false };
        let fits = if head.is_ground() {
            head == goal.conclusion
        } else {
            matches(&self.terms, head, goal.conclusion, values)
        };
        if issuer.is_some_and(|issuer| issuer != own) || !fits {
            return true;
        } else if values.contains(&UNBOUND) {
            return false;
        }

        let conditions = literals(&self.policy.terms, &body);
        let needs_authority = issuer.is_none() && authority != Term::ABSENT;
        if needs_authority
            && !self.holds_already(Goal { conclusion: authority, ..goal }, (table, id), values, conditions)
        {
            return true;
        }
        for (place, &literal) in conditions.iter().enumerate() {
            let [conclusion, root] = self.terms.parts(literal);
            let conclusion =
                if conclusion == head { goal.conclusion } else { substitute(&mut self.terms, conclusion, values) };
            let context = if root == Term::ABSENT { goal.context } else { substitute(&mut self.terms, root, values) };
            if self.terms.height(conclusion) > self.policy.height || self.terms.check_limits(conclusion, 0).is_err() {
                return false;
            } else if !self.holds_already(Goal { context, conclusion }, (table, id), values, &conditions[place + 1..]) {
                return true;
            }
        }
        self.tables.add(Answer::bare(table, id, Status::Yes));
        true
    }

    /// If the goal is not settled, the rest of the rule is left to wait for it.
    #[inline]
    fn holds_already(&mut self, goal: Goal, caller: (u32, u32), values: &[Term], rest: &[Term]) -> bool {
        let callee = self.tables.table_for(goal, Term::EMPTY_LIST, caller);
        let holds = self.tables.is_settled(callee);
        if !holds && !self.tables.has_failed(callee) {
            self.tables.suspend_ground(caller, callee, values, rest);
        }
        holds
    }
}
