//! Settling the conditions that no file can.

use crate::setup::code;
use xrml::Answer::{Conditional, Conflict, No, Unknown, Yes};
use xrml::{Builder, Decision, Files, OpenElement, Policy, Question};

const SHOP: &str = r#"namespace v = "urn:vendor";
    license (Root, v:paid(order = "17") -> Perm(Ann, play, song));
    license (Root, v:paid(order = "18") -> Perm(Ann, play, film));
    license (Root, forall x (v:seat(x) & Said(Club, Member(x)) -> Perm(Ann, play, game)));
    license (Club, Member(Bob));
    license (Root, forall x: r:resource (v:owns(x) -> Perm(Ann, play, demo)));"#;
const BOBS_SEAT: &str = "v:seat(principal(Bob))";

fn shop(assumed: &[&str], denied: &[&str]) -> Builder {
    let builder = Policy::builder().licenses(Files::new().bytes("shop.xrn", SHOP)).trust_issuer("Root");
    denied.iter().fold(assumed.iter().fold(builder, |b, text| b.assume(text)), |b, text| b.deny(text))
}

fn play(resource: &str) -> Question {
    Question::perm("Ann", "play", resource)
}

#[test]
fn a_whole_condition_outranks_its_kind() {
    let order = r#"v:paid(order = "17")"#;
    for (assumed, denied, resource, expected) in [
        (&[order][..], &[][..], "song", Yes),
        (&[order], &[], "film", Conditional),
        (&[order], &["v:paid"], "song", Yes),
        (&[order], &["v:paid"], "film", No),
        (&["v:paid"], &[order], "song", No),
        (&["v:paid"], &[order], "film", Yes),
        (&["v:seat"], &[BOBS_SEAT], "game", No),
        (&[BOBS_SEAT], &["v:seat"], "game", Yes),
        (&["v:owns"], &[], "demo", Yes),
        (&[], &["v:owns"], "demo", No),
        (&["v:owns(v:disc)"], &["v:owns"], "demo", Yes),
        (&["v:owns"], &["v:owns(v:disc)"], "demo", Unknown),
        (&["v:owns(v:disc)"], &[], "demo", Yes),
    ] {
        let policy = shop(assumed, denied).build().unwrap();
        for explains in [true, false] {
            let outcome = policy.session().explain(explains).ask(&play(resource)).unwrap();
            assert_eq!(outcome.answer(), expected, "{assumed:?} but not {denied:?}: {outcome}");
        }
    }
}

#[test]
fn what_cannot_be_settled_is_refused() {
    for both in ["v:paid", BOBS_SEAT] {
        assert_eq!(code(shop(&[both], &[both]).build()), "syntax");
    }
    for decided in
        ["r:validityInterval", "valid(until = \"2020-01-01T00:00:00Z\")", "Said(Club, Member(Ann))", "Member(Ann)"]
    {
        let message = shop(&[], &[decided]).build().unwrap_err().to_string();
        assert!(message.contains("cannot be assumed or denied"), "{message}");
    }
    assert!(shop(&["r:validityInterval"], &[]).build().is_ok());
}

#[test]
fn a_decision_reaches_a_question_in_the_notation_or_as_a_request() {
    let grant = Files::new().bytes("ask.xrn", "license (Root, Perm(Ann, play, song));");
    let xml = xrml::Documents::read(grant).unwrap().convert(xrml::Format::Mpeg21).unwrap();
    let (start, end) = (xml.find("<r:grant>").unwrap(), xml.find("</r:grant>").unwrap());
    let prefixes = r#"xmlns:r="urn:mpeg:mpeg21:2003:01-REL-R-NS" xmlns:mx="urn:mpeg:mpeg21:2003:01-REL-MX-NS"
        xmlns:dsig="http://www.w3.org/2000/09/xmldsig#""#;
    let request = format!("<r:grant {prefixes}>{}</r:grant>", &xml[start + "<r:grant>".len()..end]);
    let request = xrml::Request::read("ask.xml", request).unwrap();
    let policy = shop(&[], &[]).build().unwrap();
    let mut session = policy.session();
    for (decision, expected) in [(Decision::Met, Yes), (Decision::Failed, No), (Decision::Open, Conditional)] {
        assert_eq!(session.ask_notation_with("Perm(Ann, play, song)", |_| decision).unwrap().answer(), expected);
        assert_eq!(session.ask_request_with(&request, |_| decision).unwrap().answer(), expected);
    }
}

#[test]
fn a_decision_lasts_for_one_question() {
    let policy = shop(&[], &[]).build().unwrap();
    let mut session = policy.session();
    for (decision, expected) in [(Decision::Met, Yes), (Decision::Failed, No), (Decision::Open, Conditional)] {
        assert_eq!(session.ask_with(&play("song"), |_| decision).unwrap().answer(), expected);
        assert_eq!(session.ask(&play("song")).unwrap().answer(), Conditional);
    }
}

#[test]
fn the_function_sees_each_open_condition_once_with_its_values() {
    let seen = |builder: Builder, resource: &str| {
        let mut seen = Vec::new();
        let note = |condition: OpenElement| {
            let inside: Vec<_> = condition.children().map(|child| child.text()).collect();
            seen.push(format!(
                "{} {} {:?} {inside:?}",
                condition.namespace(),
                condition.name(),
                condition.attribute("order")
            ));
            Decision::Met
        };
        (builder.build().unwrap().session().ask_with(&play(resource), note).unwrap().answer(), seen)
    };
    assert_eq!(seen(shop(&[], &[]), "song"), (Yes, vec![r#"urn:vendor paid Some("17") []"#.into()]));
    assert_eq!(seen(shop(&[], &[]), "game"), (Yes, vec![r#"urn:vendor seat None ["Bob"]"#.into()]));
    assert_eq!(seen(shop(&[], &[]), "demo"), (Conditional, vec![]));
    assert_eq!(seen(shop(&[], &["v:paid"]), "song"), (No, vec![]));
}

#[test]
fn the_function_decides_the_conditions_of_denials_too() {
    let ban = "namespace v = \"urn:vendor\"; license (Root, v:late -> not Perm(Ann, play, song));";
    let policy = shop(&["v:paid"], &[]).licenses(Files::new().bytes("ban.xrn", ban)).build().unwrap();
    let mut session = policy.session();
    for (decision, expected) in [(Decision::Failed, Yes), (Decision::Met, Conflict), (Decision::Failed, Yes)] {
        assert_eq!(session.ask_with(&play("song"), |_| decision).unwrap().answer(), expected);
        assert_eq!(session.ask(&play("song")).unwrap().answer(), Conditional);
    }
}
