//! Lowering: groups are flattened, bound variables are opened, and patterns become literals.

use super::delegation;
use super::draft::{Draft, Lowering};
use super::rule::Rule;
use crate::ids::SourceId;
use crate::terms::literal::Tag;
use xrml_syntax::internal::{Grant, Kind, Term, Terms};

/// Appends the rules of a grant. `shared` are the variables that it already holds, numbered from 0.
pub(crate) fn lower(terms: &mut Terms, grant: Term, source: Option<SourceId>, shared: &[Term], rules: &mut Vec<Rule>) {
    let ((declared, body, conditions, path), kept) = (Default::default(), Term::EMPTY_LIST);
    let draft = Draft { variables: shared.into(), declared, kept, body, principal: Term::ANYONE, conditions, path };
    lower_member(&mut Lowering { terms, source, grant, shared: shared.len() as u16, rules }, grant, draft);
}

fn has_member_principal(terms: &Terms, head: Term) -> bool {
    let has_one = |&member: &Term| {
        let head = terms.polarity(terms.child(member, 3)).1;
        terms.child(head, 0) != Term::ANYONE || has_member_principal(terms, head)
    };
    terms.kind(head) == Kind::Group && terms.children(head)[1..].iter().any(has_one)
}

fn lower_member(lowering: &mut Lowering, member: Term, mut draft: Draft) {
    let terms = &mut *lowering.terms;
    let Some(grant) = terms.as_grant(member) else {
        // A variable in a member's place could be any grant.
        let [principal, right, resource] = [(); 3].map(|()| draft.fresh(terms, Term::ABSENT));
        draft.body.push(Tag::Undecidable.on(terms, &[member]));
        let head = terms.perm(principal, right, resource);
        return lowering.emit(head, &draft, false);
    };
    let values = draft.open(terms, grant.binders);
    for (&value, binder) in values.iter().zip(terms.child_list(grant.binders)) {
        draft.declared.push((value, terms.instantiate(binder, &values)));
    }
    let [control, condition, head] =
        [grant.control, grant.condition, grant.head].map(|part| terms.instantiate(part, &values));
    draft.require_patterns(terms, grant.binders, &values);
    terms.conjuncts(condition, &mut draft.body);
    draft.conditions.extend((condition != Term::TRUE).then_some(condition));
    let (affirmed, subject) = terms.polarity(head);
    let [principal, right, resource] = terms.parts(subject);
    if terms.kind(head) == Kind::Encrypted {
        return;
    }
    draft.join(terms, principal);

    if affirmed && control != Term::ABSENT {
        let mut own = draft.clone();
        if has_member_principal(terms, head) {
            // The group's principal is then not the holder of its rights, and we have no rule for who is.
            own.body.push(Tag::Undecidable.on(terms, &[control]));
        }
        let opened = Grant { binders: Term::EMPTY_LIST, control, condition, head };
        delegation::of_instances(lowering, opened, own.clone());
        delegation::with_variables(lowering, opened, &values, &own);
    }
    if lowering.terms.kind(head) == Kind::Group {
        for (place, member) in lowering.terms.child_list(head).into_iter().enumerate().skip(1) {
            let mut draft = draft.clone();
            draft.path.push(lowering.terms.numbered(Kind::Depth, place as u32, &[]));
            lower_member(lowering, member, draft);
        }
    } else if draft.principal == principal {
        lowering.emit(head, &draft, false);
    } else {
        let joint = lowering.terms.perm(draft.principal, right, resource);
        let head = if affirmed { joint } else { lowering.terms.negate(joint) };
        lowering.emit(head, &draft, false);
    }
}
