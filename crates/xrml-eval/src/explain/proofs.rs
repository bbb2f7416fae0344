//! A checked proof, as steps that a person can read.

use crate::abridge::Used;
use crate::engine::Workspace;
use crate::ids::StepId;
use crate::proof::{Basis, Proof, Step};
use crate::report::{Explanation, ProofStep, Reason, Shown};
use crate::rules::Origin;
use crate::show::{Citations, show};
use crate::terms::literal::{Status, Test, is_time_condition, needs_no_check, unheld};
use crate::terms::view::{Perm, holder_of};
use foldhash::HashMap;
use xrml_syntax::internal::{Slot, Term, TermList};

pub(super) fn describe(
    work: &mut Workspace,
    cited: &mut Citations,
    proof: &Proof,
    root: StepId,
    explanation: &mut Explanation,
) {
    let order = proof.reachable(root);
    let numbers = HashMap::<StepId, usize>::from_iter(order.iter().copied().zip(0..));
    // A licence's group stands in the conclusion of its authority too.
    let mut used_above = HashMap::<StepId, Used>::default();
    for (number, &id) in order.iter().enumerate() {
        let step = proof.step(id);
        let (mut premises, mut license, mut authority) =
            (Vec::from_iter(step.premises.iter().map(|one| numbers[one])), None, None);
        let (mut used, reason) = (used_above.remove(&id).unwrap_or_default(), reason(work, step));
        let principals = principals_in(work, proof, step);
        used.principals.extend_from_slice(&principals);
        if let Basis::Grant(usage) | Basis::Clause(usage) = &step.basis {
            let is_license = usage.source.is_some_and(|id| work.program.source(id).origin == Origin::License);
            if is_license && matches!(step.basis, Basis::Grant(_)) && !work.is_said(step.claim) {
                authority = Some(premises.remove(0));
                let above = used_above.entry(step.premises[0]).or_default();
                above.add_path(&work.terms, usage.grant, usage.path);
                above.principals.extend_from_slice(&principals);
            }
            license = usage.source.map(|source| cited.cite(work, source, usage.path, &principals));
        }
        let claim = if matches!(step.basis, Basis::Grant(_) | Basis::Cases) {
            step.claim.as_condition(&mut work.terms)
        } else {
            unheld(&work.terms, step.claim.conclusion)
        };
        let (claim, omitted) = if number == 0 { (claim, 0) } else { used.abridge(&mut work.terms, claim, false) };
        let conclusion = match Test::of(&work.terms, claim) {
            Some(Test::Matches { pattern, value }) => {
                let (value, pattern) = (show(work, value, Slot::Resource), show(work, pattern, Slot::Pattern));
                let gap = if value.folded.len() > 40 { "\n" } else { " " };
                Shown {
                    whole: format!("{} matches {}", value.whole, pattern.whole),
                    folded: format!("{}{gap}matches {}", value.folded, pattern.folded),
                }
            }
            _ => show(work, claim, Slot::Condition),
        };
        let fact = (reason == Reason::Fact).then(|| work.judge.fact(&work.terms, step.claim.conclusion)).flatten();
        explanation.proof.push(ProofStep {
            step: number,
            conclusion,
            omitted,
            reason,
            fact,
            license,
            authority,
            premises,
        });
    }
}

/// The receiver of a copy that the step allows, and the issuers of its own licence and of its premises'.
fn principals_in(work: &Workspace, proof: &Proof, step: &Step) -> TermList {
    let issuer = |step: &Step| {
        if let Basis::Grant(usage) = &step.basis { Some(work.program.source(usage.source?).issuer) } else { None }
    };
    let copy = Perm::try_of(&work.terms, step.claim.conclusion).and_then(|perm| work.terms.as_grant(perm.resource));
    let issuers = step.premises.iter().map(|&premise| proof.step(premise)).chain([step]).filter_map(issuer);
    issuers.chain(copy.map(|copy| holder_of(&work.terms, copy.head))).filter(|&who| who != Term::ABSENT).collect()
}

fn reason(work: &Workspace, step: &Step) -> Reason {
    let (terms, claim) = (&work.terms, step.claim.conclusion);
    match &step.basis {
        Basis::Grant(used) | Basis::Clause(used) if used.source.is_none() => Reason::TrustRoot,
        Basis::Grant(used) | Basis::Clause(used) if used.delegates => Reason::Delegation,
        Basis::Grant(_) | Basis::Clause(_) => Reason::Grant,
        Basis::Cases => Reason::Cases,
        Basis::Unsaid(_) => Reason::NotSaid,
        Basis::Test(Status::Yes) if Test::of(terms, claim).is_some() => Reason::Pattern,
        Basis::Test(Status::Yes) if is_time_condition(terms, claim) => Reason::Time,
        Basis::Test(Status::Yes) if needs_no_check(terms, claim) => Reason::NoCheck,
        Basis::Test(Status::Yes) if work.judge.finding(terms, claim).is_some() => Reason::Fact,
        Basis::Test(Status::Yes) => Reason::Assumed,
        Basis::Test(_) => Reason::Open,
    }
}
