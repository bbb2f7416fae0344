//! By `aws-lc-rs`.

use super::curve::Curve;
use crate::hash::Hash;
use crate::key::Key;
use aws_lc_rs::signature::{self as fast, RsaPublicKeyComponents, UnparsedPublicKey};

/// Over three times as fast as `rsa`. `None` for the hashes and key sizes that it refuses.
pub(crate) fn quick_rsa(key: &Key, hash: Hash, message: &[u8], signature: &[u8]) -> Option<bool> {
    let parameters = match (hash, key.bits()) {
        (Hash::Sha1, 1024..=8192) => &fast::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY,
        (Hash::Sha256, 1024..=8192) => &fast::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY,
        _ => return None,
    };
    Some(RsaPublicKeyComponents { n: &key.modulus, e: &key.exponent }.verify(parameters, message, signature).is_ok())
}

pub(crate) fn ecdsa(curve: Curve, hash: Hash, key: &[u8], message: &[u8], signature: &[u8]) -> bool {
    let algorithm = match (curve, hash) {
        (Curve::P256, Hash::Sha1) => &fast::ECDSA_P256_SHA1_ASN1,
        (Curve::P256, Hash::Sha256) => &fast::ECDSA_P256_SHA256_ASN1,
        (Curve::P256, Hash::Sha384) => &fast::ECDSA_P256_SHA384_ASN1,
        (Curve::P256, Hash::Sha512) => &fast::ECDSA_P256_SHA512_ASN1,
        (Curve::P384, Hash::Sha256) => &fast::ECDSA_P384_SHA256_ASN1,
        (Curve::P384, Hash::Sha384) => &fast::ECDSA_P384_SHA384_ASN1,
        (Curve::P384, Hash::Sha512) => &fast::ECDSA_P384_SHA512_ASN1,
        (Curve::P521, Hash::Sha1) => &fast::ECDSA_P521_SHA1_ASN1,
        (Curve::P521, Hash::Sha224) => &fast::ECDSA_P521_SHA224_ASN1,
        (Curve::P521, Hash::Sha256) => &fast::ECDSA_P521_SHA256_ASN1,
        (Curve::P521, Hash::Sha384) => &fast::ECDSA_P521_SHA384_ASN1,
        (Curve::P521, Hash::Sha512) => &fast::ECDSA_P521_SHA512_ASN1,
        _ => return false,
    };
    UnparsedPublicKey::new(algorithm, key).verify(message, signature).is_ok()
}

pub(crate) fn ed25519(key: &[u8], message: &[u8], signature: &[u8]) -> bool {
    UnparsedPublicKey::new(&fast::ED25519, key).verify(message, signature).is_ok()
}
