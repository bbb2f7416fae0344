//! From the evidence for an answer to its explanation.

mod cause;
mod difference;
mod doubts;
mod faults;
mod hints;
mod misses;
mod obligations;
mod proofs;
mod wording;

pub(crate) use hints::{nearest_parts, unknown_names};
pub(crate) use obligations::noted;

use crate::answer::{Evidence, goal_of};
use crate::engine::Workspace;
use crate::engine::ground::Instance;
use crate::negation::Solver;
use crate::policy::Semantics;
use crate::proof::{Proof, check, prove};
use crate::report::{Answer, Clashing, DoubtKind, Explanation, OpenCondition, Shown, Undecided};
use crate::show::{Citations, show};
use crate::terms::literal::{Status, held};
use std::collections::BTreeSet;
use xrml_syntax::Remedy;
use xrml_syntax::internal::{Slot, Term, count, remedy};

const DENIAL_IS_NO_BAN: &str = "a denial contradicts a grant, and does not override it; to make an exception, give the \
                                grant a condition such as `not Said(Shop, Banned(x))`";
const CANNOT_EVALUATE: &str =
    "it hangs on a trust root, a pattern or an unrestrained grant that cannot be evaluated here";

/// The answer stands unless its proof fails the checker. That would be a fault of ours, and never a `yes`.
pub(crate) fn explain(
    solver: &mut Solver,
    cited: &mut Citations,
    question: Term,
    evidence: Evidence,
) -> (Answer, Explanation) {
    let (mut answer, mut explanation, mut proved) = (evidence.answer(), Explanation::default(), None);
    let undecided = |kind, message: &str| Undecided { kind, message: message.into(), license: None };
    let program = solver.work.program;
    match evidence {
        Evidence::Proved(status, goal, id) => {
            let mut proof = Proof::default();
            let root = prove(&mut solver.work, &solver.tables, &mut proof, id, goal);
            proved = Some((status, proof, root));
        }
        Evidence::ProvedByCases(Status::Unknown, _, _, denials) => {
            explanation.denials = cite_instances(&mut solver.work, cited, &denials);
            explanation.undecided.push(match denials.is_empty() {
                true => undecided(DoubtKind::Unsupported, CANNOT_EVALUATE),
                false => undecided(DoubtKind::Denial, "a denial that cannot be evaluated may contradict its proof"),
            });
        }
        Evidence::ProvedByCases(status, proof, root, denials) => {
            explanation.denials = cite_instances(&mut solver.work, cited, &denials);
            for test in BTreeSet::from_iter(denials.iter().flat_map(Instance::open_conditions)) {
                let condition = Shown::plain(format!("not {}", show(&solver.work, test, Slot::Condition).whole));
                let license = program.id_of(held(&solver.work.terms, test).1).map(str::to_owned);
                explanation.conditions.push(OpenCondition { name: None, condition, license });
            }
            proved = Some((status, proof, root));
        }
        Evidence::Refuted => {
            let (causes, unexamined) =
                goal_of(&mut solver.work.terms, question).map(|goal| misses::nearest(solver, goal)).unwrap_or_default();
            wording::add(&mut solver.work, cited, question, &causes, &mut explanation);
            hints::add(solver, question, &mut explanation);
            explanation.notes.extend(
                (unexamined > 0).then(|| {
                    format!("{} with this conclusion did not give it either", count(unexamined, "more grant"))
                }),
            );
        }
        Evidence::Conflict(clash) => {
            explanation.clash = cite_instances(&mut solver.work, cited, &clash);
            explanation.notes.push(DENIAL_IS_NO_BAN.into());
        }
        Evidence::Doubtful(id) => {
            let doubt = id.and_then(|id| doubts::doubt(solver, id));
            explanation.undecided.push(doubt.unwrap_or_else(|| undecided(DoubtKind::Unsupported, CANNOT_EVALUATE)));
        }
        Evidence::OutOfSteps => {
            let budget = count(solver.work.program.max_steps() as usize, "step");
            let advice = program.advice(&Remedy::RaiseBudget, "a larger one may settle it");
            explanation
                .undecided
                .push(undecided(DoubtKind::Budget, &format!("the budget of {budget} ran out; {advice}")));
            explanation.remedies.push(Remedy::RaiseBudget);
            explanation.undecided.extend(doubts::busiest(solver));
        }
        Evidence::Incomplete => {}
        Evidence::Endless => {
            let advice = program.advice(&Remedy::Trace, "a trace shows them");
            let message = format!("no order of calls was found in which the original algorithm returns; {advice}");
            explanation.undecided.push(undecided(DoubtKind::Endless, &message));
            explanation.remedies.push(Remedy::Trace);
        }
    }
    let work = &mut solver.work;
    if let Some((status, proof, root)) = proved {
        match root.filter(|&root| check(work, &proof, root) >= Some(status)) {
            Some(root) => {
                obligations::of_proof(work, &proof, root, &mut explanation);
                proofs::describe(work, cited, &proof, root, &mut explanation);
            }
            // With no proof, its duties are not known.
            None if root.is_none() && work.spend(1).is_err() && work.judge.facts.is_some() => {
                answer = Answer::Unknown;
                explanation.undecided.push(undecided(DoubtKind::Budget, "the proof is too large to tell its duties"));
            }
            None if root.is_none() && work.spend(1).is_err() => {
                explanation.notes.push("the proof is too large to show".into())
            }
            None => {
                answer = Answer::Unknown;
                let message = "the proof that was found did not pass the checker; please report this";
                explanation.undecided.push(undecided(DoubtKind::Checker, message));
            }
        }
    }
    let kinds = Vec::from_iter(BTreeSet::from_iter(explanation.conditions.iter().filter_map(|open| open.name.clone())));
    if !kinds.is_empty() {
        let (own, remedy) = (format!("assume {}", kinds.join(" and ")), remedy::assume(kinds));
        explanation.how_to_assume = Some(program.advice(&remedy, &own));
        explanation.remedies.push(remedy);
    }
    if work.semantics != work.program.semantics && work.program.semantics != Semantics::Corrected {
        explanation
            .notes
            .push("`not` occurs, so the meaning is the paper's translation, whatever the semantics".into());
    }
    (answer, explanation)
}

fn cite_instances(work: &mut Workspace, cited: &mut Citations, instances: &[Instance]) -> Vec<Clashing> {
    let describe = |instance: &Instance| {
        let rule = work.rule(instance.rule);
        Some(Clashing {
            license: cited.cite(work, rule.source?, rule.path, &[]),
            conclusion: show(work, instance.head, Slot::Condition),
        })
    };
    let mut all: Vec<_> = instances.iter().filter_map(describe).collect();
    let order = |part: &Clashing| {
        (part.license.file.clone(), part.license.line, part.license.column, part.conclusion.whole.clone())
    };
    all.sort_by_cached_key(order);
    all.dedup_by_key(|part| order(part));
    all
}
