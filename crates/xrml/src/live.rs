//! Changing a policy that is in use: sales and refunds, with no new load.

use crate::error::Error;
use crate::policy::Policy;
use std::ops::Deref;
use std::sync::{PoisonError, RwLock};
use xrml_syntax::{Diagnostic, Document, Time};
use xrml_threads::Threads;
use xrml_xml::internal::load_grants;

/// What messages call an entry that is revoked.
const ENTRY: &str = "<revoked>";

/// Licences that have been read, to be added to a policy.
#[derive(Debug)]
pub struct Addition(Document);

impl Addition {
    /// Reads XML or notation. `name` is what messages and proofs call it.
    pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Addition, Error> {
        Ok(Addition(load_grants(name, bytes.into(), &Threads::one())?))
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }
}

impl Policy {
    /// Adds all the licences or none, and counts those that are new. Answers are then those of a new load.
    ///
    /// It refuses a licence that is encrypted, does not count or takes a different one's id, and any that would make
    /// questions fail. One whose id is revoked is taken, and stays revoked. Nothing that is added is a root.
    pub fn add(&mut self, licenses: &Addition) -> Result<usize, Error> {
        Ok(self.rules.add(&licenses.0, self.at.unwrap_or_else(Time::now))?)
    }

    /// Revokes a licence's id or a key's fingerprint, as a line of [`Builder::revoked`](crate::Builder::revoked) does,
    /// and counts the licences that this stops. It also holds for those that are added later.
    pub fn revoke(&mut self, entry: &str) -> Result<usize, Error> {
        Ok(self.rules.revoke(ENTRY, entry)?)
    }
}

/// A policy that is changed while other threads ask it. Each question sees a change whole or not at all.
///
/// ```
/// use xrml::{Addition, Answer, LivePolicy, Policy, Question};
///
/// let shop = LivePolicy::new(Policy::builder().trust_issuer("Shop").build()?);
/// let question = Question::perm("Ann", "play", "song");
/// shop.add(&Addition::read("sale", r#"license "urn:shop:17" (Shop, Perm(Ann, play, song));"#)?)?;
/// assert_eq!(shop.read().ask(&question)?.answer(), Answer::Yes);
/// shop.revoke("urn:shop:17")?;
/// assert_eq!(shop.read().ask(&question)?.answer(), Answer::No);
/// # Ok::<(), xrml::Error>(())
/// ```
#[derive(Debug)]
pub struct LivePolicy(RwLock<Policy>);

impl LivePolicy {
    pub fn new(policy: Policy) -> Self {
        LivePolicy(RwLock::new(policy))
    }

    /// The policy as it is now. Changes wait until this is dropped, so keep it for one request, and drop it before the
    /// same thread reads again or makes a change.
    pub fn read(&self) -> impl Deref<Target = Policy> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// See [`Policy::add`].
    pub fn add(&self, licenses: &Addition) -> Result<usize, Error> {
        // Signatures keep their verdicts, so no question has to wait for them.
        licenses.0.content().issuers.iter().for_each(|issuer| _ = issuer.state());
        self.0.write().unwrap_or_else(PoisonError::into_inner).add(licenses)
    }

    /// See [`Policy::revoke`].
    pub fn revoke(&self, entry: &str) -> Result<usize, Error> {
        self.0.write().unwrap_or_else(PoisonError::into_inner).revoke(entry)
    }
}
