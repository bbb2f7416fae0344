//! A question as the paper's formula. Nothing here decides a `Said`: each becomes a `Val` for a solver to decide.

mod formula;
mod latex;
mod smtlib;

use crate::classical::{checked, gather, standing};
use crate::engine::Search;
use crate::ground::{Exhausted, Instance, instance, instances_for};
use crate::ids::SourceId;
use crate::policy::COMMAND_LINE;
use crate::policy::Semantics;
use crate::rules::Origin;
use crate::session::Session;
use crate::show::printer;
use crate::terms::literal::{Goal, Status, bare, said};
use foldhash::{HashMap, HashSet};
use formula::{Atom, Formula, Implication, Literal, Sequent};
use xrml_syntax::Error;
use xrml_syntax::internal::{Code, Finding, Kind, Position, Slot, Term, shorten};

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
        self.search.forget_everything();
        let question = self.parse(question)?;
        self.check_complete(question)?;
        self.begin_question(question);
        let search = &mut self.search;
        if search.semantics != Semantics::Corrected {
            let (message, hint) = ("the paper translates only its corrected semantics", "leave out --semantics");
            return Err(Error::single(
                "question",
                Position::START,
                *Finding::new(Code::NotTranslatable, 0, message, hint),
            ));
        }
        // Grants that cannot bear on the question are shown too, unless that is what makes the formula too large.
        let mut attempt = |shows_all| {
            search.renew_budget();
            checked(search, |search| Translator::default().formula(search, question, shows_all)).unwrap_or(Err(None))
        };
        let formula = attempt(true).or_else(|_| attempt(false));
        match (formula, logic) {
            (Ok(formula), Logic::SmtLib) => Ok(smtlib::write(search, &formula)),
            (Ok(formula), Logic::Latex) => Ok(latex::write(search, &formula)),
            (Err(beyond), _) => Err(refusal(search, beyond)),
        }
    }
}

fn refusal(search: &Search, beyond: Option<(Option<SourceId>, Term)>) -> Error {
    let message = match beyond {
        None => format!("the formula is past the limit of {SIZE} implications or {DEPTH} nested `Val`s"),
        Some((_, part)) if search.terms.kind(part) == Kind::Grant => {
            "this grant is not restrained, so the formula is endless".into()
        }
        Some((_, part)) => format!(
            "the paper's logic has no form for {}",
            shorten(&printer(search).folding().line(part, Slot::Condition), 120)
        ),
    };
    let hint = if beyond.is_some() {
        "leave this grant out, or use `xrml query`"
    } else {
        "give fewer licences, or use `xrml query`"
    };
    let finding = *Finding::new(Code::NotTranslatable, 0, message, hint);
    match beyond
        .and_then(|(source, _)| Some(search.policy.source(source?)))
        .map(|s| (&**search.policy.file_of(s), s.position))
    {
        Some((file, position)) if file != COMMAND_LINE => Error::single(file, position, finding),
        _ => Error::single("question", Position::START, finding),
    }
}

impl Translator {
    fn formula(
        mut self,
        search: &mut Search,
        question: Term,
        shows_all: bool,
    ) -> Result<Formula, Option<(Option<SourceId>, Term)>> {
        let is_conclusion = search.terms.kind(search.terms.polarity(question).1) == Kind::Perm;
        let mut build = || {
            let mut instances = relevant(search, Term::ABSENT, is_conclusion.then_some(question))?;
            let (policy, present): (_, HashSet<_>) =
                (search.policy, instances.iter().map(|instance| instance.rule).collect());
            let others = policy
                .live_rules()
                .filter(|(id, rule, _)| shows_all && rule.variables == Term::EMPTY_LIST && !present.contains(id));
            instances.extend(others.take(SIZE + 1).filter_map(|(id, ..)| instance(search, id, &[])));
            let grants = self.implications(search, instances, Term::ABSENT)?;
            let conclusion =
                if is_conclusion { conclusion(search, question) } else { self.condition(search, question, None)? };
            Ok(Sequent { grants, conclusion })
        };
        match build() {
            Ok(whole) => Ok(Formula { question, vals: self.vals, whole }),
            Err(Exhausted) => Err(self.beyond),
        }
    }

    fn implications(
        &mut self,
        search: &mut Search,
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
            let (id, mut conditions) = (search.rule(instance.rule).source, Vec::new());
            for &(test, status) in &instance.tests {
                match status {
                    Status::Yes => {}
                    Status::Conditional => conditions.push((true, Atom::Open(test))),
                    Status::Unknown => return Err(self.refuse(id, test)),
                }
            }
            for &goal in &instance.goals {
                conditions.push(self.condition(search, goal, id)?);
            }
            let source = id
                .map(|id| search.policy.source(id))
                .filter(|source| source.origin == Origin::License && context == Term::ABSENT);
            let authority = source.map(|source| search.terms.perm(source.issuer, Term::ISSUE, source.grant));
            implications.push(Implication { authority, conditions, conclusion: conclusion(search, instance.head) });
        }
        Ok(implications)
    }

    fn refuse(&mut self, source: Option<SourceId>, part: Term) -> Exhausted {
        self.beyond = Some((source, part));
        Exhausted
    }

    fn condition(
        &mut self,
        search: &mut Search,
        literal: Term,
        source: Option<SourceId>,
    ) -> Result<Literal, Exhausted> {
        if let Some(bare) = bare(&search.terms, literal) {
            return Ok(conclusion(search, bare));
        }
        let is_plain = |(issuers, _): &(Term, Term)| {
            search.terms.members(issuers).iter().all(|&who| search.terms.kind(who) != Kind::Jointly)
        };
        said(&search.terms, literal).filter(is_plain).ok_or_else(|| self.refuse(source, literal))?;
        let (affirmed, subject) = search.terms.polarity(literal);
        let goal = Goal::of(&mut search.terms, subject, Term::ABSENT);
        if let Some(&known) = self.known.get(&goal) {
            return Ok((affirmed, Atom::Val(known)));
        }
        if self.stack.contains(&goal) {
            self.cycles += 1;
            return Ok((affirmed, Atom::False));
        }
        if self.stack.len() >= DEPTH || search.terms.check_limits(subject, 0).is_err() {
            return Err(Exhausted);
        }
        let cycles = self.cycles;
        self.stack.push(goal);
        let instances = relevant(search, goal.context, Some(goal.conclusion))?;
        let grants = self.implications(search, instances, goal.context)?;
        self.stack.pop();
        self.known.extend((self.cycles == cycles).then_some((goal, self.vals.len())));
        self.vals.push((subject, Sequent { grants, conclusion: conclusion(search, goal.conclusion) }));
        Ok((affirmed, Atom::Val(self.vals.len() - 1)))
    }
}

fn conclusion(search: &Search, conclusion: Term) -> Literal {
    let (affirmed, perm) = search.terms.polarity(conclusion);
    (affirmed, Atom::Conclusion(perm))
}

/// The instances that lead to the conclusion, and with `not` those that a proof by cases could use. Leaving out the
/// others changes no formula's validity.
fn relevant(search: &mut Search, context: Term, conclusion: Option<Term>) -> Result<Vec<Instance>, Exhausted> {
    let mut instances = Vec::new();
    if search.has_not() {
        gather(search, context, conclusion, &mut |_, clause| {
            instances.push(clause.instance.clone());
            if instances.len() > SIZE { Err(Exhausted) } else { Ok(true) }
        })?;
    }
    let mut present: HashSet<_> = instances.iter().map(|one| (one.rule, one.head, one.values.clone())).collect();
    let (mut todo, mut wanted) = (Vec::from_iter(conclusion), HashSet::<Term>::from_iter(conclusion));
    while let Some(conclusion) = todo.pop() {
        search.terms.check_limits(conclusion, 0).map_err(|_| Exhausted)?;
        for (rule, of_rule) in instances_for(search, Goal { context, conclusion })? {
            for mut instance in of_rule.found {
                // An unrestrained grant may hold for some term that nobody mentions.
                instance.tests.extend(of_rule.endless.then_some((search.rule(rule).grant, Status::Unknown)));
                let conditions = standing(search, rule, context).into_iter().chain(instance.goals.iter().copied());
                todo.extend(
                    conditions.filter_map(|literal| bare(&search.terms, literal)).filter(|&e| wanted.insert(e)),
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
