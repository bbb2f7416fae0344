//! The facts of a Rights Management certificate ([MS-RMPR] 2.2.9). All are in its `BODY`, which is what is signed.

use super::policy_name::unpack;
use crate::rms_chain::time_readings;
use std::borrow::Cow;
use xrml_syntax::Time;
use xrml_syntax::internal::{Facts, LicenseKind};
use xrml_tree::internal::{Node, child, children, text_of};

/// The kinds of `DISTRIBUTIONPOINT` that hand out licences, with those for use from outside first.
const LICENSING: [&str; 4] =
    ["Extranet-License-Acquisition-URL", "License-Acquisition-URL", "Extranet-Publishing-URL", "Publishing-URL"];

/// Every element at the end of the path.
fn all<'a, 'i>(from: Node<'a, 'i>, path: &[&str]) -> Vec<Node<'a, 'i>> {
    path.iter().fold(vec![from], |nodes, name| nodes.into_iter().flat_map(|node| children(node, name)).collect())
}

fn is(node: Node, attribute: &str, value: &str) -> bool {
    node.attribute(attribute).is_some_and(|own| own.trim().eq_ignore_ascii_case(value))
}

/// The first of these parts of an `OBJECT` that is not empty.
fn first_of<'a>(object: Node<'a, '_>, parts: &[&str]) -> Option<Cow<'a, str>> {
    parts.iter().filter_map(|part| child(object, part)).map(text_of).find(|text| !text.trim().is_empty())
}

pub(crate) fn facts_of_certificate(body: Node) -> Box<Facts> {
    let descriptor = all(body, &["DESCRIPTOR", "OBJECT"]).first().copied();
    let kind = match descriptor {
        _ if is(body, "type", "Microsoft Rights Label") => LicenseKind::PublishingLicense,
        _ if is(body, "type", "Microsoft Official Rights Template") => LicenseKind::Template,
        Some(object) if is(object, "type", "Content-License") => LicenseKind::UseLicense,
        _ => LicenseKind::Certificate,
    };
    let mut facts = Box::new(Facts { kind, ..Facts::default() });
    let names = |path| all(body, path).into_iter().filter_map(|object| first_of(object, &["NAME", "ADDRESS", "ID"]));
    let points = all(body, &["DISTRIBUTIONPOINT", "OBJECT"]);
    let addresses = |kind| {
        let points = points.iter().filter(move |point| is(**point, "type", kind));
        points.filter_map(|point| first_of(*point, &["ADDRESS", "NAME"]))
    };

    facts.add("owner", names(&["WORK", "METADATA", "OWNER", "OBJECT"]));
    if kind != LicenseKind::Certificate {
        let packed = descriptor.and_then(|object| first_of(object, &["NAME"])).unwrap_or_default();
        let languages = unpack(&packed);
        facts.add("policy", languages.first().map(|(name, _)| name));
        facts.add("policy_description", languages.first().map(|(_, description)| description));
        facts.add("policy_translation", languages.iter().skip(1).map(|(name, _)| name));
        facts.add("content", all(body, &["WORK", "OBJECT", "ID"]).into_iter().map(text_of));
    }
    facts.add("licensing_url", LICENSING.into_iter().flat_map(addresses));
    facts.add("referral", addresses("Referral-Info"));
    facts.add("issued_to", names(&["ISSUEDPRINCIPALS", "PRINCIPAL", "OBJECT"]));
    facts.add("issued_by", names(&["ISSUER", "OBJECT"]));
    facts.add("issued", children(body, "ISSUEDTIME").filter_map(time_in).map(|(_, text)| text));
    facts.add("until", end_of(body).map(|(_, text)| text));
    let mut levels = all(body, &["ISSUEDPRINCIPALS", "PRINCIPAL", "SECURITYLEVEL"]);
    levels.extend(all(body, &["ISSUER", "SECURITYLEVEL"]));
    let tenants = levels.iter().filter(|level| is(**level, "name", "Tenant-ID"));
    facts.add("tenant", tenants.filter_map(|level| level.attribute("value")));
    for data in children(body, "AUTHENTICATEDDATA") {
        facts.has_encrypted_rights |= is(data, "id", "Encrypted-Rights-Data");
        if let Some(name) = data.attribute("name").filter(|_| is(data, "id", "APPSPECIFIC")) {
            facts.add(&format!("app:{name}"), [text_of(data)]);
        }
    }
    facts
}

fn time_in(node: Node) -> Option<(Time, String)> {
    time_readings(&text_of(node)).into_iter().find_map(|text| Some((text.parse().ok()?, text)))
}

/// The first moment at which nothing in this part counts: its own end, or that of the last right in it.
fn end_of(part: Node) -> Option<(Time, String)> {
    let ranges = ["PRECONDITIONLIST", "CONDITIONLIST"].map(|list| all(part, &[list, "TIME", "RANGETIME", "UNTIL"]));
    let own = ranges.into_iter().flatten().chain(all(part, &["VALIDITYTIME", "UNTIL"])).filter_map(time_in);
    let inner = match part.name() {
        "BODY" => all(part, &["WORK"]),
        "WORK" => all(part, &["RIGHTSGROUP"]),
        "RIGHTSGROUP" => children(part, "RIGHTSLIST").flat_map(|list| list.elements()).collect(),
        _ => Vec::new(),
    };
    let ends: Option<Vec<_>> = inner.into_iter().map(end_of).collect();
    own.chain(ends.into_iter().flatten().max()).min()
}
