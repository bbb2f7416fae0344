//! The signing keys that have a built-in name. A name says whose a key is, and never makes it trusted.
//!
//! Microsoft publishes no list that we know of. These are the keys on which independent public copies of its files
//! agree, and the names are ours.

/// A maker of licences whose own signing keys are built in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vendor {
    /// The keys that sign the licences of Windows and Office. The root of Rights Management is not among them,
    /// since it certifies other people's servers too.
    Microsoft,
}

pub struct KnownKey {
    pub name: &'static str,
    pub fingerprint: &'static str,
    /// The vendor that it alone speaks for.
    vendor: Option<Vendor>,
}

const fn microsoft(name: &'static str, fingerprint: &'static str) -> KnownKey {
    KnownKey { name, fingerprint, vendor: Some(Vendor::Microsoft) }
}

static KEYS: [KnownKey; 6] = [
    microsoft("microsoft:licensing-root", "77c4808398d4d2357bca3e8255e39796cb6751674ca6ab673d1f8f6f73730833"),
    microsoft("microsoft:office-issuance", "81f101e7abe7d399f66aa2c467108634b7dce265e1ee53800391dc8e1f71663f"),
    microsoft("microsoft:office-products", "58ffa3c59931da7b4d34d52359aacbcb194c1abf10df6f3438c1f1d4a7e7da35"),
    microsoft("microsoft:windows-products", "b4a25323922b84cbe14ce83d6f7ca135f66f1951cfa5bd4f2b6b44f7c036eabb"),
    microsoft("microsoft:product-keys", "23681c4d10f3c5496aba475a64631bdbeff1f551dca993507744888797dd7fc6"),
    KnownKey {
        name: "microsoft:rms-root",
        fingerprint: "345ba899b6082bf9e90dfd89fd60dcd4ad3c99e61914240a0bfaa8a815b40c15",
        vendor: None,
    },
];

impl KnownKey {
    /// What comes before the colon in every name.
    pub const PREFIX: &str = "microsoft";

    pub fn all() -> impl Iterator<Item = &'static KnownKey> {
        KEYS.iter()
    }

    pub fn of_vendor(vendor: Vendor) -> impl Iterator<Item = &'static KnownKey> {
        KEYS.iter().filter(move |key| key.vendor == Some(vendor))
    }

    pub fn named(name: &str) -> Option<&'static KnownKey> {
        KEYS.iter().find(|key| key.name == name)
    }

    pub fn name_of(fingerprint: &str) -> Option<&'static str> {
        KEYS.iter().find(|key| key.fingerprint == fingerprint).map(|key| key.name)
    }
}
