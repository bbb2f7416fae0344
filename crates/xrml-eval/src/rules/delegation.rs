//! A `delegationControl` as rules that let the holder issue copies.
//!
//! Each rule's variables go on with the receiver, the copy's control and its condition, then those of each `to`.

use super::lower::{Draft, Lowering};
use crate::literal::Tag;
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// Each way of meeting all the `to` constraints is a rule.
const MOST_RULES: usize = 256;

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
    draft.body.extend(crate::decide::copy_tests(terms, [grant.control, kept], [control, condition]));
    let head = terms.perm(draft.principal, Term::ISSUE, copy);
    for_each_receiver(lowering, head, grant.control, receiver, draft);
}

/// Copies that keep the grant's variables. The holder must be fixed: if it were one of the variables, the copy
/// could cover values for which only some other holder meets the condition.
pub(super) fn with_variables(lowering: &mut Lowering, member: Term, mut draft: Draft) {
    let terms = &mut *lowering.terms;
    let [binders, control, condition, head] = terms.parts(member);
    let holder = terms.child(head, 0);
    let inherits = draft.principal != Term::ANYONE || !draft.conditions.is_empty();
    if binders == Term::EMPTY_LIST || !terms.is_closed(holder) || !terms.is_closed(control) || inherits {
        return;
    }
    draft.open(terms, binders);
    let [receiver, copy, _] = copy_variables(terms, &mut draft);
    let mut conditions = TermList::new();
    terms.conjuncts(condition, &mut conditions);
    draft.body.extend(conditions.into_iter().filter(|&condition| terms.is_closed(condition)));
    draft.body.push(Tag::Requantifies.on(terms, &[member, copy, receiver]));
    let head = terms.perm(holder, Term::ISSUE, copy);
    for_each_receiver(lowering, head, control, receiver, draft);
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
