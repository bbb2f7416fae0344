//! Checking files: structure, meaning and signatures.

use crate::error::Error;
use crate::files::{Files, Found, Passed, Walk};
use crate::products::Catalogue;
use crate::published::validate_walk;
use crate::release::{Release, survey};
use crate::trust::{Expectations, KeyNames, Signers, check};
use xrml_syntax::{Signatures, Time, Vendor};
use xrml_xml::Report;

/// Checks licence files, and reports every problem in each.
///
/// `verified` says that the key in a file signed it, and anyone can sign with a key of their own. After any `trust_`
/// method, signatures are required, and each licence needs a verified signer that is trusted.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Validator {
    signatures: Signatures,
    signers: Signers,
    at: Option<Time>,
    days_of_notice: Option<u32>,
}

/// What a [`Validator`] found.
#[derive(Debug, Default)]
pub struct Validation {
    reports: Vec<Report>,
    unreadable: Vec<Error>,
    passed: Passed,
}

impl Validator {
    pub fn new() -> Self {
        Validator::default()
    }

    pub fn signatures(self, signatures: Signatures) -> Self {
        Validator { signatures, ..self }
    }

    /// Trusts a key, by its full fingerprint or its built-in name. In XrML 1.2, a key whose chain leads to a trusted
    /// one is trusted too.
    pub fn trust_issuer(mut self, who: &str) -> Self {
        self.signers.issuers.push(who.into());
        self
    }

    /// Trusts the public key or certificate in each of these files (PEM or DER), as [`Self::trust_issuer`] does.
    pub fn trust_key(mut self, files: impl Into<Files>) -> Self {
        self.signers.keys.get_or_insert_default().append(files.into());
        self
    }

    /// Trusts the vendor's own signing keys.
    pub fn trust_vendor(mut self, vendor: Vendor) -> Self {
        self.signers.vendors.push(vendor);
        self
    }

    /// Trusts a signer whose certificate leads to one in these files (PEM or DER). Revocation is not checked.
    pub fn trust_ca(mut self, files: impl Into<Files>) -> Self {
        self.signers.authorities.get_or_insert_default().append(files.into());
        self
    }

    /// Judges dates at this moment. By default each validation takes the moment when it starts.
    pub fn at(self, time: Time) -> Self {
        Validator { at: Some(time), ..self }
    }

    /// Warns of a signer's certificate that ends within so many days. [`Self::releases`] does so for 30 by default.
    pub fn expires_within(self, days: u32) -> Self {
        Validator { days_of_notice: Some(days), ..self }
    }

    /// Lets [`Self::trust_issuer`] use these names.
    pub fn key_names(mut self, names: KeyNames) -> Self {
        self.signers.names = names;
        self
    }

    /// If a `trust_` method was given something unusable, no file is checked, and [`Validation::unreadable`] says why.
    pub fn validate(&self, files: impl Into<Files>) -> Validation {
        let mut validation = Validation::default();
        let take = |found: Found<Report>| match found.result {
            Ok(report) => validation.reports.push(report),
            Err(error) => validation.unreadable.push(error),
        };
        match self.validate_each(files, |report| report, take) {
            Ok(passed) => validation.passed = passed,
            Err(error) => validation.unreadable.push(error),
        }
        validation
    }

    /// The same, with only as much of each report kept in memory as `prepare` makes of it. That runs on any thread,
    /// as each file is done. Then `take` gets the results in order.
    pub fn validate_each<T: Send>(
        &self,
        files: impl Into<Files>,
        prepare: impl Fn(Report) -> T + Sync,
        take: impl FnMut(Found<T>),
    ) -> Result<Passed, Error> {
        let files = files.into();
        let expectations = self.expectations(&files, self.days_of_notice)?;
        let walk = Walk::of(files);
        let check = |name: &str, bytes| check(name, bytes, &expectations, walk.threads());
        let (found, passed) = validate_walk(&walk, expectations.signatures() == Signatures::Require, check, prepare);
        found.into_iter().for_each(take);
        Ok(passed)
    }

    /// Says of each ClickOnce or VSTO application among the files whether Windows will install its current version.
    ///
    /// A deployment manifest on disk stands for its folder. Signers are expected only of the current version. It
    /// fails if a path that was given cannot be opened.
    pub fn releases(&self, files: impl Into<Files>) -> Result<Vec<Release>, Error> {
        Ok(self.survey(files.into())?.0)
    }

    /// The same, with what the folders held besides the applications. An archive that was not opened may hold another.
    pub fn releases_with_passed(&self, files: impl Into<Files>) -> Result<(Vec<Release>, Passed), Error> {
        self.survey(files.into()).map(|(releases, passed)| (releases, passed()))
    }

    fn survey(&self, files: Files) -> Result<(Vec<Release>, impl FnOnce() -> Passed), Error> {
        let expectations = self.expectations(&files, self.days_of_notice.or(Some(30)))?;
        survey(files, &expectations, &Expectations::new(Signatures::Check, expectations.checks().at, None))
    }

    /// Makes one row for each edition of Windows or Office among the files, with the state of its signatures.
    pub fn products(&self, files: impl Into<Files>) -> Result<Catalogue, Error> {
        self.catalogue(files.into(), false)
    }

    /// The same, with each edition's policy values.
    pub fn products_with_features(&self, files: impl Into<Files>) -> Result<Catalogue, Error> {
        self.catalogue(files.into(), true)
    }

    fn catalogue(&self, files: Files, has_features: bool) -> Result<Catalogue, Error> {
        let expectations = self.expectations(&files, None)?;
        Ok(Catalogue::of(&Walk::of(files), &expectations, has_features))
    }

    fn expectations(&self, files: &Files, days_of_notice: Option<u32>) -> Result<Expectations, Error> {
        let mut expectations = Expectations::new(self.signatures, self.at.unwrap_or_else(Time::now), days_of_notice);
        self.signers.add_to(&mut expectations, &files.allowed_threads())?;
        Ok(expectations)
    }
}

impl Validation {
    /// Whether there is a licence file, every file could be read, and every licence file is valid.
    pub fn is_valid(&self) -> bool {
        !self.reports.is_empty() && self.unreadable.is_empty() && self.reports.iter().all(Report::is_valid)
    }

    /// One for each file that was named, and for each licence file in a folder, in order.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// What folders held besides licence files.
    pub fn passed(&self) -> Passed {
        self.passed
    }

    /// The files that could not be read.
    pub fn unreadable(&self) -> &[Error] {
        &self.unreadable
    }
}
