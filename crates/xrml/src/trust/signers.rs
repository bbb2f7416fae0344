//! The signers that a validator is told to expect, from the options that name them.

use super::expectations::Expectations;
use crate::documents::{trust_files, trusted_keys};
use crate::error::Error;
use crate::files::{Files, Walk};
use std::collections::BTreeMap;
use xrml_syntax::internal::{Code, Finding, Kind, KnownKey, Position, closest, shorten};
use xrml_syntax::{Document, Remedy, Setting, Vendor};
use xrml_threads::Threads;

#[derive(Debug, Clone, Default)]
pub(crate) struct Signers {
    pub issuers: Vec<String>,
    pub vendors: Vec<Vendor>,
    pub keys: Option<Files>,
    pub authorities: Option<Files>,
    pub names: KeyNames,
}

/// The keys that the `let` names of trust files stand for: one, or the members of a set.
#[derive(Debug, Clone, Default)]
pub struct KeyNames(BTreeMap<String, Vec<String>>);

fn is_fingerprint(who: &str) -> bool {
    who.len() == 64 && who.bytes().all(|b| b.is_ascii_hexdigit())
}

impl KeyNames {
    /// It trusts none of the keys.
    pub fn read(trust: impl Into<Files>) -> Result<KeyNames, Error> {
        let mut names = BTreeMap::new();
        for content in trust_files(trust.into())?.iter().map(Document::content) {
            let terms = &content.terms;
            for (name, value) in &content.lets {
                let keys = terms.members(value).iter().filter(|&&member| terms.kind(member) == Kind::Key);
                let keys: Vec<_> = keys.map(|&key| terms.text(key).to_owned()).collect();
                if names.insert(name.clone(), keys.clone()).is_some_and(|earlier| earlier != keys) {
                    let message = format!("another trust file gives `{name}` a different meaning");
                    let finding = Finding::new(Code::DuplicateName, 0, message, "rename it in one of them");
                    return Err(xrml_syntax::Error::single(&content.name, Position::START, *finding).into());
                }
            }
        }
        Ok(KeyNames(names))
    }

    /// Whether `trust_issuer` takes this for a key: a whole fingerprint, a built-in name or one of these names.
    pub fn means_a_key(&self, who: &str) -> bool {
        self.keys_of(who).is_ok()
    }

    /// The name that stands for this key alone.
    pub fn name_of(&self, fingerprint: &str) -> Option<&str> {
        self.0.iter().find(|(_, keys)| **keys == [fingerprint]).map(|(name, _)| name.as_str())
    }

    /// Only a key can sign, so a plain name, which a query accepts, is an error here.
    fn keys_of(&self, who: &str) -> Result<Vec<String>, Error> {
        if is_fingerprint(who) {
            return Ok(vec![who.to_ascii_lowercase()]);
        }
        let known = KnownKey::named(who).map(|key| vec![key.fingerprint.to_owned()]);
        known.or_else(|| self.0.get(who).filter(|keys| !keys.is_empty()).cloned()).ok_or_else(|| {
            let others = KnownKey::all().map(|key| key.name).chain(self.0.keys().map(String::as_str));
            let (hint, remedy) = match closest(who, others.filter(|other| *other != who)) {
                Some(near) => (format!("did you mean `{near}`?"), None),
                None => (
                    "give a key's 64 hex digits, its built-in name, or its `let` name in a trust file".into(),
                    Some(Remedy::NameAKey),
                ),
            };
            let message = format!("`{}` names no key, and only a key can sign", shorten(who, 80));
            let finding = Finding::new(Code::UnknownName, 0, message, hint).cured_by(remedy);
            xrml_syntax::Error::single(Setting::TrustIssuer.name(), Position::START, *finding).into()
        })
    }
}

impl Signers {
    pub fn add_to(&self, expectations: &mut Expectations, threads: &Threads) -> Result<(), Error> {
        let [keys, authorities] =
            [&self.keys, &self.authorities].map(|files| files.clone().unwrap_or_default().threads(threads.clone()));
        for who in &self.issuers {
            self.names.keys_of(who)?.iter().for_each(|key| expectations.trust_key(key));
        }
        for key in self.vendors.iter().flat_map(|&vendor| KnownKey::of_vendor(vendor)) {
            expectations.trust_key(key.fingerprint);
        }
        for content in trusted_keys(keys)?.iter().map(Document::content) {
            content.terms.of_kinds([Kind::Key]).for_each(|key| expectations.trust_key(content.terms.text(key)));
        }
        for found in Walk::of_named(authorities).read(|_: &str, bytes| Ok(bytes)) {
            expectations.trust_authorities(&found.name, found.result?)?;
        }
        // An empty list of files must not turn the check off.
        if (self.keys.is_some() || self.authorities.is_some()) && !expectations.checks_signers() {
            let finding = Finding::new(Code::BadKey, 0, "no key or authority was given", "give at least one file");
            return Err(xrml_syntax::Error::single("trust", Position::START, *finding).into());
        }
        Ok(())
    }
}
