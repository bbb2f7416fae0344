//! RFC 3161 and Authenticode timestamps: who says that a signature existed, and when.

use crate::ber::{SEQUENCE, Value, set_of};
use crate::certificate::{Certificate, MOST_CERTIFICATES};
use crate::hash::Hash;
use crate::moment::Moment;
use crate::scheme::{Algorithm, Lacking, Scheme};
use crate::token::{Statement, Token};
use const_oid::ObjectIdentifier;
use const_oid::db::rfc5911 as id;

const TST_INFO: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.1.4");
const SIGNING_CERTIFICATE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.2.12");
const SIGNING_CERTIFICATE_V2: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.9.16.2.47");

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum TimestampError {
    #[error("the timestamp cannot be read as an RFC 3161 or Authenticode timestamp")]
    Unreadable,
    #[error("the timestamp is about another signature")]
    OtherSignature,
    #[error("the timestamp was changed after it was signed")]
    Changed,
    #[error("the timestamp does not come with the certificate that it names as its signer")]
    NoCertificate,
    #[error("the timestamp was not signed, as it stands, by the certificate that it names")]
    NotSigned,
    #[error("the timestamp is past the limit of {0} {1}")]
    Limit(usize, &'static str),
    #[error("the timestamp uses {0}, which is not supported")]
    Unsupported(String),
}

impl From<Lacking> for TimestampError {
    fn from(Lacking(algorithm): Lacking) -> Self {
        TimestampError::Unsupported(algorithm)
    }
}

/// A timestamp that its signer did make. Nothing yet says that the signer is to be believed.
pub(crate) struct Timestamp<'d> {
    pub time: Moment,
    pub signer: Certificate<'d>,
    pub certificates: Vec<Certificate<'d>>,
}

impl<'d> Timestamp<'d> {
    /// Checks a token about the signature `value`. Its signer's certificate may be one of those `beside` it.
    pub fn verify(token: &'d [u8], value: &[u8], beside: &[Certificate<'d>]) -> Result<Self, TimestampError> {
        let token = Token::read(token).ok_or(TimestampError::Unreadable)?;
        if token.certificates.len() > MOST_CERTIFICATES {
            return Err(TimestampError::Limit(MOST_CERTIFICATES, "certificates"));
        }
        let certificates: Vec<_> = token.certificates.iter().filter_map(|der| Certificate::from_der(der)).collect();
        let content = token.content.as_deref().unwrap_or(value);
        let time = time_of(&token, content, value);
        let signer = signer_of(&token, content, certificates.iter().chain(beside));
        // What is certainly wrong is reported before what cannot be checked.
        match (time, signer) {
            (Ok(time), Ok(signer)) => Ok(Timestamp { time, signer, certificates }),
            (Ok(_) | Err(TimestampError::Unsupported(_)), Err(error)) | (Err(error), _) => Err(error),
        }
    }
}

/// RFC 3161 signs a statement about the signature. Authenticode signs the signature itself, and the time beside it.
fn time_of(token: &Token, content: &[u8], value: &[u8]) -> Result<Moment, TimestampError> {
    let (time, is_about_value) = match token.content_type {
        TST_INFO => {
            let statement = Statement::read(content).ok_or(TimestampError::Unreadable)?;
            (Some(statement.time), is_digest(&statement.digest, statement.algorithm.hash()?, value))
        }
        id::ID_DATA => (token.attribute(id::ID_SIGNING_TIME).and_then(Moment::read), content == value),
        _ => return Err(TimestampError::Unreadable),
    };
    let time = time.ok_or(TimestampError::Unreadable)?;
    if is_about_value { Ok(time) } else { Err(TimestampError::OtherSignature) }
}

fn signer_of<'c, 'd: 'c>(
    token: &Token,
    content: &[u8],
    certificates: impl Iterator<Item = &'c Certificate<'d>>,
) -> Result<Certificate<'d>, TimestampError> {
    let named: Vec<_> = certificates.filter(|certificate| token.names_as_signer(certificate)).collect();
    if named.is_empty() {
        return Err(TimestampError::NoCertificate);
    }
    let hash = token.digest_algorithm.hash()?;
    let digest = token.attribute(id::ID_MESSAGE_DIGEST).and_then(Value::octets).ok_or(TimestampError::Unreadable)?;
    let signed_type = token.attribute(id::ID_CONTENT_TYPE).map_or(Some(id::ID_DATA), Value::identifier);
    if !is_digest(&digest, hash, content) || signed_type != Some(token.content_type) {
        return Err(TimestampError::Changed);
    }
    let scheme = token.signature_algorithm.scheme(Some(hash))?;
    for certificate in named {
        if is_pinned(token, certificate)? && signed_attributes(token, scheme, certificate)? {
            return Ok(certificate.clone());
        }
    }
    Err(TimestampError::NotSigned)
}

/// Signers differ on whether they sign their attributes in the order written, or in DER's order.
fn signed_attributes(token: &Token, scheme: Scheme, signer: &Certificate) -> Result<bool, Lacking> {
    let mut attributes: Vec<_> = token.attributes.iter().map(|attribute| attribute.encoded).collect();
    let as_written = set_of(&attributes);
    attributes.sort();
    for message in [as_written, set_of(&attributes)] {
        let in_old_form =
            |hash| signer.rsa_key().is_some_and(|key| key.signed_in_old_form(hash, &message, &token.signature));
        if signer.signed(scheme, &message, &token.signature)?
            || matches!(scheme, Scheme::Pkcs1(hash) if in_old_form(hash))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Where the signer signed the digest of its own certificate, no other certificate for its key will do.
fn is_pinned(token: &Token, certificate: &Certificate) -> Result<bool, TimestampError> {
    for (name, usual) in [(SIGNING_CERTIFICATE, Hash::Sha1), (SIGNING_CERTIFICATE_V2, Hash::Sha256)] {
        let Some(attribute) = token.attribute(name) else { continue };
        let own = Value::first(attribute.content).and_then(|chain| Value::first(chain.content));
        let fields = own.and_then(|own| own.parts(SEQUENCE)).unwrap_or_default();
        let algorithm = fields.first().copied().and_then(Algorithm::read);
        let digest = fields.get(usize::from(algorithm.is_some())).and_then(|digest| digest.octets());
        let hash = algorithm.map_or(Ok(usual), Algorithm::hash)?;
        if !is_digest(&digest.ok_or(TimestampError::Unreadable)?, hash, certificate.der) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_digest(digest: &[u8], hash: Hash, of: &[u8]) -> bool {
    *hash.digest(|sink| sink(of)) == *digest
}
