//! The keys and signatures of .NET strong names.

use crate::hash::{Digesting, Hash};
use crate::key::Key;

/// The end of the key blob's SHA-1, reversed.
pub fn token_of_blob(blob: &[u8]) -> String {
    Hash::Sha1.digest(|sink| sink(blob))[12..].iter().rev().map(|byte| format!("{byte:02x}")).collect()
}

pub struct StrongNameKey {
    key: Key,
    hash: Hash,
}

impl StrongNameKey {
    /// From three numbers and a `PUBLICKEYBLOB`. `None` if we lack its algorithm, or cannot use a key of its size.
    pub fn from_blob(blob: &[u8]) -> Option<Self> {
        let (header, modulus) = blob.split_at_checked(32)?;
        let number = |place: usize| u32::from_le_bytes(header.as_chunks().0[place]);
        let hash = match number(1) {
            0 | 0x8004 => Hash::Sha1,
            0x800c => Hash::Sha256,
            0x800d => Hash::Sha384,
            0x800e => Hash::Sha512,
            _ => return None,
        };
        let modulus = Vec::from_iter(modulus.get(..number(6).div_ceil(8) as usize)?.iter().rev().copied());
        let key = Key::new(&modulus, &number(7).to_be_bytes());
        (&header[20..24] == b"RSA1" && key.flaw().is_none()).then_some(StrongNameKey { key, hash })
    }

    pub fn start(&self) -> Digesting {
        self.hash.start()
    }

    /// `signature` is little-endian, and may have room to spare.
    pub fn signed(&self, content: Digesting, signature: &[u8]) -> bool {
        let signature = Vec::from_iter(signature.iter().take(self.key.modulus.len()).rev().copied());
        self.key.signed_digest(self.hash, &content.finish(), &signature)
    }
}
