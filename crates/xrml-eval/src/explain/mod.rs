//! From the evidence for an answer to its explanation.

mod cause;
mod difference;
mod hints;
mod misses;
mod wording;

pub(crate) use hints::{nearest_parts, unknown_names};

use crate::engine::{Premise, Search};
use crate::evidence::Evidence;
use crate::evidence::goal_of;
use crate::ground::Instance;
use crate::ids::{AnswerId, SourceId, StepId};
use crate::policy::Semantics;
use crate::proof::{Basis, Proof, check, prove};
use crate::report::{Answer, Cited, Clashing, Explanation, OpenCondition, ProofStep, Reason, Shown, Undecided};
use crate::rules::Origin;
use crate::show::{Citations, as_condition, cite, printer, show};
use crate::terms::literal::{Status, Tag};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Slot, Term, count};

const DENIAL_IS_NO_BAN: &str = "a denial contradicts a grant, and does not override it; to make an exception, give the \
grant a condition such as `not Said(Shop, Banned(x))`";
const CANNOT_EVALUATE: &str =
    "it hangs on a trust root, a pattern or an unrestrained grant that cannot be evaluated here";

/// The answer stands unless its proof fails the checker. That would be a fault of ours, and never a `yes`.
pub(crate) fn explain(
    search: &mut Search,
    cited: &mut Citations,
    question: Term,
    evidence: Evidence,
) -> (Answer, Explanation) {
    let (mut answer, mut explanation) = (evidence.answer(), Explanation::default());
    let undecided = |message: &str| Undecided { message: message.into(), license: None };
    let proof = match evidence {
        Evidence::Proved(status, goal, id) => {
            let mut proof = Proof::default();
            let root = prove(search, &mut proof, id, goal);
            Some((status, proof, root))
        }
        Evidence::ProvedByCases(status, proof, root, denials) => {
            explanation.denials = cite_instances(search, &denials);
            let tests = denials.iter().flat_map(|denial| &denial.tests);
            let mut unmet: Vec<Term> = tests.filter(|test| test.1 == Status::Conditional).map(|test| test.0).collect();
            unmet.sort_unstable();
            unmet.dedup();
            explanation.conditions.extend(unmet.into_iter().filter(|_| status == Status::Conditional).map(|test| {
                let text = format!("not {}", show(search, test, Slot::Condition).whole);
                OpenCondition { name: None, condition: Shown::plain(text) }
            }));
            if status == Status::Unknown && denials.is_empty() {
                explanation.undecided.push(undecided(CANNOT_EVALUATE));
            } else if status == Status::Unknown {
                explanation.undecided.push(undecided("a denial that cannot be evaluated may contradict its proof"));
            }
            (status > Status::Unknown).then_some((status, proof, root))
        }
        Evidence::Refuted => {
            let causes = goal_of(&mut search.terms, question).map(|goal| misses::nearest(search, goal));
            wording::add(search, cited, question, &causes.unwrap_or_default(), &mut explanation);
            hints::add(search, question, &mut explanation);
            None
        }
        Evidence::Conflict(clash) => {
            explanation.clash = cite_instances(search, &clash);
            explanation.notes.push(DENIAL_IS_NO_BAN.into());
            None
        }
        Evidence::Doubtful(id) => {
            explanation
                .undecided
                .push(id.and_then(|id| doubt(search, id)).unwrap_or_else(|| undecided(CANNOT_EVALUATE)));
            None
        }
        Evidence::OutOfSteps => {
            let budget = count(search.policy.max_steps as usize, "step");
            explanation.undecided.push(undecided(&format!("the budget of {budget} ran out; --max-steps raises it")));
            explanation.undecided.extend(busiest(search));
            None
        }
        Evidence::Incomplete => None,
        Evidence::Endless => {
            let message = "no order of calls was found in which the original algorithm returns; --trace shows them";
            explanation.undecided.push(undecided(message));
            None
        }
    };
    if let Some((status, proof, root)) = proof {
        let checked = |search: &mut Search, root| {
            check(search.policy, &mut search.terms, search.semantics, &search.judge, &proof, root)
        };
        match root.filter(|&root| checked(search, root) >= Some(status)) {
            Some(root) => describe_proof(search, cited, &proof, root, &mut explanation),
            None if root.is_none() && !search.spend(1) => {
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
    if search.semantics != search.policy.semantics && search.policy.semantics != Semantics::Corrected {
        explanation
            .notes
            .push("`not` occurs, so the meaning is the paper's translation, whatever the semantics".into());
    }
    (answer, explanation)
}

fn cite_instances(search: &Search, instances: &[Instance]) -> Vec<Clashing> {
    let describe = |instance: &Instance| {
        let license = cite(search, search.rule(instance.rule).source?);
        Some(Clashing { license, conclusion: show(search, instance.head, Slot::Condition) })
    };
    let mut cited: Vec<_> = instances.iter().filter_map(describe).collect();
    let order = |part: &Clashing| {
        (part.license.file.clone(), part.license.line, part.license.column, part.conclusion.whole.clone())
    };
    cited.sort_by_cached_key(order);
    cited.dedup_by_key(|part| order(part));
    cited
}

fn describe_proof(
    search: &mut Search,
    cited: &mut Citations,
    proof: &Proof,
    root: StepId,
    explanation: &mut Explanation,
) {
    let order = proof.reachable(root);
    let numbers: HashMap<StepId, usize> = order.iter().copied().zip(0..).collect();
    let mut listed = HashSet::default();
    for (number, step) in order.iter().map(|&place| proof.step(place)).enumerate() {
        let (claim, mut premises) =
            (step.claim, step.premises.iter().map(|premise| numbers[premise]).collect::<Vec<_>>());
        let (mut license, mut authority) = (None, None);
        let reason = match &step.basis {
            Basis::Grant(used) | Basis::Clause(used) => {
                let is_license = used.source.is_some_and(|id| search.policy.source(id).origin == Origin::License);
                if is_license && matches!(step.basis, Basis::Grant(_)) && !search.is_said(claim) {
                    authority = Some(premises.remove(0));
                }
                license = used.source.map(|source| cited.cite(search, source));
                match used.source {
                    None => Reason::TrustRoot,
                    _ if used.delegates => Reason::Delegation,
                    _ => Reason::Grant,
                }
            }
            Basis::Cases => Reason::Cases,
            Basis::Unsaid(_) => Reason::NotSaid,
            Basis::Test(Status::Yes) if Tag::of(&search.terms, claim.conclusion).is_some() => Reason::Pattern,
            Basis::Test(Status::Yes) if crate::decide::is_time_condition(&search.terms, claim.conclusion) => {
                Reason::Time
            }
            Basis::Test(Status::Yes) if crate::decide::needs_no_check(&search.terms, claim.conclusion) => {
                Reason::NoCheck
            }
            Basis::Test(Status::Yes) => Reason::Assumed,
            Basis::Test(_) => Reason::Open,
        };
        let conclusion = match (&step.basis, search.terms.parts(claim.conclusion)) {
            (Basis::Test(_), [pattern, value]) if reason == Reason::Pattern => {
                let (value, pattern) = (show(search, value, Slot::Resource), show(search, pattern, Slot::Pattern));
                let join = |value: &str, pattern: &str| {
                    format!("{value}{}matches {pattern}", if value.len() > 40 { "\n" } else { " " })
                };
                Shown {
                    whole: format!("{} matches {}", value.whole, pattern.whole),
                    folded: join(&value.folded, &pattern.folded),
                }
            }
            (Basis::Test(_) | Basis::Unsaid(_) | Basis::Clause(_), _) => {
                show(search, claim.conclusion, Slot::Condition)
            }
            _ => {
                let condition = as_condition(&mut search.terms, claim);
                show(search, condition, Slot::Condition)
            }
        };
        let is_open = matches!(step.basis, Basis::Test(Status::Conditional) | Basis::Unsaid(Status::Conditional));
        if is_open && listed.insert(claim.conclusion) {
            let name = (reason == Reason::Open).then(|| printer(search).qname(search.terms.child(claim.conclusion, 0)));
            explanation.conditions.push(OpenCondition { name, condition: conclusion.clone() });
        }
        explanation.proof.push(ProofStep { step: number, conclusion, reason, license, authority, premises });
    }
}

/// Follows an unknown answer down to the thing that could not be evaluated.
fn doubt(search: &mut Search, mut answer: AnswerId) -> Option<Undecided> {
    let literal = loop {
        let is_weak = |premise: &Premise| !matches!(premise, Premise::Answer(id) if search.derivation(*id).status > Status::Unknown);
        match search.derivation(answer).premises().find(is_weak)? {
            Premise::Answer(deeper) => answer = deeper,
            Premise::Doubt(literal) => break Some(literal),
            Premise::Overgrown => break None,
        }
    };
    let license = search.derivation(answer).rule.and_then(|rule| search.rule(rule).source).map(|id| cite(search, id));
    let Some(literal) = literal else {
        return Some(Undecided { message: "a term grew past the limit on size or nesting".into(), license });
    };
    let [first, second] = search.terms.parts(literal);
    let line = |term, slot| printer(search).folding().line(term, slot);
    let message = match (Tag::of(&search.terms, literal), search.terms.kind(literal)) {
        (Some(Tag::Matches), _) if second.is_ground() => {
            format!("the pattern {} cannot be evaluated", line(first, Slot::Pattern))
        }
        (Some(Tag::Matches), _) => format!("nothing binds the variable that {} is to test", line(first, Slot::Pattern)),
        (Some(Tag::Undecidable), _) => format!("{} cannot be evaluated", line(first, Slot::Content)),
        (Some(_), _) => "nothing binds the delegated copy that is to be tested".into(),
        (_, Kind::Jointly) => {
            format!("{} asks for issuers acting together, which has no defined meaning", line(literal, Slot::Principal))
        }
        (_, Kind::Meta) => "nothing binds the variable that stands for a condition".into(),
        _ => format!("the condition {} cannot be evaluated", line(literal, Slot::Condition)),
    };
    Some(Undecided { message, license })
}

fn busiest(search: &Search) -> Vec<Undecided> {
    const SHOWN: usize = 5;
    let mut uses = HashMap::<SourceId, usize>::default();
    search.busy_rules().filter_map(|rule| search.rule(rule).source).for_each(|id| *uses.entry(id).or_default() += 1);
    let mut uses: Vec<_> = uses.into_iter().collect();
    uses.sort_unstable_by_key(|&(source, uses)| (std::cmp::Reverse(uses), source));
    let describe = |&(source, uses)| Undecided {
        message: format!("this kept the search going, with {}", count(uses, "use")),
        license: Some(cite(search, source)),
    };
    uses.iter().take(SHOWN).map(describe).collect()
}

pub(crate) fn discarded(search: &Search, mut sources: Vec<SourceId>) -> Vec<Cited> {
    sources.sort_unstable();
    sources.dedup();
    sources.into_iter().map(|source| cite(search, source)).collect()
}
