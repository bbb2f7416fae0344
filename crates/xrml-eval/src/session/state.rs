//! A session, and one question's way through it.

use crate::answer::{Evidence, answer, begin, goal_of};
use crate::decide::Facts;
use crate::engine::Record;
use crate::ids::SourceId;
use crate::loaded::Policy;
use crate::negation::{Not, Solver, clashes, is_in_play, withheld};
use crate::paper;
use crate::policy::KEY_IS_REVOKED;
use crate::report::{Answer, Explanation, Outcome};
use crate::show::{Citations, cite, printer};
use crate::terms::literal::bare;
use crate::terms::view::is_conclusion;
use std::fmt;
use std::sync::Arc;
use xrml_syntax::internal::{Code, Finding, Position, Slot, Term, Terms, parse_question};
use xrml_syntax::{Document, Error, Time};
use xrml_threads::Threads;

/// Tables are dropped once there are this many, plus twice what the largest question needed. So doing its work again
/// never costs more than the work that has been done since.
const TABLES_KEPT: usize = 2048;

/// Answers questions on one thread, and shares work between them. Sharing never changes a `yes` or a `no`.
pub struct Session<'p> {
    pub(crate) solver: Solver<'p>,
    pub(super) explains: bool,
    traces: bool,
    pub(super) cited: Citations,
    most_tables: usize,
    /// The discarded licences that an outcome has named already.
    reported: foldhash::HashSet<SourceId>,
}

impl Policy {
    /// Answers one question, now, with an explanation. See [`Session::ask`].
    pub fn ask(&self, question: &str) -> Result<Outcome, Error> {
        self.session().ask(question)
    }

    /// A session that judges time conditions at the present moment, and explains its answers.
    pub fn session(&self) -> Session<'_> {
        let (traces, cited, most_tables, reported) = Default::default();
        Session { solver: self.solver(Time::now()), explains: true, traces, cited, most_tables, reported }
    }
}

impl Session<'_> {
    /// Judges time conditions at this moment.
    #[must_use]
    pub fn at(mut self, time: Time) -> Self {
        self.solver.move_to(time);
        self
    }

    /// Whether outcomes hold proofs, near misses and the like. Answers alone are much faster.
    #[must_use]
    pub fn explain(mut self, wanted: bool) -> Self {
        self.solver.forget_tables();
        self.solver.tables.record = if wanted { Record::Proofs } else { Record::Nothing };
        Session { explains: wanted, ..self }
    }

    /// Decides territories, counts, rentals, metered time and flat fees by these facts, in place of any earlier ones.
    #[must_use]
    pub fn facts(mut self, facts: impl Into<Arc<Facts>>) -> Self {
        let (facts, solver) = (Some(facts.into()).filter(|facts| !facts.is_empty()), &mut self.solver);
        if facts.as_ref().map(Arc::as_ptr) == solver.work.judge.facts.as_ref().map(Arc::as_ptr) {
            return self;
        } else if solver.work.judge.facts.is_none() && !solver.work.program.denials.is_empty() {
            // Where no denial applies with no facts, that need not be found again for each set of them.
            begin(solver, Term::ABSENT);
            solver.has_not.then(|| clashes(solver));
        }
        solver.decide_by(facts);
        self
    }

    /// Whether outcomes show the calls that the paper's literal algorithm makes.
    #[must_use]
    pub fn trace(self, wanted: bool) -> Self {
        Session { traces: wanted, ..self }
    }

    /// Lets it check many signatures at once, as a list may need. By default it uses only the caller's thread.
    #[must_use]
    pub fn threads(mut self, threads: Threads) -> Self {
        self.solver.work.threads = threads;
        self
    }

    /// Whether outcomes hold more than their answers.
    #[doc(hidden)]
    pub fn says_more(&self) -> bool {
        self.traces || self.explains
    }

    /// Answers a closed conclusion or a `Said` condition, written in the notation.
    pub fn ask(&mut self, question: &str) -> Result<Outcome, Error> {
        self.make_room();
        let term = self.parse(question)?;
        self.outcome(question.trim().into(), term)
    }

    /// Answers the question that a request stands for, as `xrml_xml::read_request` reads it.
    pub fn ask_request(&mut self, request: &Document) -> Result<Outcome, Error> {
        self.make_room();
        let (text, term) = self.request(request)?;
        self.outcome(text, term)
    }

    /// Answers the question that `build` makes: a closed conclusion or a `Said` condition.
    #[doc(hidden)]
    pub fn ask_built(&mut self, build: impl FnOnce(&mut Terms) -> Result<Term, Error>) -> Result<Outcome, Error> {
        self.make_room();
        let (text, term) = self.built(build)?;
        self.outcome(text, term)
    }

    pub(super) fn request(&mut self, request: &Document) -> Result<(String, Term), Error> {
        let (content, terms) = (request.content(), &mut self.solver.work.terms);
        let map = terms.import(&content.terms);
        let grant = content
            .grants
            .first()
            .filter(|_| content.grants.len() == 1)
            .and_then(|only| terms.as_grant(map[only.grant.index()]));
        let bare = grant.filter(|grant| {
            [grant.binders, grant.control, grant.condition] == [Term::EMPTY_LIST, Term::ABSENT, Term::TRUE]
        });
        let Some(head) = bare.map(|grant| grant.head).filter(|&head| is_conclusion(terms, head)) else {
            let finding = Finding::new(Code::Syntax, 0, "this is not a request", "give one grant, with no condition");
            return Err(Error::single(&content.name, Position::START, *finding));
        };
        self.built(|_| Ok(head))
    }

    /// A question, with its text.
    pub(super) fn built(
        &mut self,
        build: impl FnOnce(&mut Terms) -> Result<Term, Error>,
    ) -> Result<(String, Term), Error> {
        let term = build(&mut self.solver.work.terms)?;
        Ok((printer(&self.solver.work).line(term, Slot::Condition), term))
    }

    pub(crate) fn parse(&mut self, question: &str) -> Result<Term, Error> {
        let work = &mut self.solver.work;
        let term = parse_question(&mut work.terms, &work.program.scope, question)?;
        Ok(bare(&work.terms, term).unwrap_or(term))
    }

    /// Keeps memory bounded in a long session, but never so tightly that one question's work is lost to the next.
    /// Says whether it has dropped the session's terms.
    pub(crate) fn make_room(&mut self) -> bool {
        let is_crowded = self.is_crowded();
        is_crowded.then(|| self.solver.forget_terms());
        is_crowded
    }

    pub(super) fn is_crowded(&self) -> bool {
        let layer = self.solver.work.terms.count() - self.solver.work.program.terms.count();
        self.solver.goal_count().max(layer / 8) > TABLES_KEPT + 2 * self.most_tables
    }

    pub(crate) fn evidence(&mut self, question: Term) -> Evidence {
        let before = self.solver.goal_count();
        let evidence = answer(&mut self.solver, question);
        self.most_tables = self.most_tables.max(self.solver.goal_count().saturating_sub(before));
        evidence
    }

    pub(super) fn outcome(&mut self, question: String, term: Term) -> Result<Outcome, Error> {
        self.explained(term).map(|(answer, explanation)| Outcome::new(question, answer, explanation))
    }

    pub(super) fn explained(&mut self, term: Term) -> Result<(Answer, Option<Box<Explanation>>), Error> {
        let withheld = withheld(&mut self.solver);
        let evidence = self.evidence(term);
        if matches!(evidence, Evidence::Incomplete) {
            self.refuse_gap()?;
        }
        let mut discarded = std::mem::take(&mut self.solver.work.discarded);
        if let (Answer::Yes | Answer::Conditional, Some(withheld)) = (evidence.answer(), withheld) {
            discarded.extend_from_slice(&withheld);
        }
        let (answer, mut explanation) = self.conclude(term, evidence);
        if !self.explains {
            discarded.retain(|&source| self.reported.insert(source));
        }
        let work = &self.solver.work;
        if !discarded.is_empty() {
            discarded.sort_unstable();
            discarded.dedup();
            explanation.get_or_insert_default().discarded =
                discarded.into_iter().map(|source| cite(work, source)).collect();
        }
        for slip in work.program.slips_in(&work.terms, term) {
            explanation.get_or_insert_default().warnings.push(format!("{}; {}", slip.message, slip.hint));
        }
        if self.traces {
            self.add_trace(term, explanation.get_or_insert_default());
        }
        Ok((answer, explanation))
    }

    fn add_trace(&mut self, question: Term, explanation: &mut Explanation) {
        let goal = goal_of(&mut self.solver.work.terms, question)
            .filter(|_| !is_in_play(&mut self.solver, Not::Any, question));
        let Some(goal) = goal else {
            return explanation.notes.push("the paper has no algorithm for this question, so there is no trace".into());
        };
        begin(&mut self.solver, question);
        let (calls, is_whole) = self.solver.off_budget(|solver| paper::trace(solver, goal));
        explanation.trace = calls;
        explanation
            .notes
            .extend((!is_whole).then(|| "the trace is cut short; the answer does not depend on it".into()));
    }

    pub(crate) fn refuse_gap(&self) -> Result<(), Error> {
        let Some((file, position, why)) = self.solver.work.checked().gap() else { return Ok(()) };
        let message = format!("{why}, and with `not Said` a missing licence could turn `no` into `yes`");
        let hint = match *why {
            KEY_IS_REVOKED => {
                "have it issued again with another key, or revoke it by its id to take it as never issued"
            }
            _ => "mend it, or leave the file out",
        };
        Err(Error::single(file, *position, *Finding::new(Code::MissingLicenses, 0, message, hint)))
    }
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("policy", self.solver.work.program).finish_non_exhaustive()
    }
}
