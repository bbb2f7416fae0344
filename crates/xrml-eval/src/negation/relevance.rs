//! The tuned grounding: only the clauses that bear on a question.
//!
//! A model can make false whatever is outside the upper bound, and true whatever no clause here mentions. So it is
//! enough to go back from the question and from the denials that apply, through the instances whose conditions the
//! upper bound meets. A condition `not e` makes `e` one of the cases, so `e` is then supposed and all is tried again.

use super::bounds::{Bound, Supposed};
use super::clauses::{Admit, Clauses, Doubt};
use super::consequences::denials_after;
use super::consistency::is_consistent;
use super::denials::{ClashQuery, denials_in, may_lead_on};
use super::solver::{Clashes, Solver};
use crate::decide::exclude_each_other;
use crate::engine::ground::{Breadth, Instance, completions, instance};
use crate::engine::{Exhausted, Search, Solution, Tables, query, solve_all};
use crate::ids::RuleId;
use crate::rules::Rule;
use crate::select::{ShortCut, Wanted};
use crate::terms::literal::{Goal, Status, Test, bare, equal, is_endless, patterns_on};
use crate::terms::unify::{at, replace};
use crate::terms::view::{Pattern, Perm, holder_of, is_single};
use std::mem::take;
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

struct Gathering<'a, 'b> {
    clauses: Clauses<'a, 'b>,
    /// The upper bound with the cases supposed, and how many of them it has.
    supposed: Supposed,
    tables: Tables,
    cases_done: usize,
}

/// Offers `admit` each clause of a context that bears on the conclusion or on consistency.
pub(crate) fn gather(
    solver: &mut Solver,
    context: Term,
    conclusion: Option<Term>,
    admit: &mut Admit,
) -> Result<(), Exhausted> {
    let (clauses, (supposed, tables, cases_done)) =
        (Clauses::new(solver, context, conclusion, admit), Default::default());
    let mut gathering = Gathering { clauses, supposed, tables, cases_done };
    // Open clashes, and all others beside a certain one, matter only where the question leads to them.
    let (clashing, mut is_local) = match solver.known.top.clone().filter(|_| context == Term::ABSENT) {
        Some(top) => (top.denials.to_vec(), top.clashes != Clashes::Possible),
        None if context != Term::ABSENT && is_consistent(solver, context)? => (Vec::new(), true),
        None => (denials_in(&mut solver.work, context), false),
    };
    loop {
        gathering.suppose(solver)?;
        gathering.take_clashes(solver, if is_local { &[] } else { &clashing })?;
        let mut done = 0;
        while let Some(&atom) = gathering.clauses.atoms.get(done) {
            [atom, solver.work.terms.negate(atom)]
                .into_iter()
                .try_for_each(|literal| gathering.conclude(solver, literal))?;
            done += 1;
        }
        if is_local && !clashing.is_empty() {
            solver.work.tuning.note(ShortCut::LocalClashes);
            // What is said of anyone meets the denials for each one, which its own conclusion does not lead to.
            is_local = gathering.clauses.atoms.iter().all(|&atom| holder_of(&solver.work.terms, atom) != Term::ANYONE);
            if !is_local {
                continue;
            }
        }
        if gathering.cases_done == gathering.clauses.cases.len() {
            return Ok(());
        }
    }
}

/// The rule that supposes just this permission. One for `*` is not thereby supposed for each principal.
fn supposing(terms: &mut Terms, atom: Term) -> Rule {
    let (perm, holder) = (Perm::of(terms, atom), terms.meta(0, Term::ABSENT));
    let (body, variables) = (equal(terms, holder, perm.holder), terms.list(&[holder]));
    Rule { body, variables, ..Rule::fact(Perm { holder, ..perm }.term(terms)) }
}

impl Gathering<'_, '_> {
    fn run<T>(&mut self, solver: &mut Solver, work: impl FnOnce(&mut Search) -> T) -> T {
        match self.supposed.rules.is_empty() {
            true => solver.under(Bound::Upper, work),
            false => solver.search(Bound::Upper, Some(&mut self.tables), Some(&self.supposed), work),
        }
    }

    fn suppose(&mut self, solver: &mut Solver) -> Result<(), Exhausted> {
        let (context, mut new) = (self.clauses.context, self.clauses.cases[self.cases_done..].to_vec());
        new.retain(|&conclusion| {
            let goal = Goal { context, conclusion };
            may_lead_on(&mut solver.work, goal)
                && self.run(solver, |search| query(search, goal).status) != Some(Status::Yes)
        });
        for atom in new {
            let rules = solver
                .work
                .own_rules([atom, Term::ABSENT, Term::ABSENT], |terms, _, rules| rules.push(supposing(terms, atom)));
            self.supposed.rules.extend(rules.into_iter().map(|rule| (atom, rule)));
            self.tables.clear();
        }
        (self.supposed.context, self.cases_done) = (Some(context), self.clauses.cases.len());
        solver.work.spend(1)
    }

    /// Takes the clashes of these denials, and of those that the cases could bring into force.
    fn take_clashes(&mut self, solver: &mut Solver, clashing: &[RuleId]) -> Result<(), Exhausted> {
        let (context, work) = (self.clauses.context, &mut solver.work);
        let cases = Vec::from_iter(self.clauses.cases.iter().copied());
        let after = (cases.is_empty() || context == Term::ABSENT).then(|| denials_after(work, &cases)).flatten();
        let whole = if after.is_some() { clashing.to_vec() } else { denials_in(work, context) };
        let mut clashes = Vec::from_iter(whole.into_iter().map(|id| (id, ClashQuery::of(work, id, context))));
        for (id, values) in after.into_iter().flatten() {
            clashes.push((id, ClashQuery::with_values(work, id, context, &work.terms.child_list(values))));
        }
        clashes.into_iter().try_for_each(|(id, clash)| self.take(solver, id, clash.subject, &clash.conjunction))
    }

    /// Takes the instances that have this conclusion.
    fn conclude(&mut self, solver: &mut Solver, conclusion: Term) -> Result<(), Exhausted> {
        let goal = Goal { context: self.clauses.context, conclusion };
        for id in solver.work.fitting(goal) {
            let (rule, work) = (solver.work.rule(id), &mut solver.work);
            if !work.fits(&rule, goal, 0) {
                continue;
            }
            let mut conjunction = [rule.literals(&work.terms), &take(&mut work.bindings.equations)].concat();
            let mut values = work.terms.child_list(rule.variables);
            values
                .iter_mut()
                .chain(&mut conjunction)
                .for_each(|part| *part = work.bindings.flatten(&mut work.terms, at(*part, 0)));
            if work.bindings.overflowed {
                return Err(Exhausted);
            } else if work.terms.height(conclusion) > self.clauses.most_height {
                self.clauses.doubt(solver, id, conclusion, &values, Doubt::Loose)?;
                continue;
            }
            conjunction.splice(..0, work.force_as_condition(&rule, goal.context));
            let subject = work.terms.list(&[&[conclusion], &values[..]].concat());
            self.take(solver, id, subject, &conjunction)?;
        }
        Ok(())
    }

    /// `subject` is a list of a conclusion, then the values of the rule's variables.
    fn take(&mut self, solver: &mut Solver, id: RuleId, subject: Term, conjunction: &[Term]) -> Result<(), Exhausted> {
        let (context, body) = (self.clauses.context, solver.work.terms.make(Kind::All, conjunction));
        let both = solver.work.terms.list(&[subject, body]);
        for solution in self.run(solver, |search| solve_all(search, context, both, conjunction))? {
            let [subject, body] = solver.work.terms.parts(solution.subject);
            // What is only conditional for a witness may be one of the very cases for another value.
            let mut breadth = if solution.status == Status::Yes { Breadth::Witness } else { Breadth::Impartial };
            let mut solutions = vec![Solution { subject, ..solution }];
            if let Some(doubt) = doubt_about(solver, context, body, solution)? {
                let (parts, conditions) = (solver.work.terms.child_list(subject), solver.work.terms.child_list(body));
                self.clauses.doubt(solver, id, parts[0], &parts[1..], doubt)?;
                // What the upper bound presumes for all values, the lower one may prove for some.
                solutions.extend(solver.solve_all(Bound::Lower, context, subject, &conditions)?);
                solutions.extend(for_each_issued(solver, subject, parts[0]).into_iter().map(Solution::any));
                breadth = Breadth::Impartial;
            }
            for solution in solutions {
                for ground in completions(&mut solver.work, solution, body, breadth)? {
                    let parts = solver.work.terms.child_list(ground);
                    // A completion need not meet the equations between sets that were still waiting.
                    if let Some(instance) = instance(&mut solver.work, id, &parts[1..])
                        .filter(|one| covers(&solver.work.terms, one.head, parts[0]))
                    {
                        self.clauses.offer(solver, Instance { head: parts[0], ..instance }, None)?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether a grant's ground conclusion gives this one.
fn covers(terms: &Terms, head: Term, conclusion: Term) -> bool {
    head == conclusion || Perm::of(terms, head) == Perm { holder: Term::ANYONE, ..Perm::of(terms, conclusion) }
}

/// Where the conclusion is about issuing any grant, the subject for each that its holder has issued.
fn for_each_issued(solver: &mut Solver, subject: Term, conclusion: Term) -> Vec<Term> {
    let (work, mut licenses) = (&mut solver.work, Vec::new());
    let Perm { holder, right, resource } = Perm::of(&work.terms, conclusion);
    if right == Term::ISSUE && resource.is_meta() && is_single(&work.terms, holder) {
        work.selecting(|select, setting, _| {
            select.licenses(setting, Wanted { issuers: holder, ..Wanted::fitting(resource) }, &mut licenses)
        });
    }
    let issued = licenses
        .into_iter()
        .map(|id| (id, work.program.source(id)))
        .filter(|&(id, source)| source.issuer == holder && work.program.counts(id));
    let grants = Vec::from_iter(
        issued.map(|(_, source)| source.grant).filter(|&grant| work.terms.admits(work.terms.sort_of(resource), grant)),
    );
    grants.into_iter().map(|grant| replace(&mut work.terms, subject, resource, grant)).collect()
}

/// Why one instance with a witness for each variable would not do for all those of a solution.
fn doubt_about(solver: &mut Solver, context: Term, body: Term, solution: Solution) -> Result<Option<Doubt>, Exhausted> {
    let (terms, waits) = (&solver.work.terms, solution.waiting != Term::EMPTY_LIST);
    let has_endless = |term| terms.metas(term).into_iter().any(|variable| is_endless(terms, variable));
    let (parts, is_unmatched) =
        (terms.child_list(body), waits && solution.status == Status::Yes && may_be_matched(terms, solution.waiting));
    let hypotheses: TermList =
        parts.iter().copied().filter(|&one| one.is_meta() || bare(terms, one).is_some()).collect();
    if !has_endless(if waits { solution.subject } else { body })
        || (!waits && holds_as_it_is(solver, context, &parts, solution)?)
    {
        return Ok(None);
    }
    Ok(Some(match holds_as_it_is(solver, context, &hypotheses, solution)? {
        false => Doubt::Loose,
        true if is_unmatched => Doubt::Unmatched,
        true => Doubt::Untested,
    }))
}

/// Whether the tests are all patterns in a known language, of which no two plainly exclude each other.
fn may_be_matched(terms: &Terms, waiting: Term) -> bool {
    let tests = terms.children(waiting);
    tests.iter().all(|&test| match Test::of(terms, test) {
        Some(Test::Matches { pattern, value }) => {
            Pattern::of(terms, pattern).is_known()
                && !patterns_on(terms, value, tests).any(|other| exclude_each_other(terms, pattern, other))
        }
        _ => false,
    })
}

/// Whether the lower bound gives the literals that hold variables as generally and as firmly as the solution has
/// them. Then no instance can do more than that of a witness.
fn holds_as_it_is(solver: &mut Solver, context: Term, parts: &[Term], solution: Solution) -> Result<bool, Exhausted> {
    let open: TermList = parts.iter().copied().filter(|part| !part.is_ground()).collect();
    let subject = solver.work.terms.list(&open);
    let variables = solver.work.terms.metas(subject);
    let subject = solver.work.terms.list(&variables);
    let (found, terms) = (solver.solve_all(Bound::Lower, context, subject, &open)?, &solver.work.terms);
    let is_alike = |(&ours, &its): (&Term, &Term)| ours.is_meta() && terms.sort_of(ours) == terms.sort_of(its);
    let is_general = |values: Term| {
        terms.metas(values).len() == variables.len() && terms.children(values).iter().zip(&variables).all(is_alike)
    };
    let may_wait = solution.waiting != Term::EMPTY_LIST;
    Ok(found.iter().any(|lower| {
        is_general(lower.subject) && lower.status >= solution.status && (may_wait || lower.waiting == Term::EMPTY_LIST)
    }))
}
