//! From the evidence for an answer to its explanation.

mod difference;
mod hints;
mod misses;

pub(crate) use hints::unknown_names;

use crate::engine::{OVERGROWN, Premise, Search};
use crate::ground::Instance;
use crate::literal::{Goal, Status, Tag, split_context};
use crate::policy::Semantics;
use crate::proof::{Basis, Proof, check};
use crate::report::{Answer, Cited, Clashing, Explanation, OpenCondition, ProofStep, Reason, Shown, Undecided};
use crate::rules::{NONE, Origin};
use crate::session::Evidence;
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Printer, Slot, Term, count};

const CANNOT_EVALUATE: &str =
    "it hangs on a trust root, a pattern or an unrestrained grant that cannot be evaluated here";

impl Search<'_> {
    pub(crate) fn printer(&self) -> Printer<'_> {
        Printer::new(&self.terms, &self.policy.names)
    }

    pub(crate) fn show(&self, term: Term, slot: Slot) -> Shown {
        Shown::new(|| self.printer(), term, slot)
    }

    pub(crate) fn cite(&self, source: u32) -> Option<Cited> {
        self.policy.source(source).map(|source| Cited::new(self.policy, &self.terms, source))
    }

    /// The goal as a condition that asks for it.
    pub(crate) fn as_condition(&mut self, goal: Goal) -> Term {
        let kind = if goal.asks_issuance(&self.terms) { Kind::Exists } else { Kind::Requires };
        let scope = split_context(&self.terms, goal.context).0;
        self.terms.make(kind, &[goal.conclusion, scope])
    }
}

/// The answer stands unless its proof fails the checker. That would be a fault of ours, and never a `yes`.
pub(crate) fn explain(search: &mut Search, question: Term, evidence: Evidence) -> (Answer, Explanation) {
    let (mut answer, mut explanation) = (evidence.answer(), Explanation::default());
    let undecided = |message: &str| Undecided { message: message.into(), license: None };
    let proof = match evidence {
        Evidence::Proved(status, goal, id) => {
            let mut proof = Proof::default();
            let root = search.prove(&mut proof, id, goal);
            Some((status, proof, root))
        }
        Evidence::ProvedByCases(status, proof, root, denials) => {
            explanation.denials = cite_instances(search, &denials);
            if status == Status::Unknown && denials.is_empty() {
                explanation.undecided.push(undecided(CANNOT_EVALUATE));
            } else if status == Status::Unknown {
                explanation.undecided.push(undecided("a denial that cannot be evaluated may contradict its proof"));
            }
            (status > Status::Unknown).then_some((status, proof, root))
        }
        Evidence::Refuted => {
            explanation.misses = search.goal_of(question).map(|goal| misses::nearest(search, goal)).unwrap_or_default();
            hints::add(search, question, &mut explanation);
            None
        }
        Evidence::Conflict(clash) => {
            explanation.clash = cite_instances(search, &clash);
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
            check(search.policy, &mut search.terms, search.semantics, search.judge.at, &proof, root)
        };
        match root.filter(|&root| checked(search, root) >= Some(status)) {
            Some(root) => describe_proof(search, &proof, root, &mut explanation),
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
        let license = search.cite(search.rule(instance.rule).source)?;
        Some(Clashing { license, conclusion: search.show(instance.head, Slot::Condition) })
    };
    let mut cited: Vec<_> = instances.iter().filter_map(describe).collect();
    let order = |part: &Clashing| {
        (part.license.file.clone(), part.license.line, part.license.column, part.conclusion.whole.clone())
    };
    cited.sort_by_cached_key(order);
    cited.dedup_by_key(|part| order(part));
    cited
}

fn describe_proof(search: &mut Search, proof: &Proof, root: usize, explanation: &mut Explanation) {
    let order = proof.reachable(root);
    let numbers: HashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    let mut listed = HashSet::default();
    for (number, step) in order.iter().map(|&place| &proof.steps[place]).enumerate() {
        let (claim, mut premises) =
            (step.claim, step.premises.iter().map(|premise| numbers[premise]).collect::<Vec<_>>());
        let (mut license, mut authority) = (None, None);
        let reason = match &step.basis {
            Basis::Grant(used) | Basis::Clause(used) => {
                let is_license =
                    search.policy.source(used.source).is_some_and(|source| source.origin == Origin::License);
                if is_license && matches!(step.basis, Basis::Grant(_)) && !search.is_hearsay(claim) {
                    authority = Some(premises.remove(0));
                }
                license = search.cite(used.source);
                match used.source {
                    NONE => Reason::TrustRoot,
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
                let (value, pattern) = (search.show(value, Slot::Resource), search.show(pattern, Slot::Pattern));
                let join = |value: &str, pattern: &str| {
                    format!("{value}{}matches {pattern}", if value.len() > 40 { "\n" } else { " " })
                };
                Shown {
                    whole: format!("{} matches {}", value.whole, pattern.whole),
                    folded: join(&value.folded, &pattern.folded),
                }
            }
            (Basis::Test(_) | Basis::Unsaid(_) | Basis::Clause(_), _) => search.show(claim.conclusion, Slot::Condition),
            _ => {
                let condition = search.as_condition(claim);
                search.show(condition, Slot::Condition)
            }
        };
        let is_open = matches!(step.basis, Basis::Test(Status::Conditional) | Basis::Unsaid(Status::Conditional));
        if is_open && listed.insert(claim.conclusion) {
            let name =
                (reason == Reason::Open).then(|| search.printer().qname(search.terms.child(claim.conclusion, 0)));
            explanation.conditions.push(OpenCondition { name, condition: conclusion.clone() });
        }
        explanation.proof.push(ProofStep { step: number, conclusion, reason, license, authority, premises });
    }
}

/// Follows an unknown answer down to the thing that could not be evaluated.
fn doubt(search: &mut Search, mut answer: u32) -> Option<Undecided> {
    let literal = loop {
        let tables = &search.tables;
        let is_weak =
            |premise: &Premise| !matches!(premise, Premise::Answer(id) if tables.answer(*id).status > Status::Unknown);
        match tables.premises_of(answer).find(is_weak)? {
            Premise::Answer(deeper) => answer = deeper,
            Premise::Doubt(literal) => break literal,
        }
    };
    let (rule, [first, second]) = (search.tables.answer(answer).rule, search.terms.parts(literal));
    let line = |term, slot| search.printer().folding().line(term, slot);
    let message = match (Tag::of(&search.terms, literal), search.terms.kind(literal)) {
        _ if literal == OVERGROWN => "a term grew past the limit on size or nesting".into(),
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
    Some(Undecided {
        message,
        license: Some(rule).filter(|&rule| rule != NONE).and_then(|rule| search.cite(search.rule(rule).source)),
    })
}

fn busiest(search: &Search) -> Vec<Undecided> {
    const SHOWN: usize = 5;
    let mut uses = HashMap::<u32, usize>::default();
    search
        .tables
        .busy_rules()
        .filter(|&rule| rule != NONE)
        .for_each(|rule| *uses.entry(search.rule(rule).source).or_default() += 1);
    let mut uses: Vec<_> = uses.into_iter().filter(|(source, _)| *source != NONE).collect();
    uses.sort_unstable_by_key(|&(source, uses)| (std::cmp::Reverse(uses), source));
    let describe = |&(source, uses)| Undecided {
        message: format!("this kept the search going, with {}", count(uses, "use")),
        license: search.cite(source),
    };
    uses.iter().take(SHOWN).map(describe).collect()
}

pub(crate) fn discarded(search: &Search, mut sources: Vec<u32>) -> Vec<Cited> {
    sources.sort_unstable();
    sources.dedup();
    sources.into_iter().filter_map(|source| search.cite(source)).collect()
}
