//! Whether a manifest, its licence, its key and its certificate speak of one application and one publisher.

use super::elements::named;
use crate::piece::Reporter;
use crate::signature::finding_of;
use std::collections::BTreeMap;
use xrml_dsig::internal::{Key, difference_from_subject, is_signature, key_in, public_key_token, verify_outer};
use xrml_syntax::Severity;
use xrml_syntax::internal::{Code, Finding, shorten};
use xrml_tree::internal::{Node, text_of};

fn key_of(signature: Node) -> Option<Key> {
    key_in(named(signature, "KeyInfo").next()?).ok()?
}

/// What the licence's grants hold under `holder`.
fn claims<'a, 'i>(license: Node<'a, 'i>, holder: &'static str, name: &'static str) -> Vec<Node<'a, 'i>> {
    named(license, "grant").flat_map(|grant| named(grant, holder)).flat_map(|holder| named(holder, name)).collect()
}

fn mismatch(reporter: &Reporter, at: Node, message: String) -> Finding {
    let hint = "sign it again with the publisher's certificate (`mage -Sign`), which writes all of these afresh";
    *Finding::new(Code::ManifestIdentity, reporter.offset(at), message, hint)
}

/// The signature of a licence inside would have the outer one checked with it. With none, nothing else does that.
pub(super) fn check_lone_signature(root: Node, licenses: &[Node], reporter: &Reporter, faults: &mut Vec<Finding>) {
    let mut issuers = licenses.iter().flat_map(|license| named(*license, "issuer"));
    let is_lone = !issuers.any(|issuer| issuer.children().any(is_signature));
    let Some(outer) = root.children().find(|node| is_signature(*node)).filter(|_| is_lone) else { return };
    faults.extend(verify_outer(outer).err().map(|problem| *finding_of(problem, reporter.piece)));
    faults.extend(
        wrong_token(root, Some(outer)).filter(|_| licenses.is_empty()).map(|(at, why)| mismatch(reporter, at, why)),
    );
}

pub(super) fn check_identity(root: Node, license: Node, reporter: &Reporter, faults: &mut Vec<Finding>) {
    let (fault, outer) =
        (|at, message| mismatch(reporter, at, message), license.ancestors().find(|node| is_signature(*node)));
    let found = [wrong_token(root, outer), other_assembly(root, license), other_publisher(root, license)];
    faults.extend(found.into_iter().flatten().map(|(at, message)| fault(at, message)));
    if named(root, "publisherIdentity").next().is_none() {
        let message = "the manifest is signed, but has no `publisherIdentity`".into();
        faults.push(Finding { severity: Severity::Warning, ..fault(root, message) });
    }
}

type Mismatch<'a, 'i> = Option<(Node<'a, 'i>, String)>;

fn wrong_token<'a, 'i>(root: Node<'a, 'i>, outer: Option<Node>) -> Mismatch<'a, 'i> {
    let identity = named(root, "assemblyIdentity").next()?;
    let token = public_key_token(&key_of(outer?)?)?;
    let written = identity.attribute("publicKeyToken").unwrap_or("missing");
    let message = format!("`publicKeyToken` is {written:.40}, but the signing key's token is {token}");
    (!written.eq_ignore_ascii_case(&token)).then_some((identity, message))
}

fn other_assembly<'a, 'i>(root: Node<'a, 'i>, license: Node<'a, 'i>) -> Mismatch<'a, 'i> {
    let attributes = |node: Option<Node<'a, 'i>>| -> BTreeMap<_, _> {
        node.iter().flat_map(Node::attributes).map(|attribute| (attribute.name(), attribute.value())).collect()
    };
    let own = attributes(named(root, "assemblyIdentity").next());
    let claimed = claims(license, "ManifestInformation", "assemblyIdentity");
    if claimed.is_empty() && !own.is_empty() {
        return Some((license, "the licence does not say which `assemblyIdentity` it is for".into()));
    }
    claimed.into_iter().find_map(|claim| {
        let theirs = attributes(Some(claim));
        let name = own.keys().chain(theirs.keys()).find(|name| own.get(*name) != theirs.get(*name))?;
        let [theirs, own] =
            [&theirs, &own].map(|all| all.get(name).map_or("missing".into(), |v| format!("\"{v:.100}\"")));
        let difference = format!("its `{name}` is {theirs}, and the manifest's is {own}");
        Some((claim, format!("the licence is for another `assemblyIdentity`: {difference}")))
    })
}

fn other_publisher<'a, 'i>(root: Node<'a, 'i>, license: Node<'a, 'i>) -> Mismatch<'a, 'i> {
    let shown = named(root, "publisherIdentity").map(|node| (node, node.attribute("name").unwrap_or_default().into()));
    let licensed = claims(license, "AuthenticodePublisher", "X509SubjectName");
    let names: Vec<_> = shown.chain(licensed.into_iter().map(|node| (node, text_of(node)))).collect();
    let signatures = named(license, "issuer").flat_map(|issuer| named(issuer, "Signature"));
    let subjects: Vec<_> = signatures.filter_map(|signature| key_of(signature)?.subject).collect();
    let (first, first_name) = names.first()?;
    names.iter().find_map(|(node, name)| {
        let other = match subjects.iter().find_map(|subject| Some((subject, difference_from_subject(name, subject)?))) {
            Some((subject, value)) => {
                format!("the certificate's subject is \"{}\"; they differ at \"{value:.80}\"", shorten(subject, 200))
            }
            None if subjects.is_empty() && name != first_name => {
                format!("`{}` has \"{first_name:.250}\"", first.name())
            }
            None => return None,
        };
        Some((*node, format!("`{}` names \"{}\", but {other}", node.name(), shorten(name, 200))))
    })
}
