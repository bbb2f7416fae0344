//! Signatures as verdicts, reached at once or when a licence first matters.

use crate::dialect::is_core;
use crate::piece::Piece;
use std::sync::{Arc, LazyLock};
use xrml_dsig::internal::{Failure, Node, PrefixUse, Problem, Verification, is_signature, parse, text_of};
use xrml_dsig::internal::{verify, verify_in_manifest, verify_rms};
use xrml_syntax::SignatureState;
use xrml_syntax::internal::{Code, Finding, Seal, Verdict, xpath_prefixes};

/// When signatures are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checking {
    /// While the tree is at hand.
    Now,
    Later,
}

pub(crate) struct Sealer<'t> {
    pub text: &'t Arc<String>,
    pub checking: Checking,
}

impl Sealer<'_> {
    /// The seal for a `Signature` in an `issuer`, or for an XrML 1.2 `SIGNATURE`.
    pub fn seal(&self, signature: Node, piece: &Piece) -> Seal {
        if self.checking == Checking::Now {
            return settled(judge(signature, piece));
        }
        let (text, offset) = (self.text.clone(), piece.in_file(signature.range().start));
        let piece = self.least_piece(signature, piece);
        Arc::new(LazyLock::new(Box::new(move || {
            let source = piece.text(&text);
            let is_it = |node: &Node| node.is_element() && piece.in_file(node.range().start) == offset;
            let verdict =
                parse(&source).ok().and_then(|tree| Some(judge(tree.root().descendants().find(is_it)?, &piece)));
            verdict.unwrap_or_else(|| refusal(offset, "the signature cannot be found"))
        })))
    }

    /// A signature that names no URI covers only its licence, so the rest of a group need not be parsed again.
    fn least_piece(&self, signature: Node, piece: &Piece) -> Piece {
        let root = signature.document().root_element();
        let license = signature.ancestors().nth(2).filter(|license| license.parent() == Some(root));
        match (license, root.children().next()) {
            (Some(license), Some(first)) if piece.is_whole() && !names_a_uri(signature) => {
                let in_file = |node: Node| piece.in_file(node.range().start)..piece.in_file(node.range().end);
                Piece::within(self.text, in_file(root), in_file(first).start, in_file(license))
            }
            _ => piece.clone(),
        }
    }
}

fn names_a_uri(signature: Node) -> bool {
    signature.descendants().any(|node| node.name() == "Reference" && node.attribute("URI").is_some())
}

pub(crate) fn settled(verdict: Verdict) -> Seal {
    Arc::new(LazyLock::new(Box::new(move || verdict)))
}

pub(crate) fn refusal(offset: usize, message: &str) -> Verdict {
    let problem = Finding::new(Code::SignatureMalformed, offset, message, "have the issuer sign it again");
    Verdict { state: SignatureState::Invalid, problem: Some(problem), algorithm: None, key_bits: None }
}

fn judge(signature: Node, piece: &Piece) -> Verdict {
    let Verification { result, algorithm, key_bits } = match signature.ancestors().nth(2) {
        Some(license) if is_signature(signature) => judge_license(signature, license, piece),
        _ => verify_rms(signature, signature.previous_element().unwrap_or(signature)),
    };
    let Err(Problem { failure, offset, message }) = result else {
        return Verdict { state: SignatureState::Verified, problem: None, algorithm, key_bits };
    };
    let (code, hint) = match failure {
        Failure::Changed => {
            (Code::SignatureChanged, "get the original file; re-indenting or any edit breaks a signature")
        }
        Failure::WrongKey => (Code::SignatureWrongKey, "get the original file; its key or its signature was replaced"),
        Failure::Malformed => (Code::SignatureMalformed, "have the issuer sign it again"),
        Failure::ManifestHash => {
            (Code::ManifestHash, "get the original file; the licence was made for another manifest")
        }
        Failure::Unchecked => (Code::SignatureUnchecked, "the licence will not count in a query"),
    };
    let state = if failure == Failure::Unchecked { SignatureState::Unchecked } else { SignatureState::Invalid };
    Verdict { state, problem: Some(Finding::new(code, piece.in_file(offset), message, hint)), algorithm, key_bits }
}

fn judge_license<'a, 'i>(signature: Node<'a, 'i>, license: Node<'a, 'i>, piece: &Piece) -> Verification {
    let issued = || license.children().filter(|part| !is_core(*part, "issuer")).flat_map(|part| part.descendants());
    let mut prefixes = Vec::new();
    issued().filter(is_pattern).for_each(|pattern| prefixes.extend(prefix_uses(pattern)));
    let mut verification = match license.ancestors().find(|node| is_signature(*node)) {
        Some(outer) => verify_in_manifest(signature, license, outer, &prefixes),
        None => verify(signature, license, &prefixes),
    };
    let doubt = match &verification.result {
        Err(Problem { failure: Failure::Changed, .. }) => {
            let encrypted =
                issued().find(|node| is_core(*node, "encryptedGrant") || is_core(*node, "encryptedGrantGroup"));
            let whole_group = Some(signature).filter(|_| !piece.is_whole() && names_a_uri(signature));
            (encrypted.map(|node| (node, "it covers encrypted content, and cannot be checked without the key".into())))
                .or(whole_group.map(|node| (node, "it may cover the whole group, which is too large for that".into())))
        }
        _ => None,
    };
    if let Some((at, message)) = doubt {
        verification.result = Err(Problem { failure: Failure::Unchecked, offset: at.range().start, message });
    }
    verification
}

fn is_pattern(node: &Node) -> bool {
    matches!(node.name(), "anXmlExpression" | "wholeGrantExpression" | "wholeGrantGroupExpression")
}

/// The bound prefixes in an XPath pattern.
fn prefix_uses<'a, 'i>(node: Node<'a, 'i>) -> Vec<PrefixUse<'a, 'i>> {
    let is_bound = |prefix: &&str| *prefix != "xml" && node.namespace_of(prefix).is_some();
    xpath_prefixes(&text_of(node)).into_iter().filter(is_bound).map(|prefix| (node, prefix.to_owned())).collect()
}
