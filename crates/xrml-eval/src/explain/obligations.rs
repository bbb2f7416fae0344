//! What an answer leaves to the caller: conditions to meet, and duties to record.

use crate::engine::{Premise, Tables, Workspace};
use crate::ids::{AnswerId, LicenseId, StepId};
use crate::policy::normal_id;
use crate::proof::{Basis, Proof};
use crate::report::{Duty, Explanation, OpenCondition};
use crate::show::{printer, show};
use crate::terms::literal::{Status, held, is_for_the_caller, unheld};
use foldhash::HashSet;
use xrml_syntax::internal::{Slot, Term};

/// Gathers them, each once.
#[derive(Default)]
struct Obligations {
    listed: HashSet<(Term, Option<String>)>,
    conditions: Vec<OpenCondition>,
    duties: Vec<Duty>,
}

impl Obligations {
    fn leave_open(&mut self, work: &Workspace, condition: Term, license: Option<LicenseId>) {
        let license = work.program.id_of(license);
        if self.listed.insert((condition, license.map(|id| normal_id(id).into_owned()))) {
            let is_element = is_for_the_caller(&work.terms, condition);
            let name = is_element.then(|| printer(work).qname(work.terms.sort_of(condition)));
            let (condition, license) = (show(work, condition, Slot::Condition), license.map(str::to_owned));
            self.conditions.push(OpenCondition { name, condition, license });
        }
    }

    fn rely_on(&mut self, work: &Workspace, test: Term) {
        let kind = work.judge.finding(&work.terms, test).and_then(|finding| finding.duty());
        let license = work.program.id_of(held(&work.terms, test).1);
        self.duties.extend(kind.zip(license).map(|(kind, license)| Duty { kind, license: license.into() }));
    }

    fn add_to(mut self, explanation: &mut Explanation) {
        if self.duties.len() > 1 {
            let mut seen = HashSet::default();
            self.duties.retain(|duty| seen.insert((duty.kind, normal_id(&duty.license).into_owned())));
        }
        explanation.conditions.append(&mut self.conditions);
        explanation.duties = Some(self.duties).filter(|duties| !duties.is_empty());
    }
}

/// Adds those of a proof.
pub(super) fn of_proof(work: &Workspace, proof: &Proof, root: StepId, explanation: &mut Explanation) {
    // Under a `not Said` lies what the answer is threatened by, and not what it relies on.
    let (mut todo, mut seen) = (vec![(root, None, true)], HashSet::default());
    let mut found = Obligations::default();
    while let Some((id, holder, is_relied_on)) = todo.pop() {
        let (step, mut own) = (proof.step(id), None);
        let claim = step.claim.conclusion;
        match &step.basis {
            Basis::Test(Status::Conditional) => {
                found.leave_open(work, unheld(&work.terms, claim), held(&work.terms, claim).1)
            }
            Basis::Unsaid(Status::Conditional) => found.leave_open(work, claim, holder),
            Basis::Test(Status::Yes) if is_relied_on => found.rely_on(work, claim),
            Basis::Grant(used) | Basis::Clause(used) => {
                own = used.source.and_then(|id| work.program.source(id).license)
            }
            _ => {}
        }
        let is_relied_on = is_relied_on && !matches!(step.basis, Basis::Unsaid(_));
        if seen.insert((id, is_relied_on)) {
            todo.extend(step.premises.iter().rev().map(|&premise| (premise, own, is_relied_on)));
        }
    }
    found.add_to(explanation);
}

/// Those that the search noted on its way to an answer, with no proof built. `None` if one lacks a value, which only
/// a proof would choose.
pub(crate) fn noted(work: &Workspace, tables: &Tables, answer: AnswerId) -> Option<Explanation> {
    let (mut todo, mut seen) = (Vec::from_iter(tables.derivation(answer).premises()), HashSet::default());
    let (mut found, mut explanation) = (Obligations::default(), Explanation::default());
    while let Some(premise) = todo.pop() {
        match premise {
            Premise::Answer(id) if seen.insert(id) => todo.extend(tables.derivation(id).premises()),
            Premise::Open(test) if !test.is_ground() => return None,
            Premise::Open(test) => {
                let (condition, license) = held(&work.terms, test);
                found.leave_open(work, condition, license);
            }
            Premise::Met(test) => found.rely_on(work, test),
            _ => {}
        }
    }
    found.add_to(&mut explanation);
    Some(explanation)
}
