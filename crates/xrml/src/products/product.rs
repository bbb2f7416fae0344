//! One edition in one installation.

use crate::error::Error;
use crate::question::{Element, Principal, Question};
use crate::session::Session;
use serde::Serialize;
use std::collections::BTreeMap;
use xrml_eval::{Answer, Outcome};

const SL: &str = "http://www.microsoft.com/DRM/XrML2/SL/v2";

/// The state of a file's signatures, from the worst to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Standing {
    /// It is damaged, edited or unsigned, or has a key that is not among those expected.
    #[default]
    Invalid,
    /// It can be neither confirmed nor refuted, as when a grant is encrypted.
    Unchecked,
    /// The key in the file signed it, and nobody asked whose that is.
    Verified,
    Trusted,
}

/// The value of a product policy.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Feature {
    Number(i128),
    Text(String),
}

/// What the files provide for one edition. It does not say that the edition is installed or activated.
///
/// As JSON it follows `schemas/json/products.schema.json`. Its text is the files' own, bad ones included, so escape it
/// for wherever it is shown.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Product {
    pub(super) folder: String,
    pub(super) product: Option<String>,
    pub(super) activation_id: Option<String>,
    pub(super) description: Option<String>,
    pub(super) channel: Option<String>,
    pub(super) key_types: Vec<String>,
    pub(super) key_description: Option<String>,
    pub(super) applications: Vec<&'static str>,
    pub(super) ends: Option<String>,
    pub(super) files: Vec<String>,
    pub(super) missing: Vec<String>,
    pub(super) invalid_files: Vec<String>,
    pub(super) signatures: Standing,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) features: Option<BTreeMap<String, Feature>>,
    #[serde(skip)]
    pub(super) lacks_policy_file: bool,
    /// The keys that its own files let run software, and the spellings of its application's id.
    #[serde(skip)]
    pub(super) runners: Vec<String>,
    #[serde(skip)]
    pub(super) application_ids: Vec<String>,
}

impl Product {
    /// The lowest folder that holds this application's files in its installation.
    pub fn folder(&self) -> &str {
        &self.folder
    }

    /// `None` for the row of damaged files that belong to no edition.
    pub fn name(&self) -> Option<&str> {
        self.product.as_deref()
    }

    /// In lower case, without braces.
    pub fn activation_id(&self) -> Option<&str> {
        self.activation_id.as_deref()
    }

    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// Such as `VOLUME_KMSCLIENT`.
    pub fn channel(&self) -> Option<&str> {
        self.channel.as_deref()
    }

    pub fn key_types(&self) -> &[String] {
        &self.key_types
    }

    /// It tells apart the editions that share a name.
    pub fn key_description(&self) -> Option<&str> {
        self.key_description.as_deref()
    }

    /// Of Office, such as `Word`.
    pub fn applications(&self) -> &[&str] {
        &self.applications
    }

    /// As it is written. Previews have one.
    pub fn ends(&self) -> Option<&str> {
        self.ends.as_deref()
    }

    /// For [`Files::only`](crate::Files::only).
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// The licences and policies that its files name, and that were not found. Many sound copies lack some.
    pub fn missing(&self) -> &[String] {
        &self.missing
    }

    /// Whether a policy file is among what is [missing](Self::missing). Grants that rest on it then fail.
    pub fn lacks_policy_file(&self) -> bool {
        self.lacks_policy_file
    }

    pub fn invalid_files(&self) -> &[String] {
        &self.invalid_files
    }

    /// The worst among its files.
    pub fn signatures(&self) -> Standing {
        self.signatures
    }

    /// By name. There are none unless they were asked for.
    pub fn features(&self) -> impl Iterator<Item = (&str, &Feature)> {
        self.features.iter().flatten().map(|(name, value)| (name.as_str(), value))
    }

    /// Whether each word of the text is in its name, id, descriptions, key types or applications, in any letter case.
    pub fn matches(&self, text: &str) -> bool {
        let own = [&self.product, &self.activation_id, &self.description, &self.key_description].into_iter().flatten();
        let own = own.chain(&self.key_types).map(String::as_str).chain(self.applications.iter().copied());
        let own = Vec::from_iter(own).join("\n").to_lowercase();
        text.to_lowercase().split_whitespace().all(|word| own.contains(word.trim_matches(['{', '}'])))
    }

    /// Whether it may run, by the best of its `sl:runSoftware` grants. The session's policy must hold only
    /// [its files](Self::files), since all editions of an application share one conclusion.
    pub fn may_run(&self, session: &mut Session) -> Result<Outcome, Error> {
        let question = |runner: Option<&String>, id: Option<&String>| {
            let application = Element::new(SL, "appId").child(Element::new(SL, "guid").text(id.map_or("", |id| id)));
            Question::perm(
                runner.map_or_else(Principal::anyone, Principal::key),
                Element::new(SL, "runSoftware"),
                application,
            )
        };
        let mut best = session.ask(&question(self.runners.first(), self.application_ids.first()))?;
        let rank = |outcome: &Outcome| {
            [Answer::No, Answer::Unknown, Answer::Conditional, Answer::Yes]
                .iter()
                .position(|&one| one == outcome.answer())
        };
        for (runner, id) in
            self.runners.iter().flat_map(|runner| self.application_ids.iter().map(move |id| (runner, id))).skip(1)
        {
            let outcome = session.ask(&question(Some(runner), Some(id)))?;
            best = if rank(&outcome) > rank(&best) { outcome } else { best };
        }
        Ok(best)
    }
}
