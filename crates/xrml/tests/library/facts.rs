//! Facts, duties and licence ids.

use crate::setup::{code, file, fixture, policy};
use std::time::Duration;
use xrml::Answer::{Conditional, No, Yes};
use xrml::{
    Answer, CauseKind, Decision, Documents, Facts, Format, LicenseState, Outcome, Policy, Territory, Validator,
};

const THREE: &str = r#"sx:exerciseLimit(sx:count("3"))"#;

fn fresh() -> Facts {
    Facts::new().other_licenses(LicenseState::new().uses(0).first_use(None).time_used(Duration::ZERO))
}

/// With a proof. The answer, its duties and its conditions must be the same without one.
fn ask(licenses: &str, facts: Facts) -> Outcome {
    let policy = policy(&licenses.replace("THREE", THREE));
    let session = |explains| policy.session().explain(explains).at("2030-01-31".parse().unwrap()).facts(facts.clone());
    let [outcome, bare] = [true, false].map(|explains| session(explains).ask_notation("P(A)").unwrap());
    let summary = |outcome: &Outcome| {
        let mut open = Vec::from_iter(
            outcome.conditions().iter().map(|open| format!("{} {:?}", open.condition(), open.license())),
        );
        open.sort();
        (outcome.answer(), duties(outcome), open)
    };
    assert_eq!(summary(&outcome), summary(&bare));
    outcome
}

fn duties(outcome: &Outcome) -> Vec<String> {
    let mut duties = Vec::from_iter(outcome.duties().iter().map(|duty| format!("{} {}", duty.kind(), duty.license())));
    duties.sort();
    duties
}

fn answer(condition: &str, state: LicenseState) -> Answer {
    ask(&format!("license \"a\" (Root, {condition} -> P(A));"), Facts::new().license("a", state)).answer()
}

#[test]
fn each_condition_on_state_is_met_ruled_out_or_left() {
    let (state, hours) = (LicenseState::new(), |hours: u64| Duration::from_secs(hours * 3600));
    let since = |time: &str| state.first_use(Some(time.parse().unwrap()));
    let (rental, meter) =
        (r#"sx:validityIntervalFloating(sx:duration("P1M"))"#, r#"sx:validityTimeMetered(sx:duration("P1D"))"#);
    let fee = r#"sx:feeFlat(sx:rate(sx:amount("5")))"#;
    for (condition, state, wanted) in [
        (THREE, state.uses(2), Yes),
        (THREE, state.uses(3), No),
        (THREE, state.paid(true), Conditional),
        ("sx:exerciseLimit", state.uses(0), Conditional),
        (r#"sx:exerciseLimit(r:serviceReference, sx:count("3"))"#, state.uses(9), Conditional),
        (rental, state.first_use(None), Yes),
        (rental, since("2029-12-31"), Yes),
        (rental, since("2029-12-30T23:59:59Z"), No),
        (rental, since("2030-02-01"), No),
        (meter, state.time_used(hours(23)), Yes),
        (meter, state.time_used(hours(24)), No),
        (r#"sx:validityTimeMetered(sx:duration("P1M"))"#, state.time_used(hours(0)), Conditional),
        (fee, state.paid(true), Yes),
        (fee, state.paid(false), Conditional),
        (&format!("{fee} & {fee}"), state.paid(true), Yes),
        (&format!("{fee} & {}", fee.replace('5', "6")), state.paid(true), Conditional),
    ] {
        assert_eq!(answer(condition, state), wanted, "{condition} with {state:?}");
    }
}

#[test]
fn a_territory_needs_each_part_of_one_location() {
    let license = r#"license (Root, sx:territory(sx:location(sx:country("iso:FR"), sx:city("Lyon")), sx:domain(sx:uri("a.example"))) -> P(A));"#;
    let (france, elsewhere) = (|| Territory::new().country("fr"), |place: Territory| place.domain("b.example"));
    let places =
        [france().city("LYON"), elsewhere(france()), france().city("Paris"), elsewhere(france().city("Paris"))];
    assert_eq!(
        places.map(|place| ask(license, Facts::new().territory(place)).answer()),
        [Yes, Conditional, Conditional, No]
    );
    assert_eq!(
        ask("license (Root, sx:territory(sx:location) -> P(A));", Facts::new().territory(france())).answer(),
        Conditional
    );
}

#[test]
fn a_blank_part_of_a_territory_lifts_no_ban() {
    let licenses = r#"license (Root, not Said(Club, Banned(A)) -> P(A));
        license (Club, sx:territory(sx:location(sx:city("Lyon"))) -> Banned(A));"#;
    let answer = |city| ask(licenses, Facts::new().territory(Territory::new().city(city))).answer();
    assert_eq!(["Lyon", "Paris", "", " "].map(answer), [No, Yes, Conditional, Conditional]);
}

#[test]
fn state_belongs_to_one_licence_by_its_id() {
    let uuid = "5eed0005-0000-4000-8000-00000000000a";
    let license = format!("license \"{{{}}}\" (Root, THREE -> P(A));", uuid.to_uppercase());
    let spent = ask(&license, fresh().license(&format!("urn:uuid:{uuid}"), LicenseState::new().uses(3)));
    assert_eq!((spent.cause_kind(), spent.cause().unwrap().contains("3 of 3")), (Some(CauseKind::Facts), true));
    assert_eq!(ask(&license, fresh().license(uuid, LicenseState::new())).answer(), Conditional);
    assert_eq!(ask(&format!("{license} license \"{uuid}\" (Eve, Q(A));"), fresh()).answer(), Conditional);
    assert_eq!(ask("license (Root, THREE -> P(A));", fresh()).answer(), Conditional);
}

#[test]
fn duties_come_from_every_link_and_never_from_a_ban() {
    let chain = r#"license "a" (Root, forall g (THREE -> Perm(Shop, issue, g)));
        license "b" (Shop, Said(Club, M(A)) & not Said(Club, Banned(A)) & THREE & sx:seekApproval -> P(A));
        license "c" (Club, THREE -> M(A));
        license "d" (Club, THREE & sx:trackReport -> Banned(A));"#;
    let outcome = ask(chain, fresh());
    assert_eq!(
        (outcome.answer(), duties(&outcome).join(",")),
        (Conditional, "count-use a,count-use b,count-use c".into())
    );
    assert!(outcome.proof().iter().any(|step| step.fact() == Some("0 of 3 uses are spent")));
}

#[test]
fn a_proof_with_no_duties_is_preferred_but_lifts_no_ban() {
    let trial = r#"license "trial" (Root, THREE -> P(A));"#;
    let bought = r#"license (Root, not Said(Club, Banned(A)) -> P(A));"#;
    let denial = "license (Root, Q(A)); license (Root, sx:seekApproval -> not Q(A));";
    for others in [bought, &format!("{bought} {denial}")] {
        assert_eq!(duties(&ask(&format!("{trial} {others}"), fresh())), [""; 0]);
        let banned = format!("{trial} {others} license \"ban\" (Club, THREE -> Banned(A));");
        assert_eq!(duties(&ask(&banned, fresh())), ["count-use trial"]);
    }
}

#[test]
fn a_proof_with_no_duties_is_preferred_even_if_it_needs_cases() {
    for free in [
        "license (Root, E(A) -> P(A)); license (Root, not E(A) -> P(A));",
        "license (Root, not Ban(A) -> P(A)); license (Root, Ban(A) -> Bad(A)); license (Root, not Bad(A));",
    ] {
        let outcome = ask(&format!("license \"trial\" (Root, THREE -> P(A)); {free}"), fresh());
        assert_eq!((outcome.answer(), duties(&outcome)), (Yes, vec![]), "{free}");
    }
}

/// `Root` gives a group to `C`, who lends it to `B`, who lends it to `A`.
fn lent_twice(members: &str) -> String {
    let link = |(id, from, to)| format!("license \"{id}\" ({from}, group for {to} {{ {members} }} delegable);");
    [("a", "Root", "C"), ("b", "C", "B"), ("c", "B", "A")].map(link).concat()
}

#[test]
fn a_member_of_a_lent_group_has_its_state_in_every_licence_above() {
    let spent = |id| fresh().license(id, LicenseState::new().uses(3));
    for members in ["THREE -> P(*); Q(*)", "Q(*); THREE -> group { P(*) }"] {
        let lent = lent_twice(members);
        assert_eq!(duties(&ask(&lent, fresh())), ["count-use a", "count-use b", "count-use c"]);
        for id in ["a", "b", "c"] {
            assert_eq!(ask(&lent, spent(id)).cause_kind(), Some(CauseKind::Facts), "{id} in {members}");
            let open = ask(&lent, fresh().license(id, LicenseState::new()));
            assert_eq!(Vec::from_iter(open.conditions().iter().map(|open| open.license())), [Some(id)]);
        }
        let another_source = format!("{lent} license \"d\" (Root, group for B {{ {members} }} delegable);");
        assert_eq!(duties(&ask(&another_source, spent("a"))), ["count-use c", "count-use d"]);
    }
    let other_member = ask(&lent_twice("P(*); THREE -> Q(*)"), spent("a"));
    assert_eq!((other_member.answer(), duties(&other_member)), (Yes, vec![]));
    let by_cases = lent_twice("THREE & E(A) -> P(*); THREE & not E(A) -> P(*)");
    assert_ne!(ask(&by_cases, spent("a")).answer(), Yes);
}

#[test]
fn the_function_is_asked_about_a_lent_member_in_every_licence_above() {
    let policy = policy(&lent_twice("sx:seekApproval -> P(*)"));
    let answer = |refused| {
        let decide = |condition: xrml::OpenElement| Decision::from(condition.license() != Some(refused));
        policy.session().ask_notation_with("P(A)", decide).unwrap().answer()
    };
    assert_eq!(["a", "c", "another"].map(answer), [No, No, Yes]);
}

#[test]
fn state_with_a_variable_that_a_copy_keeps_is_left_to_meet_above_it() {
    let grant =
        |holder| format!("forall n: sx:count (sx:exerciseLimit(n) & Perm(Root, sell, v:pack(n)) -> P({holder})");
    let outcome = ask(
        &format!(
            r#"namespace v = "urn:v"; license (Root, Perm(Root, sell, v:pack(sx:count("3"))));
            license "a" (Root, {} delegable)); license "b" (B, {}));"#,
            grant("B"),
            grant("A")
        ),
        fresh(),
    );
    let open = Vec::from_iter(outcome.conditions().iter().map(|open| (open.condition(), open.license())));
    assert_eq!((open, duties(&outcome)), (vec![("sx:exerciseLimit", Some("a"))], vec!["count-use b".into()]));
}

#[test]
fn the_function_is_asked_for_each_licence_only_if_it_looks() {
    let policy = policy(
        r#"license "a" (Root, forall g (sx:seekApproval -> Perm(Shop, issue, g))); license "b" (Shop, sx:seekApproval -> P(A));"#,
    );
    let (mut seen, mut calls) = (Vec::new(), 0);
    let outcome = policy.session().ask_notation_with("P(A)", |condition| {
        seen.push(condition.license().unwrap().to_owned());
        if condition.license() == Some("a") { Decision::Met } else { Decision::Open }
    });
    assert_eq!((seen.len(), outcome.unwrap().conditions()[0].license()), (2, Some("b")));
    let outcome = policy.session().ask_notation_with("P(A)", |_| {
        calls += 1;
        Decision::Met
    });
    assert_eq!((calls, outcome.unwrap().answer()), (1, Yes));
}

#[test]
fn a_slip_in_the_facts_is_an_error() {
    let uuid = "5eed0005-0000-4000-8000-00000000000a";
    let twice = format!(r#"{{"licenses": {{"{uuid}": {{}}, "{{{uuid}}}": {{}}}}}}"#);
    let states = [
        "uses\": -1",
        "uses\": null",
        "uses\": 1.5",
        "uses\": 1, \"uses\": 1",
        "used\": 1",
        "paid\": null",
        "time_used\": \"P1M\"",
        "time_used\": \"-PT1S\"",
        "first_use\": \"soon\"",
    ];
    let states = states.map(|state| format!("{{\"other_licenses\": {{\"{state}}}}}"));
    for text in ["", "[]", r#"{"territory": ["DE"]}"#, r#"{"territory": null}"#, &twice]
        .into_iter()
        .chain(states.iter().map(|one| &**one))
    {
        assert_eq!(code(Policy::builder().facts_file(file(text)).build()), "bad-facts", "{text}");
    }
}

#[test]
fn statements_with_one_id_and_issuer_are_one_licence_in_every_form() {
    let text = r#"license "a" (S, P(A)); license (S, P(B)); license "a" (S, P(C)); license "a" (T, P(D)); license "b" ({}, P(E));"#;
    let convert = |text: &str, format| Documents::read(file(text)).unwrap().convert(format).unwrap();
    for text in [text.into(), convert(&convert(text, Format::Mpeg21), Format::Notation)] {
        let validation = Validator::new().validate(file(&text));
        let ids = validation.reports()[0].licenses().iter().map(|license| license.id());
        assert_eq!(Vec::from_iter(ids), [Some("a"), None, Some("a"), Some("b")], "{text}");
    }
}

#[test]
fn notation_of_version_1_reads_as_the_xml_that_a_release_made_of_it() {
    let [notation, xml] = ["language/tour.xrn", "language/tour-xrml.xml"].map(|name| file(fixture(name)));
    let licenses = |files: &xrml::Files| {
        let validation = Validator::new().validate(files.clone());
        Vec::from_iter(
            validation.reports()[0].licenses().iter().map(|license| (license.id().is_some(), license.issuers().len())),
        )
    };
    assert_eq!(licenses(&notation), licenses(&xml));
    let [notation, xml] = [notation, xml].map(|files| Policy::builder().licenses(files).build().unwrap());
    assert!(notation.diff(&xml).is_empty());
}
