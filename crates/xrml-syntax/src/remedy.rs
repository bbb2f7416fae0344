//! What a user can do about a finding, and how a front end says it.

use serde::Serialize;
use std::fmt;

/// Something that would cure a problem or change an answer.
///
/// The library words each one with no flag or button in it. A [`Wording`] gives a front end's own words.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Remedy {
    /// Trust somebody. There are no roots.
    GiveRoots,
    /// Let this issuer issue anything. It is named as `trust_issuer` takes it.
    #[non_exhaustive]
    TrustIssuer {
        issuer: String,
    },
    /// Expect this signer, if its key is known to be right. `key` is its fingerprint.
    #[non_exhaustive]
    TrustKey {
        key: Option<String>,
    },
    /// Expect the signer's own key, since its chain cannot be checked.
    TrustKeyDirectly,
    /// Give a signer by its fingerprint, or by a name that stands for a key.
    NameAKey,
    /// Name the grant's issuer, or make its file a trust file.
    NameIssuer,
    AskAtAnotherTime,
    /// Set the time or add a fact, since such a condition cannot be assumed.
    SetTimeOrFact,
    /// Take these kinds of condition as met. They are named as `assume` takes them.
    #[non_exhaustive]
    Assume {
        kinds: Vec<String>,
    },
    RaiseBudget,
    /// Look at the calls of the paper's algorithm.
    Trace,
    UseCorrectedSemantics,
    /// Ask the question, in place of translating it, or leave the grant out.
    AskOrLeaveOutGrant,
    /// The same, where there are too many licences.
    AskOrGiveFewerLicenses,
    /// Look up the key's fingerprint.
    LookUpFingerprint,
    /// Look up the ids of the licences that are to be revoked.
    LookUpIds,
    /// Ask the owner of a protected file, or its server.
    AskOwner,
    /// Keep a private key apart from licences.
    KeepKeyApart,
    /// Decrypt a private key first.
    DecryptKey,
    /// Take a private key out of its PKCS #12 file first.
    ExtractKey,
    /// Get a licence that gives the conclusion.
    GetLicense,
    /// Get the same grant from this issuer, which is in the notation.
    #[non_exhaustive]
    GetLicenseFrom {
        issuer: String,
    },
    /// Get a licence from a key that is not revoked.
    GetLicenseFromAnotherKey,
    /// Get a licence that gives this issuer, which is in the notation, the authority.
    #[non_exhaustive]
    GetAuthority {
        issuer: String,
    },
    /// Get a licence that proves a condition.
    ProveCondition,
    /// Meet a condition that was taken as failed.
    MeetCondition,
    /// Get a new licence, or take its id off the list of revocations.
    Unrevoke,
    WithdrawDenial,
    /// Withdraw the licence that says what a `not Said` rules out.
    WithdrawLicense,
    /// Get a copy as its issuer signed it.
    GetSignedOriginal,
    /// Get a signature that can be checked.
    GetCheckableSignature,
    Sign,
    /// Make two terms the same, where they differ in spelling, order or content.
    MatchTerms,
    /// Keep within a pattern or a limit on delegation, or widen it.
    KeepWithinLimit,
    /// Have the archives in folders and mails opened.
    OpenArchives,
}

/// Something that the caller gave in the place of a file. Its name stands where a file's would.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    TrustIssuer,
    Assume,
    Deny,
    /// The parts of a filter.
    Who,
    Right,
    Resource,
    /// The name of an edition.
    Product,
}

impl Setting {
    /// What the library calls it.
    pub fn name(self) -> &'static str {
        match self {
            Setting::TrustIssuer => "<trusted issuer>",
            Setting::Assume => "<assumed>",
            Setting::Deny => "<denied>",
            Setting::Who => "<who>",
            Setting::Right => "<right>",
            Setting::Resource => "<resource>",
            Setting::Product => "<product>",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Setting> {
        use Setting::*;
        [TrustIssuer, Assume, Deny, Who, Right, Resource, Product].into_iter().find(|setting| setting.name() == name)
    }
}

/// A front end's own words, which may name its flags or buttons. `None` keeps the library's.
pub trait Wording: Send + Sync {
    /// As advice: "raise the limit under Settings".
    fn advice(&self, _remedy: &Remedy) -> Option<String> {
        None
    }

    /// As what would change an answer: "ticking its issuer under Trust".
    fn change(&self, _remedy: &Remedy) -> Option<String> {
        None
    }

    fn setting(&self, _setting: Setting) -> Option<&str> {
        None
    }
}

impl fmt::Debug for dyn Wording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Wording")
    }
}

/// Remedies with fields, which only the library makes.
pub mod make {
    use super::Remedy;

    pub fn trust_issuer(issuer: &str) -> Remedy {
        Remedy::TrustIssuer { issuer: issuer.into() }
    }

    pub fn trust_key(key: Option<&str>) -> Remedy {
        Remedy::TrustKey { key: key.map(str::to_owned) }
    }

    pub fn assume(kinds: Vec<String>) -> Remedy {
        Remedy::Assume { kinds }
    }

    pub fn get_license_from(issuer: &str) -> Remedy {
        Remedy::GetLicenseFrom { issuer: issuer.into() }
    }

    pub fn get_authority(issuer: &str) -> Remedy {
        Remedy::GetAuthority { issuer: issuer.into() }
    }
}
