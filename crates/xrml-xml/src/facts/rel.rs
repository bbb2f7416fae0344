//! The facts of an XrML 2 or MPEG-21 licence: a vendor's `infoStr` table, or the manifest around it.

use crate::dialect::is_core;
use xrml_dsig::internal::is_signature;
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
    facts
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
