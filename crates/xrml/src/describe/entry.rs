//! Licences, grouped as a person thinks of them.

use std::collections::HashSet;
use xrml_syntax::LicenseKind;
use xrml_xml::Description;

/// What a person takes for one thing: a licence, or a protected file with all that it carries.
#[derive(Debug, Clone, Copy)]
pub struct Entry<'i> {
    license: &'i Description,
    chain: &'i [Description],
    enclosed: &'i [Description],
}

impl<'i> Entry<'i> {
    /// Of a protected file, the publishing licence.
    pub fn license(self) -> &'i Description {
        self.license
    }

    /// A protected file's certificates, each once.
    pub fn chain(self) -> &'i [Description] {
        self.chain
    }

    /// A protected file's use licences and templates, each once.
    pub fn enclosed(self) -> &'i [Description] {
        self.enclosed
    }

    pub fn is_protected_file(self) -> bool {
        self.license.kind() == LicenseKind::PublishingLicense
    }

    /// Whether the licence, its whole chain and all that is enclosed are.
    pub fn is_verified(self) -> bool {
        self.license.is_verified() && self.chain.iter().chain(self.enclosed).all(Description::is_verified)
    }
}

/// The Rights Management licences of a document that has a publishing licence.
#[derive(Debug)]
pub(super) struct Protected {
    /// A file has one. A document that collects several has an entry for each, so that no owner is hidden.
    publishing: Vec<Description>,
    chain: Vec<Description>,
    enclosed: Vec<Description>,
}

/// Real files repeat a certificate. A copy that was changed is no repeat.
fn distinct(licenses: &[Description], kinds: &[LicenseKind]) -> Vec<Description> {
    let mut seen = HashSet::new();
    let wanted = licenses.iter().filter(|license| kinds.contains(&license.kind())).filter(|&license| {
        let facts = Vec::from_iter(license.facts().iter().map(|fact| (fact.name(), fact.value())));
        let keys = Vec::from_iter(license.issuers().iter().map(|issuer| issuer.key()));
        seen.insert((license.id(), license.is_verified(), license.found().is_some(), facts, keys))
    });
    wanted.cloned().collect()
}

impl Protected {
    pub fn of(licenses: &[Description]) -> Option<Protected> {
        let publishing = Some(distinct(licenses, &[LicenseKind::PublishingLicense])).filter(|all| !all.is_empty())?;
        let chain = distinct(licenses, &[LicenseKind::Certificate]);
        let enclosed = distinct(licenses, &[LicenseKind::UseLicense, LicenseKind::Template]);
        Some(Protected { publishing, chain, enclosed })
    }

    /// An entry stays whole if a search found any part of it.
    pub fn keep_found(&mut self) {
        if self.chain.iter().chain(&self.enclosed).all(|license| license.found().is_none()) {
            self.publishing.retain(|license| license.found().is_some());
        }
    }
}

/// Those of one document.
pub(super) fn entries<'i>(
    licenses: &'i [Description],
    protected: Option<&'i Protected>,
) -> impl Iterator<Item = Entry<'i>> {
    let whole = protected.into_iter().flat_map(|Protected { publishing, chain, enclosed }| {
        publishing.iter().map(|license| Entry { license, chain, enclosed })
    });
    let stands_alone = move |license: &&Description| {
        protected.is_none() || matches!(license.kind(), LicenseKind::License | LicenseKind::Manifest)
    };
    whole.chain(licenses.iter().filter(stands_alone).map(|license| Entry { license, chain: &[], enclosed: &[] }))
}
