//! A rule in the making, and where finished ones go.

use super::rule::Rule;
use crate::ids::SourceId;
use crate::terms::literal::{Tag, asks_by_pattern, is_set_variable, possession};
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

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
    pub path: TermList,
}

pub(super) struct Lowering<'a> {
    pub terms: &'a mut Terms,
    pub source: Option<SourceId>,
    pub grant: Term,
    pub shared: u16,
    pub rules: &'a mut Vec<Rule>,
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
                    Kind::Has => possession(terms, pattern, value),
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
    pub fn join(&mut self, terms: &mut Terms, principal: Term) {
        self.principal = match (self.principal, principal) {
            (Term::ANYONE, only) | (only, Term::ANYONE) => only,
            both => terms.set(&[both.0, both.1]),
        };
    }
}

impl Lowering<'_> {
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
