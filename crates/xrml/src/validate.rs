//! Checking files: structure, meaning and signatures.

use crate::error::Error;
use crate::files::{Files, Found, Passed, Walk};
use crate::published::validate_walk;
use crate::signers::{KeyNames, Signers};
use xrml_syntax::{Signatures, Time, Vendor};
use xrml_xml::Report;
use xrml_xml::internal::{Expectations, validate_with};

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

    /// Lets [`Self::trust_issuer`] use these names.
    #[doc(hidden)]
    pub fn key_names(mut self, names: KeyNames) -> Self {
        self.signers.names = names;
        self
    }

    /// If a `trust_` method was given something unusable, no file is checked, and [`Validation::unreadable`] says why.
    pub fn validate(&self, files: impl Into<Files>) -> Validation {
        let mut validation = Validation::default();
        let found = self.validate_into(files.into(), |report| report);
        let (found, passed) = found.map_err(|error| validation.unreadable.push(error)).unwrap_or_default();
        validation.passed = passed;
        for found in found {
            match found.result {
                Ok(report) => validation.reports.push(report),
                Err(error) => validation.unreadable.push(error),
            }
        }
        validation
    }

    /// Gives each report to `keep` on the thread that made it.
    #[doc(hidden)]
    pub fn validate_into<T: Send>(
        &self,
        files: Files,
        keep: impl Fn(Report) -> T + Sync,
    ) -> Result<(Vec<Found<T>>, Passed), Error> {
        let mut expectations = Expectations::new(self.signatures, self.at.unwrap_or_else(Time::now));
        self.signers.add_to(&mut expectations)?;
        let check = |name: &str, bytes| validate_with(name, bytes, &expectations);
        Ok(validate_walk(&Walk::of(files), expectations.signatures() == Signatures::Require, check, keep))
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

    pub fn passed(&self) -> Passed {
        self.passed
    }

    /// The files that could not be read.
    pub fn unreadable(&self) -> &[Error] {
        &self.unreadable
    }
}
