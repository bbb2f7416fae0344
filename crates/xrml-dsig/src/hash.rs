//! Digests.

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

    pub fn start(self) -> Digesting {
        Digesting(match self {
            Hash::Sha1 => Box::<sha1::Sha1>::default(),
            Hash::Sha224 => Box::<sha2::Sha224>::default(),
            Hash::Sha256 => Box::<sha2::Sha256>::default(),
            Hash::Sha384 => Box::<sha2::Sha384>::default(),
            Hash::Sha512 => Box::<sha2::Sha512>::default(),
        })
    }

    pub fn length(self) -> usize {
        self.start().0.output_size()
    }

    /// The digest of whatever `produce` writes.
    pub fn digest(self, produce: impl FnOnce(&mut dyn FnMut(&[u8]))) -> Box<[u8]> {
        let mut state = self.start();
        produce(&mut |chunk| state.update(chunk));
        state.finish()
    }
}

/// A digest that is being made.
pub struct Digesting(Box<dyn DynDigest>);

impl Digesting {
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub(crate) fn finish(self) -> Box<[u8]> {
        self.0.finalize()
    }
}
