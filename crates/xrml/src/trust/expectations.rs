//! Whose key is it? What the user expects of a file's signers, and whether a licence meets that.

use std::collections::BTreeSet;
use xrml_dsig::internal::{Authorities, Distrust, Moment};
use xrml_syntax::internal::{Code, Content, Finding, Issuer, Kind, Position};
use xrml_syntax::{Error, SignatureState, Signatures, Time};
use xrml_xml::internal::{Checks, Wanted, credentials};

/// What validation asks of signatures and signers.
#[derive(Debug, Clone)]
pub(crate) struct Expectations {
    signatures: Signatures,
    at: Time,
    days_of_notice: Option<u32>,
    /// Fingerprints.
    keys: BTreeSet<String>,
    authorities: Authorities,
}

impl Expectations {
    pub fn new(signatures: Signatures, at: Time, days_of_notice: Option<u32>) -> Self {
        Expectations { signatures, at, days_of_notice, keys: BTreeSet::new(), authorities: Authorities::default() }
    }

    pub fn trust_key(&mut self, fingerprint: &str) {
        self.keys.insert(fingerprint.to_owned());
    }

    /// Trusts the certificate authorities in a PEM or DER file.
    pub fn trust_authorities(&mut self, name: &str, bytes: Vec<u8>) -> Result<(), Error> {
        self.authorities.add_file(&bytes).map_err(|error| {
            let hint = "give a file with BEGIN CERTIFICATE in it, or a certificate in DER";
            Error::single(name, Position::START, *Finding::new(Code::BadKey, 0, error.to_string(), hint))
        })
    }

    /// Whether each licence needs a trusted signer.
    pub fn checks_signers(&self) -> bool {
        !(self.keys.is_empty() && self.authorities.is_empty())
    }

    pub fn signatures(&self) -> Signatures {
        if self.checks_signers() { Signatures::Require } else { self.signatures }
    }

    pub fn checks(&self) -> Checks {
        Checks {
            signatures: self.signatures(),
            at: self.at,
            days_of_notice: self.days_of_notice,
            wanted: Wanted::Licenses,
        }
    }

    /// Whether the issuer signed, and is trusted. An error may say why a certificate falls short.
    pub(crate) fn trusts(&self, content: &Content, issuer: &Issuer) -> Result<(), Option<Distrust>> {
        if issuer.state() == SignatureState::Verified { self.trusts_key(content, issuer) } else { Err(None) }
    }

    /// The same, whether or not that key signed.
    pub(crate) fn trusts_key(&self, content: &Content, issuer: &Issuer) -> Result<(), Option<Distrust>> {
        let terms = &content.terms;
        if terms.kind(issuer.principal) != Kind::Key {
            return Err(None);
        }
        if self.keys.contains(terms.text(issuer.principal)) {
            return Ok(());
        }
        if self.authorities.is_empty() {
            return Err(None);
        }
        let credentials = issuer.signature.as_deref().and_then(|verdict| credentials(verdict));
        let credentials = credentials.ok_or_else(|| Some(Distrust::no_certificate()))?;
        credentials.lead_to(&self.authorities, Moment(self.at.unix_seconds())).map_err(Some)
    }
}
