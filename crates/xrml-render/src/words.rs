//! Text from a licence, made fit for one line that a person reads.

use xrml::text::{printable, shorten, without_opaque_runs};
use xrml::{Installs, IssuerReport, Release, SignerTrust, Standing};

const LONGEST: usize = 200;

fn is_plain(text: &str) -> bool {
    text.len() <= LONGEST && !text.contains("  ") && text.as_bytes().iter().all(|byte| matches!(byte, b' '..=b'~'))
}

/// Runs of white space become one space, so that no value can wrap into a line that passes for ours.
pub fn value(text: &str) -> String {
    if is_plain(text) {
        return without_opaque_runs(text);
    }
    let words: Vec<_> = text.split_whitespace().take(LONGEST).collect();
    printable(&shorten(&without_opaque_runs(&words.join(" ")), LONGEST)).into_owned()
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", value(text).replace('"', "\\\""))
}

/// A name from a licence is always quoted, so that it cannot pass for a built-in one.
pub fn who(issuer: &IssuerReport) -> String {
    match (issuer.known_as(), issuer.key(), issuer.name()) {
        (Some(name), ..) => name.into(),
        (_, Some(key), _) => format!("key({})", quoted(key)),
        (_, _, Some(name)) => format!("the name {}", quoted(name)),
        _ => "one with no RSA key".into(),
    }
}

pub fn in_words(trust: SignerTrust) -> &'static str {
    match trust {
        SignerTrust::Trusted => "signed by a trusted signer",
        SignerTrust::SomeoneElse => "signed by someone else",
        SignerTrust::BadlySigned => "with an invalid signature",
        SignerTrust::Unsigned => "unsigned",
        _ => "cannot be checked",
    }
}

/// Its name and version. The name is quoted, so that it cannot pass for a verdict.
pub fn application(release: &Release) -> String {
    let is_number =
        |version: &&str| version.len() < 32 && version.bytes().all(|byte| byte == b'.' || byte.is_ascii_digit());
    let version = release.version().filter(is_number).map(|version| format!(" {version}")).unwrap_or_default();
    release.application().map_or("An application".into(), |name| quoted(name) + &version)
}

pub fn installs(release: &Release) -> &'static str {
    match release.installs() {
        Installs::Yes => "will install",
        Installs::No => "will not install",
        _ => "may or may not install",
    }
}

pub fn standing(standing: Standing) -> &'static str {
    match standing {
        Standing::Trusted => "trusted",
        Standing::Verified => "verified",
        Standing::Unchecked => "unchecked",
        _ => "invalid",
    }
}
