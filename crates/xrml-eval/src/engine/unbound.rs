//! The end of a branch, where only tests are left that wait for a variable.
//!
//! A test on the goal's own variables goes to the caller, who may yet bind them. For any other, values are tried: all
//! of them if they are principals, and else the likely ones. That some other value might do is a doubt.

use super::branch::Branch;
use super::search::Search;
use super::tables::Record;
use crate::decide::{likeliest_set, outline};
use crate::terms::literal::{Status, Test, equal, equations, is_endless, is_for_the_caller, is_set_variable, unheld};
use crate::terms::view::is_negated;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

pub(super) fn finish(search: &mut Search, mut branch: Branch) {
    if branch.tests.is_empty() {
        return branch.succeed(search, &[]);
    }
    branch.renamed_values(search.work);
    let exported = Vec::from_iter(search.work.bindings.renamed().iter().map(|&(slot, _)| slot));
    let (mut waiting, mut unbound, mut likely) = (TermList::new(), TermList::new(), TermList::new());
    for test in branch.tests.clone() {
        let (work, lists_conditions) = (&mut *search.work, search.tables.record == Record::Conditions);
        let terms = &mut work.terms;
        if is_for_the_caller(terms, test) && !test.is_ground() {
            let condition = unheld(terms, test);
            let assumed = work.program.settled.assumed_instances(terms, condition);
            likely.extend(equations(terms, condition, &assumed));
        }
        if lists_conditions && (is_for_the_caller(terms, test) || (is_negated(terms, test) && test.is_ground())) {
            waiting.push(test);
            continue;
        }
        let (shared, own): (Vec<Term>, Vec<Term>) =
            terms.metas(test).into_iter().partition(|&variable| exported.contains(&(terms.number(variable) as usize)));
        // The proof needs a value for each variable of the rule, and learns none that only the caller chose.
        let is_due = shared.is_empty() || binds_nothing(terms, test);
        let is_within = matches!(Test::of(terms, test), Some(Test::Within { .. }));
        if let Some(&set) = own.iter().find(|&&one| is_set_variable(terms, one)).filter(|_| is_due || is_within) {
            return choose_set(search, branch, set);
        } else if let Some(&who) = own.iter().find(|&&one| !is_endless(terms, one)).filter(|_| is_due) {
            let principals = work.values(work.terms.sort_of(who));
            let cases = equations(&mut work.terms, who, &principals);
            return branch.fork(search, &cases);
        } else if let (Some(Test::Matches { pattern, value }), true) = (Test::of(terms, test), shared.is_empty()) {
            likely.extend(outline(terms, &mut work.bindings, pattern).map(|grant| equal(terms, value, grant)));
        }
        if shared.is_empty() { &mut unbound } else { &mut waiting }.push(test);
    }
    branch.fork(search, &likely);
    for test in unbound {
        let Some(status) = search.work.judge.status_unbound(&search.work.terms, test) else { return };
        search.work.left_unbound = true;
        branch.weaken(search, status, test);
    }
    branch.succeed(search, &waiting);
}

/// Tries the likeliest value of a set variable.
fn choose_set(search: &mut Search, mut branch: Branch, variable: Term) {
    let work = &mut *search.work;
    let (tests, others): (Vec<Term>, Vec<Term>) =
        branch.tests.iter().partition(|&&test| work.terms.metas(test).contains(&variable));
    // By their text, so that the choice does not hang on the order of the licences.
    let mut principals = work.values(name::PRINCIPAL);
    principals.sort_by_key(|&who| (work.terms.kind(who) == Kind::Element, work.terms.text(who)));
    let (value, is_best) = likeliest_set(&mut work.terms, variable, &tests, &principals);
    let (equation, construct) =
        (equal(&mut work.terms, variable, value), work.terms.make(Kind::Element, &[name::ALL_PRINCIPALS]));
    let doubt = Test::Undecidable { construct }.term(&mut work.terms);
    branch.fork(search, &[equation]);
    if !is_best {
        branch.weaken(search, Status::Unknown, doubt);
        branch.tests = others.into();
        finish(search, branch);
    }
}

/// Whether the test only checks values, so that it gives none to its variables however long it waits.
fn binds_nothing(terms: &Terms, test: Term) -> bool {
    match Test::of(terms, test) {
        Some(Test::Matches { pattern, .. }) => terms.kind(pattern) == Kind::XPath,
        Some(test) => matches!(test, Test::StaysASet { .. }),
        None => true,
    }
}
