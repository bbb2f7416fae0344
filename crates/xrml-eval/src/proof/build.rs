//! From an answer, which may hold variables, to a ground proof of one of its instances.

use super::data::{Basis, Proof, Use};
use crate::engine::{Derivation, Premise, Search};
use crate::ground::{Instance, instance, solutions};
use crate::ids::{AnswerId, StepId};
use crate::rules::Origin;
use crate::terms::literal::{Goal, Status, Tag};
use crate::terms::unify::{at, fill, substitute};
use crate::terms::universe::witness;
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
pub(crate) fn prove(search: &mut Search, proof: &mut Proof, answer: AnswerId, claim: Goal) -> Option<StepId> {
    let mut stack = vec![open_step(search, answer, claim, &[])?];
    while let Some(mut top) = stack.pop() {
        if let Some(goal) = top.goals.pop() {
            let answer = answer_for(search, goal, &top.pool)?;
            let known = proof.proved.get(&(answer, goal)).copied();
            let next = if known.is_none() { Some(open_step(search, answer, goal, &top.pool)?) } else { None };
            top.premises.extend(known);
            stack.push(top);
            stack.extend(next);
            continue;
        }
        for &conclusion in top.instance.goals.iter().filter(|&&literal| !search.terms.polarity(literal).0) {
            top.premises.push(proof.push(Goal { conclusion, ..top.claim }, Basis::Unsaid(Status::Yes), Vec::new()));
        }
        top.premises.extend(test_steps(search, proof, &top.instance, top.claim.context));
        let step = proof.push(top.claim, Basis::Grant(use_of(search, &top.instance)), top.premises);
        proof.proved.insert((top.answer, top.claim), step);
        match stack.last_mut() {
            Some(parent) => parent.premises.push(step),
            None => return Some(step),
        }
    }
    None
}

pub(crate) fn use_of(search: &mut Search, instance: &Instance) -> Use {
    let rule = search.rule(instance.rule);
    let grant = substitute(&mut search.terms, rule.grant, &instance.values);
    // The variables that a root shares with its context come first, and are now part of the grant.
    let shared = usize::from(rule.shared);
    Use {
        source: rule.source,
        grant,
        path: rule.path,
        values: instance.values[shared..].into(),
        delegates: rule.delegates,
        kept: search
            .terms
            .children(rule.kept)
            .iter()
            .map(|&kept| search.terms.number(kept) as usize - shared)
            .collect(),
    }
}

/// A step for each test that a reader would want to see.
pub(crate) fn test_steps(search: &Search, proof: &mut Proof, instance: &Instance, context: Term) -> Vec<StepId> {
    let is_shown = |literal| matches!(Tag::of(&search.terms, literal), None | Some(Tag::Matches));
    let shown = instance.tests.iter().filter(|(literal, _)| is_shown(*literal));
    shown
        .map(|&(conclusion, status)| proof.push(Goal { context, conclusion }, Basis::Test(status), Vec::new()))
        .collect()
}

/// The ways in which a ground goal is an instance of an answer, as values for the list `subject`.
fn instances_of(search: &mut Search, answer: AnswerId, goal: Goal, subject: Term) -> Vec<Term> {
    let Derivation { goal: general, values, waiting, slots, .. } = search.derivation(answer);
    let values = search.terms.child_list(values);
    let sides = [(general.context, goal.context), (general.conclusion, goal.conclusion)];
    let sides = sides.map(|(general, ground)| (substitute(&mut search.terms, general, &values), ground));
    search.bindings.reset(slots);
    let fits =
        sides.iter().all(|&(general, ground)| search.bindings.unify(&mut search.terms, at(general, 0), at(ground, 0)));
    let tests = search.terms.child_list(waiting);
    if fits { solutions(search, subject, &tests).unwrap_or_default() } else { Vec::new() }
}

/// The firmest answer in the pool that covers the goal.
fn answer_for(search: &mut Search, goal: Goal, pool: &[AnswerId]) -> Option<AnswerId> {
    let mut covers = |id: &AnswerId| {
        let Derivation { goal: asked, values, .. } = search.derivation(*id);
        match values {
            Term::EMPTY_LIST => asked == goal,
            _ => !instances_of(search, *id, goal, Term::EMPTY_LIST).is_empty(),
        }
    };
    let covering: Vec<AnswerId> = pool.iter().copied().filter(&mut covers).collect();
    covering
        .into_iter()
        .max_by_key(|&id| (search.derivation(id).status, search.derivation(id).waiting == Term::EMPTY_LIST))
}

fn open_step(search: &mut Search, id: AnswerId, claim: Goal, callers_pool: &[AnswerId]) -> Option<Open> {
    let derivation = search.derivation(id);
    let (rule_id, waiting) = (derivation.rule?, derivation.waiting);
    let rule = search.rule(rule_id);
    let bound = derivation.bound.get(..search.terms.children(rule.variables).len())?;
    let mut values = TermList::from_slice(bound);
    if !search.spend(1) {
        return None;
    }
    if values.iter().any(|&value| !value.is_ground()) {
        let subject = search.terms.list(&values);
        let general = *instances_of(search, id, claim, subject).first()?;
        let ground = with_witnesses(search, general);
        values = search.terms.child_list(ground);
    }
    let instance = instance(search, rule_id, &values)?;

    let affirmed = instance.goals.iter().rev().filter(|&&literal| search.terms.polarity(literal).0);
    let affirmed: TermList = affirmed.copied().collect();
    let mut goals: Vec<Goal> =
        affirmed.into_iter().map(|literal| Goal::of(&mut search.terms, literal, claim.context)).collect();
    if let Some(source) =
        search.policy.source_of(&rule).filter(|s| s.origin == Origin::License && !search.is_said(claim))
    {
        goals.push(search.authority(source, claim.context));
    }
    let own = search
        .derivation(id)
        .premises()
        .filter_map(|premise| if let Premise::Answer(id) = premise { Some(id) } else { None });
    // Tests that waited were finished by the caller, along with any goals that they led to.
    let inherited = callers_pool.iter().copied().filter(|&other| waiting != Term::EMPTY_LIST && other != id);
    Some(Open { answer: id, claim, instance, pool: own.chain(inherited).collect(), goals, premises: Vec::new() })
}

/// What is still a variable can be anything, but a principal must be one that is mentioned.
fn with_witnesses(search: &mut Search, term: Term) -> Term {
    let mut someone = None;
    search.terms.walk(search.question, &mut |part| {
        someone = someone.or(search.terms.admits(name::KEY_HOLDER, part).then_some(part));
        someone.is_none()
    });
    fill(&mut search.terms, term, &mut |terms, meta| match (terms.sort_of(meta), someone) {
        (sort, Some(someone)) if Terms::is_principal_sort(sort) => someone,
        (sort, _) => witness(terms, sort),
    })
}
