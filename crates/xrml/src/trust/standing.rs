//! Where each licence of a file stands with the signers that the user expects.

use super::expectations::Expectations;
use xrml_syntax::internal::{Code, Content, Finding, Issuer, Kind, KnownKey, License, Parents, Position, remedy};
use xrml_syntax::{Remedy, SignatureState};
use xrml_threads::Threads;
use xrml_xml::SignerTrust;
use xrml_xml::internal::Checked;

/// Checks a document's structure, meaning, signatures and signers.
pub(crate) fn check(name: &str, bytes: Vec<u8>, expectations: &Expectations, threads: &Threads) -> Checked {
    let signers = |content: &Content, errors: &mut _| trusts(content, expectations, errors);
    xrml_xml::internal::check(name, bytes, &expectations.checks(), threads, signers)
}

/// How far each licence's signer is trusted, or nothing if no signer is expected. Each that is not trusted gets an error.
fn trusts(
    content: &Content,
    expectations: &Expectations,
    errors: &mut Vec<(Position, Box<Finding>)>,
) -> Vec<SignerTrust> {
    if !expectations.checks_signers() {
        return Vec::new();
    }
    let mut verdicts: Vec<_> = content.licenses.iter().map(|license| judge(content, license, expectations)).collect();
    pass_down(content, &mut verdicts);
    let conclude = |(license, verdict): (&License, Result<(), Fault>)| {
        let Err(Fault { trust, message, hint, remedy }) = verdict else { return SignerTrust::Trusted };
        // The signature's own error says more.
        let is_told = trust != SignerTrust::BadlySigned;
        errors.push((
            license.position,
            Finding::new(Code::UntrustedSigner, 0, message, hint).cured_by(remedy).told_if(is_told),
        ));
        trust
    };
    content.licenses.iter().zip(verdicts).map(conclude).collect()
}

fn parents(license: &License) -> Option<&Parents> {
    license.details.as_ref().map(|details| &details.parents)
}

/// A verified certificate is trusted as far as the best parent that vouches for it.
fn pass_down(content: &Content, verdicts: &mut [Result<(), Fault>]) {
    let mut children = vec![Vec::new(); verdicts.len()];
    for (child, license) in content.licenses.iter().enumerate() {
        let vouching = parents(license).into_iter().flat_map(|parents| &parents.vouching);
        vouching.for_each(|&parent| children[parent as usize].push(child));
    }
    let trust =
        |verdict: &Result<(), Fault>| verdict.as_ref().map_or_else(|fault| fault.trust, |()| SignerTrust::Trusted);
    for passed in [SignerTrust::Trusted, SignerTrust::Unchecked] {
        let mut todo: Vec<usize> = (0..verdicts.len()).filter(|&place| trust(&verdicts[place]) == passed).collect();
        while let Some(parent) = todo.pop() {
            for &child in &children[parent] {
                if trust(&verdicts[child]) == SignerTrust::SomeoneElse {
                    let (message, hint) = (
                        "the chain of the licence's signer cannot be checked".into(),
                        "see the certificate above it, or trust this signer's own key",
                    );
                    verdicts[child] = if passed == SignerTrust::Trusted {
                        Ok(())
                    } else {
                        Err(Fault { trust: passed, message, hint, remedy: None })
                    };
                    todo.push(child);
                }
            }
        }
    }
}

struct Fault {
    trust: SignerTrust,
    message: String,
    hint: &'static str,
    remedy: Option<Remedy>,
}

/// By its own signers alone.
fn judge(content: &Content, license: &License, expectations: &Expectations) -> Result<(), Fault> {
    let (issuers, mut shortfall) = (content.issuers_of(license), None);
    for issuer in issuers {
        match expectations.trusts(content, issuer) {
            Ok(()) => return Ok(()),
            Err(reason) => shortfall = shortfall.or(reason.map(|reason| (issuer, reason))),
        }
    }
    let in_state = |state| issuers.iter().find(|issuer| issuer.state() == state);
    let fault = |trust, message: &str, hint| Err(Fault { trust, message: message.into(), hint, remedy: None });
    let Some(signer) = in_state(SignatureState::Verified) else {
        let is_encrypted = license.details.as_ref().is_some_and(|details| details.encrypted);
        return if in_state(SignatureState::Invalid).is_some() {
            let message = "the licence has no trusted signer, since its signature is invalid";
            fault(SignerTrust::BadlySigned, message, "get the original file")
        } else if is_encrypted || in_state(SignatureState::Unchecked).is_some() {
            let hint = "this is no sign of tampering; compare the file with a copy that you trust";
            let problem =
                in_state(SignatureState::Unchecked).and_then(|issuer| issuer.signature.as_ref()?.problem.as_ref());
            let why = problem.map_or("it is encrypted", |problem| &problem.message);
            fault(SignerTrust::Unchecked, &format!("who signed the licence cannot be checked: {why}"), hint)
        } else {
            fault(SignerTrust::Unsigned, "the licence has no trusted signer, since it is unsigned", "get a signed copy")
        };
    };
    let (signer, reason) = match (parents(license), shortfall) {
        (Some(parents), _) if !parents.vouching.is_empty() => (signer, ": its chain leads to no trusted key".into()),
        (Some(Parents { refusal: Some(why), .. }), _) => (signer, format!(": {why}")),
        (_, Some((_, why))) if why.is_unchecked => {
            let message = format!("the chain of the licence's signer cannot be checked: {}", why.message);
            let (hint, remedy) = ("if you know the signer's key, trust that", Some(Remedy::TrustKeyDirectly));
            return Err(Fault { trust: SignerTrust::Unchecked, message, hint, remedy });
        }
        (_, Some((signer, why))) => (signer, format!(": {}", why.message)),
        (_, None) => (signer, String::new()),
    };
    let message = format!("the licence is signed by {}, which is not trusted{reason}", key_of(content, signer));
    let key = (content.terms.kind(signer.principal) == Kind::Key).then(|| content.terms.text(signer.principal));
    let hint = "get the file from its vendor; if you know this key, trust it";
    Err(Fault { trust: SignerTrust::SomeoneElse, message, hint, remedy: Some(remedy::trust_key(key)) })
}

fn key_of(content: &Content, signer: &Issuer) -> String {
    if content.terms.kind(signer.principal) != Kind::Key {
        return "an unnamed key".into();
    }
    let fingerprint = content.terms.text(signer.principal);
    KnownKey::name_of(fingerprint).map_or_else(|| format!("the key {fingerprint}"), str::to_owned)
}
