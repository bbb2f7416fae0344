//! An RSA key that can sign. No error and no `Debug` shows any part of it.

use crate::key::{Key, decode_base64, pem_blocks};
use crate::private_key::{LEAST_BITS, MOST_BITS, PrivateKeyError, fields, pkcs1_in};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use std::fmt;

pub struct PrivateKey {
    pair: RsaKeyPair,
    public: Key,
}

impl PrivateKey {
    /// Reads PKCS #1 or PKCS #8, in PEM or DER. Other PEM blocks, such as certificates, are passed over.
    pub fn from_file(bytes: &[u8]) -> Result<Self, PrivateKeyError> {
        let blocks = pem_blocks(bytes);
        let mut private = blocks.iter().filter(|(label, _)| label.ends_with("PRIVATE KEY"));
        let is_public = |label: &str| label.ends_with("PUBLIC KEY") || label.ends_with("CERTIFICATE");
        let der = match (private.next(), private.next()) {
            (None, _) if blocks.iter().any(|(label, _)| is_public(label)) => return Err(PrivateKeyError::Public),
            (None, _) => return Self::from_pkcs1(pkcs1_in(bytes)?),
            (_, Some(_)) => return Err(PrivateKeyError::Several),
            (Some((label, _)), _) if label.starts_with("OPENSSH") => return Err(PrivateKeyError::OpenSsh),
            (Some((_, body)), _) if body.contains(",ENCRYPTED") => return Err(PrivateKeyError::Encrypted),
            (Some((_, body)), _) => decode_base64(body.as_bytes()).unwrap_or_default(),
        };
        match pkcs1_in(&der) {
            Err(PrivateKeyError::Missing) => Err(PrivateKeyError::Damaged),
            found => Self::from_pkcs1(found?),
        }
    }

    fn from_pkcs1(der: &[u8]) -> Result<Self, PrivateKeyError> {
        let numbers = fields(der);
        let [_, modulus, exponent, ..] = numbers[..] else { return Err(PrivateKeyError::Damaged) };
        let public = Key::new(modulus.content, exponent.content);
        if !(LEAST_BITS..=MOST_BITS).contains(&public.bits()) {
            return Err(PrivateKeyError::Size(public.bits()));
        }
        Ok(PrivateKey { pair: RsaKeyPair::from_der(der).map_err(|_| PrivateKeyError::Damaged)?, public })
    }

    pub fn public(&self) -> &Key {
        &self.public
    }

    /// RSA PKCS #1 v1.5 with SHA-256.
    pub(crate) fn sign(&self, message: &[u8]) -> Option<Vec<u8>> {
        let mut signature = vec![0; self.pair.public_modulus_len()];
        self.pair.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature).ok().map(|()| signature)
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey").field("bits", &self.public.bits()).finish_non_exhaustive()
    }
}
