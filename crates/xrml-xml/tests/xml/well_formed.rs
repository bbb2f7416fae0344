//! What XML, its namespaces and its datatypes allow.

use crate::{codes, license, validate};
use xrml_syntax::Severity::Error;

#[track_caller]
fn check(document: impl Fn(&str) -> String, legal: &[&str], illegal: &[&str], code: &str) {
    for (parts, wanted) in [(legal, &[][..]), (illegal, &[code])] {
        parts.iter().for_each(|part| assert_eq!(codes(&validate(document(part)), Error), wanted, "{part}"));
    }
}

#[test]
fn before_the_root() {
    let legal =
        ["<?xml\nversion = '1.1'\tencoding='UTF-8'\r\nstandalone='no' ?>", "<?xml-stylesheet a?><?b?>", " \n<!---->"];
    let illegal = [
        "<?xml version='1.x'?>",
        "<?xml version='2.0'?>",
        "<?xml?>",
        "<?xml version='1.0'encoding='UTF-8'?>",
        "<?xml version='1.0' encoding='8'?>",
        "<?xml version='1.0' standalone='maybe'?>",
        "<?xml version='1.0'?><?xml version='1.0'?>",
        "<?xml version='1.0'?>\u{feff}",
        "<!----><?xml\nversion='1.0'?>",
        "<?XML version='1.0'?>",
        "<?a:b?>",
        "<?a'b'?>",
        "\u{a0}",
    ];
    check(|prolog| format!("{prolog}{}", license("")), &legal, &illegal, "malformed-xml");
}

#[test]
fn namespaces_and_references() {
    let legal = ["<v:a xmlns=''/>", "<v:नाम b='&#x10FFFF;'><![CDATA[&#xD800;]]></v:नाम>"];
    let illegal = [
        "<v:a xmlns:p=''/>",
        "<v:a xmlns:xmlns='urn:a'/>",
        "<v:a xmlns='urn:a' xmlns='urn:b'/>",
        "<v:a>&#xD800;</v:a>",
        "<v:a b='&#1114112;'/>",
    ];
    check(|inside| license(&format!("<otherInfo>{inside}</otherInfo>")), &legal, &illegal, "malformed-xml");
}

#[test]
fn ids_uris_and_languages() {
    let part = |id: &str| license(&format!("<inventory><mx:play licensePartId='{id}'/></inventory>"));
    check(part, &["हिन्दी", "น้ำ", "_a·1", " a "], &["1a", "a:b", "a²", "ª", "a€", ""], "bad-value");
    let named = |uri: &str| license("").replacen(' ', &format!(" licenseId='{uri}' "), 1);
    check(
        named,
        &["", "a b", "http://u:p@[::1]:80/a?b#[c]", "urn:{a}"],
        &["http://a:b/", "a[1]", "%1", "1:a"],
        "bad-value",
    );
    let title = |tag: &str| license(&format!("<title xml:lang='{tag}'/>"));
    check(title, &["", "pt-BR", "x-1"], &["en_US", "en-", "1"], "bad-value");
}

/// Release 0.1 converted notation to each of these.
#[test]
fn slips_of_spelling_are_invalid_and_never_written_but_can_be_read() {
    let at = |uri| format!("<digitalResource><nonSecureIndirect URI='{uri}'/></digitalResource>");
    let file = |resource: &str| license(&format!("<grant><mx:play/>{resource}</grant>"));
    for (resource, kept) in [
        (at("a[1]").as_str(), "\"a[1]\""),
        (&at("http://a:b"), "\"http://a:b\""),
        ("<v:e xml:lang='no good' xml:space='x' xml:base='%' xml:id='1'/>", "\"no good\""),
        ("<v:e xml:id='a'><v:e xml:id='a'/></v:e>", "xml:id = \"a\""),
        ("<v:e><title xml:lang='en_US'/></v:e>", "\"en_US\""),
        ("<v:e><d:Object Id='a²'/></v:e>", "\"a²\""),
    ] {
        assert!(!crate::validate(file(resource)).is_valid(), "{resource}");
        let document = xrml_xml::read("file", file(resource)).unwrap();
        assert!(document.to_notation().contains(kept), "{resource}");
        assert!(xrml_xml::write(&[document], xrml_xml::Dialect::Mpeg21).is_err(), "{resource}");
    }
    assert!(xrml_xml::read("file", file(&at("%1"))).is_err());
}
