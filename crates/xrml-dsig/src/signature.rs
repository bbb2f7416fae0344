//! Verifying an XML signature that must cover a given element.

use crate::algorithm::Hash;
use crate::c14n::{Form, Subtree};
use crate::coverage::{Coverage, PrefixUse};
use crate::key::{Key, base64_in, key_in};
use crate::problem::{Failure, Problem, problem};
use crate::tree::Node;
use crate::{DSIG, child, children};

const MOST_REFERENCES: usize = 16;
const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
const LICENSE_TRANSFORMS: [&str; 3] = [
    "urn:mpeg:mpeg21:2003:01-REL-R-NS:licenseTransform",
    "http://www.xrml.org/schema/2002/05/xrml2core#license",
    "http://www.xrml.org/schema/2001/11/xrml2core#license",
];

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

pub fn is_signature(node: Node) -> bool {
    node.is_named(DSIG, "Signature")
}

/// Verifies `signature`, which lies inside `covered` and must cover all the rest of it.
pub fn verify<'a, 'i>(signature: Node<'a, 'i>, covered: Node<'a, 'i>, prefixes: &[PrefixUse<'a, 'i>]) -> Verification {
    let key = child(signature, "KeyInfo").map_or(Ok(None), key_in);
    let method = child(signature, "SignedInfo").and_then(|info| child(info, "SignatureMethod"));
    let hash = method.and_then(|method| Hash::from_uri(method.attribute("Algorithm")?, "rsa-"));
    let result = match &key {
        Ok(key) => Check { signature, covered }.run(key.as_ref(), hash, prefixes),
        Err(error) => Err(problem(Failure::Malformed, signature, error.to_string())),
    };
    Verification::new(result, hash, key.ok().flatten().as_ref())
}

pub(crate) fn usable(key: &Key, at: Node) -> Result<(), Problem> {
    key.flaw().map_or(Ok(()), |flaw| Err(problem(Failure::Malformed, at, format!("the key is unusable: {flaw}"))))
}

pub(crate) fn digest_in(value: Node, hash: Option<Hash>) -> Result<Vec<u8>, Problem> {
    let digest = base64_in(value).ok_or_else(|| problem(Failure::Malformed, value, "the digest is not base64"))?;
    match hash.filter(|hash| hash.length() != digest.len()) {
        Some(hash) => {
            let message = format!("the digest has {} bytes, but {} gives {}", digest.len(), hash.name(), hash.length());
            Err(problem(Failure::Malformed, value, message))
        }
        None => Ok(digest),
    }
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

pub(crate) fn required<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Result<Node<'a, 'i>, Problem> {
    child(parent, name).ok_or_else(|| problem(Failure::Malformed, parent, format!("the signature has no `{name}`")))
}

fn unsupported(method: Node) -> Problem {
    let algorithm = method.attribute("Algorithm").unwrap_or_default();
    problem(Failure::Unchecked, method, format!("the algorithm {algorithm:.100} is not supported"))
}

struct Check<'a, 'i> {
    signature: Node<'a, 'i>,
    covered: Node<'a, 'i>,
}

/// What a `Reference` asks to be digested, and how.
struct Plan<'a, 'i> {
    element: Node<'a, 'i>,
    target: Node<'a, 'i>,
    form: Form<'a>,
    hash: Hash,
    digest: Vec<u8>,
    removes_signature: bool,
    is_license_transform: bool,
}

impl<'a, 'i> Check<'a, 'i> {
    fn run(&self, key: Option<&Key>, hash: Option<Hash>, prefixes: &[PrefixUse<'a, 'i>]) -> Result<Vec<u8>, Problem> {
        let info = required(self.signature, "SignedInfo")?;
        key.map_or(Ok(()), |key| usable(key, self.signature))?;
        let references: Vec<_> = children(info, "Reference").collect();
        // What is certainly wrong is reported before what cannot be checked.
        let digests: Result<Vec<_>, _> = references.iter().map(|&reference| stated_digest(reference)).collect();
        let digests = digests?;
        if references.len() > MOST_REFERENCES {
            return Err(problem(
                Failure::Unchecked,
                info,
                format!("it is past the limit of {MOST_REFERENCES} references"),
            ));
        }
        let plans =
            references.iter().zip(digests).map(|(&reference, (hash, digest))| self.plan(reference, hash, digest));
        let plans: Vec<Plan> = plans.collect::<Result<_, _>>()?;
        let covering = plans.iter().position(|plan| self.covered.ancestors().any(|node| node == plan.target));
        let covering =
            covering.ok_or_else(|| problem(Failure::Malformed, info, "the signature covers something else"))?;
        let matched = plans.iter().map(|plan| self.matching(plan).ok_or_else(|| changed(self.covered, plan.element)));
        let matched: Vec<Coverage> = matched.collect::<Result<_, _>>()?;

        let hash = hash.ok_or_else(|| required(info, "SignatureMethod").map_or_else(|missing| missing, unsupported))?;
        let key = key.ok_or_else(|| problem(Failure::Unchecked, self.signature, "the signature gives no RSA key"))?;
        let method = required(info, "CanonicalizationMethod")?;
        let form = Form::named_by(method).ok_or_else(|| unsupported(method))?;
        let holder = required(self.signature, "SignatureValue")?;
        let value =
            base64_in(holder).ok_or_else(|| problem(Failure::Malformed, holder, "the signature is not base64"))?;
        let signed_within =
            |boundary| key.signed(hash, &Subtree { apex: info, boundary, omitted: &[] }.to_bytes(&form), &value);
        match self.boundaries(&form).any(signed_within) {
            true => matched[covering].vouch(self.covered, prefixes).map(|()| plans[covering].digest.clone()),
            false => Err(bad_value(key, &value, holder)),
        }
    }

    /// The element may have been signed where it stands, or alone and then put into a group or a manifest.
    fn boundaries(&self, form: &Form) -> impl Iterator<Item = Node<'a, 'i>> + use<'a, 'i> {
        let alone = Some(self.covered).filter(|covered| covered.parent_element().is_some() && !form.isolated);
        [self.covered.document().root()].into_iter().chain(alone)
    }

    fn plan(&self, element: Node<'a, 'i>, hash: Option<Hash>, digest: Vec<u8>) -> Result<Plan<'a, 'i>, Problem> {
        let hash = hash.ok_or_else(|| required(element, "DigestMethod").map_or_else(|missing| missing, unsupported))?;
        let (mut form, mut removes_signature, mut is_license_transform) = (None, false, false);
        for transform in child(element, "Transforms").into_iter().flat_map(|all| children(all, "Transform")) {
            match transform.attribute("Algorithm").unwrap_or_default() {
                _ if form.is_some() => {
                    return Err(problem(Failure::Unchecked, transform, "a transform follows canonical XML"));
                }
                ENVELOPED => removes_signature = true,
                name if LICENSE_TRANSFORMS.contains(&name) => {
                    if self.covered.name() != "license" {
                        return Err(problem(
                            Failure::Malformed,
                            transform,
                            "only a licence can have the licence transform",
                        ));
                    }
                    (removes_signature, is_license_transform) = (true, true);
                }
                _ => form = Some(Form::named_by(transform).ok_or_else(|| unsupported(transform))?),
            }
        }
        let (mut form, uri) = (form.unwrap_or_default(), element.attribute("URI"));
        // Only an XPointer keeps the comments of what it selects.
        form.comments &= uri.is_none_or(|uri| uri.starts_with("#xpointer("));
        let target = match uri {
            Some(uri) if !is_license_transform => self.dereference(uri, element)?,
            _ => self.covered,
        };
        Ok(Plan { element, target, form, hash, digest, removes_signature, is_license_transform })
    }

    fn dereference(&self, uri: &str, at: Node) -> Result<Node<'a, 'i>, Problem> {
        let root = self.covered.document().root();
        if matches!(uri, "" | "#xpointer(/)") {
            return Ok(root);
        }
        let outside = || problem(Failure::Unchecked, at, "it covers data outside the file, which is never fetched");
        let fragment = uri.strip_prefix('#').ok_or_else(outside)?;
        let pointed = fragment.strip_prefix("xpointer(id(").and_then(|rest| rest.strip_suffix("))"));
        let id = pointed.map_or(fragment, |quoted| quoted.trim_matches(['\'', '"']));
        let holders = |names: [&str; 2]| -> Vec<_> {
            let has_id = |node: &Node| node.attributes().any(|a| a.value() == id && names.contains(&a.name()));
            root.descendants().filter(has_id).collect()
        };
        // A vendor's `id` need not be an XML id, so it counts only when no standard one fits.
        match (&holders(["Id", "licenseId"])[..], &holders(["ID", "id"])[..]) {
            ([only], _) | ([], [only]) => Ok(*only),
            _ => Err(problem(Failure::Malformed, at, format!("no single element has the id `{id:.60}`"))),
        }
    }

    /// The reading of the reference under which its digest is right.
    fn matching<'p>(&self, plan: &'p Plan<'a, 'i>) -> Option<Coverage<'p, 'a, 'i>> {
        let own = Vec::from_iter(plan.removes_signature.then_some(self.signature));
        let mut omissions = vec![own.clone()];
        // The licence transforms also leave out other issuers, so that each can sign in turn. Microsoft's keeps them.
        if let Some(issuer) = self.signature.parent().filter(|_| plan.is_license_transform) {
            let others: Vec<_> = children(self.covered, "issuer").filter(|other| *other != issuer).collect();
            omissions.extend((!others.is_empty()).then(|| [own, others].concat()));
        }
        let isolated_in_group = plan.form.isolated && plan.target.is_root() && self.covered.parent_element().is_some();
        self.boundaries(&plan.form).chain(isolated_in_group.then_some(self.covered)).find_map(|boundary| {
            let apex = if plan.target.is_root() { boundary } else { plan.target };
            let digest = |omitted| plan.hash.digest(|sink| Subtree { apex, boundary, omitted }.write(&plan.form, sink));
            let coverage =
                Coverage { form: &plan.form, apex, boundary: if plan.form.isolated { apex } else { boundary } };
            omissions.iter().any(|omitted| *digest(omitted) == *plan.digest).then_some(coverage)
        })
    }
}

fn stated_digest(reference: Node) -> Result<(Option<Hash>, Vec<u8>), Problem> {
    let hash = required(reference, "DigestMethod")?.attribute("Algorithm").and_then(|uri| Hash::from_uri(uri, ""));
    Ok((hash, digest_in(required(reference, "DigestValue")?, hash)?))
}
