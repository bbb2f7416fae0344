//! Signing one's own licences.

use crate::documents::Documents;
use crate::error::Error;
use crate::files::Files;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use xrml_syntax::internal::{Code, Kind};
use xrml_syntax::{Diagnostic, Document};
use xrml_threads::internal::map;
use xrml_xml::internal::{Keys, Unsigned, unbound_names};

/// An issuer with its private key. No error and no `Debug` shows any part of that key.
///
/// ```no_run
/// use xrml::{Documents, Signer};
///
/// let signer = Signer::new("Shop", "shop.key")?.name("Club", "club.pem")?;
/// std::fs::write("shop.xml", signer.sign(&Documents::read("shop.xrn")?)?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Signer(Keys);

impl Signer {
    /// `key` is one file with an unencrypted RSA private key of 2,048 to 8,192 bits, in PEM or DER.
    /// The principal `name` becomes that key wherever it stands.
    pub fn new(name: &str, key: impl Into<Files>) -> Result<Signer, Error> {
        let (file, bytes) = key_file(key.into())?;
        Ok(Signer(Keys::new(name, &file, &bytes)?))
    }

    /// Makes another principal a key too. `key` is one file with an RSA public key or certificate.
    pub fn name(mut self, name: &str, key: impl Into<Files>) -> Result<Signer, Error> {
        let (file, bytes) = key_file(key.into())?;
        self.0.add(name, &file, &bytes)?;
        Ok(self)
    }

    /// The signing key's fingerprint, by which others can trust it or revoke it.
    pub fn fingerprint(&self) -> String {
        self.0.fingerprint()
    }

    /// The licences as MPEG-21 XML, each with a signature that has been verified: one alone, several as a group.
    ///
    /// A licence keeps its titles and its id, or gets a new `urn:uuid:`. Earlier signatures and `otherInfo` are
    /// dropped. It fails if there is no licence, if any has another issuer or none, or if two have the same id.
    pub fn sign(&self, documents: &Documents) -> Result<String, Error> {
        self.sign_with_progress(documents, |_, _| {})
    }

    /// The same. It calls `report` after each licence, from several threads, with the number done and the total.
    pub fn sign_with_progress(
        &self,
        documents: &Documents,
        report: impl Fn(usize, usize) + Sync,
    ) -> Result<String, Error> {
        if documents.0.iter().all(|document| document.content().licenses.is_empty()) {
            return Err(Error::NoFiles);
        }
        let (unsigned, done) = (Unsigned::new(&documents.0, &self.0, &documents.1)?, AtomicUsize::new(0));
        let signed = map(&documents.1, &unsigned.envelopes, 1, |envelope| {
            let signed = envelope.signed(&self.0);
            report(done.fetch_add(1, Ordering::Relaxed) + 1, unsigned.envelopes.len());
            signed
        });
        Ok(unsigned.join(signed, &documents.1)?)
    }

    /// The names that stay names although a grant relies on their word, each with a warning at the first such grant.
    /// The licences that such a party signs are its key's, and do not count for its name.
    pub fn unbound_names(&self, documents: &Documents) -> Vec<(String, Diagnostic)> {
        unbound_names(&documents.0, &self.0)
    }

    /// How many licences have no id. Each signing gives them new ones, which an earlier revocation does not cover.
    pub fn new_ids(&self, documents: &Documents) -> usize {
        let files = documents.0.iter().map(|document| document.content());
        files.flat_map(|file| file.licenses.iter().filter(|license| file.ids.of(license).is_none())).count()
    }

    /// The names given to [`Signer::name`] that the documents never use. They may be misspelt.
    pub fn unused_names(&self, documents: &Documents) -> Vec<&str> {
        let has = |document: &Document, name: &str| {
            let terms = &document.content().terms;
            terms.of_kinds([Kind::Name]).any(|term| terms.text(term) == name)
        };
        self.0.others().filter(|name| !documents.0.iter().any(|document| has(document, name))).collect()
    }
}

impl fmt::Debug for Signer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signer").field("name", &self.0.signer()).field("fingerprint", &self.fingerprint()).finish()
    }
}

fn key_file(files: Files) -> Result<(String, Vec<u8>), Error> {
    let input = files.single("a key", Code::BadKey)?;
    Ok((input.name().into(), input.bytes()?))
}
