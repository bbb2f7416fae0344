//! Sound signatures by `xmlsec1` at the edges of the standards: which of them fix all that a licence means.

use crate::signatures::{last_part, states};
use crate::{fixture, group, validate};
use xrml_syntax::SignatureState::{self, Invalid, Unchecked, Verified};

fn edge(name: &str) -> String {
    fixture(&format!("signed-edges/{name}.xml"))
}

#[track_caller]
fn state(text: &str) -> SignatureState {
    states(text.as_bytes())[0]
}

#[track_caller]
fn is_unchecked_for(text: &str, words: &[&str]) {
    let report = validate(text);
    assert_eq!(state(text), Unchecked);
    let says_all = |message: &str| words.iter().all(|word| message.contains(word));
    assert!(report.diagnostics().iter().any(|d| says_all(d.message())), "{:?}", report.diagnostics());
}

#[test]
fn a_prefix_that_the_signature_fixes_cannot_be_rebound() {
    for name in ["name-listed", "name-inclusive", "name-own-prefix", "default-listed", "default-inclusive"] {
        let text = edge(name);
        assert_eq!(state(&text), Verified, "{name}");
        let rebound = text.replace("<sx:country>", "<sx:country xmlns='urn:other' xmlns:v='urn:other'>");
        assert_eq!(state(&rebound), if name == "name-own-prefix" { Verified } else { Invalid }, "{name}");
    }
}

#[test]
fn a_prefix_that_it_leaves_open_is_named_with_the_cure() {
    is_unchecked_for(&edge("name-exclusive"), &["prefix `v`", "InclusiveNamespaces"]);
    is_unchecked_for(&edge("default-exclusive"), &["default namespace", "#default"]);
    is_unchecked_for(&edge("type-exclusive"), &["prefix `mx`"]);
    // The signer may have declared it otherwise at the pattern, whatever the names around it use.
    let pattern = edge("pattern-exclusive");
    is_unchecked_for(&pattern, &["prefix `v`"]);
    let deleted = pattern.replace(" xmlns:v=\"urn:v\"", "").replace("<v:run", "<v:run xmlns:v='urn:v'");
    is_unchecked_for(&deleted, &["prefix `v`"]);
}

#[test]
fn a_group_cannot_give_meaning_to_what_was_signed_without_one() {
    for (name, declaration) in [("default-inclusive", "xmlns='urn:other'"), ("pattern-unbound", "xmlns:w='urn:other'")]
    {
        let grouped = group(&edge(name));
        assert_eq!(state(&grouped), Verified, "{name}");
        let around = grouped.replacen("xmlns:g", &format!("{declaration} xmlns:g"), 1);
        is_unchecked_for(&around, &["declare it inside the licence"]);
    }
}

#[test]
fn the_usual_xpath_forms_are_enveloped_signatures() {
    for (name, planted) in
        [("xpath-every", Unchecked), ("filter-every", Unchecked), ("xpath-own", Invalid), ("filter-own", Invalid)]
    {
        let text = edge(name);
        assert_eq!([state(&text), state(&text.replace("song", "film"))], [Verified, Invalid], "{name}");
        let copy = format!("<v:song>{}</v:song>", last_part(&text, "<Signature ", "</Signature>"));
        assert_eq!(state(&text.replace("<v:song/>", &copy)), planted, "{name}");
    }
    is_unchecked_for(&edge("filter-grant"), &["usual ways"]);
}

#[test]
fn a_part_may_be_signed_beside_the_whole_but_not_in_its_place() {
    assert_eq!(states(group(&edge("part-and-whole").repeat(2)).as_bytes()), [Verified, Verified]);
    is_unchecked_for(&edge("part-only"), &["not the whole"]);
    assert_eq!(state(&edge("part-only").replace("song", "film")), Invalid);
}

#[test]
fn references_beyond_a_licence_are_followed_in_a_group_of_any_size() {
    for padding in [0, 3 << 20] {
        // Comments are not signed, so they make the group large and leave its digest alone.
        let sized = |name| edge(name).replace("<!--more-->", &format!("<!--{}-->", " ".repeat(padding)));
        for (name, neighbour_changed) in
            [("group-whole", Invalid), ("group-neighbour", Invalid), ("group-filter", Verified)]
        {
            let text = sized(name);
            let found = [state(&text), state(&text.replace("song", "film")), state(&text.replace("book", "map"))];
            assert_eq!(found, [Verified, Invalid, neighbour_changed], "{name} with {padding}");
        }
        is_unchecked_for(&sized("group-every"), &["moved"]);
        is_unchecked_for(&sized("group-vacant"), &["moved"]);
    }
}

#[test]
fn a_signature_over_a_group_cannot_be_moved_within_it() {
    let text = edge("group-every");
    let first = last_part(&text[..text.find("<!--more").unwrap()], "<Signature ", "</Signature>");
    let copied = text.replace(last_part(&text, "<Signature ", "</Signature>"), first);
    assert_eq!(states(copied.as_bytes()), [Unchecked, Unchecked]);
}

#[test]
fn changed_licences_are_invalid_in_a_large_group() {
    let (sound, filler) = (edge("filter-own"), format!("<!--{}-->", " ".repeat(60_000)));
    let pair = format!("{sound}{filler}{}", sound.replace("song", "film"));
    assert_eq!(states(group(&pair.repeat(40)).as_bytes()), [Verified, Invalid].repeat(40));
}

#[test]
fn certificates_are_read_as_they_are_found() {
    let signer = |text: &str| validate(text).licenses()[0].issuers()[0].clone();
    let key = signer(&edge("filter-own")).key().map(str::to_owned);
    for (name, subject) in [("same-name", "CN=Shop"), ("stranger", "CN=Shop"), ("odd", "CN=Café,O=A\\, B")] {
        let text = edge(&format!("certificate-{name}"));
        let last = last_part(&text, "<X509Certificate>", "</X509Certificate>");
        let reordered = text.replace(last, "").replace("<X509Data>", &format!("<X509Data>{last}"));
        for issuer in [signer(&text), signer(&reordered)] {
            let found = (issuer.signature(), issuer.key(), issuer.certificate_subject());
            assert_eq!(found, (Verified, key.as_deref(), Some(subject)), "{name}");
        }
    }
}

#[test]
fn a_holder_named_like_its_authority_is_still_the_holder() {
    let text = edge("certificate-same-name");
    let data = last_part(&text, "<X509Data>", "</X509Data>");
    let authority =
        last_part(&data[..data.rfind("<X509Certificate>").unwrap()], "<X509Certificate>", "</X509Certificate>");
    let notation = |data: &str| {
        let data = data.replace("<X509", "<d:X509").replace("</X509", "</d:X509");
        let grant = format!("<grant><keyHolder><info>{data}</info></keyHolder><mx:play/></grant>");
        xrml_xml::read("f", crate::license(&grant)).unwrap().to_notation()
    };
    assert_eq!(notation(data), notation(&data.replace(authority, "")));
}
