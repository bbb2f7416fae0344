//! Making an enveloped signature that holds wherever its licence stands.

use crate::c14n::{Form, Subtree};
use crate::filter::FILTER2;
use crate::hash::Hash;
use crate::namespace::DSIG;
use crate::signing_key::PrivateKey;
use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use xrml_tree::internal::parse;

const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";

/// The `Signature` element to put, unchanged, into an `issuer` of this `license`, with no white space added around it.
/// It also fixes `prefixes`, where the empty one stands for the default namespace.
///
/// Exclusive canonical XML takes nothing from a group around the licence, and the filter leaves out the rest of one.
pub fn signature_for(license: &str, prefixes: &[&str], key: &PrivateKey) -> Option<String> {
    let tree = parse(license).ok()?;
    let core = tree.root().first_element_child()?.namespace()?;
    let canonical = exclusive_form(license, prefixes)?;
    let digest = BASE64.encode(Hash::Sha256.digest(|sink| sink(&canonical)));
    let listed: Vec<_> = prefixes.iter().map(|&prefix| if prefix.is_empty() { "#default" } else { prefix }).collect();
    let inclusive = match listed.join(" ") {
        list if list.is_empty() => list,
        list => format!(r#"<ec:InclusiveNamespaces xmlns:ec="{EXCLUSIVE}" PrefixList="{list}"/>"#),
    };
    let info = format!(
        r#"
        <dsig:CanonicalizationMethod Algorithm="{EXCLUSIVE}"/>
        <dsig:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
        <dsig:Reference URI="">
          <dsig:Transforms>
            <dsig:Transform Algorithm="{DSIG}enveloped-signature"/>
            <dsig:Transform Algorithm="{FILTER2}">
              <f:XPath xmlns:f="{FILTER2}" xmlns:r="{core}" Filter="intersect">here()/ancestor::r:license[1]</f:XPath>
            </dsig:Transform>
            <dsig:Transform Algorithm="{EXCLUSIVE}">{inclusive}</dsig:Transform>
          </dsig:Transforms>
          <dsig:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>
          <dsig:DigestValue>{digest}</dsig:DigestValue>
        </dsig:Reference>
      "#
    );
    let signed = exclusive_form(&format!(r#"<dsig:SignedInfo xmlns:dsig="{DSIG}">{info}</dsig:SignedInfo>"#), &[])?;
    let [value, modulus, exponent] =
        [&key.sign(&signed)?, &key.public().modulus, &key.public().exponent].map(|bytes| BASE64.encode(bytes));
    Some(format!(
        r#"<dsig:Signature xmlns:dsig="{DSIG}">
      <dsig:SignedInfo>{info}</dsig:SignedInfo>
      <dsig:SignatureValue>{value}</dsig:SignatureValue>
      <dsig:KeyInfo>
        <dsig:KeyValue>
          <dsig:RSAKeyValue>
            <dsig:Modulus>{modulus}</dsig:Modulus>
            <dsig:Exponent>{exponent}</dsig:Exponent>
          </dsig:RSAKeyValue>
        </dsig:KeyValue>
      </dsig:KeyInfo>
    </dsig:Signature>"#
    ))
}

fn exclusive_form(xml: &str, prefixes: &[&str]) -> Option<Vec<u8>> {
    let tree = parse(xml).ok()?;
    let form = Form { exclusive: true, inclusive_prefixes: prefixes.to_vec(), ..Form::default() };
    Some(Subtree { apex: tree.root(), boundary: tree.root(), omits: &|_| false }.to_bytes(&form))
}

/// A random `urn:uuid:`, or `None` if the system has no randomness to give.
pub fn fresh_id() -> Option<String> {
    let mut bytes = [0; 16];
    aws_lc_rs::rand::fill(&mut bytes).ok()?;
    Some(uuid::Builder::from_random_bytes(bytes).into_uuid().urn().to_string())
}
