//! The facts of an XrML 2 or MPEG-21 licence: a vendor's `infoStr` table, or the manifest around it.

use crate::dialect::is_core;
use xrml_dsig::internal::{base64_in, is_signature};
use xrml_syntax::internal::{Facts, LicenseKind};
use xrml_tree::internal::{Node, text_of};

fn first<'a, 'i>(parent: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    parent.elements().find(|node| node.name() == name)
}

pub(crate) fn facts_of_license(license: Node) -> Box<Facts> {
    let mut facts = Box::<Facts>::default();
    if let Some(manifest) = license.ancestors().find(|node| is_signature(*node)).and_then(|outer| outer.parent()) {
        add_manifest(&mut facts, manifest, Some(license));
    }
    let tables = license.elements().filter(|node| is_core(*node, "otherInfo")).flat_map(|info| info.descendants());
    for entry in tables.filter(|node| node.name() == "infoStr") {
        facts.values.extend(entry.attribute("name").map(|name| (name.into(), text_of(entry).trim().into())));
    }
    if facts.values.iter().any(|(name, value)| name == "licenseType" && value == "msft:sl/OEMCERT") {
        facts.add("oem", maker_id(license));
    }
    facts
}

/// The id by which a computer maker's firmware calls it.
fn maker_id(license: Node) -> Option<String> {
    let mut parts = license.elements().filter(|node| is_core(*node, "grant")).flat_map(|grant| grant.descendants());
    let data = parts.find(|node| {
        node.is_element() && node.name() == "data" && node.attribute("Algorithm") == Some("msft:rm/algorithm/bios/4.0")
    })?;
    let id = base64_in(data)?.get(8..14).filter(|id| id.is_ascii())?.to_vec();
    Some(String::from_utf8(id).ok()?.trim_end_matches([' ', '\0']).into())
}

pub(crate) fn facts_of_unsigned(manifest: Node) -> Box<Facts> {
    let mut facts = Box::<Facts>::default();
    add_manifest(&mut facts, manifest, None);
    facts
}

/// It never looks into the manifest's `Signature`, where anyone can add elements.
fn add_manifest(facts: &mut Facts, manifest: Node, license: Option<Node>) {
    facts.kind = LicenseKind::Manifest;
    let attribute = |path: &[&str], name: &str| {
        let element = path.iter().try_fold(manifest, |parent, name| first(parent, name))?;
        element.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
    };
    let licensed = license
        .and_then(|license| ["grant", "AuthenticodePublisher", "X509SubjectName"].into_iter().try_fold(license, first));
    let described = attribute(&["description"], "publisher").filter(|_| license.is_none());
    facts.add("application", attribute(&["assemblyIdentity"], "name"));
    facts.add("version", attribute(&["assemblyIdentity"], "version"));
    facts.add(
        "publisher",
        attribute(&["publisherIdentity"], "name")
            .map(Into::into)
            .or(licensed.map(text_of))
            .or(described.map(Into::into)),
    );
    facts.add("updates_from", attribute(&["deployment", "deploymentProvider"], "codebase"));
    facts.add("product", attribute(&["description"], "product"));
    facts.add("support_url", attribute(&["description"], "supportUrl"));
}
