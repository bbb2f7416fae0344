//! One grant by one issuer: the paper's licence, or one of its roots.

use super::revoked::Revocation;
use crate::ids::{FileId, LicenseId};
use crate::rules::{Origin, Rule};
use xrml_syntax::internal::{Issuer, Kind, LazySignature, Position, Term, Terms};
use xrml_syntax::{SignatureState, Signatures};

#[derive(Clone)]
pub(crate) struct Source {
    pub grant: Term,
    /// A root has one if it stands as a licence in a trust file. That matters only if the key is revoked.
    pub issuer: Term,
    pub origin: Origin,
    pub file: FileId,
    pub position: Position,
    pub signature: Option<LazySignature>,
    pub revocation: Option<Revocation>,
    pub license: Option<LicenseId>,
    /// The sources of one licence stand together, and this is the first.
    pub starts_license: bool,
}

/// Whether a source may be used, as far as that shows with no signature checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counts {
    Yes,
    No,
    IfVerified,
}

impl Source {
    pub(super) fn issued_by(issuer: &Issuer, grant: Term, origin: Origin, file: FileId, position: Position) -> Source {
        let (issuer, signature) = (issuer.principal, issuer.signature.clone());
        Source {
            grant,
            issuer,
            origin,
            file,
            position,
            signature,
            revocation: None,
            license: None,
            starts_license: true,
        }
    }

    pub(super) fn counts(&self, terms: &Terms, signatures: Signatures) -> Counts {
        match (self.origin, signatures, &self.signature) {
            _ if self.revocation.is_some() => Counts::No,
            (Origin::Root, ..) | (Origin::License, Signatures::Ignore, _) => Counts::Yes,
            (Origin::License, _, Some(_)) => Counts::IfVerified,
            (Origin::License, Signatures::Check, None) if terms.kind(self.issuer) == Kind::Name => Counts::Yes,
            _ => Counts::No,
        }
    }

    /// This is what checks the signature, the first time that it matters.
    pub(super) fn is_verified(&self) -> bool {
        self.signature.as_ref().is_some_and(|signature| signature.state == SignatureState::Verified)
    }

    /// What all its rules have in common.
    pub fn model(&self, terms: &mut Terms, id: crate::ids::SourceId) -> Rule {
        let rule = Rule { origin: self.origin, source: Some(id), ..Rule::fact(self.grant) };
        match self.origin {
            Origin::License => {
                Rule { issuer: self.issuer, authority: terms.perm(self.issuer, Term::ISSUE, self.grant), ..rule }
            }
            _ => rule,
        }
    }
}
