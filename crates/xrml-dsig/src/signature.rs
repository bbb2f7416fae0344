//! Verifying an XML signature that must cover a given element.

use crate::c14n::{Form, Subtree};
use crate::coverage::{Coverage, PrefixUse, prefixes_are_fixed};
use crate::group::{Place, whole_region};
use crate::hash::Hash;
use crate::key::{Key, base64_in};
use crate::key_info::key_in;
use crate::problem::{Failure, Problem, problem, required, unsupported};
use crate::reference::{Envelope, Extent, MOST_REFERENCES, Reference, Target, no_single_holder};
use xrml_tree::internal::{Node, child, children};

#[derive(Debug, Clone)]
pub struct Verification {
    /// On success, the digest that covers the element.
    pub result: Result<Vec<u8>, Problem>,
    pub algorithm: Option<String>,
    pub key_bits: Option<usize>,
}

impl Verification {
    pub(crate) fn new(result: Result<Vec<u8>, Problem>, hash: Option<Hash>, key: Option<&Key>) -> Self {
        let algorithm = hash.map(|hash| format!("rsa-{}", hash.name()));
        Verification { result, algorithm, key_bits: key.map(Key::bits) }
    }
}

/// Verifies `signature`, which lies inside `covered` and must cover all the rest of it.
/// For a licence in a group, the tree need hold no more than the group's own tags and that licence.
pub fn verify<'a, 'i>(
    signature: Node<'a, 'i>,
    covered: Node<'a, 'i>,
    prefixes: &[PrefixUse<'a, 'i>],
    place: Option<Place>,
) -> Verification {
    let key = child(signature, "KeyInfo").map_or(Ok(None), key_in);
    let method = child(signature, "SignedInfo").and_then(|info| child(info, "SignatureMethod"));
    let hash = method.and_then(|method| Hash::from_uri(method.attribute("Algorithm")?, "rsa-"));
    let result = match &key {
        Ok(key) => Check { envelope: Envelope { signature, covered }, place }.run(key.as_ref(), hash, prefixes),
        Err(error) => Err(problem(Failure::Malformed, signature, error.to_string())),
    };
    Verification::new(result, hash, key.ok().flatten().as_ref())
}

pub(crate) fn usable(key: &Key, at: Node) -> Result<(), Problem> {
    key.flaw().map_or(Ok(()), |flaw| Err(problem(Failure::Malformed, at, format!("the key is unusable: {flaw}"))))
}

/// The reason for a signature value that does not verify, when the content matches its digest.
pub(crate) fn bad_value(key: &Key, value: &[u8], at: Node) -> Problem {
    match key.signed_something(value) {
        true => problem(Failure::Changed, at, "it was changed after signing: the key signed another digest"),
        false => problem(Failure::WrongKey, at, "wrong key: the signature was not made with the key given for it"),
    }
}

pub(crate) fn changed(content: Node, at: Node) -> Problem {
    let is_indent = |node: Node| node.is_text() && node.text().trim_ascii().is_empty();
    let cause = if content.children().any(is_indent) { ", perhaps by being re-indented" } else { "" };
    problem(Failure::Changed, at, format!("it was changed after signing{cause}: the digest does not match"))
}

struct Check<'g, 'a, 'i> {
    envelope: Envelope<'a, 'i>,
    place: Option<Place<'g>>,
}

impl<'a, 'i> Check<'_, 'a, 'i> {
    fn run(&self, key: Option<&Key>, hash: Option<Hash>, prefixes: &[PrefixUse<'a, 'i>]) -> Result<Vec<u8>, Problem> {
        let Envelope { signature, covered } = self.envelope;
        let info = required(signature, "SignedInfo")?;
        key.map_or(Ok(()), |key| usable(key, signature))?;
        if children(info, "Reference").nth(MOST_REFERENCES).is_some() {
            let message = format!("it is past the limit of {MOST_REFERENCES} references");
            return Err(problem(Failure::Unchecked, info, message));
        }
        // What is certainly wrong is reported before what cannot be checked.
        let (mut references, mut doubt) = (Vec::new(), None);
        for element in children(info, "Reference") {
            match Reference::read(element, covered) {
                Ok(reference) => references.push(reference),
                Err(unchecked) if unchecked.failure == Failure::Unchecked => doubt = doubt.or(Some(unchecked)),
                Err(malformed) => return Err(malformed),
            }
        }
        let matched: Result<Vec<_>, _> = references.iter().map(|reference| self.coverage(reference)).collect();
        if doubt.is_none() && !references.iter().any(|reference| self.is_about_covered(reference.target)) {
            return Err(problem(Failure::Malformed, info, "the signature covers something else"));
        }
        let coverages: Vec<Coverage> = matched?.into_iter().flatten().collect();
        doubt.map_or(Ok(()), Err)?;
        self.check_value(info, key, hash)?;

        let mut whole = coverages.iter().filter(|coverage| coverage.includes(covered));
        let vouching = whole.clone().find(|coverage| self.vouch(coverage).is_ok());
        let Some(vouching) = vouching else {
            let only_parts = || problem(Failure::Unchecked, info, "it covers parts of the licence, and not the whole");
            return Err(whole.find_map(|coverage| self.vouch(coverage).err()).unwrap_or_else(only_parts));
        };
        prefixes_are_fixed(&coverages, prefixes).map(|()| vouching.reference.digest.clone())
    }

    /// Whether the target is the covered element, holds it, or is one of its own parts.
    fn is_about_covered(&self, target: Target<'a, 'i>) -> bool {
        let Envelope { signature, covered } = self.envelope;
        match target {
            Target::Element(element) => {
                let owner = element.ancestors().find(|node| node.name() == "license" || *node == signature);
                element == covered || (element.attribute("licensePartId").is_some() && owner == Some(covered))
            }
            Target::Document | Target::Parent => true,
            Target::Elsewhere(_) => false,
        }
    }

    /// Checks a reference's digest. It covers nothing here if it is about another licence of the group.
    fn coverage<'r>(&self, reference: &'r Reference<'a, 'i>) -> Result<Option<Coverage<'r, 'a, 'i>>, Problem> {
        let covered = self.envelope.covered;
        let mismatch = || changed(covered, reference.element);
        if let Target::Elsewhere(id) = reference.target {
            let found = self.place.and_then(|place| Some((place, place.group.holder_of(id)?)));
            let (place, region) = found.ok_or_else(|| no_single_holder(id, reference.element))?;
            return if place.matches(region, reference) { Ok(None) } else { Err(mismatch()) };
        }
        let over_group = || {
            let root = covered.document().root();
            let is_right = self.place?.matches(whole_region(reference.target)?, reference);
            is_right.then_some(Extent { apex: root, boundary: root })
        };
        let extent = reference.matches_within(self.envelope).or_else(over_group).ok_or_else(mismatch)?;
        Ok(Some(Coverage { reference, extent }))
    }

    fn check_value(&self, info: Node<'a, 'i>, key: Option<&Key>, hash: Option<Hash>) -> Result<(), Problem> {
        let signature = self.envelope.signature;
        let hash = hash.ok_or_else(|| required(info, "SignatureMethod").map_or_else(|missing| missing, unsupported))?;
        let key = key.ok_or_else(|| problem(Failure::Unchecked, signature, "the signature gives no RSA key"))?;
        let method = required(info, "CanonicalizationMethod")?;
        let form = Form::named_by(method).ok_or_else(|| unsupported(method))?;
        let holder = required(signature, "SignatureValue")?;
        let value =
            base64_in(holder).ok_or_else(|| problem(Failure::Malformed, holder, "the signature is not base64"))?;
        let signed = |boundary| Subtree { apex: info, boundary, omits: &|_| false }.to_bytes(&form);
        let is_signed_with =
            |hash: Hash| self.envelope.boundaries(&form).any(|boundary| key.signed(hash, &signed(boundary), &value));
        if is_signed_with(hash) {
            return Ok(());
        }
        let bad = bad_value(key, &value, holder);
        let mut others = Hash::ALL.into_iter().filter(|other| bad.failure == Failure::Changed && *other != hash);
        Err(others.find(|other| is_signed_with(*other)).map_or(bad.clone(), |used| {
            let message = format!("it was made with {}, but is labelled rsa-{}", used.name(), hash.name());
            problem(Failure::Mislabelled, holder, message)
        }))
    }

    /// Whether a right digest of all the covered element shows that the signer meant this element, as it stands.
    fn vouch(&self, coverage: &Coverage<'_, 'a, 'i>) -> Result<(), Problem> {
        let over_group = self.place.filter(|_| coverage.extent.apex.is_root());
        if over_group.is_some_and(|place| place.could_be_another(coverage.reference.omission)) {
            let message = "it covers a whole group, and may have been moved here from another licence there";
            return Err(problem(Failure::Unchecked, self.envelope.signature, message));
        }
        coverage.omits_only_signers(self.envelope)
    }
}
