//! The verdict on one application.

use serde::{Serialize, Serializer};
use xrml_syntax::{Code, Diagnostic, Severity, Wording};

/// Whether Windows will install an application's current version.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Installs {
    Yes,
    No,
    /// Nothing is at fault, but something could not be checked.
    Unknown,
}

/// One published ClickOnce or VSTO application. As JSON it follows `schemas/json/release.schema.json`.
///
/// Its name and version are the manifest's own text, so escape them for wherever they are shown.
#[derive(Debug, Clone, Serialize)]
pub struct Release {
    file: String,
    application: Option<String>,
    version: Option<String>,
    installs: Installs,
    signed: bool,
    #[serde(serialize_with = "with_files")]
    diagnostics: Vec<Diagnostic>,
}

fn with_files<S: Serializer>(diagnostics: &[Diagnostic], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Placed<'d> {
        #[serde(flatten)]
        diagnostic: &'d Diagnostic,
        file: &'d str,
    }
    serializer.collect_seq(diagnostics.iter().map(|diagnostic| Placed { diagnostic, file: diagnostic.file() }))
}

impl Release {
    pub(super) fn new(
        file: &str,
        identity: Option<&xrml_xml::internal::Identity>,
        mut diagnostics: Vec<Diagnostic>,
    ) -> Release {
        diagnostics.sort_by_key(|diagnostic| diagnostic.severity() != Severity::Error);
        let installs = match diagnostics.first().map(Diagnostic::severity) {
            Some(Severity::Error) => Installs::No,
            _ if diagnostics.iter().any(|diagnostic| diagnostic.kind() == Code::FilesUnchecked) => Installs::Unknown,
            _ => Installs::Yes,
        };
        let stated = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        Release {
            file: file.into(),
            application: identity.and_then(|identity| stated(&identity.name)),
            version: identity.and_then(|identity| stated(&identity.version)),
            installs,
            signed: identity.is_some_and(|identity| identity.names_a_key()),
            diagnostics,
        }
    }

    /// Its deployment manifest.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// `None` if the deployment manifest cannot be read, or does not say.
    pub fn application(&self) -> Option<&str> {
        self.application.as_deref()
    }

    pub fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    pub fn installs(&self) -> Installs {
        self.installs
    }

    /// Whether Windows takes the deployment manifest for a signed one. It says nothing of whose key that is.
    pub fn is_signed(&self) -> bool {
        self.signed
    }

    /// Errors first.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// See [`Diagnostic::worded`].
    #[must_use]
    pub fn worded(self, wording: &dyn Wording) -> Self {
        Release { diagnostics: self.diagnostics.into_iter().map(|one| one.worded(wording)).collect(), ..self }
    }
}
