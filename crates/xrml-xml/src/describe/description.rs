//! One licence, as a person wants to know it.

use super::abridge::grant_line;
use super::ending::last_moment;
use super::search::Search;
use crate::file::Wanted;
use crate::load::{Loaded, load};
use crate::report::IssuerReport;
use crate::schema::Rigour;
use crate::signature::Checking;
use crate::trust::Expectations;
use serde::Serialize;
use std::borrow::Cow;
use std::sync::Arc;
use xrml_syntax::internal::{Content, Details, Facts, Findings, Kind, License, Names, Printer, Slot};
use xrml_syntax::{Error, LicenseKind, SignatureState, Signatures, Time};

/// What one licence is. As JSON it follows `schemas/json/show.schema.json`.
///
/// Its text is the licence's own, so escape it for wherever it is shown.
#[derive(Debug, Clone, Serialize)]
pub struct Description {
    file: Arc<str>,
    line: u32,
    kind: LicenseKind,
    id: Option<String>,
    title: Option<String>,
    issuers: Vec<IssuerReport>,
    verified: bool,
    until: Option<String>,
    expired: bool,
    encrypted: bool,
    facts: Vec<Fact>,
    refers_to: Vec<Reference>,
    grants: Vec<String>,
    remarks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    found: Option<String>,
    /// All that a search looks at, if it is to be searched later.
    #[serde(skip)]
    texts: Vec<String>,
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

/// The licences of one file.
pub struct Described {
    /// Those that a search passes over are here too, without their grants, since others may refer to them.
    pub licenses: Vec<Description>,
    pub error: Option<Error>,
}

/// A faulty file's licences are described as far as they were read: unverified, and without grants.
pub fn describe(name: &str, bytes: Vec<u8>, at: Time, search: Option<&Search>, keeps_texts: bool) -> Described {
    let Loaded { mut content, text, findings, unrelated, .. } =
        load(name, bytes, Wanted::Facts, Rigour::Readable, Checking::Now);
    let details: Vec<_> = content.licenses.iter_mut().map(|license| license.details.take()).collect();
    let file = File {
        content: &content,
        text: &text,
        names: Names::for_files(&[&content]),
        is_sound: findings.errors() == 0,
        expectations: Expectations::new(Signatures::Check, at),
        search,
        keeps_texts,
    };
    let each = content.licenses.iter().zip(details);
    let licenses = each.map(|(license, details)| file.describe(license, *details.unwrap_or_default())).collect();
    let error = if file.is_sound { None } else { content.finish(&text, findings, unrelated).err() };
    Described { licenses, error }
}

struct File<'a> {
    content: &'a Content,
    text: &'a str,
    names: Names,
    is_sound: bool,
    expectations: Expectations,
    search: Option<&'a Search>,
    keeps_texts: bool,
}

impl File<'_> {
    fn describe(&self, license: &License, details: Details) -> Description {
        let (content, terms, at) = (self.content, &self.content.terms, self.expectations.at());
        let grants = if self.is_sound { content.grants_of(license) } else { &[] };
        let grants = || grants.iter().map(|issued| issued.grant);
        let Facts { kind, values, has_encrypted_rights } = *details.facts.unwrap_or_default();
        let texts = || {
            let facts = values.iter().flat_map(|(name, value)| [value, name]);
            let lines = grants().map(|grant| Printer::new(terms, &self.names).line(grant, Slot::Grant).into());
            details.id.iter().chain(&details.titles).chain(facts).map(Cow::from).chain(lines)
        };
        let found = self.search.and_then(|search| texts().find_map(|text| search.excerpt(&text)));
        let texts = if self.keeps_texts { texts().map(Cow::into_owned).collect() } else { Vec::new() };
        let is_wanted = self.search.is_none() || found.is_some();

        let mut findings = Findings::default();
        let report = |issuer| IssuerReport::new(content, issuer, &self.expectations, &mut findings);
        let issuers: Vec<_> = content.issuers_of(license).iter().map(report).collect();
        // One good signature is not enough: anyone can add theirs to a licence that they have changed.
        let is_signed = !issuers.is_empty() && issuers.iter().all(|i| i.signature() == SignatureState::Verified);
        let diagnostics = findings.into_diagnostics(&content.name, self.text);
        let mut remarks: Vec<_> = diagnostics.iter().map(|diagnostic| diagnostic.message().to_owned()).collect();
        remarks.extend((!self.is_sound).then(|| "the file has errors, so its grants are not shown".into()));

        let end = match kind {
            LicenseKind::License | LicenseKind::Manifest => {
                last_moment(terms, grants()).map(|(end, text)| (text, end < at))
            }
            _ => values.iter().find(|(name, _)| name == "until").map(|(_, text)| {
                // XrML 1.2 excludes its end.
                (text.as_str(), text.parse().is_ok_and(|end: Time| end <= at))
            }),
        };
        let is_encrypted = |grant| terms.as_grant(grant).is_some_and(|grant| terms.kind(grant.head) == Kind::Encrypted);
        let facts: Vec<_> = values.iter().cloned().map(|(name, value)| Fact { name, value }).collect();
        let references = facts.iter().filter(|fact| fact.is_reference());
        Description {
            file: content.name.clone(),
            line: license.position.line,
            kind,
            id: details.id,
            title: details.titles.into_iter().next(),
            issuers,
            verified: self.is_sound && is_signed,
            until: end.map(|(text, _)| text.into()),
            expired: end.is_some_and(|(_, is_past)| is_past),
            encrypted: has_encrypted_rights || details.encrypted || grants().any(is_encrypted),
            refers_to: references
                .map(|f| Reference { name: f.name.clone(), id: f.value.clone(), file: None })
                .collect(),
            facts,
            grants: grants().filter(|_| is_wanted).map(|grant| grant_line(terms, &self.names, grant)).collect(),
            remarks,
            found,
            texts,
        }
    }
}

impl Description {
    pub fn file(&self) -> &str {
        &self.file
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    pub fn kind(&self) -> LicenseKind {
        self.kind
    }

    pub fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    pub fn issuers(&self) -> &[IssuerReport] {
        &self.issuers
    }

    /// Whether the file is sound and every issuer's signature verifies. If not, all else here is only a claim.
    /// It does not say whose keys signed.
    pub fn is_verified(&self) -> bool {
        self.verified
    }

    /// When the last of its grants ends, if they all do.
    pub fn until(&self) -> Option<&str> {
        self.until.as_deref()
    }

    pub fn is_expired(&self) -> bool {
        self.expired
    }

    /// Whether some or all of its rights are encrypted, and so cannot be shown.
    pub fn is_encrypted(&self) -> bool {
        self.encrypted
    }

    /// A name may come more than once.
    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// The value of the first fact with this name.
    pub fn fact(&self, name: &str) -> Option<&str> {
        self.facts.iter().find(|fact| fact.name == name).map(Fact::value)
    }

    pub fn refers_to(&self) -> &[Reference] {
        &self.refers_to
    }

    /// Each on one line of the notation, with `…` for what a long one leaves out.
    pub fn grants(&self) -> &[String] {
        &self.grants
    }

    /// What is wrong with its signatures, certificates or file.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// The text that a search found, with what stands around it.
    pub fn found(&self) -> Option<&str> {
        self.found.as_deref()
    }

    /// What [`Self::found`] would be for this search, if the texts were kept.
    #[doc(hidden)]
    pub fn find(&self, search: &Search) -> Option<String> {
        self.texts.iter().find_map(|text| search.excerpt(text))
    }

    /// Asks for the file that has each id that it refers to.
    #[doc(hidden)]
    pub fn resolve(&mut self, file_of: impl Fn(&str) -> Option<Arc<str>>) {
        self.refers_to.iter_mut().for_each(|reference| reference.file = file_of(&reference.id));
    }
}

impl Fact {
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
