//! What a licence says of itself besides its grants.

use foldhash::HashSet;
use serde::Serialize;

/// What a licence is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LicenseKind {
    /// Any XrML 2 or MPEG-21 licence outside a manifest, and any in the notation.
    #[default]
    License,
    /// The licence in a ClickOnce or VSTO manifest.
    Manifest,
    /// Rights Management: the licence in a protected file.
    PublishingLicense,
    /// Rights Management: one user's rights to one protected file.
    UseLicense,
    /// Rights Management: a policy that files can be protected under.
    Template,
    /// Rights Management: the certificate of a server, a machine or a user.
    Certificate,
}

#[derive(Debug, Clone, Default)]
pub struct Facts {
    pub kind: LicenseKind,
    /// Names and values. A name may come more than once.
    pub values: Vec<(String, String)>,
    pub has_encrypted_rights: bool,
    /// Gathered only for the table of products.
    pub software: Option<Box<Software>>,
}

/// What a licence of Windows or Office says of editions, as it is written.
#[derive(Debug, Clone, Default)]
pub struct Software {
    /// The names of editions in its patterns, and those that it grants.
    pub asked_editions: Vec<String>,
    pub granted_editions: Vec<String>,
    /// The `guid` of each `appId`.
    pub applications: Vec<String>,
    pub ends: Vec<String>,
    pub policies: Vec<ProductPolicy>,
    /// Tables of the kinds of product key, in base64.
    pub key_tables: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct ProductPolicy {
    pub priority: i64,
    pub name: String,
    pub value: String,
    pub is_number: bool,
}

impl Facts {
    /// Adds each value that is not blank, once.
    pub fn add(&mut self, name: &str, values: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut seen = HashSet::default();
        let values = values.into_iter().map(|value| value.as_ref().trim().to_owned());
        let fresh = values.filter(|value| !value.is_empty() && seen.insert(value.clone()));
        self.values.extend(fresh.map(|value| (name.to_owned(), value)));
    }
}
