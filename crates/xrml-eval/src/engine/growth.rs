//! Goals that keep growing. Past the height of the input, a rule that calls itself asks a more general goal, in
//! which the deep parts are variables. There are only finitely many of those, and the caller keeps what fits.

use super::Search;
use super::branch::Branch;
use crate::rules::NONE;
use crate::unify::at;
use xrml_syntax::internal::{Kind, Term};

/// How far back to look for the same rule.
const CALLERS: usize = 1000;

impl Search<'_> {
    /// Renames the conclusion of a goal. Where it is cut, the fresh variable ends up bound to what was cut off.
    #[inline]
    pub(super) fn rename_within_bounds(&mut self, branch: &Branch, conclusion: Term) -> Term {
        let before = self.bindings.renamed().len();
        let renamed = self.bindings.rename(&mut self.terms, at(conclusion, 0));
        let bound = self.policy.height.max(self.terms.height(self.question)) + 2;
        if self.terms.height(renamed) <= bound || self.bindings.overflowed || !self.is_recursive(branch) {
            return renamed;
        }
        let (whole, mut cuts) = (self.bindings.flatten(&mut self.terms, at(conclusion, 0)), Vec::new());
        let general = self.cut(whole, bound, &mut cuts);
        self.bindings.keep_renamed(before);
        let renamed = self.bindings.rename(&mut self.terms, at(general, 0));
        cuts.into_iter()
            .for_each(|(variable, part)| self.bindings.assign(self.terms.number(variable) as usize, at(part, 0)));
        renamed
    }

    /// A goal that grows without recursion grows only so far, and is better left as specific as it is.
    fn is_recursive(&mut self, branch: &Branch) -> bool {
        let mut caller = self.tables.get(branch.table).caller;
        for _ in 0..CALLERS {
            if caller.1 == branch.rule || caller.0 == NONE {
                break;
            }
            (caller, self.bindings.work) = (self.tables.get(caller.0).caller, self.bindings.work + 1);
        }
        caller.1 == branch.rule
    }

    fn cut(&mut self, term: Term, room: usize, cuts: &mut Vec<(Term, Term)>) -> Term {
        if self.terms.height(term) <= room.max(2) {
            return term;
        }
        if room <= 2
            && self.terms.is_closed(term)
            && matches!(self.terms.kind(term), Kind::Grant | Kind::Element | Kind::All)
        {
            let variable = self.bindings.fresh(&mut self.terms);
            cuts.push((variable, term));
            return variable;
        }
        if self.terms.kind(term) == Kind::Set {
            return term;
        }
        let mut children = self.terms.child_list(term);
        children.iter_mut().for_each(|child| *child = self.cut(*child, room.saturating_sub(1), cuts));
        self.terms.rebuild(term, &children)
    }
}
