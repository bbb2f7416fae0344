//! A loaded set of licences and roots.

use crate::error::{Error, Warning};
use crate::question::Question;
use crate::session::Session;
use std::sync::Arc;
use xrml_eval::{Facts, GrantChange, Outcome};
use xrml_syntax::Time;

/// Licences, and the roots that are trusted. It is `Send + Sync`, and answers from many threads at once.
#[derive(Debug)]
pub struct Policy {
    pub(crate) rules: xrml_eval::Policy,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) at: Option<Time>,
    pub(crate) facts: Arc<Facts>,
}

impl Policy {
    /// Answers one question, with an explanation.
    pub fn ask(&self, question: &Question) -> Result<Outcome, Error> {
        self.session().ask(question)
    }

    /// Answers one question in the notation, with an explanation. See [`Session::ask_notation`].
    pub fn ask_notation(&self, question: &str) -> Result<Outcome, Error> {
        self.session().ask_notation(question)
    }

    /// A session that explains its answers.
    pub fn session(&self) -> Session<'_> {
        self.at.into_iter().fold(Session(self.rules.session()), Session::at).facts(self.facts())
    }

    /// Those that each session starts with.
    pub fn facts(&self) -> Arc<Facts> {
        self.facts.clone()
    }

    /// The grants that an issuer issued in only one of the two. Signatures play no part.
    pub fn diff(&self, new: &Policy) -> Vec<GrantChange> {
        self.rules.diff(&new.rules)
    }

    /// Whether `not` stands in a licence or a root that counts. A licence that is missing can then turn `no` into `yes`.
    pub fn has_negation(&self) -> bool {
        self.rules.has_negation()
    }

    /// The files that were skipped, then what was odd in the others.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
