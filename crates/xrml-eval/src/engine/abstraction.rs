//! Subgoal abstraction. Past the height of the input, a rule that calls itself asks a more general goal, in which the
//! deep parts are variables. There are only finitely many of those, and the caller keeps what fits.

use super::agenda::Caller;
use super::search::Search;
use super::workspace::Workspace;
use crate::terms::unify::at;
use xrml_syntax::internal::{Kind, Term};

/// How far back to look for the same rule.
const CALLERS: usize = 1000;

/// Renames the conclusion of a goal. Where it is cut, the fresh variable ends up bound to what was cut off.
pub(super) fn rename_within_bounds(search: &mut Search, caller: Caller, conclusion: Term) -> Term {
    let Workspace { terms, bindings, program, question, .. } = &mut *search.work;
    let before = bindings.renamed().len();
    let renamed = bindings.rename(terms, at(conclusion, 0));
    let bound = program.height.max(terms.height(*question)) + 2;
    if terms.height(renamed) <= bound || bindings.overflowed || !is_recursive(search, caller) {
        return renamed;
    }
    let (work, mut cuts) = (&mut *search.work, Vec::new());
    let whole = work.bindings.flatten(&mut work.terms, at(conclusion, 0));
    let general = cut(work, whole, bound, &mut cuts);
    let Workspace { terms, bindings, .. } = work;
    bindings.keep_renamed(before);
    let renamed = bindings.rename(terms, at(general, 0));
    cuts.into_iter().for_each(|(variable, part)| bindings.assign(terms.number(variable) as usize, at(part, 0)));
    renamed
}

/// A goal that grows without recursion grows only so far, and is better left as specific as it is.
fn is_recursive(search: &mut Search, own: Caller) -> bool {
    let callers = std::iter::successors(Some(own), |caller| search.tables.get(caller.table).caller).skip(1);
    callers.take(CALLERS).inspect(|_| search.work.bindings.work += 1).any(|caller| caller.rule == own.rule)
}

fn cut(work: &mut Workspace, term: Term, room: usize, cuts: &mut Vec<(Term, Term)>) -> Term {
    let (kind, terms) = (work.terms.kind(term), &mut work.terms);
    if terms.height(term) <= room.max(2) || kind == Kind::Set {
        return term;
    } else if room <= 2 && terms.is_closed(term) && matches!(kind, Kind::Grant | Kind::Element | Kind::All) {
        let variable = work.bindings.fresh(terms, Term::ABSENT);
        cuts.push((variable, term));
        return variable;
    }
    let mut children = terms.child_list(term);
    children.iter_mut().for_each(|child| *child = cut(work, *child, room.saturating_sub(1), cuts));
    work.terms.rebuild(term, &children)
}
