//! Goals that keep growing. Past the height of the input, a rule that calls itself asks a more general goal, in
//! which the deep parts are variables. There are only finitely many of those, and the caller keeps what fits.

use super::search::Search;
use super::tables::Caller;
use crate::terms::unify::at;
use xrml_syntax::internal::{Kind, Term};

/// How far back to look for the same rule.
const CALLERS: usize = 1000;

/// Renames the conclusion of a goal. Where it is cut, the fresh variable ends up bound to what was cut off.
pub(super) fn rename_within_bounds(search: &mut Search, caller: Caller, conclusion: Term) -> Term {
    let before = search.bindings.renamed().len();
    let renamed = search.bindings.rename(&mut search.terms, at(conclusion, 0));
    let bound = search.policy.height.max(search.terms.height(search.question)) + 2;
    if search.terms.height(renamed) <= bound || search.bindings.overflowed || !is_recursive(search, caller) {
        return renamed;
    }
    let (whole, mut cuts) = (search.bindings.flatten(&mut search.terms, at(conclusion, 0)), Vec::new());
    let general = cut(search, whole, bound, &mut cuts);
    let Search { terms, bindings, .. } = search;
    bindings.keep_renamed(before);
    let renamed = bindings.rename(terms, at(general, 0));
    cuts.into_iter().for_each(|(variable, part)| bindings.assign(terms.number(variable) as usize, at(part, 0)));
    renamed
}

/// A goal that grows without recursion grows only so far, and is better left as specific as it is.
fn is_recursive(search: &mut Search, own: Caller) -> bool {
    let Search { tables, bindings, .. } = search;
    let callers = std::iter::successors(Some(own), |caller| tables.get(caller.table).caller).skip(1);
    callers.take(CALLERS).inspect(|_| bindings.work += 1).any(|caller| caller.rule == own.rule)
}

fn cut(search: &mut Search, term: Term, room: usize, cuts: &mut Vec<(Term, Term)>) -> Term {
    let terms = &mut search.terms;
    let kind = terms.kind(term);
    if terms.height(term) <= room.max(2) || kind == Kind::Set {
        return term;
    }
    if room <= 2 && terms.is_closed(term) && matches!(kind, Kind::Grant | Kind::Element | Kind::All) {
        let variable = search.bindings.fresh(terms);
        cuts.push((variable, term));
        return variable;
    }
    let mut children = terms.child_list(term);
    children.iter_mut().for_each(|child| *child = cut(search, *child, room.saturating_sub(1), cuts));
    search.terms.rebuild(term, &children)
}
