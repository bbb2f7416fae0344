//! The parts of a timestamp token: CMS `SignedData` with one signer. Nothing is checked here but the form.

use crate::ber::{INTEGER, PRIMITIVE_0, SEQUENCE, SET, TAGGED, Value};
use crate::certificate::{Certificate, identifier};
use crate::moment::Moment;
use crate::scheme::Algorithm;
use const_oid::ObjectIdentifier;
use const_oid::db::{rfc5280, rfc5911};

pub(crate) struct Token<'d> {
    pub content_type: ObjectIdentifier,
    pub content: Option<Vec<u8>>,
    pub certificates: Vec<&'d [u8]>,
    signer: Value<'d>,
    pub digest_algorithm: Algorithm<'d>,
    /// What the signer signed.
    pub attributes: Vec<Value<'d>>,
    pub signature_algorithm: Algorithm<'d>,
    pub signature: Vec<u8>,
}

impl<'d> Token<'d> {
    pub fn read(bytes: &'d [u8]) -> Option<Self> {
        let [kind, wrapped] = Value::first(bytes)?.parts(SEQUENCE)?[..] else { return None };
        let wrapped = wrapped.content_if(TAGGED).filter(|_| kind.identifier() == Some(rfc5911::ID_SIGNED_DATA))?;
        let fields = Value::first(wrapped)?.parts(SEQUENCE)?;
        let [_version, _digests, encapsulated, ref optional @ .., signers] = fields[..] else { return None };
        let encapsulated = encapsulated.parts(SEQUENCE)?;
        let content = match encapsulated.get(1) {
            Some(content) => Some(Value::first(content.content_if(TAGGED)?)?.octets()?),
            None => None,
        };
        // Attribute certificates stand among the others, under other tags.
        let certificates = optional.iter().find_map(|field| field.parts(TAGGED)).unwrap_or_default();
        let certificates = certificates.iter().filter(|one| one.tag == SEQUENCE).map(|one| one.encoded).collect();
        let [signer_info] = signers.parts(SET)?[..] else { return None };
        let [_version, signer, digest, attributes, algorithm, signature, ..] = signer_info.parts(SEQUENCE)?[..] else {
            return None;
        };
        Some(Token {
            content_type: encapsulated.first()?.identifier()?,
            content,
            certificates,
            signer,
            digest_algorithm: Algorithm::read(digest)?,
            attributes: attributes.parts(TAGGED)?,
            signature_algorithm: Algorithm::read(algorithm)?,
            signature: signature.octets()?,
        })
    }

    /// The first value of a signed attribute.
    pub fn attribute(&self, name: ObjectIdentifier) -> Option<Value<'d>> {
        self.attributes.iter().find_map(|attribute| {
            let [kind, values] = attribute.parts(SEQUENCE)?[..] else { return None };
            Value::first(values.content_if(SET).filter(|_| kind.identifier() == Some(name))?)
        })
    }

    /// A signer is named by its issuer and serial number, or by its key's identifier.
    pub fn names_as_signer(&self, certificate: &Certificate) -> bool {
        if let Some(key) = self.signer.content_if(PRIMITIVE_0) {
            let mut extensions = certificate.parsed.extensions().iter();
            let own = extensions.find(|one| identifier(&one.oid) == Some(rfc5280::ID_CE_SUBJECT_KEY_IDENTIFIER));
            return own.and_then(|own| Value::first(own.value)).is_some_and(|own| own.content == key);
        }
        let Some(&[issuer, serial]) = self.signer.parts(SEQUENCE).as_deref() else { return false };
        let digits = |number: &[u8]| Vec::from_iter(number.iter().copied().skip_while(|&digit| digit == 0));
        serial.content_if(INTEGER).map(digits) == Some(digits(certificate.parsed.raw_serial()))
            && certificate.has_issuer(issuer.encoded)
    }
}

/// RFC 3161's `TSTInfo`: at this time, something with this digest existed.
pub(crate) struct Statement<'d> {
    pub algorithm: Algorithm<'d>,
    pub digest: Vec<u8>,
    pub time: Moment,
}

impl<'d> Statement<'d> {
    pub fn read(bytes: &'d [u8]) -> Option<Self> {
        let [_version, _policy, imprint, _serial, time, ..] = Value::first(bytes)?.parts(SEQUENCE)?[..] else {
            return None;
        };
        let [algorithm, digest] = imprint.parts(SEQUENCE)?[..] else { return None };
        Some(Statement { algorithm: Algorithm::read(algorithm)?, digest: digest.octets()?, time: Moment::read(time)? })
    }
}
