//! The page's words for the library's remedies and settings.

use xrml::{Remedy, Setting, Wording};
use xrml_render::Elsewhere;

pub const ELSEWHERE: Elsewhere =
    Elsewhere { grants: "convert the file to see them", facts: "the saved descriptions have them all" };
const TRUST: &str = "under “Whom do you trust?”";

pub struct Controls;

impl Wording for Controls {
    fn advice(&self, remedy: &Remedy) -> Option<String> {
        Some(match remedy {
            Remedy::GiveRoots => format!("tick a signer {TRUST}"),
            Remedy::TrustKey { .. } => format!("get the file from its vendor; if you know this key, tick it {TRUST}"),
            Remedy::TrustKeyDirectly => format!("if you know the signer's key, tick it {TRUST}"),
            Remedy::NameIssuer => "name its issuer".into(),
            Remedy::OpenArchives => "choose the archive as a file".into(),
            Remedy::RaiseBudget => "the xrml command can be given a larger one".into(),
            Remedy::LookUpFingerprint => "a fingerprint is 64 hex digits; unfold a file to see its signer's".into(),
            Remedy::AskOwner => "ask the content's owner or its server who has which right".into(),
            _ => return None,
        })
    }

    fn change(&self, remedy: &Remedy) -> Option<String> {
        Some(match remedy {
            Remedy::TrustIssuer { .. } => format!("ticking its issuer {TRUST}"),
            Remedy::NameIssuer => "naming its issuer".into(),
            Remedy::AskAtAnotherTime => "a licence that is valid then, or another time under “Judge at”".into(),
            _ => return None,
        })
    }

    fn setting(&self, setting: Setting) -> Option<&str> {
        (setting == Setting::TrustIssuer).then_some("a signer whom you trust")
    }
}
