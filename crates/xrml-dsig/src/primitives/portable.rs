//! In plain Rust.

use super::curve::Curve;
use crate::hash::Hash;
use p256::ecdsa::signature::Verifier;
use p256::ecdsa::signature::hazmat::PrehashVerifier;

/// There is nothing quicker than `rsa` here.
#[cfg(target_family = "wasm")]
pub(crate) fn quick_rsa(_: &crate::key::Key, _: Hash, _: &[u8], _: &[u8]) -> Option<bool> {
    None
}

/// The same number as the digest, since the crates refuse one that is much shorter than the curve.
pub(super) fn widened(hash: Hash, message: &[u8], bytes: usize) -> Vec<u8> {
    // P-521 takes only the first 521 bits of 66 bytes, and no digest is that long.
    let bytes = bytes.min(64);
    [&vec![0; bytes.saturating_sub(hash.length())], &*hash.digest(|sink| sink(message))].concat()
}

pub(crate) fn ecdsa(curve: Curve, hash: Hash, key: &[u8], message: &[u8], signature: &[u8]) -> bool {
    macro_rules! by {
        ($curve:ident, $bytes:expr) => {
            $curve::ecdsa::VerifyingKey::from_sec1_bytes(key).and_then(|key| {
                key.verify_prehash(&widened(hash, message, $bytes), &$curve::ecdsa::Signature::from_der(signature)?)
            })
        };
    }
    let verdict = match curve {
        Curve::P256 => by!(p256, 32),
        Curve::P384 => by!(p384, 48),
        Curve::P521 => by!(p521, 66),
    };
    verdict.is_ok()
}

pub(crate) fn ed25519(key: &[u8], message: &[u8], signature: &[u8]) -> bool {
    let key = ed25519_dalek::VerifyingKey::try_from(key);
    key.and_then(|key| key.verify(message, &ed25519_dalek::Signature::from_slice(signature)?)).is_ok()
}
