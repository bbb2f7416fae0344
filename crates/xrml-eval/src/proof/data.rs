//! A proof as a list of steps.

use crate::ids::{AnswerId, SourceId, StepId};
use crate::terms::literal::{Goal, Status};
use foldhash::HashMap;
use xrml_syntax::internal::{Term, TermList};

/// A ground use of a grant.
#[derive(Debug, Clone)]
pub(crate) struct Use {
    /// `None` for a root that a trust root brought in.
    pub source: Option<SourceId>,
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
    pub premises: Vec<StepId>,
}

#[derive(Debug, Default)]
pub(crate) struct Proof {
    pub steps: Vec<Step>,
    /// The step for each answer's instance, so that a shared part is proved once.
    pub(super) proved: HashMap<(AnswerId, Goal), StepId>,
}

impl Proof {
    pub fn push(&mut self, claim: Goal, basis: Basis, premises: Vec<StepId>) -> StepId {
        self.steps.push(Step { claim, basis, premises });
        StepId::new(self.steps.len() - 1)
    }

    pub fn step(&self, id: StepId) -> &Step {
        &self.steps[id.index()]
    }

    /// The steps that `root` rests on, each once, in the order of a tree read from the top.
    pub fn reachable(&self, root: StepId) -> Vec<StepId> {
        let (mut seen, mut order, mut todo) = (vec![false; self.steps.len()], Vec::new(), vec![root]);
        while let Some(step) = todo.pop() {
            if !std::mem::replace(&mut seen[step.index()], true) {
                order.push(step);
                todo.extend(self.step(step).premises.iter().rev());
            }
        }
        order
    }
}
