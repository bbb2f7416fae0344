//! Lowering: groups are flattened, bound variables are opened, and patterns become literals.

use super::{Rule, delegation};
use crate::literal::{Tag, asks_by_pattern, is_set_variable};
use xrml_syntax::internal::{Grant, Kind, Term, TermList, Terms, name};

/// A variable of a grant or a group, and its binder, opened.
pub(super) type Declared = (Term, Term);

/// What the groups around a member have contributed.
#[derive(Clone)]
pub(super) struct Draft {
    pub variables: TermList,
    pub declared: Vec<Declared>,
    /// As in `Rule`.
    pub kept: Term,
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
    let ((declared, body, conditions, path), kept) = (Default::default(), Term::EMPTY_LIST);
    let draft = Draft { variables: shared.into(), declared, kept, body, principal: Term::ANYONE, conditions, path };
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

    /// Each `issued` with a pattern gets a variable for the grant. These come after all the others.
    fn name_issued_grants(&mut self, terms: &mut Terms) {
        for literal in std::mem::take(&mut self.body) {
            let [pattern, root] = terms.parts(literal);
            if asks_by_pattern(terms, literal) {
                let grant = self.fresh(terms, name::RESOURCE);
                self.body.extend([terms.make(Kind::Exists, &[grant, root]), Tag::Matches.on(terms, &[pattern, grant])]);
            } else {
                self.body.push(literal);
            }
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
            delegation::of_instances(self, opened, own.clone());
            delegation::with_variables(self, opened, &values, &own);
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
        let (terms, mut draft) = (&mut *self.terms, draft.clone());
        draft.name_issued_grants(terms);
        if draft.variables.iter().any(|&variable| is_set_variable(terms, variable)) {
            for literal in &mut draft.body {
                *literal = set_as_issuers(terms, *literal).map_or(*literal, |root| Tag::Undecidable.on(terms, &[root]));
            }
            draft.body.extend(set_as_issuers(terms, head).map(|root| Tag::Undecidable.on(terms, &[root])));
        }
        let (body, variables, path) =
            (terms.all_of(&draft.body), terms.list(&draft.variables), terms.list(&draft.path));
        let (Lowering { source, grant, shared, .. }, kept) = (&*self, draft.kept);
        let fact = Rule::fact(head, *source, *grant);
        self.rules.push(Rule { body, variables, shared: *shared, path, delegates, kept, ..fact });
    }
}

/// A trust root that has a set variable among its issuers. The set acts together, and `Said` would take it as a choice.
fn set_as_issuers(terms: &Terms, part: Term) -> Option<Term> {
    let mut found = None;
    terms.walk(part, &mut |term| {
        let has_one = || terms.members(&terms.child(term, 0)).iter().any(|&issuer| is_set_variable(terms, issuer));
        found = found.or((terms.kind(term) == Kind::Issuers && has_one()).then_some(term));
        !term.is_ground()
    });
    found
}
