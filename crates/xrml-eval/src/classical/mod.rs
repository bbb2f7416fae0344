//! Negation, with the classical meaning of the paper's translation. Input without `not` never comes here.
//!
//! The grants that bear on a question are grounded to clauses, and a SAT solver decides what they entail.
//! Each `Said` in them is decided first, in the same way, from its issuers' grants alone.
//!
//! In the paper an issuer who contradicts itself has said everything. So everything is worked out under two
//! readings, that such an issuer said everything and that it said nothing, and where they differ the answer is
//! `conflict`.

mod relevance;
mod sat;

pub(crate) use relevance::{Survey, clause_of, gather};

use crate::engine::Search;
use crate::ground::{Exhausted, Instance};
use crate::literal::{Goal, Status, bare, said};
use crate::proof::{Basis, Proof};
use foldhash::HashMap;
use sat::{Clause, Sat};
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
    step: Option<usize>,
}

impl Value {
    fn certain(status: Option<Status>) -> Value {
        Value { status: [status; 2], ..Value::default() }
    }
}

pub(crate) enum Verdict {
    /// With the last step of its proof, if proofs are kept.
    Holds(Status, Option<usize>),
    Fails,
    Conflict(Clash),
}

/// An instance whose `Said`s and tests hold under some reading.
struct Live {
    instance: Instance,
    status: [Option<Status>; 2],
    clash: Option<Clash>,
    premises: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Classical {
    pub proof: Proof,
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
            [Some(status), _] => Verdict::Holds(status, value.step),
            [None, _] => Verdict::Fails,
        })
    }

    /// A goal or a `not Said` in the body of a grant.
    fn condition(&mut self, search: &mut Search, literal: Term, context: Term) -> Result<Value, Exhausted> {
        let (affirmed, subject) = search.terms.polarity(literal);
        let goal = Goal::of(&mut search.terms, subject, Term::ABSENT);
        let mut value = match said(&search.terms, literal) {
            _ if !crate::literal::is_goal(&search.terms, subject) => Value::certain(Some(Status::Unknown)),
            _ if goal.asks_issuance(&search.terms) || Survey::of(search.policy).is_free_of_not(search, goal) => {
                self.by_engine(search, goal)?
            }
            Some((issuers, _))
                if search.terms.members(&issuers).iter().all(|&who| search.terms.kind(who) != Kind::Jointly) =>
            {
                self.said(search, goal)?
            }
            _ => Value::certain(Some(Status::Unknown)),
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

    fn by_engine(&mut self, search: &mut Search, goal: Goal) -> Result<Value, Exhausted> {
        let (table, finished) = search.solve(goal);
        let (status, answer) = (search.tables.get(table).best, search.tables.newest_answer(table));
        let provable = answer.filter(|_| search.keeps_proofs && status > Some(Status::Unknown));
        let step = provable.and_then(|answer| search.off_budget(|search| search.prove(&mut self.proof, answer, goal)));
        if finished { Ok(Value { step, ..Value::certain(status) }) } else { Err(Exhausted) }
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

    fn weigh(&mut self, search: &mut Search, instance: &Instance, context: Term) -> Result<Option<Live>, Exhausted> {
        let mut live = Live {
            instance: instance.clone(),
            status: [Some(instance.status()); 2],
            clash: None,
            premises: Vec::new(),
        };
        for &literal in &instance.goals {
            if bare(&search.terms, literal).is_none() {
                let value = self.condition(search, literal, context)?;
                live.status = READINGS.map(|reading| live.status[reading].min(value.status[reading]));
                live.clash = live.clash.or(value.clash);
                live.premises.extend(value.step);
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
        gather(search, context, conclusion, &mut |search, instance| {
            let live = self.weigh(search, instance, context)?;
            Ok(live.map(|live| lives.push(live)).is_some())
        })?;
        let mut value = Value::default();
        if lives.is_empty() {
            return Ok(value);
        }
        let describe = |live: &Live| Clause {
            literals: clause_of(search, &live.instance, context),
            source: search.rule(live.instance.rule).source,
        };
        let clauses: Vec<Clause> = lives.iter().map(describe).collect();
        let mut sat = Sat::new(&search.terms, &clauses, conclusion);
        let readings_agree = lives.iter().all(|live| live.status[0] == live.status[1]);
        let mut proof = Vec::new();
        for reading in READINGS.into_iter().take(if readings_agree { 1 } else { 2 }) {
            let statuses: Vec<_> = lives.iter().map(|live| live.status[reading]).collect();
            let (status, core) = match sat.contradiction(search, &statuses)? {
                Some(core) => {
                    value.inconsistent = true;
                    let own = || Rc::new(core.iter().map(|&clause| lives[clause].instance.clone()).collect());
                    value.clash = value
                        .clash
                        .or_else(|| Some(core.iter().find_map(|&c| lives[c].clash.clone()).unwrap_or_else(own)));
                    value.status = if readings_agree {
                        [Some(Status::Yes), None]
                    } else {
                        [value.status[0].max((reading == 0).then_some(Status::Yes)), None]
                    };
                    continue;
                }
                None => sat
                    .consequence(search, &statuses)?
                    .map_or((None, Vec::new()), |(status, core)| (Some(status), core)),
            };
            value.status[reading..].fill(status);
            value.clash = value.clash.or_else(|| core.iter().find_map(|&clause| lives[clause].clash.clone()));
            proof = core;
        }
        // Where each reading has a proof, one proof must serve both. Otherwise the answer rests on the contradiction.
        if !readings_agree && !value.inconsistent && value.status[0].is_some() && value.status[0] == value.status[1] {
            let common: Vec<_> = lives.iter().map(|live| live.status[0].min(live.status[1])).collect();
            (value.status[1], proof) =
                sat.consequence(search, &common)?.map_or((None, proof), |(status, core)| (Some(status), core));
        }
        let is_proved = value.status[0] == value.status[1] && value.status[0] > Some(Status::Unknown);
        if let Some(conclusion) = conclusion.filter(|_| is_proved && search.keeps_proofs) {
            let premises = proof.iter().map(|&clause| self.clause_step(search, &lives[clause], context)).collect();
            value.step = Some(self.proof.push(Goal { context, conclusion }, Basis::Cases, premises));
        }
        value.clash = value.clash.filter(|_| value.inconsistent || value.status[0] != value.status[1]);
        Ok(value)
    }

    fn clause_step(&mut self, search: &mut Search, live: &Live, context: Term) -> usize {
        let premises = [live.premises.clone(), search.test_steps(&mut self.proof, &live.instance, context)].concat();
        self.proof.push(
            Goal { context, conclusion: live.instance.head },
            Basis::Clause(search.use_of(&live.instance)),
            premises,
        )
    }
}
