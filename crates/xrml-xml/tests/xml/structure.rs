//! Structure, meaning, and the roles that positions give.

use crate::{codes, group, license, validate};
use xrml_syntax::Severity::{Error, Warning};

fn grant(inside: &str) -> String {
    license(&format!("<grant>{inside}</grant><issuer>[A]</issuer>"))
}

/// The last statement, on one line.
fn notation(xml: &str) -> String {
    let text = xrml_xml::read("file", xml).unwrap_or_else(|error| panic!("{error}")).to_notation();
    text[text.rfind("license (").unwrap()..].split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_slip_has_its_code() {
    for (inside, wanted) in [
        ("<mx:paly/>", &["unknown-element"][..]),
        ("<mx:play/><sx:fee/>", &["unknown-element"]),
        ("<play xmlns='urn:mpeg:mpeg21:2002:01-REL-NS'/>", &["unknown-element"]),
        ("<mx:play/><mx:print/>", &["unexpected-element"]),
        ("<play xmlns=''/>", &["unexpected-element"]),
        ("<v:a/><v:b/><v:c/><v:d/><v:e/>", &["unexpected-element"]),
        ("[A]", &["missing-element"]),
        ("", &["missing-element"]),
        ("<mx:play colour='red'>loud</mx:play>", &["unknown-attribute", "stray-text"]),
        ("<forAll/><mx:play/>", &["missing-attribute"]),
        ("<mx:play/><validityInterval><notAfter>2023-02-29T00:00:00Z</notAfter></validityInterval>", &["bad-value"]),
        ("<mx:play/><v:r><validityInterval><notAfter>soon</notAfter></validityInterval></v:r>", &["bad-value"]),
        (
            "<mx:play/><sx:feePerUse><sx:rate><sx:amount>1</sx:amount><sx:currency>z:EUR</sx:currency></sx:rate></sx:feePerUse>",
            &["bad-value"],
        ),
        ("<principal varRef='x'/><right varRef='y'/>", &["undeclared-variable", "undeclared-variable"]),
        ("<forAll varName='x'/><forAll varName='x'/><right varRef='x'/>", &["duplicate-name"]),
        ("<forAll varName='x'/><principal varRef='x'/><right varRef='x'/>", &["variable-kind"]),
        ("<forAll varName='x'/><mx:play/><v:r varRef='x'>text</v:r>", &["bad-reference"]),
        ("<mx:play licensePartId='p'/><resource licensePartIdRef='p'/>", &["bad-reference"]),
        ("<mx:play/><resource licensePartIdRef='p'/>", &["missing-part"]),
        ("<mx:play licensePartId='p'/><v:r licensePartId='p'/>", &["duplicate-part"]),
        (
            "<mx:play/><v:r licensePartId='p'><v:s licensePartId='q'><v:r licensePartIdRef='p'/></v:s></v:r>",
            &["cyclic-part"],
        ),
        (
            "<keyHolder><info><d:X509Data><d:X509Certificate>AAAA</d:X509Certificate></d:X509Data></info></keyHolder><mx:play/>",
            &["bad-key"],
        ),
    ] {
        assert_eq!(codes(&validate(grant(inside)), Error), wanted, "{inside}");
    }
    assert_eq!(codes(&validate(group("")), Error), ["no-license"]);
    assert_eq!(codes(&validate("<a><b></a>"), Error), ["malformed-xml"]);
}

#[test]
fn warnings_leave_a_file_valid() {
    let interval = |from, until| {
        format!(
            "<mx:play/><validityInterval><notBefore>{from}-01-01T00:00:00</notBefore><notAfter>{until}-01-01T00:00:00</notAfter></validityInterval>"
        )
    };
    let cipher = "<encryptedGrant><CipherData xmlns='http://www.w3.org/2001/04/xmlenc#'><CipherValue>AAAA</CipherValue></CipherData></encryptedGrant>";
    let with_id = grant("<mx:play/>").replacen(" xmlns=", " licenseId='one' xmlns=", 1);
    for (xml, wanted) in [
        (grant("<forAll varName='x'/><mx:play/>"), "unused-variable"),
        (grant(&interval(9000, 8000)), "empty-interval"),
        (grant(&interval(2000, 2001)), "expired"),
        (grant(cipher), "encrypted"),
        (license("<grant><mx:play/></grant>"), "no-issuer"),
        (group(&with_id.repeat(2)), "repeated-id"),
        (
            grant("<issue/>")
                .replace("urn:mpeg:mpeg21:2003:01-REL-R-NS", "http://www.xrml.org/schema/2001/11/xrml2core"),
            "unchecked-dialect",
        ),
    ] {
        let report = validate(xml);
        assert_eq!((report.is_valid(), codes(&report, Warning)), (true, vec![wanted]));
    }
}

#[test]
fn unknown_elements_fill_the_earliest_free_positions() {
    for (inside, wanted) in [
        ("<v:a/>", "Perm(*, v:a)"),
        ("<v:a/><v:b/>", "Perm(v:a, v:b)"),
        ("<v:a/><v:b/><v:c/><v:d/>", "v:d -> Perm(v:a, v:b, v:c)"),
        ("<mx:play/><v:a/>", "Perm(*, play, v:a)"),
        ("<mx:play/><allConditions><v:a/></allConditions>", "v:a -> Perm(*, play)"),
        ("<v:a/>[A]<v:b/>", "v:b -> Perm(*, v:a, principal(A))"),
    ] {
        assert_eq!(notation(&grant(inside)), format!("license (A, {wanted});"));
    }
}

#[test]
fn a_part_takes_its_variables_from_where_it_is_used() {
    let xml = license(
        "<inventory><keyHolder licensePartId='who' varRef='x'/></inventory>
         <grant><forAll varName='x'/><principal licensePartIdRef='who'/><issue/>
           <grant><forAll varName='r'/><keyHolder licensePartIdRef='who'/><right varRef='r'/></grant></grant><issuer>[A]</issuer>",
    );
    assert_eq!(notation(&xml), "license (A, forall x: r:keyHolder (Perm(x, issue, forall r (Perm(x, r)))));");
}

#[test]
fn a_name_beside_a_key_is_only_a_label() {
    let holder = |key: &str| {
        grant(&format!(
            "<keyHolder><info><d:KeyName>Bank</d:KeyName><d:KeyValue>{key}</d:KeyValue></info></keyHolder><mx:play/>"
        ))
    };
    assert!(
        !notation(&holder("<d:RSAKeyValue><d:Modulus>wN4=</d:Modulus><d:Exponent>AQAB</d:Exponent></d:RSAKeyValue>"))
            .contains("Bank")
    );
    assert!(notation(&holder("<d:DSAKeyValue><d:Y>wN4=</d:Y></d:DSAKeyValue>")).contains(":DSAKeyValue"));
}

#[test]
fn only_other_kinds_of_file_are_unrelated() {
    let is_unrelated = |name, text: &str| xrml_xml::validate(name, text, Default::default()).is_unrelated_file();
    for text in ["<html/>", "<html>", "License text.", "let x = 1 + 1;", "\u{1}\u{2}", ""] {
        assert!(is_unrelated("notes", text), "{text}");
    }
    for (name, text) in [
        ("a", &grant("")[..90]),
        ("a", "license (A, P(B)"),
        ("a.xrn", "licnse"),
        ("a.xrm-ms", ""),
        ("a", "<license><grant/></license>"),
    ] {
        assert!(!is_unrelated(name, text), "{text}");
    }
}
