//! Ground instances of rules, for the parts of the crate that work without variables: proofs, negation, the
//! translation to logic, and the paper's literal algorithms.

use crate::decide::Reduction;
use crate::engine::{Search, Solution};
use crate::ids::RuleId;
use crate::terms::literal::{Goal, Status, Tag, is_set_variable, literals};
use crate::terms::unify::{at, slots_for, substitute};
use crate::terms::universe::witness;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// The budget ran out, or a term grew too large.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exhausted;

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

/// The instances of a rule.
pub(crate) struct Instances {
    pub found: Vec<Instance>,
    /// The rule is unrestrained: it has endlessly many instances, and these use only the terms that are mentioned.
    pub endless: bool,
}

impl Instance {
    pub fn status(&self) -> Status {
        self.tests.iter().map(|(_, status)| *status).min().unwrap_or(Status::Yes)
    }
}

/// The values that the list `subject` takes in each way of meeting the equations in `search.bindings`, and `tests`.
/// Goals, and tests that wait, are passed over.
pub(crate) fn solutions(search: &mut Search, subject: Term, tests: &[Term]) -> Result<Vec<Term>, Exhausted> {
    let mut solutions = Vec::new();
    let mut cases = vec![flatten_case(search, subject, tests)?];
    'cases: while let Some((subject, mut tests)) = cases.pop() {
        while let Some(test) = tests.pop() {
            match search.judge.reduce(&mut search.terms, test) {
                _ if !search.spend(1) => return Err(Exhausted),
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
                    search.bindings.reset(slots_for(&search.terms, &[&tests[..], &[subject, test]].concat()));
                    if search.bindings.unify(&mut search.terms, at(a, 0), at(b, 0)) {
                        cases.push(flatten_case(search, subject, &tests)?);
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

fn flatten_case(search: &mut Search, subject: Term, tests: &[Term]) -> Result<(Term, Vec<Term>), Exhausted> {
    let tests = [tests, &std::mem::take(&mut search.bindings.equations)].concat();
    let mut flatten = |term| search.bindings.flatten(&mut search.terms, at(term, 0));
    let case = (flatten(subject), tests.into_iter().map(flatten).collect());
    if search.bindings.overflowed { Err(Exhausted) } else { Ok(case) }
}

/// The rules that may give a goal, each with the issuer that its licence must then have.
pub(crate) fn candidates_for(search: &mut Search, goal: Goal) -> Vec<(RuleId, Option<Term>)> {
    let mut candidates = Vec::new();
    search.for_each_rule(goal, |_, id, issuer| {
        candidates.push((id, issuer));
        true
    });
    candidates.sort_unstable();
    candidates
}

/// The instances of each rule that give a ground goal.
pub(crate) fn instances_for(search: &mut Search, goal: Goal) -> Result<Vec<(RuleId, Instances)>, Exhausted> {
    let mut all = Vec::new();
    for (id, issuer) in candidates_for(search, goal) {
        if search.fits(search.rule(id), goal, 0, issuer) {
            all.push((id, instances(search, id, goal.conclusion)?));
        }
    }
    Ok(all)
}

/// Every instance of a rule that agrees with `search.bindings`, which make it give `head`.
fn instances(search: &mut Search, id: RuleId, head: Term) -> Result<Instances, Exhausted> {
    let rule = search.rule(id);
    let mut instances = Instances { found: Vec::new(), endless: false };
    let tests = literals(&search.terms, &rule.body).to_vec();
    for subject in solutions(search, rule.variables, &tests)? {
        let so_far = search.terms.child_list(subject);
        let [own_head, body] = [rule.head, rule.body].map(|part| substitute(&mut search.terms, part, &so_far));
        let in_head = search.terms.metas(own_head);
        let is_endless = |v: &Term| !in_head.contains(v) && !Terms::is_principal_sort(search.terms.sort_of(*v));
        instances.endless |= search.terms.metas(body).iter().any(is_endless);
        let solution = Solution { subject, waiting: Term::EMPTY_LIST, status: Status::Yes };
        let used = search.terms.list(&[own_head, body]);
        for values in completions(search, solution, used, Breadth::Mentioned)? {
            let instance = instance(search, id, &search.terms.child_list(values));
            instances.found.extend(instance.map(|instance| Instance { head, ..instance }));
        }
    }
    Ok(instances)
}

/// A rule with these ground values, unless one of its tests fails.
pub(crate) fn instance(search: &mut Search, id: RuleId, values: &[Term]) -> Option<Instance> {
    let rule = search.rule(id);
    // A set of variables may have become one principal, which a set variable does not take.
    let (terms, variables) = (&search.terms, search.terms.children(rule.variables));
    let is_collapsed =
        |(&variable, &value): (&Term, &Term)| is_set_variable(terms, variable) && terms.kind(value) != Kind::Set;
    if variables.iter().zip(values).any(is_collapsed) {
        return None;
    }
    let [head, body] = [rule.head, rule.body].map(|part| substitute(&mut search.terms, part, values));
    let mut instance = Instance { rule: id, values: values.into(), head, goals: TermList::new(), tests: Vec::new() };
    let mut todo = vec![body];
    while let Some(literal) = todo.pop() {
        match search.judge.reduce(&mut search.terms, literal) {
            _ if search.terms.kind(literal) == Kind::Not => instance.goals.push(literal),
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
    /// That, and the terms of the roots and the question, if that makes no more than `MOST_CASES`. No stranger can
    /// add to those.
    InRoots,
    /// The same, with the terms of licences too.
    Mentioned,
}

const MOST_CASES: usize = 4096;

/// The ground instances of a solution's subject. A principal variable in `used` takes each principal in turn.
pub(crate) fn completions(
    search: &mut Search,
    solution: Solution,
    used: Term,
    breadth: Breadth,
) -> Result<Vec<Term>, Exhausted> {
    if solution.subject.is_ground() {
        return Ok(vec![solution.subject]);
    }
    let (unbound, in_use) = (search.terms.metas(solution.subject), search.terms.metas(used));
    let whole = search.terms.list(&[solution.subject, used]);
    let (mut narrow, mut wide) = (Vec::new(), Vec::new());
    for &variable in &unbound {
        let (declared, is_used) = (search.terms.sort_of(variable), in_use.contains(&variable));
        if Terms::is_principal_sort(declared) && is_used {
            narrow.push(search.values(declared));
            wide.extend(narrow.last().cloned());
            continue;
        }
        let (sort, plainest) = place_of(&search.terms, whole, solution.waiting, variable);
        let witness = plainest.unwrap_or_else(|| witness(&mut search.terms, sort));
        let mut mentioned = match breadth {
            _ if !is_used || sort == Term::ABSENT => Vec::new(),
            Breadth::Witness => Vec::new(),
            Breadth::InRoots => search.values_in(search.policy.universe_of_roots(), sort),
            Breadth::Mentioned => search.values(sort),
        };
        mentioned.retain(|&value| value != witness && search.terms.admits(declared, value));
        narrow.push(vec![witness]);
        wide.push([mentioned, vec![witness]].concat());
    }
    let count = |ranges: &[Vec<Term>]| ranges.iter().try_fold(1usize, |cases, range| cases.checked_mul(range.len()));
    let ranges = if count(&wide).is_some_and(|cases| cases <= MOST_CASES) { wide } else { narrow };
    let (mut chosen, mut all) = (vec![Term::ABSENT; slots_for(&search.terms, &[solution.subject])], Vec::new());
    for case in 0..count(&ranges).ok_or(Exhausted)? {
        unbound.iter().zip(&ranges).fold(case, |rest, (&variable, range)| {
            chosen[search.terms.number(variable) as usize] = range[rest % range.len()];
            rest / range.len()
        });
        all.push(substitute(&mut search.terms, solution.subject, &chosen));
        if !search.spend(4 + search.terms.size(used) / 4) {
            return Err(Exhausted);
        }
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
    let kept = terms.children(waiting).iter().find_map(|&test| {
        let [original, copy] = terms.parts(test);
        (Tag::of(terms, test) == Some(Tag::Keeps) && copy == variable && original.is_ground()).then_some(original)
    });
    terms.walk(whole, &mut |term| {
        match (terms.kind(term), terms.parts(term).map(|part: Term| part == variable)) {
            (Kind::Grant, [_, true, _]) => found = (Term::ABSENT, Some(Term::ABSENT)),
            (Kind::Grant, [_, _, true]) => found = (Term::ABSENT, kept.or(Some(Term::TRUE))),
            (Kind::Perm, [true, ..]) if declared == Term::ABSENT => found = (name::PRINCIPAL, Some(Term::ANYONE)),
            (Kind::Perm | Kind::Group, [true, ..]) => found = (name::PRINCIPAL, None),
            (Kind::Perm, [_, true, _]) => found = (name::RIGHT, None),
            (Kind::Perm, [_, _, true]) if terms.child(term, 1) == Term::ISSUE => found = (name::GRANT, None),
            _ => {}
        }
        !term.is_ground()
    });
    found
}
