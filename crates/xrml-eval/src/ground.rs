//! Ground instances of rules, for the parts of the crate that work without variables: proofs, negation, the
//! translation to logic, and the paper's literal algorithms.

use crate::decide::Reduction;
use crate::engine::Search;
use crate::literal::{Goal, Status, literals};
use crate::rules::Rule;
use crate::unify::{at, slots_for, substitute};
use crate::universe::witness;
use xrml_syntax::internal::{Kind, Term, TermList, Terms, name};

/// The budget ran out, or a term grew too large.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exhausted;

/// A rule with a value for each variable, whose tests do not fail.
#[derive(Debug, Clone)]
pub(crate) struct Instance {
    pub rule: u32,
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

impl Search<'_> {
    /// The values that the list `subject` takes in each way of meeting the equations in `self.bindings`, and `tests`.
    /// Goals, and tests that wait, are passed over.
    pub fn solutions(&mut self, subject: Term, tests: &[Term]) -> Result<Vec<Term>, Exhausted> {
        let mut solutions = Vec::new();
        let mut cases = vec![self.flatten_case(subject, tests)?];
        'cases: while let Some((subject, mut tests)) = cases.pop() {
            while let Some(test) = tests.pop() {
                match self.judge.reduce(&mut self.terms, test) {
                    _ if !self.spend(1) => return Err(Exhausted),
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
                        self.bindings.reset(slots_for(&self.terms, &[&tests[..], &[subject, test]].concat()));
                        if self.bindings.unify(&mut self.terms, at(a, 0), at(b, 0)) {
                            cases.push(self.flatten_case(subject, &tests)?);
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

    fn flatten_case(&mut self, subject: Term, tests: &[Term]) -> Result<(Term, Vec<Term>), Exhausted> {
        let tests = [tests, &std::mem::take(&mut self.bindings.equations)].concat();
        let mut flatten = |term| self.bindings.flatten(&mut self.terms, at(term, 0));
        let case = (flatten(subject), tests.into_iter().map(flatten).collect());
        if self.bindings.overflowed { Err(Exhausted) } else { Ok(case) }
    }

    /// The instances of each rule that give a ground goal.
    pub fn instances_for(&mut self, goal: Goal) -> Result<Vec<(u32, Instances)>, Exhausted> {
        let mut candidates = Vec::new();
        self.for_each_rule(goal, |_, id, issuer| {
            candidates.push((id, issuer));
            true
        });
        candidates.sort_unstable();
        let mut all = Vec::new();
        for (id, issuer) in candidates {
            if self.fits(self.rule(id), goal, 0, issuer) {
                all.push((id, self.instances(id, Some(goal.conclusion))?));
            }
        }
        Ok(all)
    }

    /// Every instance of a rule that agrees with `self.bindings`. With no `head` given, `*` is each principal in turn.
    pub fn instances(&mut self, id: u32, head: Option<Term>) -> Result<Instances, Exhausted> {
        let rule = self.rule(id);
        let mut instances = Instances { found: Vec::new(), endless: false };
        let tests = literals(&self.terms, &rule.body).to_vec();
        for partial in self.solutions(rule.variables, &tests)? {
            let (unbound, so_far) = (self.terms.metas(partial), self.terms.child_list(partial));
            let used = [rule.head, rule.body]
                .map(|part| substitute(&mut self.terms, part, &so_far))
                .map(|part| self.terms.metas(part));
            let mut ranges = Vec::new();
            for &variable in &unbound {
                let sort = self.terms.sort_of(variable);
                let is_finite = Terms::is_principal_sort(sort);
                let is_used = used.iter().any(|variables| variables.contains(&variable));
                instances.endless |= is_used && !is_finite && !used[0].contains(&variable);
                let mut range = match sort {
                    _ if !is_used => Vec::new(),
                    // Only a delegated copy's control and condition have no sort.
                    Term::ABSENT => vec![Term::ABSENT, Term::TRUE],
                    _ => self.values(sort),
                };
                range.extend((!is_used || !is_finite).then(|| witness(&mut self.terms, sort)));
                ranges.push(range);
            }
            let cases =
                ranges.iter().try_fold(1usize, |cases, range| cases.checked_mul(range.len())).ok_or(Exhausted)?;
            let mut chosen = vec![Term::ABSENT; slots_for(&self.terms, &[partial])];
            for case in 0..cases {
                unbound.iter().zip(&ranges).fold(case, |rest, (&variable, range)| {
                    chosen[self.terms.number(variable) as usize] = range[rest % range.len()];
                    rest / range.len()
                });
                let values = substitute(&mut self.terms, partial, &chosen);
                self.add_instance(id, rule, &self.terms.child_list(values), head, &mut instances.found)?;
            }
        }
        Ok(instances)
    }

    fn add_instance(
        &mut self,
        id: u32,
        rule: Rule,
        values: &[Term],
        head: Option<Term>,
        found: &mut Vec<Instance>,
    ) -> Result<(), Exhausted> {
        if !self.spend(4 + self.terms.size(rule.body) / 4) {
            return Err(Exhausted);
        }
        let Some(instance) = self.instance(id, values) else { return Ok(()) };
        let (affirmed, perm) = self.terms.polarity(instance.head);
        match (head, self.terms.parts(perm)) {
            (Some(head), _) => found.push(Instance { head, ..instance }),
            (None, [Term::ANYONE, right, resource]) => {
                let holders = [self.values(name::PRINCIPAL), self.values(name::ALL_PRINCIPALS), vec![Term::ANYONE]];
                for holder in holders.concat() {
                    let perm = self.terms.perm(holder, right, resource);
                    found.push(Instance {
                        head: if affirmed { perm } else { self.terms.negate(perm) },
                        ..instance.clone()
                    });
                }
            }
            (None, _) => found.push(instance),
        }
        Ok(())
    }

    /// A rule with these ground values, unless one of its tests fails.
    pub fn instance(&mut self, id: u32, values: &[Term]) -> Option<Instance> {
        let rule = self.rule(id);
        let [head, body] = [rule.head, rule.body].map(|part| substitute(&mut self.terms, part, values));
        let mut instance =
            Instance { rule: id, values: values.into(), head, goals: TermList::new(), tests: Vec::new() };
        let mut todo = vec![body];
        while let Some(literal) = todo.pop() {
            match self.judge.reduce(&mut self.terms, literal) {
                _ if self.terms.kind(literal) == Kind::Not => instance.goals.push(literal),
                Reduction::Goal => instance.goals.push(literal),
                Reduction::Holds(status) => instance.tests.push((literal, status)),
                Reduction::Into(parts) => todo.extend(parts.into_iter().rev()),
                Reduction::Unify(a, b) if a == b => {}
                _ => return None,
            }
        }
        Some(instance)
    }
}
