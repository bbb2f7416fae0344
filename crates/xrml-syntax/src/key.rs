//! RSA public keys as identities.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

/// Big-endian numbers without leading zeros, so that one key has one form.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PublicKey {
    modulus: Vec<u8>,
    exponent: Vec<u8>,
}

/// What is known of a key beyond its fingerprint.
#[derive(Debug, Clone)]
pub struct KeyInfo {
    pub key: PublicKey,
    /// From a certificate that nobody has vouched for: a label, never an identity.
    pub subject: Option<String>,
    /// What some Rights Management certificate calls its holder. Anyone can write one, so this is no identity either.
    pub label: Option<String>,
}

/// Base64 with white space anywhere, as XML allows.
pub fn decode_base64(text: &str) -> Option<Vec<u8>> {
    let without_spaces = || text.bytes().filter(|b| !b.is_ascii_whitespace()).collect::<Vec<_>>();
    BASE64_STANDARD.decode(text).or_else(|_| BASE64_STANDARD.decode(without_spaces())).ok()
}

impl PublicKey {
    pub fn new(modulus: &[u8], exponent: &[u8]) -> Self {
        let trimmed = |number: &[u8]| number[number.iter().take_while(|&&b| b == 0).count()..].to_vec();
        PublicKey { modulus: trimmed(modulus), exponent: trimmed(exponent) }
    }

    pub fn is_oversized(&self) -> bool {
        self.modulus.len().max(self.exponent.len()) * 8 > crate::limits::KEY_BITS
    }

    /// The modulus and the exponent.
    pub fn to_base64(&self) -> [String; 2] {
        [&self.modulus, &self.exponent].map(|number| BASE64_STANDARD.encode(number))
    }

    /// The lower-case hex SHA-256 of the key's DER SubjectPublicKeyInfo.
    pub fn fingerprint(&self) -> String {
        const RSA_ENCRYPTION: &[u8] = b"\x30\x0d\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01\x05\x00";
        let integer = |number: &[u8]| match number.first() {
            Some(0..0x80) => der(2, &[number]),
            _ => der(2, &[&[0], number]),
        };
        let key = der(0x30, &[&integer(&self.modulus), &integer(&self.exponent)]);
        let digest = Sha256::digest(der(0x30, &[RSA_ENCRYPTION, &der(3, &[&[0], &key])]));
        let digit = |place: usize| b"0123456789abcdef"[usize::from(digest[place / 2] >> (4 - place % 2 * 4) & 15)];
        String::from_utf8((0..64).map(digit).collect()).unwrap_or_default()
    }
}

fn der(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    let mut out = Vec::with_capacity(length + 10);
    out.push(tag);
    if length < 0x80 {
        out.push(length as u8);
    } else {
        let digits = &length.to_be_bytes()[length.leading_zeros() as usize / 8..];
        out.push(0x80 | digits.len() as u8);
        out.extend(digits);
    }
    parts.iter().for_each(|part| out.extend(*part));
    out
}
