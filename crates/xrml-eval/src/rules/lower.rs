//! Lowering: groups are flattened, bound variables are opened, and patterns become literals.

use super::{Rule, delegation};
use crate::literal::Tag;
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// What the groups around a member have contributed.
#[derive(Clone)]
pub(super) struct Draft {
    pub variables: TermList,
    pub body: TermList,
    pub principal: Term,
    /// The conditions as written, without the patterns.
    pub conditions: TermList,
    path: TermList,
}

pub(super) struct Lowering<'a> {
    pub terms: &'a mut Terms,
    source: u32,
    grant: Term,
    shared: u16,
    rules: &'a mut Vec<Rule>,
}

/// Appends the rules of a grant. `shared` are the variables that it already holds, numbered from 0.
pub(crate) fn lower(terms: &mut Terms, grant: Term, source: u32, shared: &[Term], rules: &mut Vec<Rule>) {
    let (body, conditions, path) = Default::default();
    let draft = Draft { variables: shared.into(), body, principal: Term::ANYONE, conditions, path };
    Lowering { terms, source, grant, shared: shared.len() as u16, rules }.member(grant, draft);
}

impl Draft {
    pub fn fresh(&mut self, terms: &mut Terms, sort: Term) -> Term {
        let variable = terms.meta(self.variables.len(), sort);
        self.variables.push(variable);
        variable
    }

    /// Gives each binder a variable of the rule.
    pub fn open(&mut self, terms: &mut Terms, binders: Term) -> TermList {
        terms.child_list(binders).into_iter().map(|binder| self.fresh(terms, terms.child(binder, 0))).collect()
    }

    pub fn require_patterns(&mut self, terms: &mut Terms, binders: Term, values: &[Term]) {
        for (binder, &value) in terms.child_list(binders).into_iter().zip(values) {
            for place in 1..terms.children(binder).len() {
                let pattern = terms.instantiate(terms.child(binder, place), values);
                self.body.push(match terms.kind(pattern) {
                    Kind::Has => crate::decide::possession(terms, pattern, value),
                    _ => Tag::Matches.on(terms, &[pattern, value]),
                });
            }
        }
    }

    fn require(&mut self, terms: &mut Terms, condition: Term) {
        let [subject, root] = terms.parts(condition);
        match terms.kind(condition) {
            Kind::All => terms.child_list(condition).into_iter().for_each(|part| self.require(terms, part)),
            Kind::Exists if matches!(terms.kind(subject), Kind::GrantPattern | Kind::GroupPattern) => {
                let grant = self.fresh(terms, name::RESOURCE);
                self.body.extend([terms.make(Kind::Exists, &[grant, root]), Tag::Matches.on(terms, &[subject, grant])]);
            }
            _ => self.body.push(condition),
        }
    }

    /// A group's principal and a member's make a set.
    fn join(&mut self, terms: &mut Terms, principal: Term) {
        self.principal = match (self.principal, principal) {
            (Term::ANYONE, only) | (only, Term::ANYONE) => only,
            both => terms.set(&[both.0, both.1]),
        };
    }
}

fn has_member_principal(terms: &Terms, head: Term) -> bool {
    let has_one = |&member: &Term| {
        let head = terms.polarity(terms.child(member, 3)).1;
        terms.child(head, 0) != Term::ANYONE || has_member_principal(terms, head)
    };
    terms.kind(head) == Kind::Group && terms.children(head)[1..].iter().any(has_one)
}

impl Lowering<'_> {
    fn member(&mut self, member: Term, mut draft: Draft) {
        let terms = &mut *self.terms;
        let Some(grant) = terms.as_grant(member) else {
            // A variable in a member's place could be any grant.
            let [principal, right, resource] = [(); 3].map(|()| draft.fresh(terms, Term::ABSENT));
            draft.body.push(Tag::Undecidable.on(terms, &[member]));
            let head = terms.perm(principal, right, resource);
            return self.emit(head, &draft, false);
        };
        let around = (grant.control != Term::ABSENT).then(|| draft.clone());
        let values = draft.open(terms, grant.binders);
        let [control, condition, head] =
            [grant.control, grant.condition, grant.head].map(|part| terms.instantiate(part, &values));
        draft.require_patterns(terms, grant.binders, &values);
        draft.require(terms, condition);
        draft.conditions.extend((condition != Term::TRUE).then_some(condition));
        let (affirmed, subject) = terms.polarity(head);
        let [principal, right, resource] = terms.parts(subject);
        if terms.kind(head) == Kind::Encrypted {
            return;
        }
        draft.join(terms, principal);

        if let Some(mut around) = around.filter(|_| affirmed) {
            let mut own = draft.clone();
            if has_member_principal(terms, head) {
                // The group's principal is then not the holder of its rights, and we have no rule for who is.
                let doubt = Tag::Undecidable.on(terms, &[control]);
                own.body.push(doubt);
                around.body.push(doubt);
            }
            let opened = Grant { binders: Term::EMPTY_LIST, control, condition, head };
            delegation::of_instances(self, opened, own);
            delegation::with_variables(self, member, around);
        }
        if self.terms.kind(head) == Kind::Group {
            for (place, member) in self.terms.child_list(head).into_iter().enumerate().skip(1) {
                let mut draft = draft.clone();
                draft.path.push(self.terms.numbered(Kind::Depth, place as u32, &[]));
                self.member(member, draft);
            }
        } else if draft.principal == principal {
            self.emit(head, &draft, false);
        } else {
            let joint = self.terms.perm(draft.principal, right, resource);
            let head = if affirmed { joint } else { self.terms.negate(joint) };
            self.emit(head, &draft, false);
        }
    }

    pub(super) fn emit(&mut self, head: Term, draft: &Draft, delegates: bool) {
        let terms = &mut *self.terms;
        let mut body = terms.all_of(&draft.body);
        let is_whole_set = |term: &Term| term.is_meta() && terms.sort_of(*term) == name::ALL_PRINCIPALS;
        if draft.variables.iter().any(is_whole_set) {
            // Matching takes a set's members to be single principals, and `Said` would take a set as a choice.
            let mut misused = None;
            for part in [head, body] {
                terms.walk(part, &mut |term| {
                    let holds_one = matches!(terms.kind(term), Kind::Set | Kind::Issuers)
                        && terms.children(term).iter().any(is_whole_set);
                    misused = misused.or(holds_one.then_some(term));
                    !term.is_ground()
                });
            }
            body = misused.map_or(body, |term| Tag::Undecidable.on(terms, &[term]));
        }
        let (variables, path) = (terms.list(&draft.variables), terms.list(&draft.path));
        let Lowering { source, grant, shared, .. } = *self;
        self.rules.push(Rule { body, variables, shared, path, delegates, ..Rule::fact(head, source, grant) });
    }
}
