//! The corrected algorithm of Halpern and Weissman: Query2 (figure 4), Auth2 (figure 5) and Holds2 (figure 6).
//!
//! The figures call each other, and carry the sets E and S to stop on a goal that is already open. Here each goal has
//! a table instead. A rule that needs a goal is saved, and is resumed once for each answer to that goal, from a
//! first-in, first-out work list. That gives the same least fixpoint. But no goal is worked on twice, a chain of any
//! length uses no stack, and no rule can starve another.

use super::bounds::{Bound, STRATA};
use super::branch::{Branch, give_up};
use super::fast::{direct, prefetch};
use super::growth::rename_within_bounds;
use super::narrowing::{grants_that_may_match, resources_that_may_match};
use super::search::Search;
use super::tables::{Caller, Premise, Task};
use crate::decide::Reduction;
use crate::ids::{AnswerId, RuleId, TableId};
use crate::rules::Tier;
use crate::terms::literal::{Goal, Status, Tag, is_goal, split_context};
use crate::terms::unify::at;
use xrml_syntax::internal::{Kind, Term, TermList};

/// What a query found.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(super) table: TableId,
    /// How firmly the goal holds for all values of its variables.
    pub status: Option<Status>,
    /// For a ground goal, the firmest answer.
    pub answer: Option<AnswerId>,
    /// The budget sufficed, so there are no other answers.
    pub is_complete: bool,
}

/// Query2: a conclusion follows if Auth2 gives a condition for it that Holds2 finds to be met.
///
/// It works until the goal is settled, nothing is left to do, or the budget ends. The goal's variables must be
/// numbered from 0.
pub(crate) fn query(search: &mut Search, goal: Goal) -> Found {
    let mut variables = if goal.conclusion.is_ground() { TermList::new() } else { search.terms.metas(goal.conclusion) };
    variables.sort_by_key(|&variable| search.terms.number(variable));
    let variables = search.terms.list(&variables);
    search.tables.begin();
    let root = search.tables.table_for(goal, variables, None);
    let (mut within_budget, mut tasks) = (true, 0usize);
    while within_budget
        && !search.tables.is_settled(root)
        && let Some(task) = search.tables.next_task()
    {
        tasks += 1;
        if tasks.is_multiple_of(prefetch::WAVE) {
            prefetch::wave(search);
        }
        match task {
            Task::Activate(table, _) if search.tables.is_settled(table) => {}
            Task::Activate(table, tried) => authorised(search, table, tried),
            Task::Resume { frame, answer } => {
                if let Some(branch) = Branch::resume(search, frame, answer) {
                    holds(search, branch);
                }
            }
        }
        within_budget = search.spend(1);
    }
    let is_complete = within_budget || search.tables.is_settled(root);
    search.tables.end(within_budget);
    if !is_complete {
        search.note_cut_short();
    }
    Found { table: root, status: search.tables.get(root).best, answer: search.tables.newest_answer(root), is_complete }
}

/// How firmly a ground goal holds. It is unknown if the budget runs out.
pub(crate) fn status(search: &mut Search, goal: Goal) -> Option<Status> {
    let found = query(search, goal);
    found.status.or((!found.is_complete).then_some(Status::Unknown))
}

/// Auth2: the conditions of the roots, and of the licences whose issuers may issue them, that give a table's goal.
///
/// Each is handed to Holds2 as a branch, whose first goal is the issuer's authority. Under a `Said` the grants are
/// those that its issuers issued, and need none. Many grants are tried in rounds that double, since the first
/// few may well give all that the rest could.
fn authorised(search: &mut Search, table: TableId, tried: u32) {
    const FIRST_ROUND: u32 = 8;
    let goal = search.tables.get(table).goal;
    let mut short_cut = direct::Matcher::for_goal(search, goal);
    if short_cut.is_none() && tried == 0 {
        let issuers = search.issuers_of(split_context(&search.terms, goal.context).0);
        if let Some(&joint) = issuers.iter().find(|&&issuer| search.terms.kind(issuer) == Kind::Jointly) {
            give_up(search, table, None, Premise::Doubt(joint));
        }
    }
    let is_conditional = search.tables.get(table).best >= Some(Status::Conditional) && search.judge.inquiry.is_none();
    let (weakest, end) =
        (if is_conditional { Tier::General } else { Tier::Open }, tried.saturating_mul(2).max(FIRST_ROUND));
    let goes_on =
        search.for_some_rules(goal, tried as usize..end as usize, weakest, true, |search, rule: RuleId, issuer| {
            let caller = Caller { table, rule };
            if !short_cut.as_mut().is_some_and(|short_cut| short_cut.tries(search, caller, issuer))
                && let Some(branch) = Branch::start(search, caller, issuer)
            {
                holds(search, branch);
            }
            !search.tables.is_settled(table) && search.spend(1)
        });
    if goes_on {
        search.tables.activate_later(table, end);
    }
}

/// Holds2: a condition holds if each of its parts does. Tests are decided on the spot, and goals are asked.
#[inline(never)]
fn holds(search: &mut Search, mut branch: Branch) {
    loop {
        let tested = run_tests(search, &mut branch);
        if search.bindings.overflowed {
            return branch.outgrow(search);
        }
        if Some(branch.status) <= search.tables.get(branch.caller.table).best {
            return;
        }
        match tested {
            Tested::Fails => return,
            Tested::Choice { equations, few: true } => return branch.fork(search, &equations),
            _ => {}
        }
        let goes_on = if let Some(source) = branch.unauthorised.take() {
            search.bindings.start_renaming();
            let context = branch.context(search);
            let authority = search.authority(search.policy.source(source), context);
            ask(search, &mut branch, authority, false)
        } else if let Some(literal) = branch.take_goal(search) {
            ask_condition(search, &mut branch, literal)
        } else if let Tested::Choice { equations, .. } = tested {
            return branch.fork(search, &equations);
        } else {
            return branch.conclude(search);
        };
        if !goes_on {
            return;
        }
    }
}

/// A `Said` is asked of its own trust root, and a bare condition of the context that the rule is used in.
fn ask_condition(search: &mut Search, branch: &mut Branch, literal: Term) -> bool {
    if search.terms.kind(literal) == Kind::Exists {
        // An `issued` whose variable has taken a pattern as its value is a test.
        let flat = search.bindings.flatten(&mut search.terms, at(literal, 0));
        if !is_goal(&search.terms, flat) {
            branch.tests.push(literal);
            return true;
        } else if let Some(cases) = grants_that_may_match(search, flat, &branch.tests) {
            branch.tests.push(flat);
            branch.fork(search, &cases);
            return false;
        }
    }
    if let Some((flat, cases)) = resources_that_may_match(search, literal, &branch.tests) {
        branch.tests.push(flat);
        branch.fork(search, &cases);
        return false;
    }
    let [conclusion, root] = search.terms.parts(literal);
    if search.bounds.apply && !root.is_ground() && search.terms.kind(literal) == Kind::Requires {
        mind_exceptions(search, branch, root);
    }
    search.bindings.start_renaming();
    let context = if root == Term::ABSENT {
        branch.context(search)
    } else {
        let root = search.bindings.rename(&mut search.terms, at(root, 0));
        Goal::context_for(&mut search.terms, root, branch.context)
    };
    let conclusion = rename_within_bounds(search, branch.caller, conclusion);
    ask(search, branch, Goal { context, conclusion }, root != Term::ABSENT)
}

/// Where a variable may stand for an issuer that is not calm, the upper bound takes that issuer to have said
/// anything, and the lower one to have said nothing.
fn mind_exceptions(search: &mut Search, branch: &mut Branch, root: Term) {
    let Search { terms, bindings, calm, bounds, .. } = search;
    bindings.start_renaming();
    let exceptions = calm.exceptions(bindings.rename(terms, at(root, 0)));
    if exceptions.is_empty() {
        return;
    }
    bounds.may_differ = true;
    if bounds.bound == Bound::Lower {
        return branch.tests.push(Tag::IsCalm.on(terms, &[root]));
    }
    let cases: TermList = exceptions.iter().map(|&exception| Tag::Equal.on(terms, &[root, exception])).collect();
    branch.fork(search, &cases);
}

/// Asks a goal that has just been renamed. Says whether the branch can go on at once; if not, it is saved or dropped.
fn ask(search: &mut Search, branch: &mut Branch, goal: Goal, has_trust_root: bool) -> bool {
    if search.bindings.overflowed {
        branch.outgrow(search);
        return false;
    }
    if let Some(holds) = search.presumes(goal, has_trust_root) {
        return holds;
    }
    let Search { terms, bindings, tables, .. } = search;
    let variables: TermList = (0..).zip(bindings.renamed()).map(|(n, &(_, sort))| terms.meta(n, sort)).collect();
    let arguments: TermList = bindings.renamed().iter().map(|&(slot, sort)| terms.meta(slot, sort)).collect();
    let callee = tables.table_for(goal, terms.list(&variables), Some(branch.caller));
    if tables.is_settled(callee) {
        tables.newest_answer(callee).into_iter().for_each(|answer| branch.rest_on(search, Premise::Answer(answer)));
        return true;
    }
    if !tables.has_failed(callee) {
        branch.suspend(search, &arguments, Some(callee));
    }
    false
}

/// What is to be done once the tests have run.
enum Tested {
    Fails,
    GoesOn,
    Choice { equations: TermList, few: bool },
}

/// Reduces the branch's tests until none can be reduced further.
fn run_tests(search: &mut Search, branch: &mut Branch) -> Tested {
    let (mut place, mut tested) = (0, Tested::GoesOn);
    while let Some(&literal) = {
        branch.tests.extend(search.bindings.equations.drain(..));
        branch.tests.get(place).filter(|_| !search.bindings.overflowed)
    } {
        let literal = search.bindings.flatten(&mut search.terms, at(literal, 0));
        branch.tests[place] = literal;
        if search.bindings.overflowed || !search.spend(1) {
            return Tested::Fails;
        }
        match reduce(search, literal) {
            Reduction::Fails => return Tested::Fails,
            Reduction::Waits | Reduction::Goal => place += 1,
            Reduction::Either { equations, .. } if equations.len() == 1 => branch.tests.insert(place, equations[0]),
            Reduction::Either { equations, few } => {
                // An equation that another gave rise to comes before it, and must be solved first.
                if !matches!(tested, Tested::Choice { .. }) {
                    tested = Tested::Choice { equations, few };
                }
                place += 1;
            }
            Reduction::Holds(status) => {
                branch.tests.swap_remove(place);
                branch.weaken(search, status, literal);
            }
            Reduction::Into(parts) => {
                branch.tests.swap_remove(place);
                branch.tests.extend(parts);
            }
            Reduction::Unify(a, b) if search.bindings.unify(&mut search.terms, at(a, 0), at(b, 0)) => {
                branch.tests.remove(place);
                branch.tests.insert_many(0, search.bindings.equations.drain(..));
                (tested, place) = (Tested::GoesOn, 0);
            }
            Reduction::Unify(..) => return Tested::Fails,
        }
    }
    tested
}

/// The tests that hang on the bounds are the engine's own, and the others are the judge's.
fn reduce(search: &mut Search, literal: Term) -> Reduction {
    match (search.terms.kind(literal), Tag::of(&search.terms, literal)) {
        (Kind::Not, _) | (_, Some(Tag::IsCalm)) if !literal.is_ground() => Reduction::Waits,
        (Kind::Not, _) => not_said(search, literal),
        (_, Some(Tag::IsCalm)) => Some(search.calm.assume(search.terms.child(literal, 0))).into(),
        _ => search.judge.reduce(&mut search.terms, literal),
    }
}

/// How firmly a ground condition holds for the running bound, and whether the search for that finished.
pub(crate) fn bounded(search: &mut Search, goal: Goal) -> (Option<Status>, bool) {
    if let Some(holds) = search.presumes(goal, goal.context != Term::ABSENT) {
        return (holds.then_some(Status::Yes), true);
    }
    let found = query(search, goal);
    (found.status, found.is_complete)
}

/// A `not Said` for the running bound, by the other bound of its `Said`.
fn not_said(search: &mut Search, literal: Term) -> Reduction {
    let (said, bound, stratum) = (search.terms.child(literal, 0), search.bounds.bound, search.bounds.stratum);
    if !is_goal(&search.terms, said) {
        return Reduction::Holds(Status::Unknown);
    }
    let (goal, policy) = (Goal::of(&mut search.terms, said, Term::ABSENT), search.policy);
    let mut said_under = |other| search.in_next_stratum(other, |search| bounded(search, goal));
    let said = (stratum < STRATA).then(|| said_under(if bound == Bound::Lower { Bound::Upper } else { Bound::Lower }));
    if search.judge.abduces && said == Some((Some(Status::Conditional), true)) {
        return Reduction::Waits;
    }
    // With a licence missing, the absence of a `Said` is not left to a table that later questions share.
    let (is_said, is_unsaid) =
        (matches!(said, Some((Some(Status::Yes), _))), said == Some((None, true)) && policy.gap().is_none());
    let holds = if bound == Bound::Lower { is_unsaid } else { !is_said };
    // If the bounds of the `Said` itself may differ, its own search has noted that.
    search.bounds.may_differ |= !is_said && !is_unsaid;
    Some(holds).into()
}
