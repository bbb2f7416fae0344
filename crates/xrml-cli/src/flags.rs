//! The command's words for the library's remedies and settings.

use xrml::text::printable;
use xrml::{Remedy, Setting, Wording};
use xrml_render::Elsewhere;

pub const ELSEWHERE: Elsewhere =
    Elsewhere { grants: "`xrml convert` shows them", facts: "`--format json` has them all" };

pub struct Flags;

impl Wording for Flags {
    fn advice(&self, remedy: &Remedy) -> Option<String> {
        let words = match remedy {
            Remedy::TrustIssuer { issuer, .. } => return Some(format!("--trust-issuer {}", shell_word(issuer))),
            Remedy::Assume { kinds, .. } => return Some(format!("--assume {}", kinds.join(" --assume "))),
            Remedy::OpenArchives => "add --deep, or unpack it and name the files",
            Remedy::GiveRoots => "see --trust and --trust-issuer",
            Remedy::TrustKey { .. } => "get the file from its vendor; if you know this key, give it to --trust-issuer",
            Remedy::TrustKeyDirectly => "if you know the signer's key, give it to --trust-issuer",
            Remedy::NameAKey => "give a key's 64 hex digits, its built-in name, or its `let` name in a --trust file",
            Remedy::NameIssuer => "name its issuer, or pass the file with --trust",
            Remedy::SetTimeOrFact => "set the time with --at, and add a fact with --trust or a licence",
            Remedy::RaiseBudget => "--max-steps raises it",
            Remedy::Trace => "--trace shows them",
            Remedy::UseCorrectedSemantics => "leave out --semantics",
            Remedy::AskOrLeaveOutGrant => "leave this grant out, or use `xrml query`",
            Remedy::AskOrGiveFewerLicenses => "give fewer licences, or use `xrml query`",
            Remedy::LookUpFingerprint => "a fingerprint is 64 hex digits; `xrml validate` shows them",
            Remedy::LookUpIds => "check that it is the list for these licences; `xrml show` gives their ids",
            Remedy::AskOwner => "ask the content's owner or that server who has which right; `xrml show` names both",
            Remedy::KeepKeyApart => "keep the key in a file of its own, and give that only to `sign --key`",
            Remedy::DecryptKey => "decrypt it on the way in: `openssl pkey -in FILE | xrml sign --key - ...`",
            Remedy::ExtractKey => {
                "take the key out on the way in: `openssl pkcs12 -in FILE -nodes | xrml sign --key - ...`"
            }
            _ => return None,
        };
        Some(words.into())
    }

    fn change(&self, remedy: &Remedy) -> Option<String> {
        let words = match remedy {
            Remedy::TrustIssuer { .. } => return Some(format!("trusting its issuer with {}", self.advice(remedy)?)),
            Remedy::NameIssuer => "naming its issuer, or passing the file with --trust",
            Remedy::AskAtAnotherTime => "a licence that is valid at the time asked, which --at sets",
            Remedy::Unrevoke => "a new licence, or taking its id off the --revoked list",
            Remedy::GetCheckableSignature => "a signature that can; `xrml validate` says what is lacking",
            Remedy::Sign => "having it signed, as `xrml sign` does",
            _ => return None,
        };
        Some(words.into())
    }

    fn setting(&self, setting: Setting) -> Option<&str> {
        Some(match setting {
            Setting::TrustIssuer => "--trust-issuer",
            Setting::Assume => "--assume",
            Setting::Deny => "--deny",
            Setting::Who => "--who",
            Setting::Right => "--right",
            Setting::Resource => "--resource",
            Setting::Product => "--product",
            _ => return None,
        })
    }
}

/// A word that a shell passes on unchanged.
fn shell_word(text: &str) -> String {
    let is_plain = !text.is_empty()
        && !text.starts_with('-')
        && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"_.@:-".contains(&b));
    // Only double quotes are quotes to cmd. Inside them it and PowerShell still expand these signs.
    let suits_windows = cfg!(windows) && !text.contains(['"', '$', '`', '%', '!', '\\', '“', '”', '„']);
    match (is_plain, suits_windows) {
        (true, _) => text.into(),
        (_, true) => format!("\"{}\"", printable(text)),
        _ if cfg!(windows) => format!("'{}'", printable(text).replace(['\'', '‘', '’', '‚', '‛'], "''")),
        _ => format!("'{}'", printable(text).replace('\'', r"'\''")),
    }
}
