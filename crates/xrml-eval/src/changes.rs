//! Adding and revoking licences in a policy that is in use.

use crate::answer::lacks_a_license;
use crate::loaded::Policy;
use std::sync::Arc;
use xrml_syntax::internal::{Code, Content, Finding, Position, Term};
use xrml_syntax::{Document, Error, Time};

impl Policy {
    /// Adds the document's licences, or none, and counts those that are new. `at` is when questions are judged.
    #[doc(hidden)]
    pub fn add(&mut self, document: &Document, at: Time) -> Result<usize, Error> {
        let content = document.content();
        let new = self.program.admit(content)?;
        if new.is_empty() {
            return Ok(0);
        }
        self.refuse_gap(content, &new, at)?;
        let (rules, sources) = (self.program.rules.len(), self.program.sources.len());
        self.program.append(content, &new);
        Arc::make_mut(&mut self.index).extend(&self.program, rules, sources);
        Ok(new.len())
    }

    /// Revokes a licence's id or a key, as a line of a list does, and counts the licences that this stops.
    #[doc(hidden)]
    pub fn revoke(&mut self, name: &str, entry: &str) -> Result<usize, Error> {
        self.program.revoke(name, entry)
    }

    /// While a licence is missing, none may bring a `not Said` into play. Only then is the change tried on a copy.
    fn refuse_gap(&self, content: &Content, new: &[usize], at: Time) -> Result<(), Error> {
        let has_not = self.program.has_not() || content.grants.iter().any(|one| content.terms.has_not(one.grant));
        let is_stopped = |policy: &Policy| lacks_a_license(&mut policy.solver(at), Term::ABSENT);
        let Some((file, position, why)) = has_not.then(|| self.program.gap()).flatten().filter(|_| !is_stopped(self))
        else {
            return Ok(());
        };
        let mut trial = Policy { program: self.program.clone(), index: Arc::default(), tuning: self.tuning.clone() };
        trial.program.append(content, new);
        if !is_stopped(&trial) {
            return Ok(());
        }
        let message = format!("this brings a `not Said` into play, but at {file}:{}, {why}", position.line);
        let finding =
            Finding::new(Code::MissingLicenses, 0, message, "mend that, or revoke it by its id, and add this again");
        Err(Error::single(&content.name, Position::START, *finding))
    }
}
