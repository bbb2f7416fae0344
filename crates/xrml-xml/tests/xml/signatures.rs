//! Signatures that `xmlsec1` and `openssl` made, and what tampering does to them.

use crate::{codes, fixture, fixture_bytes, group, validate};
use xrml_syntax::SignatureState::{self, Invalid, Unchecked, Verified};
use xrml_syntax::{Severity, Signatures};

pub const SIGNED: [&str; 10] = [
    "signed/product.xrm-ms",
    "signed/chain.xrm-ms",
    "signed/two-issuers.xml",
    "signed/enveloped-inclusive-sha1.xml",
    "signed/enveloped-comments-sha224.xml",
    "signed/enveloped-exclusive-certificate.xml",
    "signed/enveloped-short-key-sha384.xml",
    "signed/enveloped-by-id-sha512.xml",
    "published/Notes.application",
    "signed/certificates.drm",
];

/// `validate` checks while it has the tree, and `read` checks later. They must agree.
#[track_caller]
pub fn states(bytes: &[u8]) -> Vec<SignatureState> {
    let report = validate(bytes);
    let at_once: Vec<_> = report.licenses().iter().flat_map(|l| l.issuers()).map(|issuer| issuer.signature()).collect();
    if let Ok(document) = xrml_xml::read("file", bytes) {
        assert_eq!(document.content().issuers.iter().map(|issuer| issuer.state()).collect::<Vec<_>>(), at_once);
    }
    at_once
}

fn edited(name: &str, old: &str, new: &str) -> String {
    let text = fixture(&format!("signed/{name}"));
    assert!(text.contains(old), "{name} lacks {old}");
    text.replacen(old, new, 1)
}

/// From the last `open` to the `close` after it, both included.
pub fn last_part<'a>(text: &'a str, open: &str, close: &str) -> &'a str {
    let start = text.rfind(open).unwrap();
    &text[start..start + text[start..].find(close).unwrap() + close.len()]
}

#[track_caller]
fn fails_as(text: &str, code: &str, words: &str) {
    let report = validate(text);
    assert_eq!(codes(&report, Severity::Error), [code]);
    assert!(report.diagnostics().iter().any(|d| d.message().contains(words)), "{:?}", report.diagnostics());
}

#[test]
fn every_signed_fixture_verifies() {
    for name in SIGNED {
        let (bytes, report) = (fixture_bytes(name), xrml_xml::validate(name, fixture_bytes(name), Signatures::Require));
        assert_eq!((report.is_valid(), report.diagnostics().len()), (true, 0), "{name}");
        assert!(states(&bytes).iter().all(|&state| state == Verified), "{name}");
    }
}

#[test]
fn a_change_is_told_from_a_wrong_key() {
    for name in SIGNED.iter().filter(|name| name.ends_with("xml") && name.contains("enveloped")) {
        fails_as(&fixture(name).replace("song", "film"), "signature-changed", "changed after signing");
    }
    let product = fixture("signed/product.xrm-ms");
    fails_as(&product.replace("><r:", ">\n  <r:"), "signature-changed", "re-indented");
    fails_as(&product.replace("<SignedInfo>", "<SignedInfo Id='x'>"), "signature-changed", "another digest");
    let other_modulus = last_part(&fixture("signed/two-issuers.xml")[..2200], "<Modulus>", "</Modulus>").to_owned();
    fails_as(
        &product.replace(last_part(&product, "<Modulus>", "</Modulus>"), &other_modulus),
        "signature-wrong-key",
        "wrong key",
    );
    let certified = fixture("signed/enveloped-by-id-sha512.xml");
    fails_as(
        &certified.replace(last_part(&certified, "<Modulus>", "</Modulus>"), &other_modulus),
        "signature-malformed",
        "another key",
    );
}

#[test]
fn what_is_certainly_wrong_is_invalid_whatever_the_transform() {
    let unknown = edited("product.xrm-ms", "REL-R-NS:licenseTransform", "other");
    assert_eq!(states(unknown.as_bytes()), [Unchecked]);
    assert!(
        validate(unknown.as_str()).is_valid()
            && !xrml_xml::validate("f", unknown.as_str(), Signatures::Require).is_valid()
    );
    assert_eq!(states(unknown.replace("AQAB", "AQABAA==").as_bytes()), [Invalid]);
    assert_eq!(
        states(unknown.replace(last_part(&unknown, "<DigestValue>", "</"), "<DigestValue>AAAA</").as_bytes()),
        [Invalid]
    );
    assert_eq!(
        states(edited("enveloped-inclusive-sha1.xml", "URI=\"\"", "URI=\"file:///etc/hosts\"").as_bytes()),
        [Unchecked]
    );
}

#[test]
fn only_signed_bytes_reach_the_grants() {
    let original = xrml_xml::read("f", fixture("signed/product.xrm-ms")).unwrap().to_notation();
    let planted = edited(
        "product.xrm-ms",
        "</Signature>",
        "<Object><r:license><r:grant><mx:print licensePartId='p'/></r:grant></r:license></Object></Signature>",
    );
    assert_eq!(xrml_xml::read("f", planted).unwrap().to_notation(), original);
    assert_eq!(
        xrml_xml::read("f", edited("product.xrm-ms", "Alice", "Al<!-- -->ice")).unwrap().to_notation(),
        original
    );

    fails_as(&edited("product.xrm-ms", "<r:grant>", "<r:grant r:xmlns='urn:other'>"), "malformed-xml", "xmlns");

    // The signature of one licence, put into another beside it, still points at the first.
    let signed = fixture("signed/enveloped-short-key-sha384.xml");
    let license = last_part(&signed, "<r:license ", "</r:license>");
    let stripped = license.replace(last_part(license, "<Signature ", "</Signature>"), "");
    let forged = license.replace("song", "film").replace("licenseId=\"signed\"", "");
    fails_as(&signed.replace(license, &format!("{stripped}{forged}")), "signature-malformed", "covers something else");
}

#[test]
fn a_group_cannot_change_what_a_signed_name_means() {
    let product = fixture("signed/product.xrm-ms");
    assert_eq!(states(group(&product.repeat(2)).as_bytes()), [Verified, Verified]);
    let declaration = " xmlns:mx=\"urn:mpeg:mpeg21:2003:01-REL-MX-NS\"";
    let rebound = group(&product.replace(declaration, "")).replacen(" xmlns:g", " xmlns:mx='urn:other' xmlns:g", 1);
    assert_eq!(states(rebound.as_bytes()), [Invalid]);
}

#[test]
fn a_pattern_whose_prefix_is_not_signed_leaves_the_signature_unchecked() {
    assert_eq!(states(&fixture_bytes("signed/unsigned-prefix.xml")), [Unchecked]);
}

#[test]
fn each_part_of_a_manifest_is_named_when_it_fails() {
    let (editor, game) = (fixture("signed/editor.application"), fixture("signed/game.application"));
    fails_as(&editor.replace("Editor", "Virus"), "signature-changed", "outer signature");
    fails_as(&editor.replace(">Shop<", ">Bank<"), "signature-changed", "inner signature");
    let (enveloped, transform) =
        ("http://www.w3.org/2000/09/xmldsig#enveloped-signature", "urn:mpeg:mpeg21:2003:01-REL-R-NS:licenseTransform");
    fails_as(&editor.replacen(enveloped, transform, 1), "signature-malformed", "only a licence");
    let [ours, theirs] = [&editor, &game].map(|manifest| last_part(manifest, "<r:license ", "</r:license>"));
    fails_as(&editor.replace(ours, theirs), "manifest-hash", "not this manifest's digest");
    let by_name = "<r:issuer><r:keyHolder><r:info><KeyName xmlns='http://www.w3.org/2000/09/xmldsig#'>Shop</KeyName></r:info></r:keyHolder></r:issuer>";
    fails_as(
        &editor.replace(last_part(ours, "<r:issuer>", "</r:issuer>"), by_name),
        "signature-malformed",
        "not signed",
    );
}

#[test]
fn an_old_chain_may_be_in_any_order_and_gives_only_ordinary_rights() {
    let chain = fixture("signed/certificates.drm");
    let (leaf, root) = chain.split_at(chain.rfind("<XrML").unwrap());
    assert!(validate(format!("{root}{leaf}")).is_valid());
    fails_as(&chain.replacen("2224", "2225", 1), "signature-changed", "changed after signing");
    let notation = xrml_xml::read("f", chain.replace("\"ISSUE\"", "\"issue\"")).unwrap().to_notation();
    assert!(
        notation.contains("sx:rightUri(definition = \"issue\")")
            && notation.contains("until = \"2223-12-31T23:59:59.999999999Z\""),
        "{notation}"
    );
}

#[test]
fn a_large_group_is_read_in_pieces_with_true_positions() {
    let product = fixture("signed/product.xrm-ms") + "\n";
    let text = group(&format!("{}{}", product.repeat(1400), product.replace("song", "film")));
    assert!(text.len() > 2 << 20);
    assert_eq!(states(text.as_bytes()), [vec![Verified; 1400], vec![Invalid]].concat());
    let report = xrml_xml::validate(
        "f",
        text.replacen(
            "<mx:play/><r:digitalResource><r:nonSecureIndirect URI=\"film",
            "<mx:paly/><r:digitalResource><r:nonSecureIndirect URI=\"",
            1,
        ),
        Signatures::Ignore,
    );
    let error = report.diagnostics().iter().find(|d| d.severity() == Severity::Error).unwrap();
    assert_eq!((error.line(), error.column() as usize), (1401, product.find("<mx:play").unwrap() + 1));
}
