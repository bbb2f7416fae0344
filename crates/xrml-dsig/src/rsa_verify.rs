//! RSA verification.

use crate::hash::Hash;
use crate::key::Key;
use crate::primitives::quick_rsa;
use rsa::{BoxedUint, Pkcs1v15Sign, Pss};

impl Hash {
    fn scheme(self) -> Pkcs1v15Sign {
        match self {
            Hash::Sha1 => Pkcs1v15Sign::new::<sha1::Sha1>(),
            Hash::Sha224 => Pkcs1v15Sign::new::<sha2::Sha224>(),
            Hash::Sha256 => Pkcs1v15Sign::new::<sha2::Sha256>(),
            Hash::Sha384 => Pkcs1v15Sign::new::<sha2::Sha384>(),
            Hash::Sha512 => Pkcs1v15Sign::new::<sha2::Sha512>(),
        }
    }
}

impl Key {
    fn general(&self) -> Option<rsa::PublicKey> {
        let [modulus, exponent] = [&self.modulus, &self.exponent].map(|n| BoxedUint::from_be_slice_vartime(n));
        rsa::PublicKey::new_with_size_limits(modulus, exponent, Key::BITS).ok()
    }

    /// Some signers drop a signature's leading zeros.
    fn padded(&self, signature: &[u8]) -> Vec<u8> {
        [&vec![0; self.modulus.len().saturating_sub(signature.len())], signature].concat()
    }

    pub(crate) fn signed(&self, hash: Hash, message: &[u8], signature: &[u8]) -> bool {
        let signature = self.padded(signature);
        quick_rsa(self, hash, message, &signature)
            .unwrap_or_else(|| self.signed_digest(hash, &hash.digest(|sink| sink(message)), &signature))
    }

    pub(crate) fn signed_digest(&self, hash: Hash, digest: &[u8], signature: &[u8]) -> bool {
        self.general().is_some_and(|key| key.verify(hash.scheme(), digest, &self.padded(signature)).is_ok())
    }

    pub(crate) fn signed_with_pss(&self, hash: Hash, salt: usize, message: &[u8], signature: &[u8]) -> bool {
        let Some(key) = self.general().filter(|_| salt < self.modulus.len()) else { return false };
        let (digest, signature) = (hash.digest(|sink| sink(message)), self.padded(signature));
        let verdict = match hash {
            Hash::Sha1 => key.verify(Pss::<sha1::Sha1>::new_with_salt(salt), &digest, &signature),
            Hash::Sha224 => key.verify(Pss::<sha2::Sha224>::new_with_salt(salt), &digest, &signature),
            Hash::Sha256 => key.verify(Pss::<sha2::Sha256>::new_with_salt(salt), &digest, &signature),
            Hash::Sha384 => key.verify(Pss::<sha2::Sha384>::new_with_salt(salt), &digest, &signature),
            Hash::Sha512 => key.verify(Pss::<sha2::Sha512>::new_with_salt(salt), &digest, &signature),
        };
        verdict.is_ok()
    }

    /// Old timestamp servers sign the bare digest, or leave out the `NULL` after the hash's identifier.
    pub(crate) fn signed_in_old_form(&self, hash: Hash, message: &[u8], signature: &[u8]) -> bool {
        let Some(key) = self.general() else { return false };
        let (digest, signature) = (hash.digest(|sink| sink(message)), self.padded(signature));
        let usual = hash.scheme().prefix;
        let [sequence, outer, _, inner, ref name @ .., 0x05, 0x00, octets, length] = usual[..] else {
            return false;
        };
        let without_null = [&[sequence, outer - 2, sequence, inner - 2], name, &[octets, length], &digest].concat();
        [&*digest, &without_null]
            .iter()
            .any(|form| key.verify(Pkcs1v15Sign::new_unprefixed(), form, &signature).is_ok())
    }

    /// Whether this key made the signature over some message. It only tells one failure from another.
    pub(crate) fn signed_something(&self, signature: &[u8]) -> bool {
        let opened = self.general().filter(|_| signature.len() <= self.modulus.len()).and_then(|key| {
            let value = BoxedUint::from_be_slice_vartime(&self.padded(signature));
            rsa::hazmat::rsa_encrypt(&key, &value).ok()
        });
        opened.is_some_and(|block| {
            block.to_be_bytes_trimmed_vartime().starts_with(b"\x01\xff\xff\xff\xff\xff\xff\xff\xff")
        })
    }
}
