//! Where each licence of a file stands with the signers that the user expects.

use crate::trust::Expectations;
use xrml_syntax::SignatureState;
use xrml_syntax::internal::{Code, Content, Finding, Issuer, Kind, KnownKey, License, Link, Position};

/// Why a licence has a trusted signer, or has none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Trusted,
    /// A signature verifies, and its key is not trusted.
    SomeoneElse,
    BadlySigned,
    /// A signature, or one in its chain, can be neither confirmed nor refuted.
    Unchecked,
    Unsigned,
}

/// The standing of each licence, or nothing if no signer is expected. Each that is not trusted gets an error.
pub(crate) fn standings(
    content: &Content,
    expectations: &Expectations,
    errors: &mut Vec<(Position, Box<Finding>)>,
) -> Vec<Standing> {
    if !expectations.checks_signers() {
        return Vec::new();
    }
    let (mut standings, mut faults) = (Vec::with_capacity(content.licenses.len()), Vec::new());
    // A chain runs from leaf to root, so one pass from the end follows every link.
    for license in content.licenses.iter().rev() {
        let (standing, fault) = match judge(content, license, expectations, standings.last().copied()) {
            Ok(()) => (Standing::Trusted, None),
            Err(Fault { standing, message, hint }) => {
                (standing, Some((license.position, Finding::new(Code::UntrustedSigner, 0, message, hint))))
            }
        };
        standings.push(standing);
        faults.extend(fault);
    }
    errors.extend(faults.into_iter().rev());
    standings.reverse();
    standings
}

struct Fault {
    standing: Standing,
    message: String,
    hint: &'static str,
}

/// `next` is the standing of the next licence in the file.
fn judge(
    content: &Content,
    license: &License,
    expectations: &Expectations,
    next: Option<Standing>,
) -> Result<(), Fault> {
    let (issuers, mut shortfall) = (content.issuers_of(license), None);
    for issuer in issuers {
        match expectations.trusts(content, issuer) {
            Ok(()) => return Ok(()),
            Err(reason) => shortfall = shortfall.or(reason.map(|reason| (issuer, reason))),
        }
    }
    let in_state = |state| issuers.iter().find(|issuer| issuer.state() == state);
    let fault = |standing, message: &str, hint| Err(Fault { standing, message: message.into(), hint });
    let Some(signer) = in_state(SignatureState::Verified) else {
        let is_encrypted = license.details.as_ref().is_some_and(|details| details.encrypted);
        return if in_state(SignatureState::Invalid).is_some() {
            let message = "the licence has no trusted signer, since its signature is invalid";
            fault(Standing::BadlySigned, message, "get the original file")
        } else if is_encrypted || in_state(SignatureState::Unchecked).is_some() {
            let hint = "this is no sign of tampering; compare the file with a copy that you trust";
            fault(Standing::Unchecked, "who signed the licence cannot be checked", hint)
        } else {
            fault(Standing::Unsigned, "the licence has no trusted signer, since it is unsigned", "get a signed copy")
        };
    };
    let (signer, reason) = match (license.details.as_ref().map_or(Link::None, |details| details.link), next) {
        (Link::Certified, Some(Standing::Trusted)) => return Ok(()),
        (Link::Certified, Some(Standing::Unchecked)) => {
            let message = "the chain of the licence's signer cannot be checked";
            return fault(Standing::Unchecked, message, "see the next certificate, or trust this signer's own key");
        }
        (Link::Certified, _) => (signer, ": its chain leads to no trusted key".into()),
        (Link::BeyondClientLicensor, _) => {
            (signer, ": a Client-Licensor-Certificate vouches only for publishing and use licences".into())
        }
        (Link::None, _) => match shortfall {
            Some((_, why)) if why.is_unchecked => {
                let message = format!("the chain of the licence's signer cannot be checked: {}", why.message);
                return fault(Standing::Unchecked, &message, "if you know the signer's key, give it to --trust-issuer");
            }
            Some((signer, why)) => (signer, format!(": {}", why.message)),
            None => (signer, String::new()),
        },
    };
    let message = format!("the licence is signed by {}, which is not trusted{reason}", key_of(content, signer));
    fault(
        Standing::SomeoneElse,
        &message,
        "get the file from its vendor; if you know this key, give it to --trust-issuer",
    )
}

fn key_of(content: &Content, signer: &Issuer) -> String {
    if content.terms.kind(signer.principal) != Kind::Key {
        return "an unnamed key".into();
    }
    let fingerprint = content.terms.text(signer.principal);
    KnownKey::name_of(fingerprint).map_or_else(|| format!("the key {fingerprint}"), str::to_owned)
}
