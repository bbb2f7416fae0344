//! Digests, and RSA verification.

use crate::key::Key;
use aws_lc_rs::signature as fast;
use rsa::{BoxedUint, Pkcs1v15Sign, Pss};
use sha2::digest::DynDigest;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Hash {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    pub const ALL: [Hash; 5] = [Hash::Sha1, Hash::Sha224, Hash::Sha256, Hash::Sha384, Hash::Sha512];

    pub fn named(name: &str) -> Option<Hash> {
        Hash::ALL.into_iter().find(|hash| hash.name() == name)
    }

    pub fn with_length(bytes: usize) -> Option<Hash> {
        Hash::ALL.into_iter().find(|hash| hash.length() == bytes)
    }

    /// The hash of a `DigestMethod`, or with `rsa-` as `family`, of a `SignatureMethod`.
    /// ClickOnce names SHA-256 in a namespace that does not define it, so any of these may hold any name.
    pub fn from_uri(uri: &str, family: &str) -> Option<Hash> {
        let homes =
            [crate::namespace::DSIG, "http://www.w3.org/2001/04/xmldsig-more#", "http://www.w3.org/2001/04/xmlenc#"];
        Hash::named(homes.iter().find_map(|home| uri.strip_prefix(home))?.strip_prefix(family)?)
    }

    pub fn name(self) -> &'static str {
        match self {
            Hash::Sha1 => "sha1",
            Hash::Sha224 => "sha224",
            Hash::Sha256 => "sha256",
            Hash::Sha384 => "sha384",
            Hash::Sha512 => "sha512",
        }
    }

    fn start(self) -> Box<dyn DynDigest> {
        match self {
            Hash::Sha1 => Box::<sha1::Sha1>::default(),
            Hash::Sha224 => Box::<sha2::Sha224>::default(),
            Hash::Sha256 => Box::<sha2::Sha256>::default(),
            Hash::Sha384 => Box::<sha2::Sha384>::default(),
            Hash::Sha512 => Box::<sha2::Sha512>::default(),
        }
    }

    pub fn length(self) -> usize {
        self.start().output_size()
    }

    /// The digest of whatever `produce` writes.
    pub fn digest(self, produce: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Box<[u8]> {
        let mut state = self.start();
        produce(&mut |chunk| state.update(chunk));
        state.finalize()
    }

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

    /// `aws-lc-rs` is over three times as fast, and `rsa` takes the hashes and key sizes that it refuses.
    pub(crate) fn signed(&self, hash: Hash, message: &[u8], signature: &[u8]) -> bool {
        let signature = self.padded(signature);
        let parameters = match (hash, self.bits()) {
            (Hash::Sha1, 1024..=8192) => &fast::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY,
            (Hash::Sha256, 1024..=8192) => &fast::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY,
            _ => {
                let digest = hash.digest(|sink| sink(message));
                return self.general().is_some_and(|key| key.verify(hash.scheme(), &digest, &signature).is_ok());
            }
        };
        let key = fast::RsaPublicKeyComponents { n: &self.modulus, e: &self.exponent };
        key.verify(parameters, message, &signature).is_ok()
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
