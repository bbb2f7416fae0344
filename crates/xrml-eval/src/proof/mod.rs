//! Proofs: built from the engine's answers, then checked by code that shares nothing with the search.

mod build;
mod check;
mod check_grant;

pub(crate) use check::check;

use crate::literal::{Goal, Status};
use foldhash::HashMap;
use xrml_syntax::internal::{Term, TermList};

/// A ground use of a grant.
#[derive(Debug, Clone)]
pub(crate) struct Use {
    /// `NONE` for a root that a trust root brought in.
    pub source: u32,
    pub grant: Term,
    /// As in `Rule`.
    pub path: Term,
    pub values: TermList,
    pub delegates: bool,
    /// The places in `values` of the variables that a delegated copy keeps.
    pub kept: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Basis {
    /// The premises give the issuer's authority and the grant's conditions.
    Grant(Use),
    /// The claim is a literal that was tested on the spot.
    Test(Status),
    /// The claim follows in propositional logic from the premises, which are clauses.
    Cases,
    /// The claim is what a grant concludes if its bare conditions hold. The premises give its other conditions.
    Clause(Use),
    /// The claim is a `not Said`, and the `Said` does not follow, or follows only this firmly.
    Unsaid(Status),
}

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub claim: Goal,
    pub basis: Basis,
    /// Earlier steps.
    pub premises: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Proof {
    pub steps: Vec<Step>,
    /// The step for each answer's instance, so that a shared part is proved once.
    proved: HashMap<(u32, Goal), usize>,
}

impl Proof {
    pub fn push(&mut self, claim: Goal, basis: Basis, premises: Vec<usize>) -> usize {
        self.steps.push(Step { claim, basis, premises });
        self.steps.len() - 1
    }

    /// The steps that `root` rests on, each once, in the order of a tree read from the top.
    pub fn reachable(&self, root: usize) -> Vec<usize> {
        let (mut seen, mut order, mut todo) = (vec![false; self.steps.len()], Vec::new(), vec![root]);
        while let Some(step) = todo.pop() {
            if !std::mem::replace(&mut seen[step], true) {
                order.push(step);
                todo.extend(self.steps[step].premises.iter().rev());
            }
        }
        order
    }
}
