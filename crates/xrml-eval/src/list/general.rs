//! One grant that stands for endlessly many conclusions.

use crate::decide::Reduction;
use crate::engine::ground::place_of;
use crate::engine::{Solution, Workspace};
use crate::terms::literal::{Status, Test};
use crate::terms::unify::{close, slots_for, substitute};
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// The conclusion if it is ground, or else a grant that quantifies over its variables. Also says whether that takes
/// in every waiting test. Of a delegable grant's endless copies, only those that add nothing are kept.
pub(super) fn general_form(work: &mut Workspace, solution: Solution) -> Option<(Term, bool)> {
    let (terms, Solution { subject, waiting, .. }) = (&mut work.terms, solution);
    if terms.children(waiting).iter().any(|&test| matches!(Test::of(terms, test), Some(Test::Requantifies { .. }))) {
        return None;
    }
    let whole = terms.list(&[subject, waiting]);
    let mut values = vec![Term::ABSENT; slots_for(terms, &[whole])];
    for variable in terms.metas(whole) {
        let number = terms.number(variable) as usize;
        values[number] = match place_of(terms, subject, waiting, variable) {
            (_, Some(plainest)) => plainest,
            (sort @ (name::PRINCIPAL | name::RIGHT), _) => terms.meta(number, sort),
            (Term::ABSENT, _) => terms.meta(number, name::RESOURCE),
            (name::GRANT, _) if terms.sort_of(variable) == Term::ABSENT => terms.meta(number, name::RESOURCE),
            _ => variable,
        };
    }
    let [conclusion, waiting] = [subject, waiting].map(|part| substitute(terms, part, &values));
    let (mut todo, mut tests) = (terms.child_list(waiting), TermList::new());
    while let Some(test) = todo.pop() {
        match work.judge.reduce(terms, test) {
            Reduction::Holds(Status::Yes) => {}
            Reduction::Unify(a, b) if a == b => {}
            Reduction::Fails => return None,
            Reduction::Into(parts) => todo.extend(parts),
            _ => tests.push(test),
        }
    }
    tests.reverse();
    let variables = terms.metas(conclusion);
    if variables.is_empty() {
        return Some((conclusion, tests.is_empty()));
    }
    let (mut binders, mut labels) = (TermList::new(), TermList::new());
    for &variable in &variables {
        let sort = terms.sort_of(variable);
        let its_pattern = |test: Term| match Test::of(terms, test) {
            Some(Test::Matches { pattern, value }) if value == variable && pattern.is_ground() => Some(pattern),
            _ => None,
        };
        let parts: TermList = [sort].into_iter().chain(tests.iter().filter_map(|&test| its_pattern(test))).collect();
        tests.retain(|test| its_pattern(*test).is_none());
        binders.push(terms.make(Kind::Binder, &parts));
        labels.push(terms.atom(Kind::Text, if Terms::is_principal_sort(sort) { "p" } else { "x" }));
    }
    let (head, binders, labels) = (close(terms, conclusion, &variables, 0), terms.list(&binders), terms.list(&labels));
    Some((terms.grant(Grant { binders, ..Grant::of(head) }, labels), tests.is_empty()))
}
