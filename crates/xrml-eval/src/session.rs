//! Asking questions, one after another.

use crate::classical::{Reach, has_not_said, lifted_denials};
use crate::engine::{Search, prefetch_questions};
use crate::evidence::{Evidence, evidence, goal_of};
use crate::hope::in_hope;
use crate::ids::SourceId;
use crate::policy::{KEY_IS_REVOKED, Policy, Semantics};
use crate::report::{Answer, Explanation, Outcome};
use crate::show::Citations;
use crate::terms::literal::{Goal, bare};
use crate::{explain, paper};
use std::fmt;
use xrml_syntax::internal::{
    Code, Finding, Position, Printer, Shapes, Slot, Term, Terms, parse_question, parse_questions,
};
use xrml_syntax::{Document, Error, Time};

/// Tables are dropped once there are this many, plus twice what the largest question needed. So doing its work again
/// never costs more than the work that has been done since.
const TABLES_KEPT: usize = 2048;
/// How many questions of a batch are parsed together.
const RUN: usize = 32;
/// Nor is a run longer than this, unless it is one question, so that its own terms leave room for the search.
const RUN_BYTES: usize = 4096;

/// Answers questions on one thread, and shares work between them. Sharing never changes a `yes` or a `no`.
pub struct Session<'p> {
    pub(crate) search: Search<'p>,
    traces: bool,
    cited: Citations,
    most_tables: usize,
    /// The discarded licences that an outcome has named already.
    reported: foldhash::HashSet<SourceId>,
    /// Of the grants with `not`, and of those with `not Said`.
    reach: [Option<Reach>; 2],
    /// The licences that do not count, and whose denials would clash.
    lifted: Option<Vec<SourceId>>,
}

/// An outcome in a batch, where most hold only an answer.
pub enum Reply {
    Bare(Answer),
    Full(Outcome),
}

impl Policy {
    /// Answers one question, now, with an explanation. See [`Session::ask`].
    pub fn ask(&self, question: &str) -> Result<Outcome, Error> {
        self.session().ask(question)
    }

    /// A session that judges time conditions at the present moment, and explains its answers.
    pub fn session(&self) -> Session<'_> {
        Session::new(self)
    }
}

impl<'p> Session<'p> {
    pub(crate) fn new(policy: &'p Policy) -> Self {
        Session {
            search: Search::new(policy, Time::now()),
            traces: false,
            cited: Citations::default(),
            most_tables: 0,
            reported: Default::default(),
            reach: Default::default(),
            lifted: None,
        }
    }

    /// Judges time conditions at this moment.
    #[must_use]
    pub fn at(mut self, time: Time) -> Self {
        self.search.move_to(time);
        (self.reach, self.lifted) = Default::default();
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
            prefetch_questions(&self.search, parsed.iter().flatten().copied());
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
        let (text, term) = self.request(request)?;
        self.outcome(text, term)
    }

    pub(crate) fn request(&mut self, request: &Document) -> Result<(String, Term), Error> {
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
        self.built(|_| Ok(head))
    }

    /// Answers the question that `build` makes: a closed conclusion or a `Said` condition.
    #[doc(hidden)]
    pub fn ask_built(&mut self, build: impl FnOnce(&mut Terms) -> Result<Term, Error>) -> Result<Outcome, Error> {
        self.make_room();
        let (text, term) = self.built(build)?;
        self.outcome(text, term)
    }

    /// A question, with its text.
    pub(crate) fn built(
        &mut self,
        build: impl FnOnce(&mut Terms) -> Result<Term, Error>,
    ) -> Result<(String, Term), Error> {
        let term = build(&mut self.search.terms)?;
        Ok((Printer::new(&self.search.terms, &self.search.policy.names).line(term, Slot::Condition), term))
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
        // After room is made, every denial is checked again.
        let denials = if self.search.policy.has_not { self.search.policy.survey().denials.len() } else { 0 };
        self.search.goal_count().max(layer / 8) > TABLES_KEPT + 2 * (self.most_tables + denials)
    }

    pub(crate) fn outcome(&mut self, question: String, term: Term) -> Result<Outcome, Error> {
        self.answer(term).map(|(answer, explanation)| Outcome::new(question, answer, explanation))
    }

    fn answer(&mut self, term: Term) -> Result<(Answer, Option<Box<Explanation>>), Error> {
        self.check_complete(term)?;
        let evidence = self.decide(term);
        if matches!(evidence, Evidence::Incomplete) {
            self.refuse_gap()?;
        }
        let (mut answer, mut explanation) = (evidence.answer(), None::<Box<Explanation>>);
        let mut discarded = std::mem::take(&mut self.search.discarded);
        if matches!(answer, Answer::Yes | Answer::Conditional) {
            let (policy, at) = (self.search.policy, self.search.judge.at);
            discarded.extend(self.lifted.get_or_insert_with(|| lifted_denials(policy, at)).iter());
        }
        if self.search.keeps_proofs {
            let explained;
            (answer, explained) =
                self.search.off_budget(|search| explain::explain(search, &mut self.cited, term, evidence));
            explanation = Some(Box::new(explained));
        } else {
            discarded.retain(|&source| self.reported.insert(source));
        }
        if !discarded.is_empty() {
            explanation.get_or_insert_default().discarded = explain::discarded(&self.search, discarded);
        }
        let slips = (self.search.policy.check_elements)(&self.search.terms, term);
        if !slips.is_empty() {
            explanation.get_or_insert_default().warnings =
                slips.iter().map(|slip| format!("{}; {}", slip.message, slip.hint)).collect();
        }
        if self.traces {
            self.add_trace(term, explanation.get_or_insert_default());
        }
        Ok((answer, explanation))
    }

    fn add_trace(&mut self, question: Term, explanation: &mut Explanation) {
        let goal = goal_of(&mut self.search.terms, question).filter(|_| !self.is_in_play(Not::Any, question));
        let Some(goal) = goal else {
            return explanation.notes.push("the paper has no algorithm for this question, so there is no trace".into());
        };
        let (calls, is_whole) = self.search.off_budget(|search| paper::trace(search, goal));
        explanation.trace = calls;
        explanation
            .notes
            .extend((!is_whole).then(|| "the trace is cut short; the answer does not depend on it".into()));
    }

    /// Whether such a `not` stands in the question, or anywhere but in the licences of strangers.
    pub(crate) fn is_in_play(&mut self, not: Not, question: Term) -> bool {
        let (search, occurs_in) = (&mut self.search, if not == Not::Any { Terms::has_not } else { has_not_said });
        if occurs_in(&search.terms, question) || !search.policy.has_not {
            return occurs_in(&search.terms, question);
        }
        let reach = self.reach[not as usize].get_or_insert_with(|| {
            let mut fresh = Search::new(search.policy, search.judge.at);
            fresh.begin_question(Term::ABSENT, search.policy.semantics);
            Reach::of(&mut fresh, occurs_in)
        });
        reach.takes_in(&search.terms, question)
    }

    /// Under `not Said`, a licence that is missing can turn `no` into `yes`.
    pub(crate) fn check_complete(&mut self, question: Term) -> Result<(), Error> {
        if self.is_in_play(Not::Said, question) { self.refuse_gap() } else { Ok(()) }
    }

    pub(crate) fn refuse_gap(&self) -> Result<(), Error> {
        let Some((file, position, why)) = self.search.policy.gap() else { return Ok(()) };
        let message = format!("{why}, and with `not Said` a missing licence could turn `no` into `yes`");
        let hint = match *why {
            KEY_IS_REVOKED => {
                "have it issued again with another key, or revoke it by its id to take it as never issued"
            }
            _ => "mend it, or leave the file out",
        };
        Err(Error::single(file, *position, *Finding::new(Code::MissingLicenses, 0, message, hint)))
    }

    /// With a `not` in play, the meaning is the paper's translation, which is of the corrected semantics.
    pub(crate) fn begin_question(&mut self, question: Term) {
        let chosen = self.search.policy.semantics;
        let is_classical = chosen != Semantics::Corrected && self.is_in_play(Not::Any, question);
        self.search.begin_question(question, if is_classical { Semantics::Corrected } else { chosen });
    }

    pub(crate) fn decide(&mut self, question: Term) -> Evidence {
        let was_fresh = self.search.goal_count() == 0;
        self.begin_question(question);
        let before = self.search.goal_count();
        let mut found = in_hope(&mut self.search, |search| evidence(search, question));
        // Earlier tables change the order of work, so a question that runs out of steps also gets a clean run.
        if matches!(found, Evidence::OutOfSteps) && !was_fresh {
            self.search.forget_tables();
            self.begin_question(question);
            found = evidence(&mut self.search, question);
        }
        self.most_tables = self.most_tables.max(self.search.goal_count().saturating_sub(before));
        found
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Not {
    Any,
    Said,
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("policy", self.search.policy).finish_non_exhaustive()
    }
}
