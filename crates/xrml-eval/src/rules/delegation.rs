//! A `delegationControl` as rules that let the holder issue copies.
//!
//! Each rule's variables go on with the receiver, the copy's control and its condition, then those of each `to`.

use super::draft::{Draft, Lowering};
use crate::terms::literal::{Test, copy_tests};
use crate::terms::unify::close;
use crate::terms::view::{Receivers, with_holder};
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// Each way of meeting all the `to` constraints is a rule.
const MOST_RULES: usize = 256;
/// Each choice of the variables that a copy keeps is a rule. Of more than this many, it keeps all, or those that
/// are used, or the grant's own.
const MOST_CHOSEN: usize = 4;

/// A variable of a grant or a group, and its binder, opened.
type Declared = (Term, Term);

fn copy_variables(terms: &mut Terms, draft: &mut Draft) -> [Term; 3] {
    [name::RESOURCE, Term::ABSENT, Term::ABSENT].map(|sort| draft.fresh(terms, sort))
}

/// Copies without variables, each of which passes on one instance of the grant.
pub(super) fn of_instances(lowering: &mut Lowering, grant: Grant, mut draft: Draft) {
    let terms = &mut *lowering.terms;
    let [receiver, control, condition] = copy_variables(terms, &mut draft);
    let copy = Grant { control, condition, ..Grant::of(with_holder(terms, grant.head, receiver)) };
    let original = Grant { condition: terms.all_of(&draft.conditions), ..grant };
    draft.body.extend(copy_tests(terms, original, copy, receiver));
    let copy = terms.grant(copy, Term::EMPTY_LIST);
    for_each_receiver(lowering, copy, grant.control, receiver, draft);
}

fn declared(terms: &mut Terms, draft: &Draft) -> Vec<Declared> {
    let mut declared = Vec::new();
    for &(binders, first) in &draft.blocks {
        let (binders, variables) = (terms.child_list(binders), &draft.variables[first..]);
        declared.extend(
            variables.iter().zip(binders).map(|(&variable, binder)| (variable, terms.instantiate(binder, variables))),
        );
    }
    declared
}

/// Copies that keep some variables of the grant and of the groups around it, and give values to the others. The
/// holder's are never kept: the copy could then cover values for which only some other holder meets the condition.
pub(super) fn with_variables(lowering: &mut Lowering, grant: Grant, own: &[Term], draft: &Draft) {
    let terms = &mut *lowering.terms;
    let all = declared(terms, draft);
    if all.is_empty() {
        return;
    }
    let mut variables_of = |parts: &[Term]| {
        let whole = terms.list(parts);
        terms.metas(whole)
    };
    let fixed = variables_of(&[draft.holder, grant.control]);
    let used = variables_of(&[&draft.conditions[..], &[grant.head]].concat());
    let free: Vec<Declared> = all.iter().copied().filter(|(variable, _)| !fixed.contains(variable)).collect();
    let those = |is_kept: &dyn Fn(usize, Term) -> bool| -> Vec<Declared> {
        free.iter().enumerate().filter(|(place, one)| is_kept(*place, one.0)).map(|(_, &one)| one).collect()
    };
    let mut choices = match free.len() {
        ..=MOST_CHOSEN => (1..1 << free.len()).map(|bits| those(&|place, _| bits >> place & 1 == 1)).collect(),
        _ => vec![free.clone(), those(&|_, one| used.contains(&one)), those(&|_, one| own.contains(&one))],
    };
    choices.sort_unstable();
    choices.dedup();
    choices.iter().filter(|kept| !kept.is_empty()).for_each(|kept| keeping(lowering, grant, draft.clone(), &all, kept));
}

fn keeping(lowering: &mut Lowering, grant: Grant, mut draft: Draft, all: &[Declared], kept: &[Declared]) {
    let terms = &mut *lowering.terms;
    let (variables, binders): (TermList, TermList) = kept.iter().copied().unzip();
    let mentions_kept = |term: Term| terms.metas(term).iter().any(|meta| variables.contains(meta));
    // The patterns of a variable that is given a value must be tested here and now.
    if all.iter().any(|&(variable, binder)| !variables.contains(&variable) && mentions_kept(binder)) {
        return;
    }
    draft.body.retain(|literal| !mentions_kept(*literal));
    let (binders, condition) = (terms.list(&binders), terms.all_of(&draft.conditions));
    let [binders, condition, head] = [binders, condition, grant.head].map(|part| close(terms, part, &variables, 0));
    let label = terms.atom(Kind::Text, "x");
    let labels = terms.list(&vec![label; kept.len()]);
    let original = terms.grant(Grant { binders, condition, head, ..grant }, labels);
    let [receiver, copy, _] = copy_variables(terms, &mut draft);
    draft.body.push(Test::Requantifies { original, copy, receiver }.term(terms));
    draft.kept = terms.list(&variables);
    for_each_receiver(lowering, copy, grant.control, receiver, draft);
}

fn for_each_receiver(lowering: &mut Lowering, copy: Term, control: Term, receiver: Term, draft: Draft) {
    let terms = &mut *lowering.terms;
    let constraints =
        if terms.kind(control) == Kind::Control { terms.child_list(control) } else { [control][..].into() };
    let (head, mut drafts) = (terms.perm(draft.holder, Term::ISSUE, copy), vec![draft]);
    for construct in constraints {
        match (terms.kind(construct), Receivers::of(terms, construct).map(|to| (to.binders, choices(terms, to)))) {
            (Kind::Depth, _) if terms.number(construct) == 0 => return,
            (Kind::Depth, _) => {}
            _ if construct == Term::UNCHANGED => {}
            (_, Some((binders, choices))) if drafts.len() * choices.len() <= MOST_RULES => {
                let pairs = drafts.iter().flat_map(|draft| choices.iter().map(move |choice| (draft.clone(), choice)));
                drafts = pairs.map(|(draft, choice)| limited_to(terms, binders, choice, receiver, draft)).collect();
            }
            _ => drafts.iter_mut().for_each(|draft| draft.body.push(Test::Undecidable { construct }.term(terms))),
        }
    }
    drafts.iter_mut().for_each(|draft| lowering.emit(head, draft, true));
}

/// The principals of a `to` that need no patterns, together, and each of the others alone.
fn choices(terms: &Terms, to: Receivers) -> Vec<Vec<Term>> {
    let (fixed, described): (Vec<Term>, Vec<Term>) = to.principals.iter().partition(|&&one| terms.is_closed(one));
    described.into_iter().map(|principal| vec![principal]).chain((!fixed.is_empty()).then_some(fixed)).collect()
}

fn limited_to(terms: &mut Terms, binders: Term, principals: &[Term], receiver: Term, mut draft: Draft) -> Draft {
    let values = draft.open(terms, binders);
    if principals.iter().any(|&principal| !terms.is_closed(principal)) {
        draft.require_patterns(terms, binders, &values);
    }
    let allowed: TermList = principals.iter().map(|&principal| terms.instantiate(principal, &values)).collect();
    draft.body.push(Test::Within { part: terms.list(&[receiver]), whole: terms.list(&allowed) }.term(terms));
    draft
}
