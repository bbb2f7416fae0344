//! The paper's algorithms as its figures give them, on ground instances. They serve `--trace`, and they tell
//! whether the original algorithm terminates. What holds is always the engine's to say.

use crate::engine::Exhausted;
use crate::engine::ground::{Instance, instances_for};
use crate::ids::SourceId;
use crate::negation::{Bound, Solver};
use crate::policy::Semantics;
use crate::report::Call;
use crate::rules::Origin;
use crate::show::printer;
use crate::terms::literal::{Context, Goal, Status, unheld};
use foldhash::HashMap;
use xrml_syntax::internal::{Slot, Term};

/// Calls nested deeper than this are taken never to return.
const DEPTH: usize = 120;
const TRACED_DEPTH: usize = 24;
const TRACED_CALLS: usize = 400;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    /// No order of calls terminates.
    Endless,
    True,
}

/// Whether some order of the original algorithm's calls returns.
pub(super) fn returns(solver: &mut Solver, goal: Goal, tests_every_license: bool) -> bool {
    Run::new(solver, tests_every_license, None).ask(goal).is_ok_and(|truth| truth != Truth::Endless)
}

/// The calls that the paper's algorithm makes, and whether that is all of them.
pub(crate) fn trace(solver: &mut Solver, goal: Goal) -> (Vec<Call>, bool) {
    let mut run = Run::new(solver, true, Some(Vec::new()));
    let is_whole = run.ask(goal).is_ok();
    (run.calls.unwrap_or_default(), is_whole)
}

struct Run<'s, 'p> {
    solver: &'s mut Solver<'p>,
    /// Auth tests every licence, as the figures do, and not only those that fit the goal.
    tests_every_license: bool,
    calls: Option<Vec<Call>>,
    depth: usize,
    /// The conclusions and the `Said`s being evaluated: the corrected algorithm's E and S.
    open: Vec<Goal>,
    /// The original algorithm's results do not depend on what is open.
    known: HashMap<Goal, Truth>,
}

/// The conditions that would give a conclusion: the paper's D. `None` if working it out never ends.
type Conditions = Option<(Vec<Instance>, bool)>;

impl<'s, 'p> Run<'s, 'p> {
    fn new(solver: &'s mut Solver<'p>, tests_every_license: bool, calls: Option<Vec<Call>>) -> Self {
        Run { solver, tests_every_license, calls, depth: 0, open: Vec::new(), known: HashMap::default() }
    }

    fn is_original(&self) -> bool {
        self.solver.work.semantics == Semantics::Original
    }

    fn show(&self, term: Term) -> String {
        printer(&self.solver.work).folding().line(term, Slot::Condition)
    }

    fn show_condition(&mut self, instance: &Instance) -> String {
        let parts: Vec<Term> = instance
            .goals
            .iter()
            .copied()
            .chain(instance.tests.iter().map(|test| unheld(&self.solver.work.terms, test.0)))
            .collect();
        let condition = self.solver.work.terms.all_of(&parts);
        self.show(condition)
    }

    /// Runs one call, and records it when tracing.
    fn call<T>(
        &mut self,
        (name, context): (&str, Term),
        argument: impl FnOnce(&mut Self) -> String,
        body: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
        describe: impl FnOnce(&mut Self, &T) -> String,
    ) -> Result<T, Exhausted> {
        let place = self.calls.as_ref().map(Vec::len);
        if place >= Some(TRACED_CALLS) || self.solver.work.spend(1).is_err() {
            return Err(Exhausted);
        }
        if place.is_some() {
            let version = if self.is_original() { "" } else { "2" };
            let set_aside = Context::of(&self.solver.work.terms, context).set_aside.len();
            let licenses = if set_aside > 0 { format!(", L less {set_aside}") } else { String::new() };
            let call = Call {
                depth: self.depth,
                call: format!("{name}{version}({}{licenses})", argument(self)),
                result: None,
            };
            self.calls.iter_mut().for_each(|calls| calls.push(call.clone()));
        }
        self.depth += 1;
        let result = body(self)?;
        self.depth -= 1;
        if let Some(place) = place {
            let described = describe(self, &result);
            self.calls.iter_mut().for_each(|calls| calls[place].result = Some(described.clone()));
        }
        Ok(result)
    }

    fn describe(&mut self, truth: &Truth) -> String {
        match truth {
            Truth::True => "true",
            Truth::False => "false",
            Truth::Endless => "never returns",
        }
        .into()
    }

    /// Query, or the `Said` case of Holds.
    fn ask(&mut self, goal: Goal) -> Result<Truth, Exhausted> {
        if let Some(&known) = self.known.get(&goal) {
            return Ok(known);
        }
        let is_said = self.solver.work.is_said(goal);
        let argument = |run: &mut Self| {
            let condition = goal.as_condition(&mut run.solver.work.terms);
            run.show(condition)
        };
        let body = |run: &mut Self| {
            let repeats = run.open.contains(&goal);
            let is_too_deep = run.depth > if run.calls.is_some() { TRACED_DEPTH } else { DEPTH };
            if (repeats && is_said && run.is_original())
                || is_too_deep
                || run.solver.work.terms.check_limits(goal.conclusion, 0).is_err()
            {
                return Ok(Truth::Endless);
            }
            if repeats && is_said {
                return Ok(Truth::False);
            }
            run.open.push(goal);
            let conditions = if is_said { run.matching(goal, &[])? } else { run.auth(goal, repeats)? };
            let truth = run.any_holds(conditions, goal.context)?;
            run.open.pop();
            Ok(truth)
        };
        let truth =
            self.call((if is_said { "Holds" } else { "Query" }, goal.context), argument, body, Self::describe)?;
        if self.calls.is_none() && (truth != Truth::Endless || !is_said) {
            self.known.insert(goal, truth);
        }
        Ok(truth)
    }

    fn auth(&mut self, goal: Goal, repeats: bool) -> Result<Conditions, Exhausted> {
        let body = |run: &mut Self| {
            if repeats {
                return Ok(Some((Vec::new(), false)));
            }
            let mut authorised = Vec::new();
            for (id, source) in
                run.tests_every_license.then(|| run.solver.work.checked().licenses()).into_iter().flatten()
            {
                let model = source.model(&mut run.solver.work.terms, id);
                if !Context::of(&run.solver.work.terms, goal.context).set_aside.contains(&model.authority) {
                    let authority = run.solver.work.authority(&model, goal.context);
                    match run.ask(authority)? {
                        Truth::Endless => return Ok(None),
                        truth => authorised.extend((truth == Truth::True).then_some(id)),
                    }
                }
            }
            run.matching(goal, &authorised)
        };
        let describe = |run: &mut Self, conditions: &Conditions| match conditions {
            Some((instances, endless)) => {
                let shown = instances.iter().take(8).map(|instance| run.show_condition(instance));
                let more = (*endless || instances.len() > 8).then(|| "…".into());
                format!("{{{}}}", shown.chain(more).collect::<Vec<_>>().join(", "))
            }
            None => run.describe(&Truth::Endless),
        };
        self.call(("Auth", goal.context), |run| run.show(goal.conclusion), body, describe)
    }

    fn matching(&mut self, goal: Goal, authorised: &[SourceId]) -> Result<Conditions, Exhausted> {
        let (mut found, mut endless) = (Vec::new(), false);
        for (rule, instances) in instances_for(&mut self.solver.work, goal)? {
            let rule = self.solver.work.rule(rule);
            let applies =
                match rule.source.filter(|_| rule.origin == Origin::License && !self.solver.work.is_said(goal)) {
                    None => true,
                    Some(source) if self.tests_every_license => authorised.contains(&source),
                    Some(_) => {
                        let authority = self.solver.work.authority(&rule, goal.context);
                        self.solver.may_hold(Bound::Lower, authority)
                    }
                };
            endless |= applies && instances.endless;
            found.extend(instances.found.into_iter().filter(|_| applies));
        }
        Ok(Some((found, endless)))
    }

    /// Some order of calls returns true if any condition holds, and one returns false only if all fail.
    fn any_holds(&mut self, conditions: Conditions, context: Term) -> Result<Truth, Exhausted> {
        let Some((mut instances, endless)) = conditions else { return Ok(Truth::Endless) };
        let mut truth = if endless { Truth::Endless } else { Truth::False };
        instances.sort_by_key(|instance| instance.goals.len());
        for instance in &instances {
            truth = truth.max(self.all_hold(instance, context)?);
            if truth == Truth::True {
                break;
            }
        }
        Ok(truth)
    }

    fn all_hold(&mut self, instance: &Instance, context: Term) -> Result<Truth, Exhausted> {
        let body = |run: &mut Self| {
            let mut truth = if instance.status() == Status::Yes { Truth::True } else { Truth::False };
            for &literal in &instance.goals {
                if truth != Truth::False {
                    let goal = Goal::of(&mut run.solver.work.terms, literal, context);
                    truth = truth.min(run.ask(goal)?);
                }
            }
            Ok(truth)
        };
        if instance.goals.len() == 1 && instance.tests.is_empty() {
            return body(self);
        }
        self.call(("Holds", context), |run| run.show_condition(instance), body, Self::describe)
    }
}
