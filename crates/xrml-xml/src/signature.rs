//! Signatures as verdicts, reached at once or when a licence first matters.

use crate::dialect::is_core;
use crate::piece::{Members, Piece};
use crate::prefixes::prefix_uses;
use std::ops::Range;
use std::sync::{Arc, LazyLock};
use xrml_dsig::internal::{
    Credentials, Failure, Group, Place, Problem, Purpose, Verification, is_signature, outside_manifest, verify,
    verify_in_manifest, verify_rms,
};
use xrml_syntax::SignatureState;
use xrml_syntax::internal::{Code, Finding, LazySignature, Verdict};
use xrml_tree::internal::{Node, parse};

/// When signatures are checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checking {
    /// While the tree is at hand.
    Now,
    Later,
}

#[derive(Clone)]
pub(crate) struct SignatureReader<'t> {
    pub text: &'t Arc<String>,
    checking: Checking,
    /// Shared by the file's signatures, so that a group is searched at most once.
    group: Arc<Group>,
}

impl<'t> SignatureReader<'t> {
    pub fn new(text: &'t Arc<String>, checking: Checking) -> Self {
        SignatureReader::within(text, 0..text.len(), checking)
    }

    /// For the licence or group that lies in `range`.
    pub fn within(text: &'t Arc<String>, range: Range<usize>, checking: Checking) -> Self {
        SignatureReader { text, checking, group: Arc::new(Group::new(Members::of(text.clone(), range))) }
    }

    /// The signature for a `Signature` in an `issuer`, or for an XrML 1.2 `SIGNATURE`.
    pub fn read(&self, signature: Node, piece: &Piece) -> LazySignature {
        if self.checking == Checking::Now {
            return settled(judge(signature, piece, &self.group));
        }
        let (text, group, offset) = (self.text.clone(), self.group.clone(), piece.in_file(signature.range().start));
        // Of a group, only the licence is parsed again.
        let member = signature.ancestors().nth(2).filter(|license| is_member(*license));
        let piece = member.map_or_else(|| piece.clone(), |license| piece.narrowed_to(&text, license));
        Arc::new(LazyLock::new(Box::new(move || {
            let source = piece.text(&text);
            let is_it = |node: &Node| node.is_element() && piece.in_file(node.range().start) == offset;
            let verdict = parse(&source)
                .ok()
                .and_then(|tree| Some(judge(tree.root().descendants().find(is_it)?, &piece, &group)));
            verdict.unwrap_or_else(|| refusal(offset, "the signature cannot be found"))
        })))
    }
}

/// Whether the licence stands in a group that is the whole file.
fn is_member(license: Node) -> bool {
    let root = license.document().root_element();
    license.parent() == Some(root) && is_core(root, "licenseGroup")
}

pub(crate) fn settled(verdict: Verdict) -> LazySignature {
    Arc::new(LazyLock::new(Box::new(move || verdict)))
}

pub(crate) fn refusal(offset: usize, message: &str) -> Verdict {
    let problem = Finding::new(Code::SignatureMalformed, offset, message, "have the issuer sign it again");
    Verdict {
        state: SignatureState::Invalid,
        problem: Some(problem),
        algorithm: None,
        key_bits: None,
        credentials: None,
    }
}

pub fn credentials(verdict: &Verdict) -> Option<&Credentials> {
    verdict.credentials.as_ref()?.downcast_ref()
}

fn judge(signature: Node, piece: &Piece, group: &Group) -> Verdict {
    let Verification { result, algorithm, key_bits } = match signature.ancestors().nth(2) {
        Some(license) if is_signature(signature) => {
            let in_file = |node: Node| piece.in_file(node.range().start);
            let place = Place { group, license: in_file(license), signature: in_file(signature) };
            judge_license(signature, license, is_member(license).then_some(place))
        }
        _ => verify_rms(signature, signature.previous_element().unwrap_or(signature)),
    };
    let is_in_manifest = signature.ancestors().skip(1).any(is_signature);
    let purpose = if is_in_manifest { Purpose::Manifest } else { Purpose::License };
    let credentials = Credentials::of(signature, purpose, |node| piece.in_file(node.range().start));
    let credentials = credentials.map(|credentials| Arc::new(credentials) as _);
    let Err(problem) = result else {
        return Verdict { state: SignatureState::Verified, problem: None, algorithm, key_bits, credentials };
    };
    let state = if problem.failure == Failure::Unchecked { SignatureState::Unchecked } else { SignatureState::Invalid };
    Verdict { state, problem: Some(finding_of(problem, piece)), algorithm, key_bits, credentials }
}

pub(crate) fn finding_of(Problem { failure, offset, message }: Problem, piece: &Piece) -> Box<Finding> {
    let (code, hint) = match failure {
        Failure::Changed => {
            (Code::SignatureChanged, "get the original file; re-indenting or any edit breaks a signature")
        }
        Failure::WrongKey => (Code::SignatureWrongKey, "get the original file; its key or its signature was replaced"),
        Failure::Malformed => (Code::SignatureMalformed, "have the issuer sign it again"),
        Failure::ManifestHash => {
            (Code::ManifestHash, "get the original file; the licence was made for another manifest")
        }
        Failure::Mislabelled => {
            (Code::SignatureMalformed, "the signing tool is at fault; sign it again with a newer one")
        }
        Failure::ManifestHashAlgorithm => (Code::ManifestHash, "sign it again with a tool that uses one hash for both"),
        Failure::Unchecked => (Code::SignatureUnchecked, "the licence will not count in a query"),
    };
    Finding::new(code, piece.in_file(offset), message, hint)
}

fn judge_license<'a, 'i>(signature: Node<'a, 'i>, license: Node<'a, 'i>, place: Option<Place>) -> Verification {
    let mut verification = verify(signature, license, &prefix_uses(license), place);
    if let Err(Problem { failure: Failure::Changed, .. }) = verification.result {
        let mut issued =
            license.children().filter(|part| !is_core(*part, "issuer")).flat_map(|part| part.descendants());
        if let Some(at) = issued.find(|node| is_core(*node, "encryptedGrant") || is_core(*node, "encryptedGrantGroup"))
        {
            let message = "the signature covers an encrypted grant, which only the holder of its key can read".into();
            verification.result = Err(Problem { failure: Failure::Unchecked, offset: at.range().start, message });
        }
    }
    match license.ancestors().find(|node| is_signature(*node)) {
        Some(outer) => verify_in_manifest(verification, license, outer),
        None => outside_manifest(verification, license),
    }
}
