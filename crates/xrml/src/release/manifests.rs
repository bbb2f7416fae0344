//! One manifest of a release: read, with its signatures judged as Windows judges them.

use crate::error::Error;
use crate::files::Walk;
use crate::published::findings::signature_required;
use crate::trust::{Expectations, check};
use xrml_syntax::internal::{Finding, Findings};
use xrml_syntax::{Code, Diagnostic, Severity, SignatureState, Signatures};
use xrml_xml::internal::{Checked, Identity, Manifest};

pub(super) struct Examined {
    pub name: String,
    /// `None` if it is no manifest. Its diagnostics then say why.
    pub manifest: Option<Box<Manifest>>,
    diagnostics: Vec<Diagnostic>,
    found: Vec<Finding>,
}

/// A finding about the whole release being unknown.
pub(super) fn unchecked(offset: usize, message: impl Into<String>, hint: &str) -> Box<Finding> {
    Finding::new(Code::FilesUnchecked, offset, message, hint)
}

/// The manifests at these places, in order. An error is a file that could not be opened.
pub(super) fn read_all(walk: &Walk, places: &[usize], expectations: &Expectations) -> Vec<Result<Examined, Error>> {
    let read = walk.read_places(places, |name, bytes| Ok(check(name, bytes, expectations, walk.threads())));
    let mut read = read.into_iter().peekable();
    let examine = |place: &usize| {
        let name = walk.inputs()[*place].name();
        match read.next_if(|(own, _)| own == place).map(|(_, found)| found.result) {
            Some(Ok(checked)) => Ok(Examined::new(name, checked, expectations)),
            Some(Err(Error::Input(refusal))) => Ok(Examined::refused(name, refusal.diagnostics())),
            Some(Err(error)) => Err(error),
            None => Ok(Examined::refused(name, &[])),
        }
    };
    places.iter().map(examine).collect()
}

impl Examined {
    pub fn refused(name: &str, why: &[Diagnostic]) -> Examined {
        let shown = "Exception reading manifest from …: the manifest may not be valid or the file could not be opened.";
        let errors = why.iter().filter(|one| one.severity() == Severity::Error);
        let diagnostics = Vec::from_iter(errors.map(|one| one.clone().with_windows_message(shown)));
        let mut examined = Examined { name: name.into(), manifest: None, diagnostics, found: Vec::new() };
        if examined.diagnostics.is_empty() {
            examined.add(Finding::new(
                Code::ManifestContent,
                0,
                "this is no manifest",
                "publish the application again",
            ));
        }
        examined
    }

    fn new(name: &str, Checked { report, manifest }: Checked, expectations: &Expectations) -> Examined {
        let Some(manifest) = manifest else { return Examined::refused(name, report.diagnostics()) };
        let mut examined = Examined {
            name: name.into(),
            manifest: Some(manifest.clone()),
            diagnostics: Vec::new(),
            found: Vec::new(),
        };
        let is_signed = examined.is_signed();
        // The installer has rules of its own for the content. With a token of zeros it never looks at a signature.
        let counts = |code| match code {
            Code::NoLicense | Code::ManifestContent => false,
            code => is_signed || matches!(code, Code::Encoding | Code::Padding),
        };
        let shown = |one: &Diagnostic| match one.kind() {
            Code::SignatureChanged | Code::SignatureWrongKey => {
                one.clone().with_windows_message("Manifest XML signature is not valid.")
            }
            _ => one.clone(),
        };
        examined.diagnostics.extend(report.diagnostics().iter().filter(|one| counts(one.kind())).map(shown));
        examined
            .found
            .extend(manifest.faults.iter().filter(|fault| !manifest.has_license && counts(fault.code)).cloned());

        let issuers = || report.licenses().iter().flat_map(|license| license.issuers());
        if is_signed && !manifest.has_signature {
            let message = "the manifest's `publicKeyToken` names a key, and it has no signature";
            examined.add(Finding::new(
                Code::SignatureRequired,
                manifest.offset,
                message,
                "sign it again (`mage -Sign`)",
            ));
        } else if expectations.signatures() == Signatures::Require && !(is_signed && manifest.has_license) {
            examined.add(signature_required(&manifest));
        } else if is_signed && issuers().any(|issuer| issuer.signature() == SignatureState::Unchecked) {
            let message = "the manifest's signature was not checked";
            examined.add(unchecked(manifest.offset, message, "check signatures; if this one cannot be, sign it again"));
        }
        examined
    }

    pub fn identity(&self) -> Option<&Identity> {
        self.manifest.as_ref()?.identity.as_ref()
    }

    pub fn is_signed(&self) -> bool {
        self.identity().is_some_and(Identity::names_a_key)
    }

    /// Of its root element.
    pub fn offset(&self) -> usize {
        self.manifest.as_ref().map_or(0, |manifest| manifest.offset)
    }

    pub fn has(&self, code: Code) -> bool {
        self.found.iter().any(|finding| finding.code == code)
    }

    pub fn add(&mut self, finding: impl Into<Box<Finding>>) {
        self.found.push(*finding.into());
    }

    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        let mut findings = Findings::default();
        self.found.into_iter().for_each(|finding| findings.push(Box::new(finding)));
        let text = self.manifest.as_ref().map_or("", |manifest| &manifest.text);
        self.diagnostics.extend(findings.into_diagnostics(&self.name.into(), text));
        self.diagnostics
    }
}
