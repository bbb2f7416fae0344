//! The curves of ECDSA that we have.

use crate::hash::Hash;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Curve {
    P256,
    P384,
    P521,
}

impl Curve {
    /// The pairs that `aws-lc-rs` has. No others are taken anywhere, so that a verdict is the same everywhere.
    pub fn goes_with(self, hash: Hash) -> bool {
        !matches!((self, hash), (Curve::P256 | Curve::P384, Hash::Sha224) | (Curve::P384, Hash::Sha1))
    }
}
