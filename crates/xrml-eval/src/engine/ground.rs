//! Ground instances of rules, for the parts of the crate that work without variables: proofs, negation, the
//! translation to logic, and the paper's literal algorithms.

use super::conjunction::Solution;
use super::workspace::{Exhausted, Workspace};
use crate::decide::Reduction;
use crate::ids::RuleId;
use crate::terms::literal::{Goal, Prerequisite, Status, Test, is_endless, is_set_variable, literals};
use crate::terms::unify::{at, slots_for, substitute};
use crate::terms::universe::witness;
use crate::terms::view::{Perm, holder_of, is_negated};
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// A rule with a value for each variable, whose tests do not fail.
#[derive(Debug, Clone)]
pub(crate) struct Instance {
    pub rule: RuleId,
    pub values: TermList,
    pub head: Term,
    /// The goals and `not Said`s of its body.
    pub goals: TermList,
    pub tests: Vec<(Term, Status)>,
}

pub(crate) struct Instances {
    pub found: Vec<Instance>,
    /// The rule is unrestrained: it has endlessly many instances, and these use only the terms that are mentioned.
    pub endless: bool,
}

impl Instance {
    pub fn status(&self) -> Status {
        self.tests.iter().map(|(_, status)| *status).min().unwrap_or(Status::Yes)
    }

    /// The tests that leave it conditional.
    pub fn open_conditions(&self) -> impl Iterator<Item = Term> {
        self.tests.iter().filter(|(_, status)| *status == Status::Conditional).map(|(test, _)| *test)
    }
}

/// The values that the list `subject` takes in each way of meeting the equations in `work.bindings`, and `tests`.
/// Goals, and tests that wait, are passed over.
pub(crate) fn solutions(work: &mut Workspace, subject: Term, tests: &[Term]) -> Result<Vec<Term>, Exhausted> {
    let (mut solutions, mut cases) = (Vec::new(), vec![flatten_case(work, subject, tests)?]);
    'cases: while let Some((subject, mut tests)) = cases.pop() {
        while let Some(test) = tests.pop() {
            work.spend(1)?;
            match work.judge.reduce(&mut work.terms, test) {
                Reduction::Fails => continue 'cases,
                Reduction::Holds(_) | Reduction::Waits | Reduction::Goal => {}
                Reduction::Into(parts) => tests.extend(parts),
                Reduction::Either { equations, .. } => {
                    cases.extend(
                        equations.iter().rev().map(|&equation| (subject, [&tests[..], &[test, equation]].concat())),
                    );
                    continue 'cases;
                }
                Reduction::Unify(a, b) => {
                    work.bindings.reset(slots_for(&work.terms, &[&tests[..], &[subject, test]].concat()));
                    if work.bindings.unify(&mut work.terms, at(a, 0), at(b, 0)) {
                        cases.push(flatten_case(work, subject, &tests)?);
                    }
                    continue 'cases;
                }
            }
        }
        solutions.push(subject);
    }
    solutions.sort_unstable();
    solutions.dedup();
    Ok(solutions)
}

fn flatten_case(work: &mut Workspace, subject: Term, tests: &[Term]) -> Result<(Term, Vec<Term>), Exhausted> {
    let tests = [tests, &std::mem::take(&mut work.bindings.equations)].concat();
    let mut flatten = |term| work.bindings.flatten(&mut work.terms, at(term, 0));
    let case = (flatten(subject), tests.into_iter().map(flatten).collect());
    if work.bindings.overflowed { Err(Exhausted) } else { Ok(case) }
}

/// The instances of each rule that give a ground goal.
pub(crate) fn instances_for(work: &mut Workspace, goal: Goal) -> Result<Vec<(RuleId, Instances)>, Exhausted> {
    let mut all = Vec::new();
    for id in work.fitting(goal) {
        if work.fits(&work.rule(id), goal, 0) {
            all.push((id, instances(work, id, goal.conclusion)?));
        }
    }
    Ok(all)
}

/// Every instance of a rule that agrees with `work.bindings`, which make it give `head`.
fn instances(work: &mut Workspace, id: RuleId, head: Term) -> Result<Instances, Exhausted> {
    let (rule, mut instances) = (work.rule(id), Instances { found: Vec::new(), endless: false });
    for subject in solutions(work, rule.variables, &TermList::from(rule.literals(&work.terms)))? {
        let so_far = work.terms.child_list(subject);
        let [own_head, body] = [rule.head, rule.body].map(|part| substitute(&mut work.terms, part, &so_far));
        let (terms, in_head) = (&work.terms, work.terms.metas(own_head));
        // Every grant that was issued is mentioned.
        let issued =
            literals(terms, &body).iter().filter_map(|&one| Prerequisite::of(terms, one)).filter(|one| one.is_issued);
        let finite = Vec::from_iter(issued.map(|one| one.subject).chain(in_head));
        instances.endless |=
            terms.metas(body).iter().any(|variable| !finite.contains(variable) && is_endless(terms, *variable));
        let used = work.terms.list(&[own_head, body]);
        for values in completions(work, Solution::any(subject), used, Breadth::Mentioned)? {
            instances
                .found
                .extend(instance(work, id, &work.terms.child_list(values)).map(|one| Instance { head, ..one }));
        }
    }
    Ok(instances)
}

/// A rule with these ground values, unless one of its tests fails.
pub(crate) fn instance(work: &mut Workspace, id: RuleId, values: &[Term]) -> Option<Instance> {
    let (rule, terms) = (work.rule(id), &mut work.terms);
    // A set of variables may have become one principal, which a set variable does not take.
    let is_collapsed =
        |(&variable, &value): (&Term, &Term)| is_set_variable(terms, variable) && terms.kind(value) != Kind::Set;
    if terms.children(rule.variables).iter().zip(values).any(is_collapsed) {
        return None;
    }
    let [head, body] = [rule.head, rule.body].map(|part| substitute(terms, part, values));
    let mut instance = Instance { rule: id, values: values.into(), head, goals: TermList::new(), tests: Vec::new() };
    let mut todo = vec![body];
    while let Some(literal) = todo.pop() {
        match work.judge.reduce(terms, literal) {
            _ if is_negated(terms, literal) => instance.goals.push(literal),
            Reduction::Goal => instance.goals.push(literal),
            Reduction::Holds(status) => instance.tests.push((literal, status)),
            Reduction::Into(parts) => todo.extend(parts.into_iter().rev()),
            Reduction::Unify(a, b) if a == b => {}
            _ => return None,
        }
    }
    Some(instance)
}

/// What a variable that has endlessly many values is to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Breadth {
    /// One that stands for all.
    Witness,
    /// That, and the terms that are mentioned, if that makes no more than `MOST_CASES`.
    Mentioned,
    /// The same, but none of a licence's in which a stranger's `not` could stand.
    Impartial,
}

const MOST_CASES: usize = 4096;

/// The ground instances of a solution's subject. A principal variable in `used` takes each principal in turn.
pub(crate) fn completions(
    work: &mut Workspace,
    solution: Solution,
    used: Term,
    breadth: Breadth,
) -> Result<Vec<Term>, Exhausted> {
    if solution.subject.is_ground() {
        return Ok(vec![solution.subject]);
    }
    let (unbound, in_use) = (work.terms.metas(solution.subject), work.terms.metas(used));
    let (whole, mut narrow, mut wide) = (work.terms.list(&[solution.subject, used]), Vec::new(), Vec::new());
    for &variable in &unbound {
        let (declared, is_used) = (work.terms.sort_of(variable), in_use.contains(&variable));
        if Terms::is_principal_sort(declared) && is_used {
            narrow.push(work.values(declared));
            wide.extend(narrow.last().cloned());
            continue;
        }
        let (sort, plainest) = place_of(&work.terms, whole, solution.waiting, variable);
        let witness = plainest.unwrap_or_else(|| witness(&mut work.terms, sort));
        let mut mentioned =
            if is_used && sort != Term::ABSENT && breadth != Breadth::Witness { work.values(sort) } else { Vec::new() };
        if breadth == Breadth::Impartial && !mentioned.is_empty() {
            let in_roots = work.values_in(work.program.universe_of_roots(), sort);
            let may_hold_not = |value| {
                matches!(work.terms.kind(value), Kind::Grant | Kind::All | Kind::Not | Kind::Requires | Kind::Exists)
            };
            mentioned.retain(|&value| !may_hold_not(value) || in_roots.binary_search(&value).is_ok());
        }
        mentioned.retain(|&value| value != witness && work.terms.admits(declared, value));
        narrow.push(vec![witness]);
        wide.push([mentioned, vec![witness]].concat());
    }
    let count = |ranges: &[Vec<Term>]| ranges.iter().try_fold(1usize, |cases, range| cases.checked_mul(range.len()));
    let ranges = if count(&wide).is_some_and(|cases| cases <= MOST_CASES) { wide } else { narrow };
    let (mut chosen, mut all) = (vec![Term::ABSENT; slots_for(&work.terms, &[solution.subject])], Vec::new());
    for case in 0..count(&ranges).ok_or(Exhausted)? {
        unbound.iter().zip(&ranges).fold(case, |rest, (&variable, range)| {
            chosen[work.terms.number(variable) as usize] = range[rest % range.len()];
            rest / range.len()
        });
        all.push(substitute(&mut work.terms, solution.subject, &chosen));
        work.spend(4 + work.terms.size(used) / 4)?;
    }
    Ok(all)
}

/// The sort that a variable's place allows, and the value that adds nothing there, if there is one. The evaluator's
/// own variables are of too wide a sort to tell.
pub(crate) fn place_of(terms: &Terms, whole: Term, waiting: Term, variable: Term) -> (Term, Option<Term>) {
    let declared = terms.sort_of(variable);
    let mut found = (declared, None);
    if ![Term::ABSENT, name::RESOURCE].contains(&declared) {
        return found;
    }
    let kept = terms.children(waiting).iter().find_map(|&test| match Test::of(terms, test)? {
        Test::Keeps { original, copy } if copy == variable && original.is_ground() => Some(original),
        _ => None,
    });
    terms.walk(whole, &mut |term| {
        found = match (terms.as_grant(term), Perm::try_of(terms, term)) {
            (Some(grant), _) if grant.control == variable => (Term::ABSENT, Some(Term::ABSENT)),
            (Some(grant), _) if grant.condition == variable => (Term::ABSENT, kept.or(Some(Term::TRUE))),
            (_, Some(perm)) if perm.holder == variable => {
                (name::PRINCIPAL, (declared == Term::ABSENT).then_some(Term::ANYONE))
            }
            (_, Some(perm)) if perm.right == variable => (name::RIGHT, None),
            (_, Some(perm)) if perm.resource == variable && perm.right == Term::ISSUE => (name::GRANT, None),
            _ if terms.kind(term) == Kind::Group && holder_of(terms, term) == variable => (name::PRINCIPAL, None),
            _ => found,
        };
        !term.is_ground()
    });
    found
}
