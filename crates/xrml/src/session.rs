//! Asking questions, one after another.

use crate::error::Error;
use crate::files::Files;
use crate::picture::Picture;
use crate::question::Question;
use std::sync::Arc;
use xrml_eval::internal::{Asked, Graph};
use xrml_eval::{Analysis, AnswerChanges, Decision, Facts, Filter, Listing, Logic, OpenElement, Outcome};
use xrml_syntax::{Code, Diagnostic, Document, Time};
use xrml_threads::Threads;

/// Answers questions on one thread, and shares work between them. Sharing never changes a `yes` or a `no`.
#[derive(Debug)]
pub struct Session<'p>(pub(crate) xrml_eval::Session<'p>);

/// A question in XML: one `grant` with no condition.
#[derive(Debug)]
pub struct Request(Document);

impl Request {
    /// `name` is what messages call it.
    pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Request, Error> {
        Ok(Request(xrml_xml::read_request(name, bytes)?))
    }

    /// The same, from exactly one file.
    pub fn open(file: impl Into<Files>) -> Result<Request, Error> {
        let input = file.into().single("a request", Code::Syntax)?;
        Request::read(input.name(), input.bytes()?)
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }
}

impl Session<'_> {
    /// Judges time conditions at this moment.
    #[must_use]
    pub fn at(self, time: Time) -> Self {
        Session(self.0.at(time))
    }

    /// Decides territories, counts, rentals, metered time and flat fees by these facts, in place of any earlier ones.
    ///
    /// ```
    /// use xrml::{Answer, DutyKind, Facts, Files, LicenseState, Policy, Question};
    ///
    /// let sale = r#"license "urn:shop:17" (Shop, sx:exerciseLimit(sx:count("3")) -> Perm(Ann, play, song));"#;
    /// let policy = Policy::builder().licenses(Files::new().bytes("sale", sale)).trust_issuer("Shop").build()?;
    /// let facts = Facts::new().license("urn:shop:17", LicenseState::new().uses(2));
    /// let outcome = policy.session().facts(facts).ask(&Question::perm("Ann", "play", "song"))?;
    /// assert_eq!((outcome.answer(), outcome.duties()[0].kind()), (Answer::Yes, DutyKind::CountUse));
    /// # Ok::<(), xrml::Error>(())
    /// ```
    #[must_use]
    pub fn facts(self, facts: impl Into<Arc<Facts>>) -> Self {
        Session(self.0.facts(facts))
    }

    /// Whether outcomes hold proofs, near misses and the like. Answers alone are much faster.
    #[must_use]
    pub fn explain(self, wanted: bool) -> Self {
        Session(self.0.explain(wanted))
    }

    /// Whether outcomes show the calls that the paper's literal algorithm makes.
    #[must_use]
    pub fn trace(self, wanted: bool) -> Self {
        Session(self.0.trace(wanted))
    }

    /// Lets it check many signatures at once, as a list may need. By default it uses only the caller's thread.
    #[must_use]
    pub fn threads(self, threads: Threads) -> Self {
        Session(self.0.threads(threads))
    }

    /// Fails if the question is not well formed, or if `not Said` matters to it and a licence is missing.
    pub fn ask(&mut self, question: &Question) -> Result<Outcome, Error> {
        Ok(self.0.ask_built(|terms| question.term(terms))?)
    }

    /// Answers a closed conclusion or a `Said` condition, written in the notation.
    ///
    /// A name that is pasted into the text can change the question. For names that others supply, use [`Question`].
    pub fn ask_notation(&mut self, question: &str) -> Result<Outcome, Error> {
        Ok(self.0.ask(question)?)
    }

    pub fn ask_request(&mut self, request: &Request) -> Result<Outcome, Error> {
        Ok(self.0.ask_request(&request.0)?)
    }

    /// Like [`Session::ask`], but `decide` settles the conditions that are neither assumed, denied nor decided by facts.
    ///
    /// It is called at most once for each condition, unless it asks for [its licence](OpenElement::license), and
    /// then once for each licence that holds it. What it says holds for this question alone. It may be asked
    /// about a condition that the proof does not need, even a stranger's, so it should look and not spend: charge for
    /// the steps of the proof that are [`Assumed`](crate::Reason::Assumed). It sees values, never variables. Such a
    /// question shares no work with the others.
    ///
    /// ```
    /// use xrml::{Answer, Decision, Files, Policy, Question};
    ///
    /// let shop = r#"namespace v = "urn:shop"; license (Shop, v:paid(order = "17") -> Perm(Alice, play, song));"#;
    /// let policy = Policy::builder().licenses(Files::new().bytes("shop.xrn", shop)).trust_issuer("Shop").build()?;
    /// let outcome = policy.session().ask_with(&Question::perm("Alice", "play", "song"), |condition| {
    ///     match (condition.namespace(), condition.name()) {
    ///         ("urn:shop", "paid") => (condition.attribute("order") == Some("17")).into(),
    ///         _ => Decision::Open,
    ///     }
    /// })?;
    /// assert_eq!(outcome.answer(), Answer::Yes);
    /// # Ok::<(), xrml::Error>(())
    /// ```
    pub fn ask_with(
        &mut self,
        question: &Question,
        decide: impl FnMut(OpenElement) -> Decision,
    ) -> Result<Outcome, Error> {
        Ok(self.0.ask_with(Asked::Built(&|terms| question.term(terms)), decide)?)
    }

    /// [`Session::ask_with`] for a question in the notation.
    pub fn ask_notation_with(
        &mut self,
        question: &str,
        decide: impl FnMut(OpenElement) -> Decision,
    ) -> Result<Outcome, Error> {
        Ok(self.0.ask_with(Asked::Notation(question), decide)?)
    }

    /// [`Session::ask_with`] for a request.
    pub fn ask_request_with(
        &mut self,
        request: &Request,
        decide: impl FnMut(OpenElement) -> Decision,
    ) -> Result<Outcome, Error> {
        Ok(self.0.ask_with(Asked::Request(&request.0), decide)?)
    }

    /// The conclusions that hold. The parts of the filter are in the notation.
    pub fn list(&mut self, filter: &Filter) -> Result<Listing, Error> {
        Ok(self.0.list(filter)?)
    }

    /// The conclusions whose answers differ between this session's policy and the other's.
    pub fn diff(&mut self, new: &mut Session) -> Result<AnswerChanges, Error> {
        Ok(self.0.diff(&mut new.0)?)
    }

    /// How hard questions about the licences can be, and which licences nobody authorised.
    pub fn analyze(&mut self) -> Analysis {
        self.0.analyze()
    }

    /// A question in the notation, as a formula of the paper's logic.
    pub fn translate(&mut self, question: &str, logic: Logic) -> Result<String, Error> {
        Ok(self.0.translate(question, logic)?)
    }

    /// Who authorises whom.
    pub fn picture(&mut self) -> Picture {
        Picture(Graph::of_policy(&mut self.0))
    }
}
