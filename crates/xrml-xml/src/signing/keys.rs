//! The key that signs, and the keys that names stand for.

use std::collections::BTreeMap;
use xrml_dsig::internal::{Key, PrivateKey, PrivateKeyError, key_from_file};
use xrml_syntax::internal::{Code, Finding, Position, PublicKey, shorten};
use xrml_syntax::{Error, Remedy};

#[derive(Debug)]
pub struct Keys {
    pub(super) signer: String,
    pub(super) private: PrivateKey,
    /// The signer's too.
    pub(super) named: BTreeMap<String, PublicKey>,
}

pub(super) fn identity(key: &Key) -> PublicKey {
    PublicKey::new(&key.modulus, &key.exponent)
}

/// It has no excerpt, which could show a private key.
fn refusal(file: &str, code: Code, message: String, hint: &str) -> Error {
    Error::single(file, Position::START, *Finding::new(code, 0, message, hint))
}

impl Keys {
    pub fn new(signer: &str, file: &str, bytes: &[u8]) -> Result<Keys, Error> {
        let private = PrivateKey::from_file(bytes);
        let private = private.map_err(|error| {
            let remedy = match error {
                PrivateKeyError::Encrypted => Some(Remedy::DecryptKey),
                PrivateKeyError::Pkcs12 => Some(Remedy::ExtractKey),
                _ => None,
            };
            let finding = Finding::new(Code::BadKey, 0, error.to_string(), error.hint());
            Error::single(file, Position::START, *finding.cured_by(remedy))
        })?;
        let named = BTreeMap::from([(signer.into(), identity(private.public()))]);
        Ok(Keys { signer: signer.into(), private, named })
    }

    pub fn add(&mut self, name: &str, file: &str, bytes: &[u8]) -> Result<(), Error> {
        let key = key_from_file(bytes).map_err(|error| {
            let message = match PrivateKey::from_file(bytes) {
                Err(PrivateKeyError::Missing | PrivateKeyError::Public) => error.to_string(),
                _ => "it holds a private key, and a name needs a public one".into(),
            };
            let hint = "give a certificate, or what `openssl pkey -in KEY -pubout` writes for an RSA key";
            refusal(file, Code::BadKey, message, hint)
        })?;
        let key = identity(&key);
        if *self.named.entry(name.into()).or_insert_with(|| key.clone()) != key {
            let message = format!("`{}` already stands for another key", shorten(name, 80));
            return Err(refusal(file, Code::DuplicateName, message, "give each name one key"));
        }
        Ok(())
    }

    pub fn signer(&self) -> &str {
        &self.signer
    }

    pub fn fingerprint(&self) -> String {
        identity(self.private.public()).fingerprint()
    }

    /// The names other than the signer's.
    pub fn others(&self) -> impl Iterator<Item = &str> {
        self.named.keys().map(String::as_str).filter(|name| *name != self.signer)
    }
}
