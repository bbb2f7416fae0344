//! From the evidence for an answer to its explanation.

mod cause;
mod difference;
mod doubts;
mod hints;
mod misses;
mod proofs;
mod wording;

pub(crate) use hints::{nearest_parts, unknown_names};

use crate::answer::{Evidence, goal_of};
use crate::engine::Workspace;
use crate::engine::ground::Instance;
use crate::negation::Solver;
use crate::policy::Semantics;
use crate::proof::{Proof, check, prove};
use crate::report::{Answer, Clashing, Explanation, OpenCondition, Shown, Undecided};
use crate::show::{Citations, show};
use crate::terms::literal::Status;
use std::collections::BTreeSet;
use xrml_syntax::internal::{Slot, Term, count};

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
    let undecided = |message: &str| Undecided { message: message.into(), license: None };
    match evidence {
        Evidence::Proved(status, goal, id) => {
            let mut proof = Proof::default();
            let root = prove(&mut solver.work, &solver.tables, &mut proof, id, goal);
            proved = Some((status, proof, root));
        }
        Evidence::ProvedByCases(Status::Unknown, _, _, denials) => {
            explanation.denials = cite_instances(&mut solver.work, cited, &denials);
            let why = if denials.is_empty() {
                CANNOT_EVALUATE
            } else {
                "a denial that cannot be evaluated may contradict its proof"
            };
            explanation.undecided.push(undecided(why));
        }
        Evidence::ProvedByCases(status, proof, root, denials) => {
            explanation.denials = cite_instances(&mut solver.work, cited, &denials);
            for test in BTreeSet::from_iter(denials.iter().flat_map(Instance::open_conditions)) {
                let condition = Shown::plain(format!("not {}", show(&solver.work, test, Slot::Condition).whole));
                explanation.conditions.push(OpenCondition { name: None, condition });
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
            explanation
                .undecided
                .push(id.and_then(|id| doubts::doubt(solver, id)).unwrap_or_else(|| undecided(CANNOT_EVALUATE)));
        }
        Evidence::OutOfSteps => {
            let budget = count(solver.work.program.max_steps() as usize, "step");
            explanation.undecided.push(undecided(&format!("the budget of {budget} ran out; --max-steps raises it")));
            explanation.undecided.extend(doubts::busiest(solver));
        }
        Evidence::Incomplete => {}
        Evidence::Endless => {
            let message = "no order of calls was found in which the original algorithm returns; --trace shows them";
            explanation.undecided.push(undecided(message));
        }
    }
    let work = &mut solver.work;
    if let Some((status, proof, root)) = proved {
        match root.filter(|&root| check(work, &proof, root) >= Some(status)) {
            Some(root) => proofs::describe(work, cited, &proof, root, &mut explanation),
            None if root.is_none() && work.spend(1).is_err() => {
                explanation.notes.push("the proof is too large to show".into())
            }
            None => {
                answer = Answer::Unknown;
                explanation
                    .undecided
                    .push(undecided("the proof that was found did not pass the checker; please report this"));
            }
        }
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
