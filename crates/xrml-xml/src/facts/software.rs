//! What the licences of Windows and Office say of editions, and their table of the kinds of product key.

use crate::dialect::is_core;
use xrml_dsig::internal::decode_base64;
use xrml_syntax::internal::{ProductPolicy, Software, decode};
use xrml_tree::internal::{Node, child, parse, prescan, text_of};

/// The one policy that a row needs even without its features.
pub const BITMAP_POLICY: &str = "office-ApplicationBitmap";

/// One kind of key for an edition.
#[derive(Debug)]
pub struct KeyConfiguration {
    pub activation_id: String,
    pub key_type: Option<String>,
    pub description: Option<String>,
}

fn trimmed(node: Node) -> String {
    text_of(node).trim().into()
}

/// It never looks into an `issuer`, where anyone can add elements.
pub(crate) fn software_of(license: Node, has_all_policies: bool) -> Box<Software> {
    let mut software = Box::<Software>::default();
    let signed = license.elements().filter(|node| !is_core(*node, "issuer")).flat_map(|part| part.descendants());
    for node in signed.filter(Node::is_element) {
        match node.name() {
            "anXmlExpression" => software.asked_editions.extend(editions_in(&text_of(node))),
            "editionId" => software.granted_editions.extend(node.attribute("value").map(str::to_owned)),
            "appId" => software.applications.extend(child(node, "guid").map(|guid| text_of(guid).into_owned())),
            "notAfter" => software.ends.push(trimmed(node)),
            "infoBin" if node.attribute("name") == Some("pkeyConfigData") => {
                software.key_tables.push(text_of(node).into_owned())
            }
            "productPolicies" => {
                let priority = child(node, "priority").and_then(|priority| trimmed(priority).parse().ok()).unwrap_or(0);
                software.policies.extend(node.elements().filter_map(|policy| {
                    let name = policy.attribute("name").filter(|&name| has_all_policies || name == BITMAP_POLICY)?;
                    let is_number = matches!(policy.name(), "policyInt" | "policySum");
                    Some(ProductPolicy { priority, name: name.into(), value: trimmed(policy), is_number })
                }));
            }
            _ => {}
        }
    }
    software
}

/// From a pattern such as `editionId[@value="" or @value="NAME"]`.
fn editions_in(pattern: &str) -> Vec<String> {
    let value = |rest: &str| {
        let rest = rest.trim_start().strip_prefix('=')?.trim_start();
        let quote = rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        Some(rest[1..].split_once(quote)?.0.to_owned())
    };
    pattern
        .split_once("editionId")
        .map_or(Vec::new(), |(_, test)| test.split("@value").skip(1).filter_map(value).collect())
}

/// Nothing else of the table is read. `None` if it is not XML in base64.
pub fn key_configurations(table: &str) -> Option<Vec<KeyConfiguration>> {
    let text = decode(decode_base64(table.as_bytes())?).ok()?.text;
    let tree = prescan(text.trim()).and_then(|_| parse(text.trim())).ok()?;
    let configuration = |node| {
        let field = |name| child(node, name).map(trimmed).filter(|text| !text.is_empty());
        Some(KeyConfiguration {
            activation_id: field("ActConfigId")?,
            key_type: field("ProductKeyType"),
            description: field("ProductDescription"),
        })
    };
    let all = tree.root_element().descendants().filter(|node| node.is_element() && node.name() == "Configuration");
    Some(all.filter_map(configuration).collect())
}
