//! A rule in the making, and where finished ones go.

use super::rule::Rule;
use crate::terms::literal::{Prerequisite, Test, is_set_variable, possession};
use crate::terms::view::{Binder, Pattern, issuers_of};
use xrml_syntax::internal::{Term, TermList, Terms, name};

/// What a member and the groups around it have contributed.
#[derive(Clone)]
pub(super) struct Draft {
    pub variables: TermList,
    /// Each block of variables that a grant or a group declares: its list of binders, and the number of its first.
    pub blocks: smallvec::SmallVec<[(Term, usize); 2]>,
    /// As in `Rule`.
    pub kept: Term,
    pub body: TermList,
    pub holder: Term,
    /// The conditions as written, without the patterns.
    pub conditions: TermList,
    pub path: TermList,
}

pub(super) struct Lowering<'a> {
    pub terms: &'a mut Terms,
    /// What all the grant's rules have in common.
    pub model: Rule,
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
        let first = self.variables.len();
        for place in 0..terms.children(binders).len() {
            self.fresh(terms, Binder::of(terms, terms.child(binders, place)).sort);
        }
        TermList::from_slice(&self.variables[first..])
    }

    pub fn require_patterns(&mut self, terms: &mut Terms, binders: Term, values: &[Term]) {
        for (place, &value) in values.iter().enumerate() {
            let binder = terms.child(binders, place);
            for nth in 0..Binder::of(terms, binder).patterns.len() {
                let pattern = terms.instantiate(Binder::of(terms, binder).patterns[nth], values);
                self.body.push(match Pattern::of(terms, pattern) {
                    Pattern::Has { property, root } => possession(terms, value, property, root),
                    _ => Test::Matches { pattern, value }.term(terms),
                });
            }
        }
    }

    /// Each `issued` with a pattern gets a variable for the grant. These come after all the others.
    fn name_issued_grants(&mut self, terms: &mut Terms) {
        for place in (0..self.body.len()).rev() {
            if let Some(issued) = Prerequisite::of(terms, self.body[place]).filter(|one| one.asks_by_pattern(terms)) {
                let value = self.fresh(terms, name::RESOURCE);
                self.body[place] = Prerequisite { subject: value, ..issued }.term(terms);
                self.body.insert(place + 1, Test::Matches { pattern: issued.subject, value }.term(terms));
            }
        }
    }

    /// A group's principal and a member's make a set.
    pub fn join(&mut self, terms: &mut Terms, holder: Term) {
        self.holder = match (self.holder, holder) {
            (Term::ANYONE, only) | (only, Term::ANYONE) => only,
            (outer, inner) => terms.set(&[outer, inner]),
        };
    }
}

impl Lowering<'_> {
    pub(super) fn emit(&mut self, head: Term, draft: &mut Draft, delegates: bool) {
        let terms = &mut *self.terms;
        draft.name_issued_grants(terms);
        if draft.variables.iter().any(|&variable| is_set_variable(terms, variable)) {
            draft.body.iter_mut().for_each(|literal| *literal = set_as_issuers(terms, *literal).unwrap_or(*literal));
            draft.body.extend(set_as_issuers(terms, head));
        }
        let (body, variables, path) =
            (terms.all_of(&draft.body), terms.list(&draft.variables), terms.list(&draft.path));
        self.rules.push(Rule { head, body, variables, path, delegates, kept: draft.kept, ..self.model });
    }
}

/// A doubt, if a trust root has a set variable among its issuers. The set acts together, and `Said` would take it as
/// a choice.
fn set_as_issuers(terms: &mut Terms, part: Term) -> Option<Term> {
    let mut found = None;
    terms.walk(part, &mut |term| {
        let has_one = |issuers: &Term| terms.members(issuers).iter().any(|&issuer| is_set_variable(terms, issuer));
        found = found.or(issuers_of(terms, term).filter(has_one).map(|_| term));
        !term.is_ground()
    });
    found.map(|construct| Test::Undecidable { construct }.term(terms))
}
