//! Which key a `KeyInfo` element or a key file gives.

use crate::certificate::{Certificate, MOST_CERTIFICATES, Numbers, numbers_in, pkcs1_numbers};
use crate::key::{Key, base64_in, decode_base64, pem_blocks};
use crate::namespace::{DSIG, is_signature};
use x509_parser::asn1_rs::FromDer;
use x509_parser::x509::SubjectPublicKeyInfo;
use xrml_tree::internal::{Node, child, children};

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

fn from_numbers([modulus, exponent]: Numbers) -> Key {
    Key::new(modulus, exponent)
}

fn from_certificate(certificate: &Certificate) -> Option<Key> {
    Some(Key { subject: Some(certificate.subject.clone()), ..from_numbers(certificate.numbers()?) })
}

/// The RSA key that an element of type `KeyInfo` gives, or `None` if it gives no key or one of another kind.
pub fn key_in(info: Node) -> Result<Option<Key>, KeyError> {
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
    let encoded: Option<Vec<_>> = encoded.map(base64_in).collect();
    let encoded = encoded.filter(|all| all.len() <= MOST_CERTIFICATES).ok_or(KeyError::Certificate)?;
    if encoded.is_empty() {
        return Ok(value);
    }
    let chain: Option<Vec<_>> = encoded.iter().map(|der| Certificate::from_der(der)).collect();
    let chain = chain.ok_or(KeyError::Certificate)?;
    let leaves: Vec<_> = chain.iter().filter(|one| !chain.iter().any(|other| issued(one, other))).collect();
    let mut keys = leaves.iter().copied().chain(&chain).filter_map(from_certificate);
    if let Some(value) = value {
        return keys.find(|key| key.same_as(&value)).map(Some).ok_or(KeyError::Mismatch);
    }
    let signature = info.parent().filter(|parent| is_signature(*parent) && chain.len() > 1);
    let signed = signature.and_then(|signature| base64_in(child(signature, "SignatureValue")?));
    if let Some(signer) = signed.and_then(|signed| keys.find(|key| key.signed_something(&signed))) {
        return Ok(Some(signer));
    }
    // A chain may come in any order. Its own certificate is the one that issued none of the others,
    // though a root may come without the link that leads to it.
    sole_key(&leaves)
        .or_else(|_| sole_key(&Vec::from_iter(leaves.iter().copied().filter(|one| !one.names_as_issuer(one)))))
}

fn sole_key(certificates: &[&Certificate]) -> Result<Option<Key>, KeyError> {
    match certificates {
        [first, others @ ..] if others.iter().all(|other| other.has_key_of(first)) => Ok(from_certificate(first)),
        _ => Err(KeyError::Several),
    }
}

/// Names tell, unless the two have the same name.
fn issued(authority: &Certificate, other: &Certificate) -> bool {
    let signed_it = || authority.certified(other).unwrap_or(false);
    other.names_as_issuer(authority) && !other.has_key_of(authority) && (!other.names_as_issuer(other) || signed_it())
}

/// The first RSA public key or certificate in a PEM or DER file.
pub fn key_from_file(bytes: &[u8]) -> Result<Key, KeyError> {
    let from_der = |der: &[u8]| match (Certificate::from_der(der), SubjectPublicKeyInfo::from_der(der)) {
        (Some(certificate), _) => from_certificate(&certificate),
        (_, Ok((_, info))) => numbers_in(&info).map(from_numbers),
        _ => pkcs1_numbers(der).map(from_numbers),
    };
    let from_pem = || {
        let mut blocks = pem_blocks(bytes).into_iter();
        let (_, body) = blocks.find(|(label, _)| label.ends_with("PUBLIC KEY") || label.ends_with("CERTIFICATE"))?;
        from_der(&decode_base64(body.as_bytes())?)
    };
    from_der(bytes).or_else(from_pem).ok_or(KeyError::NoKeyInFile)
}
