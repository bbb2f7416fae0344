//! One licence file of Windows or Office, reduced to what the table needs.

use super::product::Standing;
use crate::describe::id_spelling;
use crate::trust::Expectations;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use xrml_syntax::internal::{Content, Facts, Kind, License, ProductPolicy, Term, Terms};
use xrml_syntax::{LicenseKind, SignatureState, Signatures, Time};
use xrml_threads::Threads;
use xrml_xml::internal::{Checks, KeyConfiguration, Wanted, check, key_configurations};

/// The kinds of key, by activation id.
pub(super) type KeyTable = HashMap<String, Vec<KeyConfiguration>>;

/// Ids are in their one spelling.
#[derive(Default)]
pub(super) struct Token {
    pub standing: Standing,
    pub has_facts: bool,
    /// Plain validation rejects it.
    pub is_damaged: bool,
    pub license_ids: Vec<String>,
    /// Each as its product and its activation id.
    pub editions: Vec<(String, String)>,
    /// The facts that name other licences.
    pub references: Vec<(String, String)>,
    pub application_id: Option<String>,
    pub descriptions: Vec<String>,
    pub bitmap: Option<String>,
    pub end: Option<(Option<Time>, String)>,
    pub asked_editions: Vec<String>,
    pub granted_editions: Vec<String>,
    pub policies: Vec<ProductPolicy>,
    pub key_tables: Vec<Arc<KeyTable>>,
    /// The fingerprints of the keys that it lets run software, and the ids of applications as its grants spell them.
    pub runners: Vec<String>,
    pub applications: Vec<String>,
}

pub(super) struct TokenReader<'r> {
    expectations: &'r Expectations,
    checks: Checks,
    threads: &'r Threads,
    /// Machines have the same few tables, which are large.
    key_tables: Mutex<HashMap<String, Arc<KeyTable>>>,
}

impl<'r> TokenReader<'r> {
    pub fn new(expectations: &'r Expectations, features: bool, threads: &'r Threads) -> Self {
        let Checks { signatures, at, .. } = expectations.checks();
        // What is unsigned or untrusted is judged here, apart from what is damaged.
        let signatures = if signatures == Signatures::Ignore { signatures } else { Signatures::Check };
        let checks = Checks { signatures, at, days_of_notice: None, wanted: Wanted::Software { features } };
        TokenReader { expectations, checks, threads, key_tables: Mutex::default() }
    }

    pub fn read(&self, name: &str, bytes: Vec<u8>) -> Token {
        let mut token = Token { standing: Standing::Trusted, ..Token::default() };
        let gather = |content: &Content, _: &mut _| {
            content.licenses.iter().for_each(|license| self.add(content, license, &mut token));
            Vec::new()
        };
        token.is_damaged = !check(name, bytes, &self.checks, self.threads, gather).report.is_valid();
        Token { standing: if token.is_damaged { Standing::Invalid } else { token.standing }, ..token }
    }

    fn standing(&self, content: &Content, license: &License) -> Standing {
        let has_signers = self.expectations.checks_signers();
        let of_issuers = content.issuers_of(license).iter().map(|issuer| match &issuer.signature {
            None => Standing::Invalid,
            Some(_) if self.checks.signatures == Signatures::Ignore => Standing::Unchecked,
            Some(_) if has_signers && self.expectations.trusts_key(content, issuer).is_err() => Standing::Invalid,
            Some(signature) => match signature.state {
                SignatureState::Verified if has_signers => Standing::Trusted,
                SignatureState::Verified => Standing::Verified,
                SignatureState::Unchecked => Standing::Unchecked,
                _ => Standing::Invalid,
            },
        });
        of_issuers.min().unwrap_or(Standing::Invalid)
    }

    fn add(&self, content: &Content, license: &License, token: &mut Token) {
        token.standing = token.standing.min(self.standing(content, license));
        content
            .grants_of(license)
            .iter()
            .for_each(|issued| add_runners(&content.terms, issued.grant, &mut token.runners));
        token.license_ids.extend(content.ids.as_written(license).map(id_spelling));
        let Some(details) = &license.details else { return };
        let Some(Facts { kind, values, software: Some(software), .. }) = details.facts.as_deref() else { return };
        let stated = || values.iter().filter(|(_, value)| !value.is_empty());
        let all = |wanted: &'static str| stated().filter(move |(name, _)| name == wanted).map(|(_, value)| value);
        let product = all("Family").chain(software.asked_editions.iter().filter(|name| !name.is_empty())).next();
        token.editions.extend(product.cloned().zip(all("productSkuId").next().map(|id| id_spelling(id))));
        let references = stated().filter(|(name, _)| name.ends_with("CertificateId") || name.ends_with("LicenseId"));
        token.references.extend(references.map(|(name, id)| (name.clone(), id_spelling(id))));
        token.has_facts |= *kind == LicenseKind::License && !values.is_empty();
        token.application_id =
            token.application_id.take().or_else(|| all("applicationId").next().map(|id| id_spelling(id)));
        token.bitmap = token.bitmap.take().or_else(|| all("ApplicationBitmap").next().cloned());
        token.descriptions.extend(all("productDescription").cloned());
        token.end = software.ends.iter().map(|end| (end.parse().ok(), end.clone())).chain(token.end.take()).max();
        token.asked_editions.extend_from_slice(&software.asked_editions);
        token.granted_editions.extend_from_slice(&software.granted_editions);
        token.applications.extend_from_slice(&software.applications);
        // The policies of an edition's own licences depend on its activation.
        if !software.granted_editions.is_empty() {
            token.policies.extend_from_slice(&software.policies);
        }
        token.key_tables.extend(software.key_tables.iter().map(|table| self.key_table(table)));
    }

    fn key_table(&self, base64: &str) -> Arc<KeyTable> {
        let known = || self.key_tables.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known().get(base64).cloned();
        found.unwrap_or_else(|| {
            let mut table = KeyTable::new();
            for configuration in key_configurations(base64).unwrap_or_default() {
                table.entry(id_spelling(&configuration.activation_id)).or_default().push(configuration);
            }
            known().entry(base64.into()).or_insert(Arc::new(table)).clone()
        })
    }
}

fn add_runners(terms: &Terms, grant: Term, runners: &mut Vec<String>) {
    let Some(head) = terms.as_grant(grant).map(|grant| grant.head) else { return };
    let [holder, right] = terms.parts(head);
    match terms.kind(head) {
        Kind::Group => terms.children(head)[1..].iter().for_each(|&member| add_runners(terms, member, runners)),
        Kind::Perm if terms.kind(holder) == Kind::Key && terms.kind(right) == Kind::Element => {
            runners.extend(
                (terms.local_name(terms.child(right, 0)) == "runSoftware").then(|| terms.text(holder).to_owned()),
            );
        }
        _ => {}
    }
}
