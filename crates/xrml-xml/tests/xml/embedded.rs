//! Licences inside other XML documents.

use crate::round_trip::have_same_grants;
use crate::signatures::states;
use crate::{codes, fixture, license, validate};
use xrml_syntax::Severity;
use xrml_syntax::SignatureState::{Invalid, Unchecked, Verified};
use xrml_xml::read;

fn wrapped(declarations: &str, text: &str) -> String {
    let text = text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")).map_or(text, |(_, rest)| rest);
    format!("<w:box xmlns:w='urn:w' xml:lang='de' {declarations}><w:item>{text}</w:item></w:box>")
}

fn errors(text: &str) -> Vec<String> {
    codes(&validate(text), Severity::Error).into_iter().map(str::to_owned).collect()
}

#[test]
fn a_wrapper_changes_no_grant_and_no_verdict() {
    let signed = "chain.xrm-ms product.xrm-ms two-issuers.xml enveloped-inclusive-sha1.xml enveloped-by-id-sha512.xml";
    let edges = "group-neighbour name-inclusive name-exclusive part-only";
    let signed = signed.split(' ').map(|name| format!("signed/{name}"));
    let edges = edges.split(' ').map(|name| format!("signed-edges/{name}.xml"));
    for name in signed.chain(edges).chain(["signed-chains/server.drm".into()]) {
        let bare = fixture(&name);
        let text = wrapped("xmlns:unused='urn:unused'", &bare);
        assert_eq!(states(text.as_bytes()), states(bare.as_bytes()), "{name}");
        assert!(have_same_grants(&read("a", text).unwrap(), &read("b", bare).unwrap()), "{name}");
    }
}

#[test]
fn a_wrapper_cannot_give_a_signed_prefix_another_meaning() {
    let bare = fixture("signed-edges/name-inclusive.xml");
    let start = bare.find(" xmlns:v=").unwrap();
    let end = start + bare[start..].match_indices(['"', '\'']).nth(1).unwrap().0 + 1;
    let text = format!("{}{}", &bare[..start], &bare[end..]);
    assert_eq!(states(wrapped("xmlns:v='urn:other'", &text).as_bytes()), [Invalid]);
}

#[test]
fn none_comes_from_a_signature_a_licence_a_manifest_or_a_stylesheet() {
    let inner = license("<grant>[A]<mx:play/></grant>");
    for closed in [
        format!("<Signature xmlns='http://www.w3.org/2000/09/xmldsig#'><Object>{inner}</Object></Signature>"),
        format!("<assembly xmlns='urn:schemas-microsoft-com:asm.v1'>{inner}</assembly>"),
        format!("<stylesheet xmlns='http://www.w3.org/1999/XSL/Transform'>{inner}</stylesheet>"),
        "<license>MIT</license>".into(),
    ] {
        assert_eq!(errors(&closed), ["no-license"]);
        assert_eq!(errors(&wrapped("", &closed)), ["no-license"]);
    }
    let outer = license(&format!("<grant>[A]<mx:print/></grant><otherInfo><v:note>{inner}</v:note></otherInfo>"));
    assert_eq!(validate(wrapped("", &(outer + &inner))).licenses().len(), 2);
}

#[test]
fn certificates_find_their_parents_anywhere_in_the_wrapper() {
    let [leaf, late, server] =
        ["users-use", "late", "server"].map(|name| fixture(&format!("signed-chains/{name}.drm")));
    assert_eq!(errors(&format!("<reply><server>{server}</server><use>{late}</use></reply>")), ["broken-chain"]);
    let apart = format!("<reply><use>{leaf}</use><server>{server}</server></reply>");
    assert_eq!((errors(&apart).len(), states(apart.as_bytes())), (0, vec![Verified; 2]));
}

#[test]
fn a_manifests_licence_is_unchecked_outside_it() {
    let manifest = fixture("signed/game.application");
    let lifted = &manifest[manifest.find("<r:license").unwrap()..manifest.find("</r:license>").unwrap() + 12];
    assert_eq!(states(lifted.as_bytes()), [Unchecked]);
    assert_eq!(states(wrapped("", lifted).as_bytes()), [Unchecked]);
}
