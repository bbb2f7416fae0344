//! Typed values, `xsi:type`, and XrML 2.0's spellings.

use crate::{codes, license, validate};
use xrml_syntax::Document;
use xrml_syntax::Severity::Error;
use xrml_xml::Dialect;

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xs='http://www.w3.org/2001/XMLSchema'";

fn grant(inside: &str) -> String {
    license(&format!("<grant {XSI}>{inside}</grant><issuer>[A]</issuer>"))
}

/// The last statement on one line, which must be the same after a trip through the notation and through XML.
#[track_caller]
fn said(document: Document) -> String {
    let last = |document: &Document| {
        let text = document.to_notation();
        text[text.rfind("license (").unwrap()..].lines().map(str::trim).collect::<String>().replace(", ", ",")
    };
    let (wanted, again) = (last(&document), Document::parse("again", document.to_notation()).unwrap());
    assert_eq!(last(&again), wanted);
    let xml = xrml_xml::write(&[document], Dialect::Mpeg21).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(last(&xrml_xml::read("again", xml).unwrap()), wanted);
    wanted
}

#[track_caller]
fn from_xml(inside: &str) -> String {
    said(xrml_xml::read("file", grant(inside)).unwrap_or_else(|error| panic!("{error}")))
}

#[track_caller]
fn from_notation(grant: &str) -> String {
    let head = "namespace v = \"urn:v\"; namespace xsi = \"http://www.w3.org/2001/XMLSchema-instance\";";
    said(Document::parse("file", format!("{head} license (A, {grant});")).unwrap())
}

#[test]
fn a_typed_value_is_one_term_however_it_is_spelt() {
    for (xml, notation, wanted) in [
        (
            "<sx:rightUri definition=' lend'/><digitalResource><nonSecureIndirect URI='a&#10; b '/></digitalResource>",
            r#"Perm(*, "lend ", " a\tb")"#,
            r#"Perm(*,lend,"a b")"#,
        ),
        ("[A]<possessProperty/><sx:propertyUri definition='P '/>", r#"" P"(A)"#, "P(A)"),
        (
            "<mx:play/><validityInterval><notAfter> 2030-01-01T01:00:00.0+01:00 </notAfter></validityInterval>",
            r#"valid(until = "2029-12-31T24:00:00") -> Perm(*, play)"#,
            r#"valid(until = "2030-01-01T00:00:00Z")"#,
        ),
        (
            "<mx:play/><sx:exerciseLimit><sx:count>+5</sx:count></sx:exerciseLimit>",
            r#"sx:exerciseLimit(sx:count("05")) -> Perm(*, play)"#,
            r#"sx:count("5")"#,
        ),
        (
            "<mx:play/><sx:feePerUse><sx:rate><sx:amount>1.50</sx:amount><sx:currency> v:EUR</sx:currency></sx:rate></sx:feePerUse>",
            r#"sx:feePerUse(sx:rate(sx:amount("15e-1"), sx:currency("v:EUR"))) -> Perm(*, play)"#,
            r#"sx:amount("1.5"),sx:currency(qname(v:EUR))"#,
        ),
        (
            "<mx:play/><digitalResource><binary>QU\nJD</binary></digitalResource>",
            r#"Perm(*, play, r:digitalResource(r:binary("Q UJD")))"#,
            r#"r:binary("QUJD")"#,
        ),
        (
            "<mx:play/><sx:trackReport><sx:communicationFailurePolicy/></sx:trackReport>",
            r#"sx:trackReport(sx:communicationFailurePolicy(" required")) -> Perm(*, play)"#,
            r#"sx:communicationFailurePolicy("required")"#,
        ),
        (
            "<mx:play/><v:r xmlns:w='urn:v' xsi:type=' w:T'/><allConditions/>",
            r#"Perm(*, play, v:r(xsi:type = "v:T"))"#,
            r#"xsi:type = "{urn:v}T""#,
        ),
    ] {
        assert_eq!(from_xml(xml), from_notation(notation));
        assert!(from_xml(xml).contains(wanted), "{}", from_xml(xml));
    }
}

#[test]
fn strings_and_a_vendors_values_stay_as_written() {
    let kept = from_xml("<mx:play/><v:count URI=' a'>05 </v:count>");
    assert!(kept.contains(r#"v:count(URI = " a","05 ")"#), "{kept}");
    assert_ne!(from_notation(r#"P(" A")"#), from_notation("P(A)"));
    assert_ne!(from_notation(r#"Perm(A, " play")"#), from_notation("Perm(A, play)"));
}

#[test]
fn a_periodic_start_keeps_its_zone_only_where_months_depend_on_it() {
    for (start, period, wanted) in [
        ("2024-03-01T00:00:00+02:00", "PT24H", r#"start = "2024-02-29T22:00:00Z",period = "P1D""#),
        ("2024-03-10T00:00:00+02:00", "P12M", r#"start = "2024-03-09T22:00:00Z",period = "P1Y""#),
        ("2024-03-01T00:00:00.0+02:00", "P1M", r#"start = "2024-03-01T00:00:00+02:00""#),
        ("2024-01-30T00:00:00+02:00", "P1M", r#"start = "2024-01-30T00:00:00+02:00""#),
    ] {
        let grant =
            format!(r#"periodic(start = "{start}", period = "{period}", duration = "PT1H", count = 03) -> P(A)"#);
        assert!(from_notation(&grant).contains(wanted), "{}", from_notation(&grant));
    }
}

#[test]
fn spaces_around_a_resource_do_not_count_in_a_long_run_of_statements() {
    let text = |resource: &str| format!("license (A, Perm(B, play, \"{resource}\"));\n").repeat(100);
    let read = |resource| Document::parse("file", text(resource)).unwrap().to_notation();
    assert_eq!(read(" song "), read("song"));
}

#[test]
fn an_elements_own_type_changes_nothing() {
    let typed = "<forAll varName='x'/><keyHolder varRef='x' xsi:type='KeyHolder'/><mx:play xsi:type='mx:Play'/>\
                 <digitalResource><nonSecureIndirect xsi:type='NonSecureReference' URI='a'/></digitalResource>\
                 <validityInterval xsi:type='ValidityInterval'>\
                 <notAfter xsi:type='xs:dateTime'>2030-01-01T00:00:00Z</notAfter></validityInterval>";
    let wanted = r#"forall x: r:keyHolder (valid(until = "2030-01-01T00:00:00Z") -> Perm(x, play, a))"#;
    assert_eq!(from_xml(typed), from_notation(wanted));
}

#[test]
fn no_other_type_passes_for_it() {
    for named in ["v:Play", "Play", "mx:play", "mx:Print", "z:Play", "old:Play", "xs:anyType", ""] {
        let xml = grant(&format!("<mx:play xmlns:old='urn:mpeg:mpeg21:2002:01-REL-NS' xsi:type='{named}'/>"));
        assert_eq!(codes(&validate(xml), Error), ["unknown-attribute"], "{named}");
    }
}

#[test]
fn xrml_2_0_has_its_own_names_for_two_elements() {
    let written = |year: &str, pattern: &str, state: &str| {
        format!(
            "<license xmlns='http://www.xrml.org/schema/{year}/xrml2core' xmlns:sx='http://www.xrml.org/schema/{year}/xrml2sx' \
             xmlns:v='urn:v'><grant><forAll varName='x'><{pattern}>v:a</{pattern}></forAll><issue/><resource varRef='x'/>\
             <sx:exerciseLimit><{state}><v:counter/></{state}></sx:exerciseLimit></grant></license>"
        )
    };
    let read = |xml: String| xrml_xml::read("file", xml).map(|document| document.to_notation()).ok();
    let wanted = read(written("2002/05", "anXmlExpression", "serviceReference"));
    assert!(wanted.is_some());
    assert_eq!(read(written("2001/11", "xmlExpression", "sx:stateReference")), wanted);
    assert_eq!(read(written("2002/05", "xmlExpression", "serviceReference")), None);
    assert_eq!(read(written("2002/05", "anXmlExpression", "sx:stateReference")), None);
}
