//! A question as the paper's formula. Nothing here decides a `Said`: each becomes a `Val` for a solver to decide.

mod formula;
mod latex;
mod smtlib;

use crate::answer::{begin, lacks_a_license};
use crate::engine::ground::{Instance, instance, instances_for};
use crate::engine::{Exhausted, Workspace};
use crate::ids::SourceId;
use crate::negation::{Solver, checked, gather};
use crate::policy::Semantics;
use crate::session::Session;
use crate::show::printer;
use crate::terms::literal::{Goal, Status, bare, said, unheld};
use crate::terms::view::is_conclusion;
use foldhash::{HashMap, HashSet};
use formula::{Atom, Formula, Implication, Literal, Sequent};
use xrml_syntax::internal::{Code, Finding, Kind, Position, Slot, Term, shorten};
use xrml_syntax::{Error, Remedy};

/// Implications in the whole formula.
const SIZE: usize = 100_000;
/// `Val`s inside each other.
const DEPTH: usize = 100;

/// A way to write a formula.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Logic {
    /// A script that is unsatisfiable exactly when the conclusion follows.
    SmtLib,
    /// A document to read.
    Latex,
}

#[derive(Default)]
struct Translator {
    vals: Vec<(Term, Sequent)>,
    /// The paper's S, and how often it has been used. A `Val` that did not use it is the same everywhere.
    stack: Vec<Goal>,
    cycles: usize,
    known: HashMap<Goal, usize>,
    size: usize,
    /// A source, and the part of it that the paper's logic has no form for.
    beyond: Option<(Option<SourceId>, Term)>,
}

impl Session<'_> {
    /// The question as a formula of the paper's logic. It fails if the formula would be too large or endless.
    pub fn translate(&mut self, question: &str, logic: Logic) -> Result<String, Error> {
        self.solver.forget_terms();
        let question = self.parse(question)?;
        if lacks_a_license(&mut self.solver, question) {
            self.refuse_gap()?;
        }
        let solver = &mut self.solver;
        solver.work.checked();
        begin(solver, question);
        if solver.work.semantics != Semantics::Corrected {
            let (message, hint) = ("the paper translates only its corrected semantics", "choose that semantics");
            return Err(Error::single(
                "question",
                Position::START,
                *Finding::new(Code::NotTranslatable, 0, message, hint).cured_by(Remedy::UseCorrectedSemantics),
            ));
        }
        // Grants that cannot bear on the question are shown too, unless that is what makes the formula too large.
        let outer = solver.set_apart();
        let mut attempt = |shows_all| {
            solver.work.renew_budget();
            checked(solver, |solver| Translator::default().formula(solver, question, shows_all)).unwrap_or(Err(None))
        };
        let formula = attempt(true).or_else(|_| attempt(false));
        solver.rejoin(outer);
        match (formula, logic) {
            (Ok(formula), Logic::SmtLib) => Ok(smtlib::write(&solver.work, &formula)),
            (Ok(formula), Logic::Latex) => Ok(latex::write(&solver.work, &formula)),
            (Err(beyond), _) => Err(refusal(&solver.work, beyond)),
        }
    }
}

fn refusal(work: &Workspace, beyond: Option<(Option<SourceId>, Term)>) -> Error {
    let message = match beyond {
        None => format!("the formula is past the limit of {SIZE} implications or {DEPTH} nested `Val`s"),
        Some((_, part)) if work.terms.kind(part) == Kind::Grant => {
            "this grant is not restrained, so the formula is endless".into()
        }
        Some((_, part)) => format!(
            "the paper's logic has no form for {}",
            shorten(&printer(work).folding().line(part, Slot::Condition), 120)
        ),
    };
    let (hint, remedy) = match beyond {
        Some(_) => ("leave this grant out, or ask the question", Remedy::AskOrLeaveOutGrant),
        None => ("give fewer licences, or ask the question", Remedy::AskOrGiveFewerLicenses),
    };
    let finding = *Finding::new(Code::NotTranslatable, 0, message, hint).cured_by(remedy);
    let source = beyond.and_then(|(source, _)| Some(work.program.source(source?)));
    match source.filter(|source| !work.program.is_named_root(source)) {
        Some(source) => Error::single(work.program.file_of(source), source.position, finding),
        None => Error::single("question", Position::START, finding),
    }
}

impl Translator {
    fn formula(
        mut self,
        solver: &mut Solver,
        question: Term,
        shows_all: bool,
    ) -> Result<Formula, Option<(Option<SourceId>, Term)>> {
        let is_conclusion = is_conclusion(&solver.work.terms, question);
        let mut build = || {
            let mut instances = relevant(solver, Term::ABSENT, is_conclusion.then_some(question))?;
            let (program, present): (_, HashSet<_>) =
                (solver.work.program, instances.iter().map(|instance| instance.rule).collect());
            let others = program
                .live_rules()
                .filter(|(id, rule, _)| shows_all && rule.variables == Term::EMPTY_LIST && !present.contains(id));
            instances.extend(others.take(SIZE + 1).filter_map(|(id, ..)| instance(&mut solver.work, id, &[])));
            let grants = self.implications(solver, instances, Term::ABSENT)?;
            let conclusion =
                if is_conclusion { conclusion(solver, question) } else { self.condition(solver, question, None)? };
            Ok(Sequent { grants, conclusion })
        };
        match build() {
            Ok(whole) => Ok(Formula { question, vals: self.vals, whole }),
            Err(Exhausted) => Err(self.beyond),
        }
    }

    fn implications(
        &mut self,
        solver: &mut Solver,
        mut instances: Vec<Instance>,
        context: Term,
    ) -> Result<Vec<Implication>, Exhausted> {
        self.size += instances.len() + 1;
        if self.size > SIZE {
            return Err(Exhausted);
        }
        instances.sort_by_key(|instance| instance.rule);
        let mut implications = Vec::new();
        for instance in instances {
            let (id, mut conditions) = (solver.work.rule(instance.rule).source, Vec::new());
            for &(test, status) in &instance.tests {
                let test = unheld(&solver.work.terms, test);
                match status {
                    Status::Yes => {}
                    Status::Conditional => conditions.push((true, Atom::Open(test))),
                    Status::Unknown => return Err(self.refuse(id, test)),
                }
            }
            for &goal in &instance.goals {
                conditions.push(self.condition(solver, goal, id)?);
            }
            let authority = Some(solver.work.rule(instance.rule).authority)
                .filter(|&one| one != Term::ABSENT && context == Term::ABSENT);
            implications.push(Implication { authority, conditions, conclusion: conclusion(solver, instance.head) });
        }
        Ok(implications)
    }

    fn refuse(&mut self, source: Option<SourceId>, part: Term) -> Exhausted {
        self.beyond = Some((source, part));
        Exhausted
    }

    fn condition(
        &mut self,
        solver: &mut Solver,
        literal: Term,
        source: Option<SourceId>,
    ) -> Result<Literal, Exhausted> {
        if let Some(bare) = bare(&solver.work.terms, literal) {
            return Ok(conclusion(solver, bare));
        }
        let is_plain = |(issuers, _): &(Term, Term)| {
            solver.work.terms.members(issuers).iter().all(|&who| solver.work.terms.kind(who) != Kind::Jointly)
        };
        said(&solver.work.terms, literal).filter(is_plain).ok_or_else(|| self.refuse(source, literal))?;
        let (affirmed, subject) = solver.work.terms.polarity(literal);
        let goal = Goal::of(&mut solver.work.terms, subject, Term::ABSENT);
        if let Some(&known) = self.known.get(&goal) {
            return Ok((affirmed, Atom::Val(known)));
        }
        if self.stack.contains(&goal) {
            self.cycles += 1;
            return Ok((affirmed, Atom::False));
        }
        if self.stack.len() >= DEPTH || solver.work.terms.check_limits(subject, 0).is_err() {
            return Err(Exhausted);
        }
        let cycles = self.cycles;
        self.stack.push(goal);
        let instances = relevant(solver, goal.context, Some(goal.conclusion))?;
        let grants = self.implications(solver, instances, goal.context)?;
        self.stack.pop();
        self.known.extend((self.cycles == cycles).then_some((goal, self.vals.len())));
        self.vals.push((subject, Sequent { grants, conclusion: conclusion(solver, goal.conclusion) }));
        Ok((affirmed, Atom::Val(self.vals.len() - 1)))
    }
}

fn conclusion(solver: &Solver, conclusion: Term) -> Literal {
    let (affirmed, perm) = solver.work.terms.polarity(conclusion);
    (affirmed, Atom::Conclusion(perm))
}

/// The instances that lead to the conclusion, and with `not` those that a proof by cases could use. Leaving out the
/// others changes no formula's validity.
fn relevant(solver: &mut Solver, context: Term, conclusion: Option<Term>) -> Result<Vec<Instance>, Exhausted> {
    let mut instances = Vec::new();
    if solver.has_not {
        gather(solver, context, conclusion, &mut |_, clause| {
            instances.push(clause.instance.clone());
            if instances.len() > SIZE { Err(Exhausted) } else { Ok(true) }
        })?;
    }
    let mut present: HashSet<_> = instances.iter().map(|one| (one.rule, one.head, one.values.clone())).collect();
    let (mut todo, mut wanted) = (Vec::from_iter(conclusion), HashSet::<Term>::from_iter(conclusion));
    while let Some(conclusion) = todo.pop() {
        solver.work.terms.check_limits(conclusion, 0).map_err(|_| Exhausted)?;
        for (rule, of_rule) in instances_for(&mut solver.work, Goal { context, conclusion })? {
            for mut instance in of_rule.found {
                // An unrestrained grant may hold for some term that nobody mentions.
                instance.tests.extend(of_rule.endless.then_some((solver.work.rule(rule).grant, Status::Unknown)));
                let conditions = solver
                    .work
                    .force_as_condition(&solver.work.rule(rule), context)
                    .into_iter()
                    .chain(instance.goals.iter().copied());
                todo.extend(
                    conditions.filter_map(|literal| bare(&solver.work.terms, literal)).filter(|&e| wanted.insert(e)),
                );
                if present.insert((rule, instance.head, instance.values.clone())) || of_rule.endless {
                    instances.push(instance);
                }
            }
        }
        if instances.len() > SIZE {
            return Err(Exhausted);
        }
    }
    Ok(instances)
}
