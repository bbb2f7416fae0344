//! The corrected algorithm of Halpern and Weissman: Query2 (figure 4), Auth2 (figure 5) and Holds2 (figure 6).
//!
//! The figures call each other, and carry the sets E and S to stop on a goal that is already open. Here each goal has
//! a table instead. A rule that needs a goal is saved, and is resumed once for each answer to that goal, from a
//! first-in, first-out work list. That gives the same least fixpoint. But no goal is worked on twice, a chain of any
//! length uses no stack, and no rule can starve another.

use super::abstraction::rename_within_bounds;
use super::agenda::{Caller, Stage, Task};
use super::branch::{Branch, doubtful_answer, is_heeded};
use super::contexts::Force;
use super::search::{Role, Search};
use super::tables::{Premise, Record};
use super::unbound;
use super::workspace::{Checking, Workspace};
use crate::decide::Reduction;
use crate::ids::{AnswerId, RuleId, TableId};
use crate::policy::Counts;
use crate::select::{Need, ShortCut};
use crate::terms::literal::{Context, Goal, Prerequisite, Status, Test, equations, is_goal};
use crate::terms::unify::at;
use crate::terms::view::is_negated;
use std::mem::take;
use xrml_syntax::internal::{Kind, Term, TermList};

/// What a query found.
#[derive(Clone, Copy)]
pub(crate) struct Found {
    pub(super) table: TableId,
    /// For a ground goal, how firmly it holds, and by which answer.
    pub status: Option<Status>,
    pub answer: Option<AnswerId>,
    /// The budget sufficed, so there are no other answers.
    pub is_complete: bool,
}

/// Query2: a conclusion follows if Auth2 gives a condition for it that Holds2 finds to be met.
///
/// It works until the goal is settled, nothing is left to do, or the budget ends. The goal's variables must be
/// numbered from 0.
pub(crate) fn query(search: &mut Search, goal: Goal) -> Found {
    let terms = &mut search.work.terms;
    let mut variables = if goal.conclusion.is_ground() { TermList::new() } else { terms.metas(goal.conclusion) };
    variables.sort_by_key(|&variable| terms.number(variable));
    search.tables.begin();
    let (root, mut within_budget) = (search.tables.table_for(goal, terms.list(&variables), None), true);
    while within_budget
        && !search.tables.is_settled(root)
        && let Some(task) = search.tables.agenda.next_task()
    {
        match task {
            Task::Activate { table, .. } if search.tables.is_settled(table) => {}
            Task::Activate { table, round } => authorised(search, table, round),
            Task::Resume { frame, answer } => {
                if let Some(branch) = Branch::resume(search, frame, answer) {
                    holds(search, branch);
                }
            }
        }
        within_budget = search.work.spend(1 + take(&mut search.tables.agenda.steps)).is_ok();
    }
    search.tables.end(within_budget);
    let (status, answer) = (search.tables.get(root).best, search.tables.answers_of(root).next());
    Found { table: root, status, answer, is_complete: within_budget || search.tables.is_settled(root) }
}

/// Auth2: the conditions of the roots, and of the licences whose issuers may issue them, that give a table's goal.
///
/// Each is handed to Holds2 as a branch, whose first goal is the issuer's authority. Under a `Said` the grants are
/// those that its issuers issued, and need none.
fn authorised(search: &mut Search, table: TableId, round: u32) {
    let (goal, variables) = (search.tables.get(table).goal, search.tables.get(table).variables);
    if let Some(joint) = search.work.joint_issuers(goal) {
        let doubt = doubtful_answer(search, table, Premise::Doubt(joint));
        search.tables.is_new(&doubt).then(|| search.tables.add(doubt));
    }
    let mut rules = next_round(search, table, round);
    for id in rules.drain(..) {
        let (work, caller) = (&mut *search.work, Caller { table, rule: id });
        let rule = work.rule(id);
        if search.tables.is_settled(table) || work.spend(1).is_err() {
            break;
        }
        let Some(force) = work.apply(&rule, goal, work.terms.children(variables).len()) else { continue };
        let needs_signature = match rule.source.map_or(Counts::Yes, |source| work.program.may_count(source)) {
            Counts::Yes => false,
            Counts::IfVerified if work.checking == Checking::Last && !work.terms.has_not(rule.grant) => {
                work.tuning.note(ShortCut::LateSignature);
                true
            }
            _ if is_heeded(work, &rule) => false,
            _ => continue,
        };
        let stage =
            Stage { caller, status: Status::Yes, needs_authority: force == Force::IfAuthorised, needs_signature };
        let branch = Branch::start(search, stage, &rule);
        holds(search, branch);
    }
    search.tables.agenda.candidates = rules;
}

/// The rules to try next for a goal. Many are tried in rounds, since the first few may give all that the rest could.
fn next_round(search: &mut Search, table: TableId, round: u32) -> Vec<RuleId> {
    const FIRST_ROUND: usize = 8;
    let (work, mut rules) = (&mut *search.work, take(&mut search.tables.agenda.candidates));
    let (goal, best) = (search.tables.get(table).goal, search.tables.get(table).best);
    let (root, context) = (goal.root(&work.terms), Context::apart(&work.terms, goal.context).0);
    let supposed = search.negation.as_ref().and_then(|negation| negation.supposed(Goal { context, ..goal }));
    let need = match supposed.is_some() || work.terms.kind(root) == Kind::Roots {
        true => Need::Fitting,
        false => Need::Proving {
            authority: (!work.is_said(goal)).then_some(root),
            only_firm: best >= Some(Status::Conditional) && !work.judge.may_meet_open_conditions(),
            is_first_try: round == 0,
        },
    };
    rules.extend(supposed.into_iter().flatten());
    let left = work.candidates(goal, need, FIRST_ROUND.saturating_mul(4usize.saturating_pow(round)), &mut rules);
    if left > 0 {
        search.tables.agenda.activate_again(table, round + 1);
    }
    if left > 0 || round > 0 {
        rules.retain(|&rule| search.tables.agenda.tried.insert(Caller { table, rule }));
    }
    rules
}

/// Holds2: a condition holds if each of its parts does. Tests are decided on the spot, and goals are asked.
fn holds(search: &mut Search, mut branch: Branch) {
    loop {
        let tested = run_tests(search, &mut branch);
        match tested {
            _ if search.work.bindings.overflowed => return branch.outgrow(search),
            _ if branch.is_outdone(search) => return,
            Tested::Fails => return,
            Tested::Choice { equations, few: true } => return branch.fork(search, &equations),
            _ => {}
        }
        let goes_on = if take(&mut branch.stage.needs_authority) {
            search.work.bindings.start_renaming();
            let (rule, context) = (search.work.rule(branch.stage.caller.rule), branch.renamed_context(search.work));
            let authority = search.work.authority(&rule, context);
            ask(search, &mut branch, authority, Role::Hypothesis)
        } else if let Some(literal) = branch.take_goal(search.work) {
            ask_condition(search, &mut branch, literal)
        } else if let Tested::Choice { equations, .. } = tested {
            return branch.fork(search, &equations);
        } else {
            return unbound::finish(search, branch);
        };
        if !goes_on {
            return;
        }
    }
}

/// A `Said` is asked of its own trust root, and a bare condition of the context that the rule is used in.
fn ask_condition(search: &mut Search, branch: &mut Branch, literal: Term) -> bool {
    let Some(Prerequisite { subject, root, is_issued }) = Prerequisite::of(&search.work.terms, literal) else {
        return false;
    };
    if is_issued || !branch.tests.is_empty() {
        let work = &mut *search.work;
        let flat = work.bindings.flatten(&mut work.terms, at(literal, 0));
        // An `issued` whose variable has taken a pattern as its value is a test.
        let Some(goal) = Prerequisite::of(&work.terms, flat).filter(|_| is_goal(&work.terms, flat)) else {
            branch.tests.push(literal);
            return true;
        };
        let supposes = search.negation.as_ref().is_some_and(|negation| negation.supposed(Goal::top(subject)).is_some());
        let values = work.selecting(|select, setting, bindings| {
            (!bindings.overflowed && !supposes).then(|| select.values(setting, goal, &branch.tests))?
        });
        if let Some((variable, values)) = values {
            let cases = equations(&mut work.terms, variable, &values);
            branch.tests.push(flat);
            branch.fork(search, &cases);
            return false;
        }
    }
    if !root.is_ground() && !is_issued {
        make_detours(search, branch, root);
    }
    let work = &mut *search.work;
    work.bindings.start_renaming();
    let (context, role) = if root == Term::ABSENT {
        let context = branch.renamed_context(work);
        (Context::apart(&work.terms, context).0, Role::Hypothesis)
    } else {
        let root = work.bindings.rename(&mut work.terms, at(root, 0));
        (Context::inside(&mut work.terms, branch.context, root, None), Role::Question)
    };
    let conclusion = rename_within_bounds(search, branch.stage.caller, subject);
    ask(search, branch, Goal { context, conclusion }, role)
}

fn make_detours(search: &mut Search, branch: &mut Branch, root: Term) {
    let (Some(negation), work) = (&mut search.negation, &mut *search.work) else { return };
    work.bindings.start_renaming();
    let renamed = work.bindings.rename(&mut work.terms, at(root, 0));
    let detours = negation.detours(work, root, renamed);
    let cases = equations(&mut work.terms, root, &detours.met_under);
    branch.fork(search, &cases);
    branch.tests.extend(detours.test);
}

/// Asks a goal that has just been renamed. Says whether the branch can go on at once; if not, it is saved or dropped.
fn ask(search: &mut Search, branch: &mut Branch, goal: Goal, role: Role) -> bool {
    if search.work.bindings.overflowed {
        branch.outgrow(search);
        return false;
    } else if let Some(holds) = search.negation.as_mut().and_then(|negation| negation.presumes(search.work, goal, role))
    {
        return holds;
    }
    let (Workspace { terms, bindings, .. }, mut variables, mut arguments) =
        (&mut *search.work, TermList::new(), TermList::new());
    for (number, &(slot, sort)) in bindings.renamed().iter().enumerate() {
        variables.push(terms.meta(number, sort));
        arguments.push(terms.meta(slot, sort));
    }
    let callee = search.tables.table_for(goal, terms.list(&variables), Some(branch.stage.caller));
    let settled = search.tables.answers_of(callee).next().filter(|_| search.tables.is_settled(callee));
    match settled {
        Some(answer) => branch.rest_on(search, Premise::Answer(answer)),
        None if search.tables.has_failed(callee) => {}
        None => branch.suspend(search, &arguments, Some(callee)),
    }
    settled.is_some()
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
    loop {
        let Workspace { terms, bindings, .. } = &mut *search.work;
        if !bindings.equations.is_empty() {
            branch.tests.extend(bindings.equations.drain(..));
        }
        let Some(literal) = branch.tests.get_mut(place) else { return tested };
        *literal = bindings.flatten(terms, at(*literal, 0));
        let literal = *literal;
        if bindings.overflowed || search.work.spend(1).is_err() {
            return Tested::Fails;
        }
        match reduce(search, literal) {
            Reduction::Fails => return Tested::Fails,
            Reduction::Waits | Reduction::Goal => place += 1,
            Reduction::Holds(Status::Conditional) if search.tables.record == Record::Conditions => place += 1,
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
            Reduction::Unify(a, b) if search.work.bindings.unify(&mut search.work.terms, at(a, 0), at(b, 0)) => {
                branch.tests.remove(place);
                branch.tests.insert_many(0, search.work.bindings.equations.drain(..));
                (tested, place) = (Tested::GoesOn, 0);
            }
            Reduction::Unify(..) => return Tested::Fails,
        }
    }
}

fn reduce(search: &mut Search, literal: Term) -> Reduction {
    let work = &mut *search.work;
    match &mut search.negation {
        Some(negation)
            if is_negated(&work.terms, literal)
                || matches!(Test::of(&work.terms, literal), Some(Test::Consistent { .. })) =>
        {
            if literal.is_ground() {
                negation.decide(work, literal)
            } else {
                Reduction::Waits
            }
        }
        _ => work.judge.reduce(&mut work.terms, literal),
    }
}
