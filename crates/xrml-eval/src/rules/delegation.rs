//! A `delegationControl` as rules that let the holder issue copies.
//!
//! Each rule's variables go on with the receiver, the copy's control and its condition, then those of each `to`.

use super::draft::{Declared, Draft, Lowering};
use crate::terms::literal::{Tag, copy_tests};
use crate::terms::unify::close;
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// Each way of meeting all the `to` constraints is a rule.
const MOST_RULES: usize = 256;
/// Each choice of the variables that a copy keeps is a rule. Of more than this many, it keeps all, or those that
/// are used, or the grant's own.
const MOST_CHOSEN: usize = 4;

fn copy_variables(terms: &mut Terms, draft: &mut Draft) -> [Term; 3] {
    [name::RESOURCE, Term::ABSENT, Term::ABSENT].map(|sort| draft.fresh(terms, sort))
}

/// Copies without variables, each of which passes on one instance of the grant.
pub(super) fn of_instances(lowering: &mut Lowering, grant: Grant, mut draft: Draft) {
    let terms = &mut *lowering.terms;
    let [receiver, control, condition] = copy_variables(terms, &mut draft);
    let mut parts = terms.child_list(grant.head);
    parts[0] = receiver;
    let head = terms.rebuild(grant.head, &parts);
    let copy = terms.grant(Grant { control, condition, ..Grant::of(head) }, Term::EMPTY_LIST);
    let kept = terms.all_of(&draft.conditions);
    draft.body.extend(copy_tests(terms, [grant.control, kept], [control, condition], receiver));
    let head = terms.perm(draft.principal, Term::ISSUE, copy);
    for_each_receiver(lowering, head, grant.control, receiver, draft);
}

/// Copies that keep some variables of the grant and of the groups around it, and give values to the others. The
/// holder's are never kept: the copy could then cover values for which only some other holder meets the condition.
pub(super) fn with_variables(lowering: &mut Lowering, grant: Grant, own: &[Term], draft: &Draft) {
    let terms = &mut *lowering.terms;
    let mut variables_of = |parts: &[Term]| {
        let whole = terms.list(parts);
        terms.metas(whole)
    };
    let fixed = variables_of(&[draft.principal, grant.control]);
    let used = variables_of(&[&draft.conditions[..], &[grant.head]].concat());
    let free: Vec<Declared> =
        draft.declared.iter().copied().filter(|(variable, _)| !fixed.contains(variable)).collect();
    let those = |is_kept: &dyn Fn(usize, Term) -> bool| -> Vec<Declared> {
        free.iter().enumerate().filter(|(place, one)| is_kept(*place, one.0)).map(|(_, &one)| one).collect()
    };
    let mut choices = match free.len() {
        ..=MOST_CHOSEN => (1..1 << free.len()).map(|bits| those(&|place, _| bits >> place & 1 == 1)).collect(),
        _ => vec![free.clone(), those(&|_, one| used.contains(&one)), those(&|_, one| own.contains(&one))],
    };
    choices.sort_unstable();
    choices.dedup();
    choices.iter().filter(|kept| !kept.is_empty()).for_each(|kept| keeping(lowering, grant, draft.clone(), kept));
}

fn keeping(lowering: &mut Lowering, grant: Grant, mut draft: Draft, kept: &[Declared]) {
    let terms = &mut *lowering.terms;
    let (variables, binders): (TermList, TermList) = kept.iter().copied().unzip();
    let mentions_kept = |term: Term| terms.metas(term).iter().any(|meta| variables.contains(meta));
    // The patterns of a variable that is given a value must be tested here and now.
    if draft.declared.iter().any(|&(variable, binder)| !variables.contains(&variable) && mentions_kept(binder)) {
        return;
    }
    draft.body.retain(|literal| !mentions_kept(*literal));
    let (binders, condition) = (terms.list(&binders), terms.all_of(&draft.conditions));
    let [binders, condition, head] = [binders, condition, grant.head].map(|part| close(terms, part, &variables, 0));
    let label = terms.atom(Kind::Text, "x");
    let labels = terms.list(&vec![label; kept.len()]);
    let general = terms.grant(Grant { binders, condition, head, ..grant }, labels);
    let [receiver, copy, _] = copy_variables(terms, &mut draft);
    draft.body.push(Tag::Requantifies.on(terms, &[general, copy, receiver]));
    draft.kept = terms.list(&variables);
    let head = terms.perm(draft.principal, Term::ISSUE, copy);
    for_each_receiver(lowering, head, grant.control, receiver, draft);
}

fn for_each_receiver(lowering: &mut Lowering, head: Term, control: Term, receiver: Term, draft: Draft) {
    let terms = &mut *lowering.terms;
    let constraints =
        if terms.kind(control) == Kind::Control { terms.child_list(control) } else { [control][..].into() };
    let mut drafts = vec![draft];
    for constraint in constraints {
        match terms.kind(constraint) {
            Kind::Depth if terms.number(constraint) == 0 => return,
            Kind::Depth => {}
            _ if constraint == Term::UNCHANGED => {}
            Kind::To if drafts.len() * choices(terms, constraint).len() <= MOST_RULES => {
                drafts = drafts.into_iter().flat_map(|draft| receivers(terms, constraint, receiver, draft)).collect();
            }
            _ => drafts.iter_mut().for_each(|draft| draft.body.push(Tag::Undecidable.on(terms, &[constraint]))),
        }
    }
    drafts.iter().for_each(|draft| lowering.emit(head, draft, true));
}

/// The principals of a `to` that need no patterns, together, and each of the others alone.
fn choices(terms: &Terms, to: Term) -> Vec<Vec<Term>> {
    let (fixed, described): (Vec<Term>, Vec<Term>) = terms.children(to)[1..].iter().partition(|&&p| terms.is_closed(p));
    described.into_iter().map(|principal| vec![principal]).chain((!fixed.is_empty()).then_some(fixed)).collect()
}

fn receivers(terms: &mut Terms, to: Term, receiver: Term, mut draft: Draft) -> Vec<Draft> {
    let binders = terms.child(to, 0);
    let values = draft.open(terms, binders);
    let choices = choices(terms, to);
    let with_choice = |principals: Vec<Term>| {
        let mut draft = draft.clone();
        if !terms.is_closed(principals[0]) {
            draft.require_patterns(terms, binders, &values);
        }
        let allowed: TermList = principals.iter().map(|&principal| terms.instantiate(principal, &values)).collect();
        let sides = [terms.list(&[receiver]), terms.list(&allowed)];
        draft.body.push(Tag::Within.on(terms, &sides));
        draft
    };
    choices.into_iter().map(with_choice).collect()
}
