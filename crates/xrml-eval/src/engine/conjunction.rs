//! Asking for more than one conclusion: any conjunction of literals, and all its solutions.

use super::procedures::query;
use super::search::Search;
use super::workspace::{Exhausted, Workspace};
use crate::ids::AnswerId;
use crate::rules::Rule;
use crate::terms::literal::{Goal, Status, Test};
use crate::terms::unify::{at, slots_for, substitute};
use xrml_syntax::internal::{Kind, Term, TermList};

/// One way in which a goal or a conjunction holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Solution {
    /// What was asked for, with the values put in. A variable that is left may take any that passes `waiting`.
    pub subject: Term,
    pub waiting: Term,
    pub status: Status,
    pub answer: Option<AnswerId>,
}

impl Solution {
    /// It stands for all the instances of the subject.
    pub fn any(subject: Term) -> Solution {
        Solution { subject, waiting: Term::EMPTY_LIST, status: Status::Yes, answer: None }
    }
}

/// The goal of a made-up rule, which has the variables of the context and the subject. Also gives the subject in terms
/// of those. Conjunctions that differ only in their variables' numbers share a goal.
fn goal_for(
    work: &mut Workspace,
    context: Term,
    subject: Term,
    conjunction: &[Term],
) -> Result<(Goal, Term), Exhausted> {
    let Workspace { terms, bindings, .. } = work;
    let body = terms.make(Kind::All, conjunction);
    bindings.reset(slots_for(terms, &[context, subject, body]));
    bindings.start_renaming();
    let [context, subject] = [context, subject].map(|part| bindings.rename(terms, at(part, 0)));
    let (exported, body) = (bindings.renamed().len(), bindings.rename(terms, at(body, 0)));
    (!bindings.overflowed).then_some(()).ok_or(Exhausted)?;
    let variables: TermList = (0..).zip(bindings.renamed()).map(|(n, &(_, sort))| terms.meta(n, sort)).collect();
    let (exported, variables) = (terms.list(&variables[..exported]), terms.list(&variables));
    let rules = work.own_rules([body, variables, exported], |terms, id, rules| {
        let rule = terms.numbered(Kind::Depth, id.index() as u32, &[]);
        rules.push(Rule { body, variables, ..Rule::fact(Test::Conjunction { rule, variables: exported }.term(terms)) });
    });
    Ok((Goal { context, conclusion: work.rule(rules[0]).head }, subject))
}

/// A goal that holds when some instance of all these literals does. The context must be ground.
pub(crate) fn any_instance(work: &mut Workspace, context: Term, conjunction: &[Term]) -> Result<Goal, Exhausted> {
    Ok(goal_for(work, context, Term::EMPTY_LIST, conjunction)?.0)
}

/// A goal's answers, put into a term that has its variables, and whether there are no others.
pub(crate) fn solve(search: &mut Search, goal: Goal, subject: Term) -> (Vec<Solution>, bool) {
    let (found, terms) = (query(search, goal), &mut search.work.terms);
    let solutions = search.tables.answers_of(found.table).map(|id| {
        let answer = search.tables.answer(id);
        let subject = substitute(terms, subject, &terms.child_list(answer.values));
        Solution { subject, waiting: answer.waiting, status: answer.status, answer: Some(id) }
    });
    (solutions.collect(), found.is_complete)
}

/// Every way in which the literals hold together.
pub(crate) fn solve_all(
    search: &mut Search,
    context: Term,
    subject: Term,
    conjunction: &[Term],
) -> Result<Vec<Solution>, Exhausted> {
    let (goal, subject) = goal_for(search.work, context, subject, conjunction)?;
    let (solutions, is_complete) = solve(search, goal, subject);
    if is_complete { Ok(solutions) } else { Err(Exhausted) }
}
