//! RSA public keys, from `KeyInfo` elements, certificates and key files.

use crate::tree::Node;
use crate::{DSIG, child, children, text_of};
use base64::Engine;
use std::ops::RangeInclusive;
use x509_cert::attr::AttributeTypeAndValue;
use x509_cert::der::asn1::UintRef;
use x509_cert::der::{Any, Decode, Tag, Tagged};
use x509_cert::name::Name;
use x509_cert::{Certificate, SubjectPublicKeyInfo};

/// Big-endian numbers without leading zeros.
#[derive(Debug, Clone)]
pub struct Key {
    pub modulus: Vec<u8>,
    pub exponent: Vec<u8>,
    /// Of the certificate that came with the key. Nothing here checks who issued that.
    pub subject: Option<String>,
}

#[derive(Debug, Clone, thiserror::Error)]
pub enum KeyError {
    #[error("the key's numbers are missing or are not base64")]
    Numbers,
    #[error("the certificate cannot be read")]
    Certificate,
    #[error("several different keys are given")]
    Several,
    #[error("the certificate is for another key than the one given beside it")]
    Mismatch,
    #[error("it holds no RSA public key or certificate, in PEM or DER")]
    NoKeyInFile,
}

impl Key {
    pub(crate) const BITS: RangeInclusive<usize> = 512..=16_384;

    pub(crate) fn new(modulus: &[u8], exponent: &[u8]) -> Self {
        let trimmed = |number: &[u8]| number[number.iter().take_while(|&&b| b == 0).count()..].to_vec();
        Key { modulus: trimmed(modulus), exponent: trimmed(exponent), subject: None }
    }

    pub fn bits(&self) -> usize {
        self.modulus.first().map_or(0, |first| self.modulus.len() * 8 - first.leading_zeros() as usize)
    }

    pub(crate) fn same_as(&self, other: &Key) -> bool {
        self.modulus == other.modulus && self.exponent == other.exponent
    }

    /// Why no signature can be good under this key.
    pub(crate) fn flaw(&self) -> Option<String> {
        let is_even = |number: &[u8]| number.last().is_none_or(|last| last % 2 == 0);
        let exponent = self.exponent.iter().fold(0u64, |value, &b| value.saturating_mul(256).saturating_add(b.into()));
        if is_even(&self.exponent) || !(3..1 << 33).contains(&exponent) {
            Some("its exponent is not an odd number from 3 to 2^33".into())
        } else if is_even(&self.modulus) {
            Some("its modulus is even".into())
        } else {
            let (least, most) = Key::BITS.into_inner();
            (!Key::BITS.contains(&self.bits())).then(|| format!("it has {} bits, not {least} to {most}", self.bits()))
        }
    }

    fn from_pkcs1(der: &[u8]) -> Option<Key> {
        let [modulus, exponent] = <[UintRef; 2]>::try_from(Vec::<UintRef>::from_der(der).ok()?).ok()?;
        Some(Key::new(modulus.as_bytes(), exponent.as_bytes()))
    }

    fn from_spki(info: &SubjectPublicKeyInfo) -> Option<Key> {
        const RSA_ENCRYPTION: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01";
        Key::from_pkcs1(info.subject_public_key.as_bytes().filter(|_| info.algorithm.oid.as_bytes() == RSA_ENCRYPTION)?)
    }

    fn from_certificate(certificate: &Certificate) -> Option<Key> {
        let body = certificate.tbs_certificate();
        Some(Key { subject: Some(readable(body.subject())), ..Key::from_spki(body.subject_public_key_info())? })
    }
}

/// The name as RFC 4514 writes it, but with UTF-16 parts as text. Windows makes many of those.
fn readable(name: &Name) -> String {
    let mut text = name.to_string();
    for part in name.iter().filter(|part| part.value.tag() == Tag::BmpString) {
        let units: Vec<u16> = part.value.value().as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
        if let Ok(value) = Any::new(Tag::Utf8String, String::from_utf16_lossy(&units).into_bytes()) {
            text = text.replacen(&part.to_string(), &AttributeTypeAndValue { oid: part.oid, value }.to_string(), 1);
        }
    }
    text
}

/// Base64 with white space anywhere, as XML allows.
pub fn decode_base64(text: &[u8]) -> Option<Vec<u8>> {
    #[cfg(target_arch = "x86_64")]
    static BASE64: std::sync::LazyLock<base64::engine::Simd> =
        std::sync::LazyLock::new(|| base64::engine::Simd::standard(base64::engine::general_purpose::PAD));
    #[cfg(not(target_arch = "x86_64"))]
    use base64::prelude::BASE64_STANDARD as BASE64;

    let without_spaces = || text.iter().copied().filter(|b| !b.is_ascii_whitespace()).collect::<Vec<_>>();
    BASE64.decode(text).or_else(|_| BASE64.decode(without_spaces())).ok()
}

/// An element's text, read as base64.
pub fn base64_in(element: Node) -> Option<Vec<u8>> {
    decode_base64(text_of(element).as_bytes())
}

/// The RSA key that an element of type `KeyInfo` gives, or `None` if it gives no key or one of another kind.
pub fn key_in(info: Node) -> Result<Option<Key>, KeyError> {
    const MOST_CERTIFICATES: usize = 32;
    let parts = |name| info.children().filter(move |node| node.is_named(DSIG, name));
    let mut value: Option<Key> = None;
    for holder in parts("KeyValue") {
        let Some(rsa) = child(holder, "RSAKeyValue") else { return Ok(None) };
        let number = |name| child(rsa, name).and_then(base64_in).ok_or(KeyError::Numbers);
        let key = Key::new(&number("Modulus")?, &number("Exponent")?);
        if value.replace(key).zip(value.as_ref()).is_some_and(|(earlier, key)| !earlier.same_as(key)) {
            return Err(KeyError::Several);
        }
    }
    let encoded = parts("X509Data").flat_map(|data| children(data, "X509Certificate"));
    let chain: Option<Vec<_>> = encoded.map(|node| Certificate::from_der(&base64_in(node)?).ok()).collect();
    let chain = chain.filter(|chain| chain.len() <= MOST_CERTIFICATES).ok_or(KeyError::Certificate)?;
    if chain.is_empty() {
        return Ok(value);
    }
    // A chain may come in any order. Its own certificate is the one that issued none of the others.
    let issued_another = |certificate: &Certificate| {
        let subject = certificate.tbs_certificate().subject();
        chain
            .iter()
            .map(Certificate::tbs_certificate)
            .any(|other| other.issuer() == subject && other.subject() != subject)
    };
    let mut leaves: Vec<_> = chain.iter().filter(|certificate| !issued_another(certificate)).collect();
    // A root may come without the link that leads to it.
    let is_root =
        |certificate: &&Certificate| certificate.tbs_certificate().issuer() == certificate.tbs_certificate().subject();
    if value.is_none() && !leaves.iter().all(is_root) {
        leaves.retain(|certificate| !is_root(certificate));
    }
    let mut leaves = leaves.into_iter().map(Key::from_certificate);
    match value {
        Some(value) => leaves.flatten().find(|key| key.same_as(&value)).map(Some).ok_or(KeyError::Mismatch),
        None => match leaves.next().ok_or(KeyError::Certificate)? {
            Some(key) if leaves.any(|other| other.is_none_or(|other| !other.same_as(&key))) => Err(KeyError::Several),
            key => Ok(key),
        },
    }
}

/// The first RSA public key or certificate in a PEM or DER file.
pub fn key_from_file(bytes: &[u8]) -> Result<Key, KeyError> {
    let from_der = |der: &[u8]| match (Certificate::from_der(der), SubjectPublicKeyInfo::from_der(der)) {
        (Ok(certificate), _) => Key::from_certificate(&certificate),
        (_, Ok(info)) => Key::from_spki(&info),
        _ => Key::from_pkcs1(der),
    };
    let from_pem = || {
        // PEM is ASCII, so dropping the other bytes reads it in UTF-16 too.
        let text: String = bytes.iter().filter(|b| (1..0x80).contains(*b)).map(|&b| char::from(b)).collect();
        let mut blocks = text.split("-----BEGIN ").skip(1).filter_map(|block| block.split_once("-----"));
        let (_, rest) = blocks.find(|(label, _)| label.ends_with("PUBLIC KEY") || label.ends_with("CERTIFICATE"))?;
        from_der(&decode_base64(rest.split_once("-----END")?.0.as_bytes())?)
    };
    from_der(bytes).or_else(from_pem).ok_or(KeyError::NoKeyInFile)
}
