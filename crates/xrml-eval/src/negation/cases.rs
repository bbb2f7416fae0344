//! Reasoning by cases.
//!
//! The grants that bear on the question are grounded to clauses, and a SAT solver decides what they entail.
//! Each `Said` in them is decided first, in the same way, from its issuers' grants alone.
//!
//! In the paper an issuer who contradicts itself has said everything. So everything is worked out under two
//! readings, that such an issuer said everything and that it said nothing, and where they differ the answer is
//! `conflict`.

use super::bounds::Bound;
use super::clauses::Clause;
use super::entailment::{Entailed, Entailment};
use super::sat::{Core, Sat};
use super::solver::Solver;
use super::{plain, relevance};
use crate::engine::Exhausted;
use crate::engine::ground::Instance;
use crate::ids::StepId;
use crate::proof::{Basis, Proof, prove, test_steps, use_of};
use crate::select::ShortCut;
use crate::terms::literal::{Goal, Status, bare, is_goal};
use crate::terms::view::{is_conclusion, is_negated};
use foldhash::HashMap;
use std::rc::Rc;
use xrml_syntax::internal::Term;

/// `Said`s that hold negation are decided by recursion.
const DEPTH: usize = 100;
const READINGS: [usize; 2] = [0, 1];

/// Grants that contradict each other, as few as will do. They are found only when proofs are kept.
pub(crate) type Clash = Rc<Vec<Instance>>;

#[derive(Clone, Default)]
pub(super) struct Value {
    /// Under each reading.
    pub status: [Option<Status>; 2],
    /// Why the readings may differ.
    pub clash: Option<Clash>,
    /// Its own grants contradict each other, or may do so on a value that nobody has named.
    pub inconsistent: bool,
    pub may_be_inconsistent: bool,
    /// The last step of its proof, if proofs are kept.
    pub step: Option<StepId>,
    /// Denials that may contradict the proof, and so make it less firm.
    pub denials: Vec<Instance>,
}

impl Value {
    fn certain(status: Option<Status>) -> Value {
        Value { status: [status; 2], ..Value::default() }
    }
}

/// An instance whose `Said`s and tests hold under some reading.
struct Live {
    clause: Clause,
    status: [Option<Status>; 2],
    clash: Option<Clash>,
    premises: Vec<StepId>,
    denials: Vec<Instance>,
}

#[derive(Default)]
pub(super) struct Cases {
    pub proof: Proof,
    /// Whether any `not Said` has been weighed.
    pub met_not_said: bool,
    /// Whether any clause has had a condition `not e`, or has stood for endlessly many.
    pub met_cases: bool,
    /// The paper's S: the `Said`s being decided, which are false within themselves.
    stack: Vec<(Goal, Option<Status>)>,
    /// How often that has been used. A value that did not use it is the same everywhere.
    cycles: usize,
    known: HashMap<Goal, Value>,
}

impl Cases {
    pub fn answer(&mut self, solver: &mut Solver, question: Term) -> Result<Value, Exhausted> {
        let conclusion = Some(question).filter(|&question| is_conclusion(&solver.work.terms, question));
        let top = self.theory(solver, Term::ABSENT, conclusion)?;
        if conclusion.is_some() || top.inconsistent || top.may_be_inconsistent {
            Ok(top)
        } else {
            self.condition(solver, question, Term::ABSENT)
        }
    }

    /// A goal or a `not Said` in the body of a grant.
    fn condition(&mut self, solver: &mut Solver, literal: Term, context: Term) -> Result<Value, Exhausted> {
        let (affirmed, subject) = solver.work.terms.polarity(literal);
        let goal = Goal::of(&mut solver.work.terms, subject, Term::ABSENT);
        self.met_not_said |= !affirmed;
        let is_plain = solver.work.tuning.grounds_everything && !goal.asks_issuance(&solver.work.terms);
        let mut value = if !is_goal(&solver.work.terms, subject) {
            Value::certain(Some(Status::Unknown))
        } else if solver.work.joint_issuers(goal).is_some() {
            let lower = solver.status(Bound::Lower, goal)?;
            self.by_engine(solver, goal, lower.max(Some(Status::Unknown)))
        } else if !is_plain && let Some(status) = solver.agreed_status(goal)? {
            solver.work.tuning.note(ShortCut::BoundsAgree);
            self.by_engine(solver, goal, status)
        } else {
            self.said(solver, goal)?
        };
        if !affirmed {
            value.status = value
                .status
                .map(|status| status.map_or(Some(Status::Yes), |status| (status < Status::Yes).then_some(status)));
            let shown = value.status[0].filter(|_| solver.keeps_proofs());
            let premises = value.step.filter(|_| shown == Some(Status::Conditional)).into_iter().collect();
            value.step = shown
                .map(|status| self.proof.push(Goal { context, conclusion: literal }, Basis::Unsaid(status), premises));
        }
        Ok(Value { inconsistent: false, ..value })
    }

    fn by_engine(&mut self, solver: &mut Solver, goal: Goal, status: Option<Status>) -> Value {
        let prove = |solver: &mut Solver| {
            let answer = solver.query(goal).answer?;
            prove(&mut solver.work, &solver.tables, &mut self.proof, answer, goal)
        };
        let step =
            (solver.keeps_proofs() && status > Some(Status::Unknown)).then(|| solver.off_budget(prove)).flatten();
        Value { step, ..Value::certain(status) }
    }

    fn said(&mut self, solver: &mut Solver, goal: Goal) -> Result<Value, Exhausted> {
        if let Some(known) = self.known.get(&goal) {
            return Ok(known.clone());
        }
        if let Some(&(_, status)) = self.stack.iter().find(|(open, _)| *open == goal) {
            self.cycles += 1;
            return Ok(Value::certain(status));
        }
        if self.stack.len() >= DEPTH || solver.work.terms.check_limits(goal.conclusion, 0).is_err() {
            self.cycles += 1;
            return Ok(Value::certain(Some(Status::Unknown)));
        }
        let cycles = self.cycles;
        let mut within = |cases: &mut Cases, status| {
            cases.stack.push((goal, status));
            let value = cases.theory(solver, goal.context, Some(goal.conclusion));
            cases.stack.pop();
            value
        };
        let mut value = within(self, None)?;
        // A contradiction that comes only from taking the `Said` itself as false is not its issuers' own.
        if value.inconsistent && self.cycles > cycles {
            value = Some(within(self, Some(Status::Yes))?)
                .filter(|other| other.status == [Some(Status::Yes); 2])
                .unwrap_or(value);
        }
        if self.cycles == cycles {
            self.known.insert(goal, value.clone());
        }
        Ok(value)
    }

    fn weigh(&mut self, solver: &mut Solver, clause: &Clause, context: Term) -> Result<Option<Live>, Exhausted> {
        let (status, premises, denials) = ([Some(clause.instance.status()); 2], Vec::new(), Vec::new());
        let mut live = Live { clause: clause.clone(), status, clash: None, premises, denials };
        for &literal in &clause.instance.goals {
            if bare(&solver.work.terms, literal).is_none() {
                let value = self.condition(solver, literal, context)?;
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
    pub fn theory(&mut self, solver: &mut Solver, context: Term, conclusion: Option<Term>) -> Result<Value, Exhausted> {
        let mut lives = Vec::new();
        let gather = if solver.work.tuning.grounds_everything { plain::gather } else { relevance::gather };
        gather(solver, context, conclusion, &mut |solver, clause| {
            let is_case = |&literal: &Term| literal != clause.instance.head && !is_negated(&solver.work.terms, literal);
            self.met_cases |= clause.doubt.is_some() || clause.literals.iter().any(is_case);
            let live = self.weigh(solver, clause, context)?;
            Ok(live.map(|live| lives.push(live)).is_some())
        })?;
        let mut value = Value::default();
        if lives.is_empty() {
            return Ok(value);
        }
        let mut entailment =
            Entailment::new(Sat::new(&solver.work.terms, lives.iter().map(|live| &live.clause).collect()));
        let instances = |core: &Core| core.iter().map(|&c| lives[c].clause.instance.clone()).collect::<Vec<_>>();
        let inherited = |core: &Core| core.iter().find_map(|&clause| lives[clause].clash.clone());
        let readings_agree = lives.iter().all(|live| live.status[0] == live.status[1]);
        let (mut proof, mut denials) = (Vec::new(), Vec::new());
        for reading in READINGS.into_iter().take(if readings_agree { 1 } else { 2 }) {
            let statuses: Vec<_> = lives.iter().map(|live| live.status[reading]).collect();
            let (everything, core) = match entailment.of(solver, &statuses, conclusion)? {
                Entailed::Contradiction(core) => (Status::Yes, core),
                Entailed::Denied(core) => (Status::Conditional, core),
                Entailed::Holds { status, proof: core, denials: weakening } => {
                    value.status[reading..].fill(Some(status));
                    value.clash = value.clash.or_else(|| inherited(&core));
                    (proof, denials) = (core, weakening);
                    continue;
                }
                Entailed::MayContradict(core) => {
                    value.status[reading..].fill(Some(Status::Unknown));
                    (value.may_be_inconsistent, denials) = (true, core);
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
        if !readings_agree
            && !value.inconsistent
            && !value.may_be_inconsistent
            && value.status[0].is_some()
            && value.status[0] == value.status[1]
        {
            let common: Vec<_> = lives.iter().map(|live| live.status[0].min(live.status[1])).collect();
            value.status[1] = None;
            if let Entailed::Holds { status, proof: core, .. } = entailment.of(solver, &common, conclusion)? {
                (value.status[1], proof) = (Some(status).min(value.status[0]), core);
            }
        }
        let is_proved = value.status[0] == value.status[1] && value.status[0] > Some(Status::Unknown);
        if let Some(conclusion) = conclusion.filter(|_| is_proved && solver.keeps_proofs()) {
            proof.sort_by_key(|&clause| {
                (lives[clause].clause.instance.head != conclusion, lives[clause].clause.instance.rule)
            });
            let premises = proof.iter().map(|&clause| self.clause_step(solver, &lives[clause], context)).collect();
            value.step = Some(self.proof.push(Goal { context, conclusion }, Basis::Cases, premises));
        }
        value.denials = instances(&denials);
        value.denials.extend(proof.iter().flat_map(|&clause| lives[clause].denials.iter().cloned()));
        value.clash = value.clash.filter(|_| value.inconsistent || value.status[0] != value.status[1]);
        Ok(value)
    }

    fn clause_step(&mut self, solver: &mut Solver, live: &Live, context: Term) -> StepId {
        let instance = &live.clause.instance;
        let premises =
            [live.premises.clone(), test_steps(&solver.work.terms, &mut self.proof, instance, context)].concat();
        self.proof.push(
            Goal { context, conclusion: instance.head },
            Basis::Clause(use_of(&mut solver.work, instance)),
            premises,
        )
    }
}
