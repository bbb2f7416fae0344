//! Whether a `not` is in play, or stands only in the licences of strangers.
//!
//! A licence is in play if its issuer may have the authority for it, or is named by a `Said`, an `issued` or a trust
//! root in the question, in a root, or in a licence that is in play.

use super::bounds::Bound;
use super::consistency::checked;
use super::solver::Solver;
use crate::engine::Workspace;
use crate::engine::ground::solutions;
use crate::rules::{Origin, Rule};
use crate::terms::literal::Goal;
use crate::terms::view::{atom_of, is_negated};
use foldhash::{HashMap, HashSet};
use xrml_syntax::internal::{Kind, Term, Terms};

#[derive(Clone, Copy)]
pub(crate) enum Not {
    Any,
    Said,
}

impl Not {
    fn occurs_in(self, terms: &Terms, whole: Term) -> bool {
        let mut found = matches!(self, Not::Any) && terms.has_not(whole);
        terms.walk(whole, &mut |term| {
            found |= is_negated(terms, term) && terms.kind(atom_of(terms, term)) == Kind::Requires;
            !found && terms.has_not(term)
        });
        found
    }
}

/// Whether such a `not` stands in the question, or anywhere but in the licences of strangers. The first time, this
/// ends the question that the solver has begun.
pub(crate) fn is_in_play(solver: &mut Solver, not: Not, question: Term) -> bool {
    let is_asked = not.occurs_in(&solver.work.terms, question);
    if is_asked || !solver.work.program.has_not() {
        return is_asked;
    } else if solver.known.reach[not as usize].is_none() {
        solver.known.reach[not as usize] = Some(reach(solver, not));
    }
    let Some(Some(issuers)) = &solver.known.reach[not as usize] else { return true };
    let mut is_named = false;
    named(&solver.work.terms, question, &mut |issuer| is_named |= issuers.contains(&issuer));
    is_named
}

/// The issuers that a question must name to bring such a `not` into play. `None` if one always is.
fn reach(solver: &mut Solver, not: Not) -> Option<HashSet<Term>> {
    let (program, mut issuers, mut naming) = (solver.work.program, HashSet::default(), None);
    let mut with_not =
        program.negations.iter().copied().filter(|&id| not.occurs_in(&program.terms, program.source(id).grant));
    let mut todo = Vec::new();
    while let Some(id) = todo.pop().or_else(|| with_not.next_back()) {
        let source = program.source(id);
        if !program.counts(id) {
            continue;
        }
        (source.origin == Origin::License).then_some(())?;
        solver.begin(Term::ABSENT, program.semantics);
        let model = source.model(&mut solver.work.terms, id);
        let authority = solver.work.authority(&model, Term::ABSENT);
        (!checked(solver, |solver| solver.may_hold(Bound::Upper, authority)).unwrap_or(true)).then_some(())?;
        let naming = naming.get_or_insert_with(|| {
            let mut naming = HashMap::<Term, Vec<_>>::default();
            for (id, source) in program.all_sources() {
                named(&program.terms, source.grant, &mut |issuer| naming.entry(issuer).or_default().push(id));
            }
            naming
        });
        issuers.insert(source.issuer);
        todo.extend(naming.remove(&source.issuer).unwrap_or_default());
    }
    Some(issuers)
}

/// Whether a chain of grants leads from a root to the rule's authority, whatever their goals. `hopeless` has the
/// authorities for which none does.
pub(crate) fn may_be_authorised(work: &mut Workspace, rule: &Rule, hopeless: &mut HashSet<Term>) -> bool {
    let (mut todo, mut seen) = (vec![rule.authority], HashSet::default());
    while let Some(authority) = todo.pop() {
        if authority == Term::ABSENT {
            return rule.origin != Origin::Orphan;
        } else if !hopeless.contains(&authority) && seen.insert(authority) {
            for id in work.fitting(Goal::top(authority)) {
                let above = work.rule(id);
                let tests = above.literals(&work.terms).to_vec();
                let may_apply = work.fits(&above, Goal::top(authority), 0)
                    && !solutions(work, Term::EMPTY_LIST, &tests).is_ok_and(|found| found.is_empty());
                todo.extend(may_apply.then_some(above.authority));
            }
        }
    }
    hopeless.extend(seen);
    false
}

/// Calls `each` with every term inside a trust root. The issuers that it names are among them.
fn named(terms: &Terms, whole: Term, each: &mut impl FnMut(Term)) {
    terms.walk(whole, &mut |term| {
        let is_trust_root = matches!(terms.kind(term), Kind::Issuers | Kind::Roots);
        if is_trust_root {
            terms.walk(term, &mut |part| {
                each(part);
                true
            });
        }
        !is_trust_root
    });
}
