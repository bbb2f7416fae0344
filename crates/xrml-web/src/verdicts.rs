//! Which files are valid, and who signed them.

use crate::problem::{Failure, Problem};
use crate::shelf::Judged;
use crate::{protected, releases};
use serde::Serialize;
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use xrml::text::printable;
use xrml::{IssuerReport, KeyNames, LicenseReport, Report, SignatureState};
use xrml_render::{in_words, quoted, who};

/// Someone whom the user could trust.
#[derive(Serialize)]
struct Signer {
    /// What `trust_issuer` takes.
    id: String,
    label: String,
    is_key: bool,
    subject: Option<String>,
    licenses: usize,
}

fn issuers(report: &Report) -> impl Iterator<Item = &IssuerReport> {
    report.licenses().iter().flat_map(LicenseReport::issuers)
}

/// The keys that did sign, and the plain names. A name that would be taken for a key is left out.
fn signers(reports: &[Report]) -> Vec<Signer> {
    let mut signers = BTreeMap::new();
    for issuer in reports.iter().flat_map(issuers) {
        let key = issuer.key().filter(|_| issuer.signature() == SignatureState::Verified);
        let name = issuer.name().filter(|&name| !KeyNames::default().means_a_key(name));
        let Some(id) = key.or(name) else { continue };
        let subject = issuer.certificate_subject().map(quoted);
        let first = || Signer { id: id.into(), label: who(issuer), is_key: key.is_some(), subject, licenses: 0 };
        signers.entry(id).or_insert_with(first).licenses += 1;
    }
    let mut signers: Vec<_> = signers.into_values().collect();
    signers.sort_by_key(|signer| Reverse(signer.licenses));
    signers
}

fn carries_a_built_in_key(report: &Report) -> bool {
    issuers(report).any(|issuer| issuer.known_as().is_some_and(|name| name != "microsoft:rms-root"))
}

/// Whom an issuer says that it is. One whose signature was cut out says nothing.
fn claim(issuer: &IssuerReport) -> Option<String> {
    let has_one = issuer.key().or(issuer.name()).is_some() || issuer.signature() == SignatureState::Verified;
    has_one.then(|| who(issuer))
}

/// Among Microsoft's files, any other signer stands out, and so does the lack of one.
fn verdict(report: &Report, is_among_microsofts: bool) -> Value {
    let is_signed = |issuer: &&IssuerReport| issuer.signature() != SignatureState::None;
    let strangers =
        issuers(report).filter(is_signed).filter(|issuer| is_among_microsofts && issuer.known_as().is_none());
    let strangers = BTreeSet::from_iter(strangers.map(who));
    let mut signed: Vec<_> = issuers(report).map(|issuer| (claim(issuer), issuer.key(), issuer.signature())).collect();
    if report.licenses().iter().any(|license| license.issuers().is_empty()) {
        signed.push((None, None, SignatureState::None));
    }
    let should_be_signed = is_among_microsofts || report.file().to_lowercase().ends_with(".xrm-ms");
    let lacks_signature = should_be_signed && signed.iter().any(|(.., state)| *state == SignatureState::None);
    signed.sort_by_key(|(who, key, state)| (who.clone(), *key, *state as u8));
    signed.dedup();
    json!({
        "file": report.file(),
        "label": printable(report.file()),
        "valid": report.is_valid(),
        "format": report.format(),
        "strangers": strangers,
        "lacks_signature": lacks_signature,
        "licenses": report.licenses().len(),
        "issuers": Vec::from_iter(signed.iter().map(|(who, key, state)| json!({ "who": who, "key": key, "signature": state }))),
        "problems": Vec::from_iter(report.diagnostics().iter().filter(|one| !one.is_minor()).map(Problem::from)),
    })
}

pub fn all(judged: &Judged) -> Result<Value, Failure> {
    let validation = judged.validation();
    let reports = validation.reports();
    let are_microsofts = 2 * reports.iter().filter(|report| carries_a_built_in_key(report)).count() > reports.len();
    let mut trusts = BTreeMap::<_, usize>::new();
    for trust in reports.iter().flat_map(Report::licenses).filter_map(LicenseReport::trust) {
        *trusts.entry(trust).or_default() += 1;
    }
    Ok(json!({
        "trusts": Vec::from_iter(trusts.into_iter().map(|(trust, number)| (number, in_words(trust), trust))),
        "verdicts": Vec::from_iter(reports.iter().map(|report| verdict(report, are_microsofts))),
        "unreadable": Vec::from_iter(validation.unreadable().iter().flat_map(|error| Failure::from(error).0)),
        "signers": signers(reports),
        "passed": validation.passed().files(),
        "archives": validation.passed().archives(),
        "releases": Vec::from_iter(releases::all(judged)?.map(|seen| seen.shown())),
        "protected": protected::rows(judged),
    }))
}
