//! The verdict on one file: is it well made, who signed it, and has it been changed?

use crate::dates::check_dates;
use crate::file::Wanted;
use crate::lint::lint;
use crate::load::{Loaded, load};
use crate::manifest::Manifest;
use crate::schema::Rigour;
use crate::signature::Checking;
use serde::Serialize;
use std::sync::Arc;
use xrml_syntax::internal::{Code, Content, Finding, Findings, Issuer, Kind, KnownKey, Position};
use xrml_syntax::{Diagnostic, SignatureState, Signatures, Time, Wording};
use xrml_threads::Threads;

/// What [`validate`] found. As JSON it follows `schemas/json/validate.schema.json`.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    file: Arc<str>,
    valid: bool,
    format: Option<&'static str>,
    licenses: Vec<LicenseReport>,
    diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    unrelated: bool,
    #[serde(skip)]
    is_deployment: bool,
}

/// One licence in a [`Report`].
#[derive(Debug, Clone, Serialize)]
pub struct LicenseReport {
    id: Option<String>,
    title: Option<String>,
    line: u32,
    grants: usize,
    issuers: Vec<IssuerReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trust: Option<SignerTrust>,
}

/// One issuer of a licence, and the state of its signature.
#[derive(Debug, Clone, Serialize)]
pub struct IssuerReport {
    key: Option<String>,
    known_as: Option<&'static str>,
    name: Option<String>,
    signature: SignatureState,
    algorithm: Option<String>,
    key_bits: Option<usize>,
    certificate_subject: Option<String>,
    timestamp: Option<String>,
}

/// Why a licence has a trusted signer, or has none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SignerTrust {
    Trusted,
    /// A signature verifies, and its key is not trusted.
    SomeoneElse,
    BadlySigned,
    /// A signature, or one in its chain, can be neither confirmed nor refuted.
    Unchecked,
    Unsigned,
}

/// What is asked of signatures, and when dates are judged.
pub struct Checks {
    pub signatures: Signatures,
    pub at: Time,
    /// A certificate that ends within so many days draws a warning.
    pub days_of_notice: Option<u32>,
    pub wanted: Wanted,
}

pub struct Checked {
    pub report: Report,
    pub manifest: Option<Box<Manifest>>,
}

/// Checks a file's structure, meaning and signatures, and reports every problem in it.
///
/// It does not ask whose keys signed. The `Validator` of the crate `xrml` does.
pub fn validate(name: &str, bytes: impl Into<Vec<u8>>, signatures: Signatures) -> Report {
    check(
        name,
        bytes.into(),
        &Checks { signatures, at: Time::now(), days_of_notice: None, wanted: Wanted::Licenses },
        &Threads::all(),
        |_, _| Vec::new(),
    )
    .report
}

/// `signers` gives the standing of each licence, or of none, and adds its errors.
pub fn check(
    name: &str,
    bytes: Vec<u8>,
    checks: &Checks,
    threads: &Threads,
    signers: impl FnOnce(&Content, &mut Vec<(Position, Box<Finding>)>) -> Vec<SignerTrust>,
) -> Checked {
    let signatures = checks.signatures;
    let checking = if signatures == Signatures::Ignore { Checking::Later } else { Checking::Now };
    let Loaded { content, text, mut findings, format, unrelated, manifest } =
        load(name, bytes, checks.wanted, Rigour::Valid, checking, threads);
    let mut located = lint(&content, checks.at);
    if content.licenses.is_empty() && findings.errors() == 0 {
        findings.push(Finding::new(
            Code::NoLicense,
            0,
            "the file holds no licence",
            "check that it is the file you meant",
        ));
    }
    let mut trusts = signers(&content, &mut located).into_iter();
    let mut licenses = Vec::new();
    for license in &content.licenses {
        let issuers = content.issuers_of(license).iter();
        let issuers: Vec<_> =
            issuers.map(|issuer| IssuerReport::new(&content, issuer, checks, &mut findings)).collect();
        let trust = trusts.next();
        let lacks_one =
            |issuer: &IssuerReport| matches!(issuer.signature, SignatureState::Unchecked | SignatureState::None);
        if signatures == Signatures::Require && (issuers.is_empty() || issuers.iter().any(lacks_one)) {
            let is_only_fault = trust.is_none_or(|trust| trust == SignerTrust::Trusted);
            located.push((license.position, unsigned(trust.is_some()).told_if(is_only_fault)));
        }
        let details = license.details.as_deref();
        licenses.push(LicenseReport {
            id: content.ids.as_written(license).map(str::to_owned),
            title: details.and_then(|details| details.titles.first().cloned()),
            line: license.position.line,
            grants: license.grants.len(),
            issuers,
            trust,
        });
    }
    findings.push_at(&text, located);
    keep_one_for_each_cause(&mut findings);
    let valid = findings.errors() == 0;
    let diagnostics = findings.into_diagnostics(&content.name, &text);
    let is_deployment = manifest.as_ref().is_some_and(|manifest| manifest.is_deployment);
    Checked {
        report: Report { file: content.name, valid, format, licenses, diagnostics, unrelated, is_deployment },
        manifest,
    }
}

/// An encrypted grant leaves its signature unchecked, and that its signer unknown. Only the last of these is told.
fn keep_one_for_each_cause(findings: &mut Findings) {
    for (cause, effect) in
        [(Code::Encrypted, Code::SignatureUnchecked), (Code::SignatureUnchecked, Code::UntrustedSigner)]
    {
        let effects = findings.iter_mut().filter(|finding| finding.code == effect);
        let effects: Vec<_> = effects.map(|finding| (finding.offset, finding.message.clone())).collect();
        for finding in findings.iter_mut().filter(|finding| finding.code == cause) {
            finding.is_minor |= effects
                .iter()
                .any(|(offset, message)| *offset == finding.offset || message.ends_with(&finding.message));
        }
    }
}

fn unsigned(checks_signers: bool) -> Box<Finding> {
    let message = "the licence has no verified signature from each issuer, and that is required";
    let hint = match checks_signers {
        true => "every trust option requires signatures; without one, the rest of the file is still checked",
        false => "have it signed, or do not require signatures",
    };
    Finding::new(Code::SignatureRequired, 0, message, hint)
}

impl Report {
    pub fn file(&self) -> &str {
        &self.file
    }

    /// As `format` in its JSON, such as `mpeg21` or `xrml-1.2`.
    pub fn format(&self) -> Option<&str> {
        self.format
    }

    /// Whether none of the diagnostics is an error.
    pub fn is_valid(&self) -> bool {
        self.valid
    }

    /// Whether the input is some other kind of file, as opposed to a faulty licence file.
    pub fn is_unrelated_file(&self) -> bool {
        self.unrelated
    }

    /// Whether it is the deployment manifest of a ClickOnce or VSTO application.
    pub fn is_deployment_manifest(&self) -> bool {
        self.is_deployment
    }

    pub fn licenses(&self) -> &[LicenseReport] {
        &self.licenses
    }

    /// In file order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// See [`Diagnostic::worded`].
    #[must_use]
    pub fn worded(self, wording: &dyn Wording) -> Self {
        Report { diagnostics: self.diagnostics.into_iter().map(|one| one.worded(wording)).collect(), ..self }
    }
}

/// For what only the files beside a manifest can tell.
#[doc(hidden)]
impl Report {
    /// For a file from which no document could be taken.
    pub fn of_refusal(name: &str, refusal: &xrml_syntax::Error) -> Report {
        let (diagnostics, unrelated) = (refusal.diagnostics().to_vec(), refusal.is_unrelated_file());
        Report {
            file: name.into(),
            valid: false,
            format: None,
            licenses: Vec::new(),
            is_deployment: false,
            diagnostics,
            unrelated,
        }
    }

    /// In a folder, a manifest need hold no licence.
    pub fn accept_unsigned_manifest(&mut self) {
        self.diagnostics.retain(|diagnostic| diagnostic.kind() != Code::NoLicense);
        (self.valid, self.format, self.unrelated) = (true, Some("clickonce"), false);
    }

    pub fn add_findings(&mut self, found: Vec<Finding>, text: &str) {
        let mut findings = Findings::default();
        found.into_iter().for_each(|finding| findings.push(Box::new(finding)));
        self.valid &= findings.errors() == 0;
        self.diagnostics.extend(findings.into_diagnostics(&self.file, text));
        self.diagnostics.sort_by_key(|diagnostic| (diagnostic.line(), diagnostic.column()));
    }
}

impl LicenseReport {
    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    pub fn issuers(&self) -> &[IssuerReport] {
        &self.issuers
    }

    /// Where it stands with the signers that were expected. `None` if none was.
    pub fn trust(&self) -> Option<SignerTrust> {
        self.trust
    }
}

impl IssuerReport {
    #[doc(hidden)]
    pub fn new(content: &Content, issuer: &Issuer, checks: &Checks, findings: &mut Findings) -> Self {
        let terms = &content.terms;
        let text_if = |kind| (terms.kind(issuer.principal) == kind).then(|| terms.text(issuer.principal).to_owned());
        let verdict = issuer.signature.as_deref().filter(|_| checks.signatures != Signatures::Ignore);
        verdict.and_then(|verdict| verdict.problem.clone()).into_iter().for_each(|problem| findings.push(problem));
        let key = text_if(Kind::Key);
        IssuerReport {
            known_as: key.as_deref().and_then(KnownKey::name_of),
            key,
            name: text_if(Kind::Name),
            signature: if issuer.signature.is_some() && verdict.is_none() {
                SignatureState::Unchecked
            } else {
                issuer.state()
            },
            algorithm: verdict.and_then(|verdict| verdict.algorithm.clone()),
            key_bits: verdict.and_then(|verdict| verdict.key_bits),
            certificate_subject: terms.key_info(issuer.principal).and_then(|info| info.subject.clone()),
            timestamp: verdict.and_then(|verdict| check_dates(verdict, checks.at, checks.days_of_notice, findings)),
        }
    }

    /// The fingerprint of the issuer's key: the hex SHA-256 of its DER SubjectPublicKeyInfo.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The built-in name of the issuer's key, such as `microsoft:office-products`. Only [`Self::signature`] says
    /// whether that key signed.
    pub fn known_as(&self) -> Option<&str> {
        self.known_as
    }

    /// The name of an issuer that has no key. Anyone can claim any name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn signature(&self) -> SignatureState {
        self.signature
    }

    /// Such as `rsa-sha256`.
    pub fn algorithm(&self) -> Option<&str> {
        self.algorithm.as_deref()
    }

    pub fn key_bits(&self) -> Option<usize> {
        self.key_bits
    }

    /// What the certificate beside the key calls its holder. It is only a claim, unless a trusted authority vouches for it.
    pub fn certificate_subject(&self) -> Option<&str> {
        self.certificate_subject.as_deref()
    }

    /// The time in the signature's timestamp, such as `2025-06-30T12:00:00Z`. Anyone can run a timestamp server.
    pub fn timestamp(&self) -> Option<&str> {
        self.timestamp.as_deref()
    }
}
