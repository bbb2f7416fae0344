//! One licence, as a person wants to know it. The crate `xrml` fills these records in.
//!
//! They stay here because a release has exported them from this crate.

use crate::report::IssuerReport;
use serde::Serialize;
use std::sync::Arc;
use xrml_syntax::LicenseKind;

/// What one licence is. As JSON it follows `schemas/json/show.schema.json`.
///
/// Its text is the licence's own, so escape it for wherever it is shown.
#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub struct Description(#[doc(hidden)] pub Particulars);

#[derive(Debug, Clone, Serialize)]
pub struct Particulars {
    pub file: Arc<str>,
    pub line: u32,
    pub kind: LicenseKind,
    pub id: Option<String>,
    pub title: Option<String>,
    pub issuers: Vec<IssuerReport>,
    pub verified: bool,
    pub until: Option<String>,
    pub expired: bool,
    pub encrypted: bool,
    pub facts: Vec<Fact>,
    pub refers_to: Vec<Reference>,
    pub grants: Vec<String>,
    pub remarks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found: Option<String>,
    /// All that a search looks at, if it is to be searched later.
    #[serde(skip)]
    pub texts: Vec<String>,
}

/// Something that a licence says of itself. [`Description::is_verified`] says whether that is signed.
#[derive(Debug, Clone, Serialize)]
pub struct Fact {
    name: String,
    value: String,
}

/// Another licence that a licence names by its id.
#[derive(Debug, Clone, Serialize)]
pub struct Reference {
    name: String,
    id: String,
    file: Option<Arc<str>>,
}

impl Description {
    pub fn file(&self) -> &str {
        &self.0.file
    }

    pub fn line(&self) -> u32 {
        self.0.line
    }

    pub fn kind(&self) -> LicenseKind {
        self.0.kind
    }

    pub fn id(&self) -> Option<&str> {
        self.0.id.as_deref()
    }

    pub fn title(&self) -> Option<&str> {
        self.0.title.as_deref()
    }

    pub fn issuers(&self) -> &[IssuerReport] {
        &self.0.issuers
    }

    /// Whether the file is sound and every issuer's signature verifies. If not, all else here is only a claim.
    /// It does not say whose keys signed.
    pub fn is_verified(&self) -> bool {
        self.0.verified
    }

    /// When the last of its grants ends, if they all do.
    pub fn until(&self) -> Option<&str> {
        self.0.until.as_deref()
    }

    pub fn is_expired(&self) -> bool {
        self.0.expired
    }

    /// Whether some or all of its rights are encrypted, and so cannot be shown.
    pub fn is_encrypted(&self) -> bool {
        self.0.encrypted
    }

    /// A name may come more than once.
    pub fn facts(&self) -> &[Fact] {
        &self.0.facts
    }

    /// The value of the first fact with this name.
    pub fn fact(&self, name: &str) -> Option<&str> {
        self.0.facts.iter().find(|fact| fact.name == name).map(Fact::value)
    }

    pub fn refers_to(&self) -> &[Reference] {
        &self.0.refers_to
    }

    /// Each on one line of the notation, with `…` for what a long one leaves out.
    pub fn grants(&self) -> &[String] {
        &self.0.grants
    }

    /// What is wrong with its signatures, certificates or file.
    pub fn remarks(&self) -> &[String] {
        &self.0.remarks
    }

    /// The text that a search found, with what stands around it.
    pub fn found(&self) -> Option<&str> {
        self.0.found.as_deref()
    }
}

impl Fact {
    #[doc(hidden)]
    pub fn new((name, value): (String, String)) -> Fact {
        Fact { name, value }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn value(&self) -> &str {
        &self.value
    }

    /// Whether it is also among [`Description::refers_to`].
    pub fn is_reference(&self) -> bool {
        !self.value.is_empty() && (self.name.ends_with("CertificateId") || self.name.ends_with("LicenseId"))
    }
}

impl Reference {
    #[doc(hidden)]
    pub fn new(fact: &Fact, file: Option<Arc<str>>) -> Reference {
        Reference { name: fact.name.clone(), id: fact.value.clone(), file }
    }

    /// The name of the fact that makes it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    /// A file among those given that has a licence with this id.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }
}
