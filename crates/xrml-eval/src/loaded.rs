//! A policy, and the builder that loads one.

use crate::engine::Workspace;
use crate::negation::Solver;
use crate::policy::{Decision, ElementCheck, Ingredients, Program, Semantics};
use crate::select::{Index, Tuning};
use std::fmt;
use std::sync::Arc;
use xrml_syntax::internal::KnownKey;
use xrml_syntax::{Diagnostic, Document, Error, Signatures, Time, Vendor, Wording};

/// Licences, and the roots that are trusted. It can be shared between threads.
pub struct Policy {
    pub(crate) program: Program,
    pub(crate) index: Arc<Index>,
    pub(crate) tuning: Tuning,
}

/// Collects what a [`Policy`] is made of. Roots come only from `trust` and `trust_issuer`, never from a licence.
#[derive(Debug, Default)]
#[must_use]
pub struct Builder {
    given: Ingredients,
    tuning: Tuning,
}

impl Policy {
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// What was given but counts for nothing, such as a grant with no issuer.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.program.warnings
    }

    /// Whether `not` stands in a licence or a root that counts.
    pub fn has_negation(&self) -> bool {
        self.program.has_not()
    }

    pub(crate) fn solver(&self, at: Time) -> Solver<'_> {
        Solver::new(Workspace::new(&self.program, &self.index, &self.tuning, at))
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.program.fmt(f)
    }
}

impl Builder {
    /// Adds licences. Each counts only if its issuer had the authority to issue it.
    pub fn licenses(mut self, document: Document) -> Self {
        self.given.pool.add(document.into_content(), false);
        self
    }

    /// Makes every grant in the document a root, and lets questions use its `let` names.
    pub fn trust(mut self, document: Document) -> Self {
        self.given.pool.add(document.into_content(), true);
        self
    }

    /// Lets a principal issue anything. `who` is a key's built-in name or full fingerprint, else a trust file's
    /// `let` name, else a name.
    pub fn trust_issuer(mut self, who: &str) -> Self {
        self.given.issuers.push(who.into());
        self
    }

    /// Lets each of the vendor's own keys issue anything.
    pub fn trust_vendor(self, vendor: Vendor) -> Self {
        KnownKey::of_vendor(vendor).fold(self, |builder, key| builder.trust_issuer(key.name))
    }

    /// Takes as met every condition of a kind, such as `sx:exerciseLimit`, or one whole condition in the notation.
    /// A whole condition outranks its kind.
    pub fn assume(mut self, condition: &str) -> Self {
        self.given.settled.push((condition.into(), Decision::Met));
        self
    }

    /// Like [`Builder::assume`], but takes it as failed. To assume and deny one thing is an error.
    pub fn deny(mut self, condition: &str) -> Self {
        self.given.settled.push((condition.into(), Decision::Failed));
        self
    }

    /// Revokes the licence ids and the keys that `list` has, one a line. `name` is what messages call it.
    pub fn revoked(self, name: &str, list: &str) -> Self {
        self.revoked_as_saved(name, list, false)
    }

    /// The same, for a list that may have been saved as UTF-16.
    #[doc(hidden)]
    pub fn revoked_as_saved(mut self, name: &str, list: &str, is_wide: bool) -> Self {
        self.given.revoked.read(name, list, is_wide);
        self
    }

    /// Has the standard elements in questions and assumptions checked.
    #[doc(hidden)]
    pub fn check_elements(mut self, check: ElementCheck) -> Self {
        self.given.check_elements = Some(check);
        self
    }

    /// Lets what is assumed, denied and asked use the prefixes of the other's files too.
    #[doc(hidden)]
    pub fn borrow_prefixes(&mut self, other: &Builder) {
        self.given.pool.prefixes.borrow(&other.given.pool.prefixes);
    }

    #[doc(hidden)]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Builder { tuning, ..self }
    }

    /// Records that a licence file could not be used. Where `not Said` occurs, that makes questions fail,
    /// since a missing licence could turn `no` into `yes`.
    pub fn skipped_file(mut self, name: &str) -> Self {
        self.given.skipped.get_or_insert_with(|| name.into());
        self
    }

    pub fn semantics(mut self, semantics: Semantics) -> Self {
        self.given.semantics = semantics;
        self
    }

    pub fn signatures(mut self, signatures: Signatures) -> Self {
        self.given.signatures = signatures;
        self
    }

    /// The budget for each question. The default grows with the size of the licences.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.given.max_steps = Some(steps);
        self
    }

    /// Has explanations use a front end's own words for remedies and settings.
    pub fn wording(mut self, wording: impl Wording + 'static) -> Self {
        self.given.wording = Some(Arc::new(wording));
        self
    }

    pub fn build(self) -> Result<Policy, Error> {
        Ok(Policy { program: self.given.gather()?, index: Arc::default(), tuning: self.tuning })
    }
}
