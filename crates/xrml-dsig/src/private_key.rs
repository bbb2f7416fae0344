//! The forms that private keys come in. No error shows any part of one.

use crate::ber::{BIT_STRING, INTEGER, OCTET_STRING, SEQUENCE, Value};
use const_oid::db::rfc5912::RSA_ENCRYPTION;

pub(crate) const LEAST_BITS: usize = 2048;
pub(crate) const MOST_BITS: usize = 8192;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum PrivateKeyError {
    #[error("it holds no private key, in PEM or DER")]
    Missing,
    #[error("it holds a public key or a certificate, and only a private key can sign")]
    Public,
    #[error("the private key is encrypted")]
    Encrypted,
    #[error("it is a PKCS #12 file, which keeps its key encrypted")]
    Pkcs12,
    #[error("the private key is in OpenSSH's own format")]
    OpenSsh,
    #[error("the private key is not a plain RSA key")]
    NotRsa,
    #[error("the key has {0} bits, and signing needs {LEAST_BITS} to {MOST_BITS}")]
    Size(usize),
    #[error("it holds several private keys")]
    Several,
    #[error("the private key is damaged")]
    Damaged,
}

impl PrivateKeyError {
    pub fn hint(self) -> &'static str {
        match self {
            Self::Missing | Self::Public => "give the file with BEGIN PRIVATE KEY or BEGIN RSA PRIVATE KEY in it",
            Self::Encrypted => "decrypt it first, with `openssl pkey -in FILE`",
            Self::Pkcs12 => "take the key out first, with `openssl pkcs12 -in FILE -nodes`",
            Self::OpenSsh => "convert a copy with `ssh-keygen -p -m PEM -f COPY`",
            Self::NotRsa | Self::Size(_) => "make an RSA key with `openssl genrsa -out FILE 3072`",
            Self::Several => "give a file with only the one to sign with",
            Self::Damaged => "restore the file from a copy",
        }
    }
}

pub(crate) fn fields(der: &[u8]) -> Vec<Value<'_>> {
    Value::first(der).and_then(|value| value.parts(SEQUENCE)).unwrap_or_default()
}

/// The `RSAPrivateKey` in some DER. The tags of the outer fields tell the formats apart.
pub(crate) fn pkcs1_in(der: &[u8]) -> Result<&[u8], PrivateKeyError> {
    let parts = fields(der);
    let is_rsa = |algorithm: Value| Value::first(algorithm.content).and_then(Value::identifier) == Some(RSA_ENCRYPTION);
    match parts.iter().map(|part| part.tag).collect::<Vec<_>>()[..] {
        [INTEGER, SEQUENCE, OCTET_STRING, ..] if is_rsa(parts[1]) => Ok(parts[2].content),
        [INTEGER, INTEGER, INTEGER, ..] if parts.len() >= 9 => Ok(Value::first(der).map_or(der, |key| key.encoded)),
        [INTEGER, SEQUENCE, OCTET_STRING, ..] | [INTEGER, OCTET_STRING, ..] | [INTEGER, INTEGER, INTEGER, ..] => {
            Err(PrivateKeyError::NotRsa)
        }
        [INTEGER, SEQUENCE, ..] => Err(PrivateKeyError::Pkcs12),
        [SEQUENCE, OCTET_STRING] => Err(PrivateKeyError::Encrypted),
        [SEQUENCE, .., BIT_STRING] | [INTEGER, INTEGER] => Err(PrivateKeyError::Public),
        _ => Err(PrivateKeyError::Missing),
    }
}

/// Whether the bytes are a private key of any kind in DER.
pub fn is_private_der(bytes: &[u8]) -> bool {
    bytes.first() == Some(&SEQUENCE)
        && !matches!(pkcs1_in(bytes), Err(PrivateKeyError::Missing | PrivateKeyError::Public))
}

/// Whether the text has a private key of any kind in PEM, even one that is cut short.
pub fn has_private_pem(text: &str) -> bool {
    text.contains("PRIVATE KEY-----")
}
