//! Reasoning by cases, for the questions on which the engine's two bounds part.
//!
//! The grants that bear on the question are grounded to clauses, and a SAT solver decides what they entail.
//! Each `Said` in them is decided first, in the same way, from its issuers' grants alone.
//!
//! In the paper an issuer who contradicts itself has said everything. So everything is worked out under two
//! readings, that such an issuer said everything and that it said nothing, and where they differ the answer is
//! `conflict`.

use super::entailment::{Entailed, Entailment};
use super::relevance::{Clause, gather};
use super::sat::{Core, Sat};
use crate::engine::{Bound, Search, bounded, query};
use crate::ground::{Exhausted, Instance};
use crate::ids::StepId;
use crate::proof::{Basis, Proof, prove, test_steps, use_of};
use crate::terms::literal::{Goal, Status, bare, is_goal};
use foldhash::HashMap;
use std::rc::Rc;
use xrml_syntax::internal::{Kind, Term};

/// `Said`s that hold negation are decided by recursion.
const DEPTH: usize = 100;
const READINGS: [usize; 2] = [0, 1];

/// Grants that contradict each other, as few as will do. They are found only when proofs are kept.
pub(crate) type Clash = Rc<Vec<Instance>>;

#[derive(Clone, Default)]
struct Value {
    /// Under each reading.
    status: [Option<Status>; 2],
    /// Why the readings may differ.
    clash: Option<Clash>,
    /// Its own grants contradict each other.
    inconsistent: bool,
    step: Option<StepId>,
    /// Denials that may contradict the proof, and so make it less firm.
    denials: Vec<Instance>,
}

impl Value {
    fn certain(status: Option<Status>) -> Value {
        Value { status: [status; 2], ..Value::default() }
    }
}

pub(crate) enum Verdict {
    /// With the last step of its proof, if proofs are kept, and the denials that weaken it.
    Holds(Status, Option<StepId>, Vec<Instance>),
    Fails,
    Conflict(Clash),
}

/// An instance whose `Said`s and tests hold under some reading.
struct Live {
    clause: Clause,
    status: [Option<Status>; 2],
    clash: Option<Clash>,
    premises: Vec<StepId>,
    denials: Vec<Instance>,
}

/// How firmly a ground condition holds, if both bounds say the same. The lower one's table then has the proof.
pub(crate) fn agreed_status(search: &mut Search, goal: Goal) -> Result<Option<Option<Status>>, Exhausted> {
    let finished = |(status, finished): (Option<Status>, bool)| finished.then_some(status).ok_or(Exhausted);
    let lower = finished(bounded(search, goal))?;
    let is_final = lower == Some(Status::Yes) || !search.bounds_may_differ();
    Ok((is_final || lower == finished(search.under(Bound::Upper, |search| bounded(search, goal)))?).then_some(lower))
}

#[derive(Default)]
pub(crate) struct Classical {
    pub proof: Proof,
    /// Whether any `not Said` has been weighed.
    pub met_not_said: bool,
    /// Whether any clause has had a condition `not e`, or has been of unknown force.
    met_cases: bool,
    /// The paper's S: the `Said`s being decided, which are false within themselves.
    stack: Vec<Goal>,
    /// How often that has been used. A value that did not use it is the same everywhere.
    cycles: usize,
    known: HashMap<Goal, Value>,
}

impl Classical {
    pub fn answer(&mut self, search: &mut Search, question: Term) -> Result<Verdict, Exhausted> {
        let is_conclusion = search.terms.kind(search.terms.polarity(question).1) == Kind::Perm;
        let top = self.theory(search, Term::ABSENT, is_conclusion.then_some(question))?;
        let value =
            if is_conclusion || top.inconsistent { top } else { self.condition(search, question, Term::ABSENT)? };
        Ok(match value.status {
            [first, second] if value.inconsistent || first != second => {
                Verdict::Conflict(value.clash.unwrap_or_default())
            }
            [Some(status), _] => Verdict::Holds(status, value.step, value.denials),
            [None, _] => Verdict::Fails,
        })
    }

    /// Whether the licences and roots contradict each other, whatever the question.
    pub fn is_contradictory(&mut self, search: &mut Search) -> Result<bool, Exhausted> {
        Ok(self.theory(search, Term::ABSENT, None)?.inconsistent)
    }

    /// Whether the clashes that may come about are all open, and need no cases.
    pub fn has_only_local_clashes(search: &mut Search) -> Result<bool, Exhausted> {
        if let Some(known) = search.calm.has_only_local_clashes {
            return Ok(known);
        }
        let mut classical = Classical::default();
        let is_contradictory = classical.is_contradictory(search)?;
        let are_local =
            !(is_contradictory || classical.met_cases || (classical.met_not_said && search.policy.gap().is_some()));
        search.calm.has_only_local_clashes = Some(are_local);
        Ok(are_local)
    }

    /// A goal or a `not Said` in the body of a grant.
    fn condition(&mut self, search: &mut Search, literal: Term, context: Term) -> Result<Value, Exhausted> {
        let (affirmed, subject) = search.terms.polarity(literal);
        let goal = Goal::of(&mut search.terms, subject, Term::ABSENT);
        self.met_not_said |= !affirmed;
        let is_joint = |who: &Term| search.terms.kind(*who) == Kind::Jointly;
        let mut value = if !is_goal(&search.terms, subject) {
            Value::certain(Some(Status::Unknown))
        } else if search.issuers_of(goal.context).iter().any(is_joint) {
            let lower = bounded(search, goal).0;
            self.by_engine(search, goal, lower.max(Some(Status::Unknown)))
        } else if let Some(status) = agreed_status(search, goal)? {
            self.by_engine(search, goal, status)
        } else {
            self.said(search, goal)?
        };
        if !affirmed {
            value.status = value
                .status
                .map(|status| status.map_or(Some(Status::Yes), |status| (status < Status::Yes).then_some(status)));
            let shown = value.status[0].filter(|_| search.keeps_proofs);
            let premises = value.step.filter(|_| shown == Some(Status::Conditional)).into_iter().collect();
            value.step = shown
                .map(|status| self.proof.push(Goal { context, conclusion: literal }, Basis::Unsaid(status), premises));
        }
        Ok(Value { inconsistent: false, ..value })
    }

    fn by_engine(&mut self, search: &mut Search, goal: Goal, status: Option<Status>) -> Value {
        let prove = |search: &mut Search| {
            let answer = query(search, goal).answer?;
            prove(search, &mut self.proof, answer, goal)
        };
        let step = (search.keeps_proofs && status > Some(Status::Unknown)).then(|| search.off_budget(prove)).flatten();
        Value { step, ..Value::certain(status) }
    }

    fn said(&mut self, search: &mut Search, goal: Goal) -> Result<Value, Exhausted> {
        if let Some(known) = self.known.get(&goal) {
            return Ok(known.clone());
        }
        if self.stack.contains(&goal) {
            self.cycles += 1;
            return Ok(Value::default());
        }
        if self.stack.len() >= DEPTH || search.terms.check_limits(goal.conclusion, 0).is_err() {
            self.cycles += 1;
            return Ok(Value::certain(Some(Status::Unknown)));
        }
        let cycles = self.cycles;
        self.stack.push(goal);
        let value = self.theory(search, goal.context, Some(goal.conclusion))?;
        self.stack.pop();
        if self.cycles == cycles {
            self.known.insert(goal, value.clone());
        }
        Ok(value)
    }

    fn weigh(&mut self, search: &mut Search, clause: &Clause, context: Term) -> Result<Option<Live>, Exhausted> {
        let (status, premises, denials) = ([Some(clause.instance.status()); 2], Vec::new(), Vec::new());
        let mut live = Live { clause: clause.clone(), status, clash: None, premises, denials };
        for &literal in &clause.instance.goals {
            if bare(&search.terms, literal).is_none() {
                let value = self.condition(search, literal, context)?;
                live.status = READINGS.map(|reading| live.status[reading].min(value.status[reading]));
                live.clash = live.clash.or(value.clash);
                live.premises.extend(value.step);
                live.denials.extend(value.denials);
                if live.status == [None; 2] {
                    return Ok(None);
                }
            }
        }
        Ok(Some(live))
    }

    /// Whether the grants of a context are consistent, and whether they entail the conclusion.
    fn theory(&mut self, search: &mut Search, context: Term, conclusion: Option<Term>) -> Result<Value, Exhausted> {
        let mut lives = Vec::new();
        gather(search, context, conclusion, &mut |search, clause| {
            let is_case = |&literal: &Term| literal != clause.instance.head && search.terms.polarity(literal).0;
            self.met_cases |= clause.instance.status() == Status::Unknown || clause.literals.iter().any(is_case);
            let live = self.weigh(search, clause, context)?;
            Ok(live.map(|live| lives.push(live)).is_some())
        })?;
        let mut value = Value::default();
        if lives.is_empty() {
            return Ok(value);
        }
        let mut entailment = Entailment::new(Sat::new(&search.terms, lives.iter().map(|live| &live.clause).collect()));
        let instances = |core: &Core| core.iter().map(|&c| lives[c].clause.instance.clone()).collect::<Vec<_>>();
        let inherited = |core: &Core| core.iter().find_map(|&clause| lives[clause].clash.clone());
        let readings_agree = lives.iter().all(|live| live.status[0] == live.status[1]);
        let (mut proof, mut denials) = (Vec::new(), Vec::new());
        for reading in READINGS.into_iter().take(if readings_agree { 1 } else { 2 }) {
            let statuses: Vec<_> = lives.iter().map(|live| live.status[reading]).collect();
            let (everything, core) = match entailment.of(search, &statuses, conclusion)? {
                Entailed::Contradiction(core) => (Status::Yes, core),
                Entailed::Denied(core) => (Status::Conditional, core),
                Entailed::Holds { status, proof: core, denials: weakening } => {
                    value.status[reading..].fill(Some(status));
                    value.clash = value.clash.or_else(|| inherited(&core));
                    (proof, denials) = (core, weakening);
                    continue;
                }
                Entailed::Fails => {
                    value.status[reading..].fill(None);
                    continue;
                }
            };
            value.inconsistent |= everything == Status::Yes;
            value.clash = value.clash.or_else(|| inherited(&core)).or_else(|| Some(Rc::new(instances(&core))));
            value.status = [value.status[0].max((reading == 0).then_some(everything)), None];
        }
        // Where each reading has a proof, one proof must serve both. Otherwise the answer rests on the contradiction.
        if !readings_agree && !value.inconsistent && value.status[0].is_some() && value.status[0] == value.status[1] {
            let common: Vec<_> = lives.iter().map(|live| live.status[0].min(live.status[1])).collect();
            value.status[1] = None;
            if let Entailed::Holds { status, proof: core, .. } = entailment.of(search, &common, conclusion)? {
                (value.status[1], proof) = (Some(status).min(value.status[0]), core);
            }
        }
        let is_proved = value.status[0] == value.status[1] && value.status[0] > Some(Status::Unknown);
        if let Some(conclusion) = conclusion.filter(|_| is_proved && search.keeps_proofs) {
            proof.sort_by_key(|&clause| {
                (lives[clause].clause.instance.head != conclusion, lives[clause].clause.instance.rule)
            });
            let premises = proof.iter().map(|&clause| self.clause_step(search, &lives[clause], context)).collect();
            value.step = Some(self.proof.push(Goal { context, conclusion }, Basis::Cases, premises));
        }
        value.denials = instances(&denials);
        value.denials.extend(proof.iter().flat_map(|&clause| lives[clause].denials.iter().cloned()));
        value.clash = value.clash.filter(|_| value.inconsistent || value.status[0] != value.status[1]);
        Ok(value)
    }

    fn clause_step(&mut self, search: &mut Search, live: &Live, context: Term) -> StepId {
        let instance = &live.clause.instance;
        let premises = [live.premises.clone(), test_steps(search, &mut self.proof, instance, context)].concat();
        self.proof.push(Goal { context, conclusion: instance.head }, Basis::Clause(use_of(search, instance)), premises)
    }
}
