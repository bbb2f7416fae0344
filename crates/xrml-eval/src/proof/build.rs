//! From an answer, which may hold variables, to a ground proof of one of its instances.

use super::data::{Basis, Proof, Use};
use crate::decide::Reduction;
use crate::engine::ground::{Instance, instance, solutions};
use crate::engine::{Derivation, Tables, Workspace};
use crate::ids::{AnswerId, StepId};
use crate::rules::Origin;
use crate::terms::literal::{Goal, Status, Test};
use crate::terms::unify::{at, fill, substitute};
use crate::terms::universe::witness;
use crate::terms::view::is_negated;
use xrml_syntax::internal::{Term, TermList, Terms, name};

/// A step whose premises are still being proved.
struct Open {
    answer: AnswerId,
    claim: Goal,
    instance: Instance,
    /// The answers that may prove its goals.
    pool: Vec<AnswerId>,
    /// In reverse.
    goals: Vec<Goal>,
    premises: Vec<StepId>,
}

/// Adds the proof that `answer` gives of a ground claim, and gives its last step.
pub(crate) fn prove(
    work: &mut Workspace,
    tables: &Tables,
    proof: &mut Proof,
    answer: AnswerId,
    claim: Goal,
) -> Option<StepId> {
    let mut stack = vec![open_step(work, tables, answer, claim, &[])?];
    while let Some(mut top) = stack.pop() {
        if let Some(goal) = top.goals.pop() {
            let answer = answer_for(work, tables, goal, &top.pool)?;
            let known = proof.proved.get(&(answer, goal)).copied();
            let next = if known.is_none() { Some(open_step(work, tables, answer, goal, &top.pool)?) } else { None };
            top.premises.extend(known);
            stack.push(top);
            stack.extend(next);
            continue;
        }
        for &conclusion in top.instance.goals.iter().filter(|&&literal| is_negated(&work.terms, literal)) {
            top.premises.push(proof.push(Goal { conclusion, ..top.claim }, Basis::Unsaid(Status::Yes), Vec::new()));
        }
        top.premises.extend(test_steps(&work.terms, proof, &top.instance, top.claim.context));
        let step = proof.push(top.claim, Basis::Grant(use_of(work, &top.instance)), top.premises);
        proof.proved.insert((top.answer, top.claim), step);
        match stack.last_mut() {
            Some(parent) => parent.premises.push(step),
            None => return Some(step),
        }
    }
    None
}

pub(crate) fn use_of(work: &mut Workspace, instance: &Instance) -> Use {
    let (rule, terms) = (work.rule(instance.rule), &mut work.terms);
    // The variables that a root shares with its context come first, and are now part of the grant.
    let (grant, shared) = (substitute(terms, rule.grant, &instance.values), usize::from(rule.shared));
    let kept = terms.children(rule.kept).iter().map(|&kept| terms.number(kept) as usize - shared).collect();
    Use {
        source: rule.source,
        grant,
        path: rule.path,
        values: instance.values[shared..].into(),
        delegates: rule.delegates,
        kept,
    }
}

/// A step for each test that a reader would want to see.
pub(crate) fn test_steps(terms: &Terms, proof: &mut Proof, instance: &Instance, context: Term) -> Vec<StepId> {
    let shown = instance
        .tests
        .iter()
        .filter(|(literal, _)| matches!(Test::of(terms, *literal), None | Some(Test::Matches { .. })));
    shown
        .map(|&(conclusion, status)| proof.push(Goal { context, conclusion }, Basis::Test(status), Vec::new()))
        .collect()
}

/// The ways in which a ground goal is an instance of an answer, as values for the list `subject`.
fn instances_of(work: &mut Workspace, answer: &Derivation, goal: Goal, subject: Term) -> Vec<Term> {
    let Workspace { terms, bindings, .. } = work;
    let values = terms.child_list(answer.values);
    bindings.reset(answer.slots);
    let fits = [(answer.goal.context, goal.context), (answer.goal.conclusion, goal.conclusion)].into_iter().all(
        |(general, ground)| {
            let general = substitute(terms, general, &values);
            bindings.unify(terms, at(general, 0), at(ground, 0))
        },
    );
    let tests = terms.child_list(answer.waiting);
    if fits { solutions(work, subject, &tests).unwrap_or_default() } else { Vec::new() }
}

/// The firmest answer in the pool that covers the goal.
fn answer_for(work: &mut Workspace, tables: &Tables, goal: Goal, pool: &[AnswerId]) -> Option<AnswerId> {
    let covering = pool.iter().map(|&id| (id, tables.derivation(id))).filter(|(_, answer)| match answer.values {
        Term::EMPTY_LIST => answer.goal == goal,
        _ => !instances_of(work, answer, goal, Term::EMPTY_LIST).is_empty(),
    });
    covering.max_by_key(|(_, answer)| (answer.status, answer.waiting == Term::EMPTY_LIST)).map(|(id, _)| id)
}

fn open_step(
    work: &mut Workspace,
    tables: &Tables,
    id: AnswerId,
    claim: Goal,
    callers_pool: &[AnswerId],
) -> Option<Open> {
    let derivation = tables.derivation(id);
    let rule = work.rule(derivation.rule?);
    let mut values = TermList::from_slice(derivation.bound.get(..rule.slots(&work.terms))?);
    work.spend(1).ok()?;
    if values.iter().any(|&value| !value.is_ground()) {
        let subject = work.terms.list(&values);
        let general = *instances_of(work, &derivation, claim, subject).first()?;
        let ground = with_witnesses(work, general);
        values = work.terms.child_list(ground);
    }
    let mut instance = instance(work, derivation.rule?, &values)?;
    for test in work.inherited_tests(&rule, claim.context) {
        let Reduction::Holds(status) = work.judge.reduce(&mut work.terms, test) else { return None };
        instance.tests.extend(Some((test, status)).filter(|test| !instance.tests.contains(test)));
    }
    let affirmed: TermList =
        instance.goals.iter().rev().copied().filter(|&literal| !is_negated(&work.terms, literal)).collect();
    let mut goals: Vec<Goal> =
        affirmed.into_iter().map(|literal| Goal::of(&mut work.terms, literal, claim.context)).collect();
    if rule.origin == Origin::License && !work.is_said(claim) {
        goals.push(work.authority(&rule, claim.context));
    }
    // Tests that waited were finished by the caller, along with any goals that they led to.
    let inherited = callers_pool.iter().copied().filter(|&other| derivation.waiting != Term::EMPTY_LIST && other != id);
    Some(Open {
        answer: id,
        claim,
        instance,
        pool: derivation.answers().chain(inherited).collect(),
        goals,
        premises: Vec::new(),
    })
}

/// What is still a variable can be anything, but a principal must be one that is mentioned.
fn with_witnesses(work: &mut Workspace, term: Term) -> Term {
    let mut someone = None;
    work.terms.walk(work.question, &mut |part| {
        someone = someone.or(work.terms.admits(name::KEY_HOLDER, part).then_some(part));
        someone.is_none()
    });
    fill(&mut work.terms, term, &mut |terms, meta| match (terms.sort_of(meta), someone) {
        (sort, Some(someone)) if Terms::is_principal_sort(sort) => someone,
        (sort, _) => witness(terms, sort),
    })
}
