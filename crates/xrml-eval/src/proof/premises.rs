//! What the checker knows while it checks one step.

use crate::decide::Judge;
use crate::ids::LicenseId;
use crate::policy::{Program, Semantics};
use crate::terms::literal::{Context, Status};
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Term, Terms};

pub(super) struct Checker<'a> {
    pub program: &'a Program,
    pub terms: &'a mut Terms,
    /// For the time, the compiled expressions and the caller's decisions.
    pub judge: &'a Judge<'a>,
    pub context: Term,
    /// Of the grant that the step uses.
    pub license: Option<LicenseId>,
    /// How firmly the premises of the step being checked hold.
    pub given: HashMap<(Term, Term), Status>,
    /// For a clause, the bare conditions that it leaves to propositional logic.
    pub hypotheses: Option<Vec<Term>>,
    pub semantics: Semantics,
}

impl Checker<'_> {
    /// The status of the premise that gives this conclusion from this trust root, or from the step's own.
    pub fn cited(&mut self, root: Term, conclusion: Term) -> Option<Status> {
        if let Some(hypotheses) =
            self.hypotheses.as_mut().filter(|_| root == Term::ABSENT && conclusion != Term::ABSENT)
        {
            hypotheses.push(conclusion);
            return Some(Status::Yes);
        }
        let scope = if root == Term::ABSENT { Context::of(self.terms, self.context).root } else { root };
        self.given.get(&(scope, conclusion)).copied()
    }

    /// The grants that premises show to be issued under this trust root.
    pub fn cited_grants(&self, root: Term) -> Vec<Term> {
        let is_issuance = |&&(scope, claim): &&(Term, Term)| scope == root && self.terms.kind(claim) == Kind::Grant;
        self.given.keys().filter(is_issuance).map(|&(_, grant)| grant).collect()
    }

    pub fn cited_denial(&self, not_said: Term) -> Option<Status> {
        self.given.get(&(self.context, not_said)).copied()
    }
}
