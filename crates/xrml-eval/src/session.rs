//! Asking questions, one after another.

use crate::classical::{Classical, Verdict};
use crate::engine::Search;
use crate::ground::Exhausted;
use crate::literal::{Goal, Status, bare, is_goal};
use crate::policy::{Policy, Semantics};
use crate::proof::Proof;
use crate::report::{Answer, Explanation, Outcome};
use crate::rules::Origin;
use crate::universe::Universe;
use crate::{explain, paper};
use std::fmt;
use xrml_syntax::internal::{
    Code, Finding, Kind, Position, Printer, Shapes, Slot, Term, parse_question, parse_questions,
};
use xrml_syntax::{Document, Error, Time};

/// Tables are dropped once there are this many, plus what the largest question needed.
const TABLES_KEPT: usize = 2048;
/// How many questions of a batch are parsed together.
const RUN: usize = 32;
/// Nor is a run longer than this, unless it is one question, so that its own terms leave room for the search.
const RUN_BYTES: usize = 4096;

/// Answers questions on one thread, and shares work between them. Sharing never changes a `yes` or a `no`.
pub struct Session<'p> {
    pub(crate) search: Search<'p>,
    traces: bool,
    most_tables: usize,
    /// The discarded licences that an outcome has named already.
    reported: foldhash::HashSet<u32>,
}

/// An outcome in a batch, where most hold only an answer.
pub enum Reply {
    Bare(Answer),
    Full(Outcome),
}

/// An answer, with what is needed to explain it.
pub(crate) enum Evidence {
    Proved(Status, Goal, u32),
    ProvedByCases(Status, Proof, Option<usize>),
    /// It hangs on something that cannot be evaluated. The number is the engine's answer.
    Doubtful(Option<u32>),
    Refuted,
    Conflict(crate::classical::Clash),
    OutOfSteps,
    /// The original algorithm does not return.
    Endless,
}

impl Evidence {
    pub fn answer(&self) -> Answer {
        match self {
            Evidence::Proved(status, ..) | Evidence::ProvedByCases(status, ..) => (*status).into(),
            Evidence::Refuted => Answer::No,
            Evidence::Conflict(_) => Answer::Conflict,
            Evidence::Doubtful(_) | Evidence::OutOfSteps | Evidence::Endless => Answer::Unknown,
        }
    }
}

impl<'p> Session<'p> {
    pub(crate) fn new(policy: &'p Policy) -> Self {
        Session {
            search: Search::new(policy, Time::now()),
            traces: false,
            most_tables: 0,
            reported: Default::default(),
        }
    }

    /// Judges time conditions at this moment.
    #[must_use]
    pub fn at(mut self, time: Time) -> Self {
        self.search.forget_everything();
        self.search.judge.at = time;
        self
    }

    /// Whether outcomes hold proofs, near misses and the like. Answers alone are much faster.
    #[must_use]
    pub fn explain(mut self, wanted: bool) -> Self {
        self.search.forget_everything();
        self.search.keeps_proofs = wanted;
        self
    }

    /// Whether outcomes show the calls that the paper's literal algorithm makes.
    #[must_use]
    pub fn trace(self, wanted: bool) -> Self {
        Session { traces: wanted, ..self }
    }

    /// Answers a closed conclusion or a `Said` condition, written in the notation.
    pub fn ask(&mut self, question: &str) -> Result<Outcome, Error> {
        self.make_room();
        let term = self.parse(question)?;
        self.outcome(question.trim().into(), term)
    }

    /// Like [`Session::ask`] for each question in turn, but faster. `each` is also given the question's place.
    #[doc(hidden)]
    pub fn ask_each<'q>(
        &mut self,
        questions: impl Iterator<Item = &'q str>,
        mut each: impl FnMut(usize, Result<Reply, Error>),
    ) {
        let (policy, mut shapes, mut run, mut asked) = (self.search.policy, Shapes::default(), Vec::new(), 0);
        let mut questions = questions.peekable();
        loop {
            let mut bytes: usize = run.iter().copied().map(str::len).sum();
            while run.len() < RUN
                && let Some(question) = questions.next_if(|next| run.is_empty() || bytes + next.len() <= RUN_BYTES)
            {
                bytes += question.len();
                run.push(question);
            }
            if run.is_empty() {
                return;
            } else if self.is_crowded() {
                self.search.forget_everything();
                shapes = Shapes::default();
            }
            let (parsed, first) = (parse_questions(&mut self.search.terms, &policy.scope, &mut shapes, &run), asked);
            self.search.prefetch_questions(parsed.iter().flatten().copied());
            for (term, question) in parsed.into_iter().zip(&run) {
                let term = term.map(|term| bare(&self.search.terms, term).unwrap_or(term));
                let reply = |(answer, explanation): (Answer, Option<_>)| match explanation {
                    None => Reply::Bare(answer),
                    Some(_) => Reply::Full(Outcome::new(question.trim().into(), answer, explanation)),
                };
                each(asked, term.and_then(|term| self.answer(term)).map(reply));
                asked += 1;
                // Making room drops the terms of the rest of the run, so those are parsed again.
                if self.is_crowded() {
                    break;
                }
            }
            run.drain(..asked - first);
        }
    }

    /// Answers the question that a request stands for, as `xrml_xml::read_request` reads it.
    pub fn ask_request(&mut self, request: &Document) -> Result<Outcome, Error> {
        self.make_room();
        let (content, terms) = (request.content(), &mut self.search.terms);
        let map = terms.import(&content.terms);
        let head = match &content.grants[..] {
            [only] => {
                terms.children(map[only.grant.index()]).strip_prefix(&[Term::EMPTY_LIST, Term::ABSENT, Term::TRUE])
            }
            _ => None,
        };
        let is_conclusion = |&head: &Term| !Goal::top(head).asks_issuance(terms);
        let Some(head) = head.and_then(<[_]>::first).copied().filter(is_conclusion) else {
            let finding = Finding::new(Code::Syntax, 0, "this is not a request", "give one grant, with no condition");
            return Err(Error::single(&content.name, Position::START, *finding));
        };
        let text = Printer::new(terms, &self.search.policy.names).line(head, Slot::Condition);
        self.outcome(text, head)
    }

    pub(crate) fn parse(&mut self, question: &str) -> Result<Term, Error> {
        let term = parse_question(&mut self.search.terms, &self.search.policy.scope, question)?;
        Ok(bare(&self.search.terms, term).unwrap_or(term))
    }

    /// Keeps memory bounded in a long session, but never so tightly that one question's work is lost to the next.
    pub(crate) fn make_room(&mut self) {
        if self.is_crowded() {
            self.search.forget_everything();
        }
    }

    fn is_crowded(&self) -> bool {
        let layer = self.search.terms.count() - self.search.policy.terms.count();
        self.search.tables.count().max(layer / 8) > TABLES_KEPT + self.most_tables
    }

    fn outcome(&mut self, question: String, term: Term) -> Result<Outcome, Error> {
        self.answer(term).map(|(answer, explanation)| Outcome::new(question, answer, explanation))
    }

    fn answer(&mut self, term: Term) -> Result<(Answer, Option<Box<Explanation>>), Error> {
        self.check_complete(term)?;
        let evidence = self.decide(term);
        let (mut answer, mut explanation) = (evidence.answer(), None::<Box<Explanation>>);
        let mut discarded = std::mem::take(&mut self.search.discarded);
        if self.search.keeps_proofs {
            let explained;
            (answer, explained) = self.search.off_budget(|search| explain::explain(search, term, evidence));
            explanation = Some(Box::new(explained));
        } else {
            discarded.retain(|&source| self.reported.insert(source));
        }
        if !discarded.is_empty() {
            explanation.get_or_insert_default().discarded = explain::discarded(&self.search, discarded);
        }
        if self.traces {
            self.add_trace(term, explanation.get_or_insert_default());
        }
        Ok((answer, explanation))
    }

    fn add_trace(&mut self, question: Term, explanation: &mut Explanation) {
        let goal = self.search.goal_of(question).filter(|_| !self.search.is_classical(question));
        let Some(goal) = goal else {
            return explanation.notes.push("the paper has no algorithm for this question, so there is no trace".into());
        };
        let (calls, is_whole) = self.search.off_budget(|search| paper::trace(search, goal));
        explanation.trace = calls;
        explanation
            .notes
            .extend((!is_whole).then(|| "the trace is cut short; the answer does not depend on it".into()));
    }

    /// Under `not Said`, a licence that is missing can turn `no` into `yes`.
    pub(crate) fn check_complete(&self, question: Term) -> Result<(), Error> {
        let (policy, terms) = (self.search.policy, &self.search.terms);
        if !self.search.is_classical(question)
            || !(policy.universe().has_not_said
                || Universe::of(terms, std::iter::empty(), [question].into_iter()).has_not_said)
        {
            return Ok(());
        }
        let discarded =
            || policy.sources.iter().find(|source| source.origin == Origin::License && !policy.counts(source));
        let discarded =
            || discarded().map(|s| (policy.files[s.file as usize].clone(), s.position, "this licence does not count"));
        let Some((file, position, why)) = policy.lazy.gap.get_or_init(|| policy.gap.clone().or_else(discarded)) else {
            return Ok(());
        };
        let message = format!("{why}, and with `not Said` a missing licence could turn `no` into `yes`");
        Err(Error::single(
            file,
            *position,
            *Finding::new(Code::MissingLicenses, 0, message, "mend it, or leave the file out"),
        ))
    }

    pub(crate) fn decide(&mut self, question: Term) -> Evidence {
        let search = &mut self.search;
        let was_fresh = search.tables.count() == 0;
        search.begin_question(question);
        let before = search.tables.count();
        let mut evidence = search.evidence(question);
        // Earlier tables change the order of work, so a question that runs out of steps also gets a clean run.
        if matches!(evidence, Evidence::OutOfSteps) && !was_fresh {
            search.forget_tables();
            search.renew_budget();
            evidence = search.evidence(question);
        }
        self.most_tables = self.most_tables.max(search.tables.count().saturating_sub(before));
        evidence
    }
}

impl Search<'_> {
    #[inline]
    pub(crate) fn is_classical(&self, question: Term) -> bool {
        self.policy.has_not || self.terms.has_not(question)
    }

    /// Drops the tables if they would not be right for this question.
    pub(crate) fn begin_question(&mut self, question: Term) {
        let semantics = if self.is_classical(question) { Semantics::Corrected } else { self.policy.semantics };
        let newcomers = |question: Term| {
            let mentioned = Universe::of(&self.terms, std::iter::empty(), [question].into_iter()).principals;
            mentioned.into_iter().filter(|who| self.policy.universe().principals.binary_search(who).is_err())
        };
        if semantics != self.semantics || (self.used_universe && !newcomers(question).eq(newcomers(self.question))) {
            self.forget_tables();
        }
        (self.semantics, self.question) = (semantics, question);
        self.discarded.clear();
        self.renew_budget();
    }

    /// `None` if the question has a trust root that cannot be evaluated.
    #[inline]
    pub(crate) fn goal_of(&mut self, question: Term) -> Option<Goal> {
        match self.terms.kind(self.terms.polarity(question).1) {
            Kind::Perm => Some(Goal::top(question)),
            _ => is_goal(&self.terms, question).then(|| Goal::of(&mut self.terms, question, Term::ABSENT)),
        }
    }

    pub(crate) fn evidence(&mut self, question: Term) -> Evidence {
        if self.is_classical(question) {
            let mut classical = Classical::default();
            return match classical.answer(self, question) {
                Ok(Verdict::Holds(Status::Unknown, _)) => Evidence::Doubtful(None),
                Ok(Verdict::Holds(status, step)) => Evidence::ProvedByCases(status, classical.proof, step),
                Ok(Verdict::Fails) => Evidence::Refuted,
                Ok(Verdict::Conflict(clash)) => Evidence::Conflict(clash),
                Err(Exhausted) => Evidence::OutOfSteps,
            };
        }
        let Some(goal) = self.goal_of(question) else { return Evidence::Doubtful(None) };
        let (table, finished) = self.solve(goal);
        let best = self.tables.get(table).best;
        let evidence = match best.zip(self.tables.newest_answer(table)) {
            Some((status @ (Status::Yes | Status::Conditional), answer)) => Evidence::Proved(status, goal, answer),
            _ if !finished => return Evidence::OutOfSteps,
            Some((_, answer)) => return Evidence::Doubtful(Some(answer)),
            None => Evidence::Refuted,
        };
        let is_endless = self.semantics == Semantics::Original && !paper::terminates(self, goal, best.is_some());
        if is_endless { Evidence::Endless } else { evidence }
    }
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("policy", self.search.policy).finish_non_exhaustive()
    }
}
