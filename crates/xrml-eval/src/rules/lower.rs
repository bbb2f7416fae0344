//! Lowering: groups are flattened, bound variables are opened, and patterns become literals.

use super::delegation;
use super::draft::{Draft, Lowering};
use super::rule::Rule;
use crate::terms::literal::Test;
use crate::terms::view::{Perm, holder_of, is_negated, members_of};
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms};

/// Appends the rules of `model.grant`, which take their origin from `model`. `shared` are the variables that the grant
/// already holds, numbered from 0.
pub(crate) fn lower(terms: &mut Terms, model: Rule, shared: &[Term], rules: &mut Vec<Rule>) {
    let ((blocks, body, conditions, path), kept) = (Default::default(), Term::EMPTY_LIST);
    let mut draft = Draft { variables: shared.into(), blocks, kept, body, holder: Term::ANYONE, conditions, path };
    let model = Rule { shared: shared.len() as u16, ..model };
    lower_member(&mut Lowering { terms, model, rules }, model.grant, &mut draft);
}

fn has_member_with_holder(terms: &Terms, head: Term) -> bool {
    let mut heads = members_of(terms, head).iter().map(|&member| terms.as_grant(member).map(|grant| grant.head));
    heads.any(|head| {
        head.is_none_or(|head| holder_of(terms, head) != Term::ANYONE || has_member_with_holder(terms, head))
    })
}

fn lower_member(lowering: &mut Lowering, member: Term, draft: &mut Draft) {
    let terms = &mut *lowering.terms;
    let Some(grant) = terms.as_grant(member) else {
        // A variable in a member's place could be any grant.
        let [holder, right, resource] = [(); 3].map(|()| draft.fresh(terms, Term::ABSENT));
        draft.body.push(Test::Undecidable { construct: member }.term(terms));
        let head = terms.perm(holder, right, resource);
        return lowering.emit(head, draft, false);
    };
    draft.blocks.push((grant.binders, draft.variables.len()));
    let values = draft.open(terms, grant.binders);
    let [control, condition, head] =
        [grant.control, grant.condition, grant.head].map(|part| terms.instantiate(part, &values));
    draft.require_patterns(terms, grant.binders, &values);
    terms.conjuncts(condition, &mut draft.body);
    draft.conditions.extend((condition != Term::TRUE).then_some(condition));
    if terms.kind(head) == Kind::Encrypted {
        return;
    }
    let (holder, is_denial) = (holder_of(terms, head), is_negated(terms, head));
    draft.join(terms, holder);
    if !is_denial && control != Term::ABSENT {
        let mut own = draft.clone();
        if has_member_with_holder(terms, head) {
            // The group's principal is then not the holder of its rights, and we have no rule for who is.
            own.body.push(Test::Undecidable { construct: control }.term(terms));
        }
        let opened = Grant { binders: Term::EMPTY_LIST, control, condition, head };
        delegation::of_instances(lowering, opened, own.clone());
        delegation::with_variables(lowering, opened, &values, &own);
    }
    if lowering.terms.kind(head) == Kind::Group {
        for (place, member) in (0..).zip(TermList::from(members_of(lowering.terms, head))) {
            let mut draft = draft.clone();
            draft.path.push(lowering.terms.numbered(Kind::Depth, place, &[]));
            lower_member(lowering, member, &mut draft);
        }
    } else if draft.holder == holder {
        lowering.emit(head, draft, false);
    } else {
        let joint = Perm { holder: draft.holder, ..Perm::of(lowering.terms, head) }.term(lowering.terms);
        let head = if is_denial { lowering.terms.negate(joint) } else { joint };
        lowering.emit(head, draft, false);
    }
}
