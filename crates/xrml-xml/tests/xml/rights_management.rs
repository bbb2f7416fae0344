//! What the rights in an XrML 1.2 certificate mean.

use crate::round_trip::have_same_grants;
use crate::{codes, validate};
use xrml_syntax::Severity;
use xrml_xml::{Dialect, read, write};

const KEY: &str = "<PUBLICKEY><ALGORITHM>RSA</ALGORITHM><PARAMETER name='public-exponent'><VALUE>65537</VALUE>\
                   </PARAMETER><PARAMETER name='modulus'><VALUE>AwHI</VALUE></PARAMETER></PUBLICKEY>";
const ANN: &str = "<OBJECT><ID type='Windows'/><NAME>ann@example.org</NAME><ADDRESS>a@example.org</ADDRESS></OBJECT>";

/// A licence to Ann's key, with more in its work and these conditions on its one right.
fn certificate(in_work: &str, conditions: &str) -> String {
    format!(
        "<XrML version='1.2'><BODY><ISSUEDPRINCIPALS><PRINCIPAL internal-id='1'>{ANN}{KEY}</PRINCIPAL>\
         </ISSUEDPRINCIPALS><WORK><OBJECT><ID>memo</ID></OBJECT>{in_work}<RIGHTSGROUP><RIGHTSLIST><VIEW>\
         <CONDITIONLIST>{conditions}</CONDITIONLIST></VIEW></RIGHTSLIST></RIGHTSGROUP></WORK></BODY></XrML>"
    )
}

#[track_caller]
fn means(certificate: String, grant: &str) {
    let found = read("a", certificate).unwrap();
    let wanted = format!("namespace rms = \"urn:x-xrml:xrml-1.2\"; let ann = rsa(\"yAED\", \"AQAB\"); grant {grant};");
    let wanted = read("b", wanted).unwrap();
    assert!(have_same_grants(&found, &wanted), "{grant}");
    let converted = write(&[found], Dialect::Mpeg21).unwrap();
    assert!(have_same_grants(&read("c", converted).unwrap(), &wanted), "{grant}");
}

#[test]
fn principals_are_keys_addresses_or_anyone() {
    let internal = |word| format!("<PRINCIPAL><OBJECT><ID type='Internal'>{word}</ID></OBJECT></PRINCIPAL>");
    for (access, who) in [
        ("<PRINCIPAL internal-id='1'><ENABLINGBITS>x</ENABLINGBITS></PRINCIPAL>".into(), "ann"),
        (format!("<PRINCIPAL internal-id='1'>{ANN}</PRINCIPAL>"), "ann"),
        (format!("<PRINCIPAL>{ANN}</PRINCIPAL>"), "\"ann@example.org\""),
        (internal("ANYONE"), "*"),
        ("<ANYONE/>".into(), "*"),
        ("<ANYONE/></ACCESS><ACCESS><PRINCIPAL internal-id='1'/>".into(), "ann"),
        ("<PRINCIPAL><OBJECT><NAME>ANYONE</NAME></OBJECT></PRINCIPAL>".into(), "ANYONE"),
        (internal("Owner"), "rms:PRINCIPAL(rms:OBJECT(rms:ID(type = \"Internal\", \"Owner\")))"),
        (
            "<PRINCIPAL><OBJECT><NAME>b@c</NAME></OBJECT><PASSWORD/></PRINCIPAL>".into(),
            "rms:PRINCIPAL(rms:OBJECT(rms:NAME(\"b@c\")), rms:PASSWORD)",
        ),
    ] {
        means(certificate("", &format!("<ACCESS>{access}</ACCESS>")), &format!("Perm({who}, VIEW, memo)"));
    }
    let (owner, access) = (format!("<METADATA><OWNER>{ANN}</OWNER></METADATA>"), internal("Owner"));
    means(certificate(&owner, &format!("<ACCESS>{access}</ACCESS>")), "Perm(\"ann@example.org\", VIEW, memo)");
}

#[test]
fn until_is_excluded_and_preconditions_reach_the_right() {
    let range = "<TIME><RANGETIME><FROM>2029-01-01T00:00</FROM><UNTIL>2030-01-01T00:00</UNTIL></RANGETIME></TIME>";
    let valid = "valid(from = \"2029-01-01T00:00:00Z\", until = \"2029-12-31T23:59:59.999999999Z\")";
    let before = |conditions: &str| certificate(&format!("<PRECONDITIONLIST>{conditions}</PRECONDITIONLIST>"), "");
    means(certificate("", range), &format!("{valid} -> Perm(ann, VIEW, memo)"));
    means(before(range), &format!("{valid} -> Perm(ann, VIEW, memo)"));
    means(
        before(&format!("{range}<TIME><INTERVALTIME days='7'/></TIME>")),
        &format!("{valid} & rms:PRECONDITIONLIST(rms:TIME(rms:INTERVALTIME(days = \"7\"))) -> Perm(ann, VIEW, memo)"),
    );
}

#[test]
fn a_publishing_licence_is_encrypted() {
    let with =
        |id| format!("<XrML version='1.2'><BODY><AUTHENTICATEDDATA id='{id}'>AAAA</AUTHENTICATEDDATA></BODY></XrML>");
    for (id, is_encrypted) in [("Encrypted-Rights-Data", true), ("APPSPECIFIC", false)] {
        assert_eq!(codes(&validate(with(id)), Severity::Warning).contains(&"encrypted"), is_encrypted);
        assert_eq!(read("a", with(id)).unwrap().content().encrypted.is_some(), is_encrypted);
    }
}

#[test]
fn the_owner_has_every_right() {
    let owned = certificate("", "<FEE/>").replace("VIEW>", "OWNER>");
    means(owned, "rms:FEE -> Perm(ann, OWNER, memo); grant forall r (rms:FEE -> Perm(ann, r, memo))");
}
