//! From one file to a description of each of its licences.

use super::abridge::grant_line;
use super::ending::last_moment;
use super::search::Search;
use std::borrow::Cow;
use xrml_syntax::internal::{Content, Details, Facts, Findings, Kind, License, Names, Printer, Slot};
use xrml_syntax::{Error, LicenseKind, SignatureState, Signatures, Time};
use xrml_threads::Threads;
use xrml_xml::internal::{Checks, Loaded, Particulars, Wanted, load_with_facts};
use xrml_xml::{Description, Fact, IssuerReport};

/// The licences of one file.
pub(super) struct Described {
    /// Those that a search passes over are here too, without their grants, since others may refer to them.
    pub licenses: Vec<Description>,
    pub error: Option<Error>,
}

/// A faulty file's licences are described as far as they were read: unverified, and without grants.
pub(super) fn describe(
    name: &str,
    bytes: Vec<u8>,
    at: Time,
    search: Option<&Search>,
    keeps_texts: bool,
    threads: &Threads,
) -> Described {
    let Loaded { mut content, text, findings, unrelated, .. } = load_with_facts(name, bytes, threads);
    let details: Vec<_> = content.licenses.iter_mut().map(|license| license.details.take()).collect();
    let file = File {
        content: &content,
        text: &text,
        names: Names::for_files(&[&content]),
        is_sound: findings.errors() == 0,
        checks: Checks { signatures: Signatures::Check, at, days_of_notice: None, wanted: Wanted::Facts },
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
    checks: Checks,
    search: Option<&'a Search>,
    keeps_texts: bool,
}

impl File<'_> {
    fn describe(&self, license: &License, details: Details) -> Description {
        let (content, terms, at) = (self.content, &self.content.terms, self.checks.at);
        let grants = if self.is_sound { content.grants_of(license) } else { &[] };
        let grants = || grants.iter().map(|issued| issued.grant);
        let Facts { kind, values, has_encrypted_rights, .. } = *details.facts.unwrap_or_default();
        let id = content.ids.as_written(license).map(str::to_owned);
        let texts = || {
            let facts = values.iter().flat_map(|(name, value)| [value, name]);
            let lines = grants().map(|grant| Printer::new(terms, &self.names).line(grant, Slot::Grant).into());
            id.iter().chain(&details.titles).chain(facts).map(Cow::from).chain(lines)
        };
        let found = self.search.and_then(|search| texts().find_map(|text| search.excerpt(&text)));
        let texts = if self.keeps_texts { texts().map(Cow::into_owned).collect() } else { Vec::new() };
        let is_wanted = self.search.is_none() || found.is_some();

        let mut findings = Findings::default();
        let report = |issuer| IssuerReport::new(content, issuer, &self.checks, &mut findings);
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
        let facts: Vec<_> = values.iter().cloned().map(Fact::new).collect();
        Description(Particulars {
            file: content.name.clone(),
            line: license.position.line,
            kind,
            id,
            title: details.titles.into_iter().next(),
            issuers,
            verified: self.is_sound && is_signed,
            until: end.map(|(text, _)| text.into()),
            expired: end.is_some_and(|(_, is_past)| is_past),
            encrypted: has_encrypted_rights || details.encrypted || grants().any(is_encrypted),
            refers_to: Vec::new(),
            facts,
            grants: grants().filter(|_| is_wanted).map(|grant| grant_line(terms, &self.names, grant)).collect(),
            remarks,
            found,
            texts,
        })
    }
}
