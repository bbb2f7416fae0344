//! Checking files: structure, meaning and signatures.

use crate::error::Error;
use crate::files::{Files, Found, Walk};
use xrml_syntax::Signatures;
use xrml_xml::Report;

/// Checks licence files, and reports every problem in each.
///
/// `verified` says that the key in a file signed it. Certificate chains, timestamps and revocation are not checked.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Validator {
    signatures: Signatures,
}

/// What a [`Validator`] found.
#[derive(Debug, Default)]
pub struct Validation {
    reports: Vec<Report>,
    unreadable: Vec<Error>,
}

impl Validator {
    pub fn new() -> Self {
        Validator::default()
    }

    pub fn signatures(self, signatures: Signatures) -> Self {
        Validator { signatures }
    }

    pub fn validate(&self, files: impl Into<Files>) -> Validation {
        let mut validation = Validation::default();
        for found in self.validate_into(files.into(), |report| report) {
            match found.result {
                Ok(report) => validation.reports.push(report),
                Err(error) => validation.unreadable.push(error),
            }
        }
        validation
    }

    /// Gives each report to `keep` on the thread that made it.
    #[doc(hidden)]
    pub fn validate_into<T: Send>(&self, files: Files, keep: impl Fn(Report) -> T + Sync) -> Vec<Found<T>> {
        let check = |name: &str, bytes| {
            let report = xrml_xml::validate(name, bytes, self.signatures);
            Ok((report.is_unrelated_file(), keep(report)))
        };
        let is_passed_over = |found: &Found<_>| found.in_folder && matches!(found.result, Ok((true, _)));
        let kept = |found: Found<(bool, T)>| found.and_then(|_, (_, kept)| Ok(kept));
        Walk::of(files).read(check).filter(|found| !is_passed_over(found)).map(kept).collect()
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

    /// The files that could not be read.
    pub fn unreadable(&self) -> &[Error] {
        &self.unreadable
    }
}
