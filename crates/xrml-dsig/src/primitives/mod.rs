//! The arithmetic of signatures. `aws-lc-rs` does it wherever its C can be built, and plain Rust does in WebAssembly.

mod curve;
#[cfg(not(target_family = "wasm"))]
mod native;
#[cfg(any(test, target_family = "wasm"))]
mod portable;

pub(crate) use curve::Curve;
#[cfg(not(target_family = "wasm"))]
pub(crate) use native::{ecdsa, ed25519, quick_rsa};
#[cfg(target_family = "wasm")]
pub(crate) use portable::{ecdsa, ed25519, quick_rsa};

#[cfg(test)]
mod tests {
    use super::{Curve, native, portable};
    use crate::hash::Hash;
    use p256::ecdsa::signature::hazmat::PrehashSigner;

    const MESSAGE: &[u8] = b"a certificate";

    /// A public key, and its signature in DER.
    fn signed(curve: Curve, hash: Hash) -> (Vec<u8>, Vec<u8>) {
        macro_rules! by {
            ($curve:ident, $bytes:expr) => {{
                let key = $curve::ecdsa::SigningKey::from_slice(&[1; $bytes]).unwrap();
                let signature: $curve::ecdsa::Signature =
                    key.sign_prehash(&portable::widened(hash, MESSAGE, $bytes)).unwrap();
                (key.verifying_key().to_sec1_point(false).as_bytes().to_vec(), signature.to_der().as_bytes().to_vec())
            }};
        }
        match curve {
            Curve::P256 => by!(p256, 32),
            Curve::P384 => by!(p384, 48),
            Curve::P521 => by!(p521, 66),
        }
    }

    #[test]
    fn both_give_one_verdict_on_each_curve_and_hash() {
        for curve in [Curve::P256, Curve::P384, Curve::P521] {
            for hash in Hash::ALL.into_iter().filter(|&hash| curve.goes_with(hash)) {
                let (key, signature) = signed(curve, hash);
                for ecdsa in [native::ecdsa, portable::ecdsa] {
                    assert!(ecdsa(curve, hash, &key, MESSAGE, &signature), "{curve:?} {hash:?}");
                    assert!(!ecdsa(curve, hash, &key, b"another", &signature));
                    assert!(!ecdsa(curve, hash, &key[1..], MESSAGE, &signature));
                    assert!(!ecdsa(curve, hash, &key, MESSAGE, &[&signature[..], &[0]].concat()));
                }
            }
        }
    }

    #[test]
    fn both_give_one_verdict_on_ed25519() {
        let pair = ed25519_dalek::SigningKey::from_bytes(&[7; 32]);
        let (key, signature) =
            (pair.verifying_key().to_bytes(), ed25519_dalek::Signer::sign(&pair, MESSAGE).to_bytes());
        for ed25519 in [native::ed25519, portable::ed25519] {
            assert!(ed25519(&key, MESSAGE, &signature));
            assert!(!ed25519(&key, b"another", &signature) && !ed25519(&key, MESSAGE, &signature[1..]));
        }
    }
}
