//! Sets of many shapes are answered in few steps each, however many licences stand beside the ones that matter.
//! Steps are counted, not timed, and the budget is far below what trying every licence would take.

use crate::builder;
use xrml_eval::Answer::{self, Conditional, No, Yes};
use xrml_eval::{Filter, Semantics};

const LICENSES: usize = 600;
const STEPS: u64 = 500;

fn policy(semantics: Semantics, steps: u64, license: impl Fn(usize) -> String) -> xrml_eval::Policy {
    let text = format!("namespace v = \"urn:v\"; {}", (0..LICENSES).map(license).collect::<String>());
    builder(&text, "").trust_issuer("Label").semantics(semantics).max_steps(steps).build().unwrap()
}

#[track_caller]
fn check(semantics: Semantics, license: impl Fn(usize) -> String, questions: &[(&str, Answer)]) {
    let policy = policy(semantics, STEPS, license);
    questions.iter().for_each(|&(question, wanted)| assert_eq!(crate::answer(&policy, question), wanted, "{question}"));
}

#[test]
fn the_index_sees_inside_vendor_terms() {
    let rule = |n| format!("license (Label, forall x (Perm(Ann, play, v:film(v:id(v:series(\"{n}\"), x)))));");
    let ask = |n: usize| format!("Perm(Ann, play, v:film(v:id(v:series(\"{n}\"), v:pilot)))");
    check(Semantics::Corrected, rule, &[(&ask(599), Yes), (&ask(600), No)]);
}

#[test]
fn the_index_sees_patterns_and_conditions_of_grants_to_be_issued() {
    let by_pattern =
        |n| format!("license (Label, forall g where [grantPattern(resource = s{n})] (Perm(Shop, issue, g)));");
    let ask = |n: usize| format!("Perm(Shop, issue, Perm(Ann, play, s{n}))");
    check(Semantics::Corrected, by_pattern, &[(&ask(599), Yes), (&ask(600), No)]);
    let by_condition = |n| format!("license (Label, forall p (Perm(Shop, issue, v:plan{n} -> Perm(p, play, song))));");
    let ask = |n: usize| format!("Perm(Shop, issue, v:plan{n} -> Perm(Ann, play, song))");
    check(Semantics::Corrected, by_condition, &[(&ask(599), Yes), (&ask(600), No)]);
}

#[test]
fn a_set_is_found_by_a_member() {
    let pair = |n| format!("license (Label, Perm({{a{n}, b{n}}}, open, vault));");
    check(
        Semantics::Mpeg21,
        pair,
        &[("Perm({a599, b599, a3}, open, vault)", Yes), ("Perm({a599, b3}, open, vault)", No)],
    );
}

#[test]
fn issued_looks_only_at_grants_that_may_match() {
    let sale = |n| {
        format!(
            "license (Shop, Perm(u{n}, play, song));
                 license (Label, issued(grantPattern(principal = u{}), issuers(Shop)) -> Fan(u{n}));",
            2 * n
        )
    };
    check(Semantics::Corrected, sale, &[("Fan(u299)", Yes), ("Fan(u300)", No)]);
}

#[test]
fn rules_that_can_be_no_firmer_are_passed_over_and_no_other() {
    let tariff = |n| match n {
        599 => "license (Label, forall p (Member(p) -> Perm(p, play, song))); license (Label, Member(Bob));".into(),
        _ => format!("license (Label, forall p (v:tariff{n} -> Perm(p, play, song)));"),
    };
    check(Semantics::Corrected, tariff, &[("Perm(Ann, play, song)", Conditional), ("Perm(Bob, play, song)", Yes)]);
    let text: String = (0..LICENSES).map(tariff).collect();
    let assuming = builder(&format!("namespace v = \"urn:v\"; {text}"), "").trust_issuer("Label").assume("v:tariff598");
    assert_eq!(crate::answer(&assuming.build().unwrap(), "Perm(Ann, play, song)"), Yes);
}

#[test]
fn a_join_starts_with_the_condition_that_narrows_most() {
    let club = |n| {
        format!(
            "license (Bank, Paid(u{n})); license (c{n}, Member(u{n}));
                 license (Label, forall p (Said(Bank, Paid(p)) & Said(c{n}, Member(p)) -> Perm(p, play, s{n})));"
        )
    };
    for semantics in [Semantics::Corrected, Semantics::Mpeg21] {
        let policy = policy(semantics, 200 * LICENSES as u64, club);
        let listing = policy.session().list(&Filter::default().right("play")).unwrap();
        assert_eq!((listing.conclusions().len(), listing.incomplete()), (LICENSES, None), "{semantics:?}");
    }
}

#[test]
fn one_permission_under_many_conditions_is_found_by_what_is_said_of_its_holder() {
    let offer = |n| {
        let others = match n {
            0 => "license (club0, forall p (Said(Bank, Rich(p)) -> Member(p))); license (Bank, Rich(Ann));",
            1 => "license (club1, Member({Bob, Cy})); license (Bank, Member(Dee)); license (Bank, Paid(u599));",
            2 => "license (stranger, forall p (not Perm(p, play, song))); license (Bank, Paid(Dee));",
            _ => "",
        };
        let paid = if n == 0 { "" } else { "Said(Bank, Paid(p)) & " };
        format!(
            "license (Label, forall p ({paid}Said(club{n}, Member(p)) -> Perm(p, play, song)));
             license (club{n}, Member(u{n})); {others}"
        )
    };
    let questions = ["u599", "u0", "Ann", "u598", "Bob", "Dee"].map(|who| format!("Perm({who}, play, song)"));
    let wanted = questions.iter().map(String::as_str).zip([Yes, Yes, Yes, No, No, No]);
    check(Semantics::Corrected, offer, &Vec::from_iter(wanted));
}

#[test]
fn a_pattern_meets_only_the_resources_that_it_may_match() {
    let edition = |n: usize| {
        format!(
            r#"license (Label, Perm(v:app("{n}"), r:possessProperty, v:product(v:edition(value = "e{}"))));
               license (Label, forall a: v:product where [xpath("edition[@value='' or @value='e{n}']")],
                   id: v:app where [has(a, issuers(Label))] (Perm(u{n}, run, id)));"#,
            n / 2 * 2
        )
    };
    let listing = policy(Semantics::Corrected, 200_000, edition).session().list(&Filter::default().right("run"));
    let listing = listing.unwrap();
    assert_eq!((listing.incomplete(), listing.conclusions().len()), (None, LICENSES));
    let policy = policy(Semantics::Corrected, 20_000, edition);
    for (who, app, wanted) in [(598, 599, Yes), (598, 598, Yes), (599, 599, No), (596, 598, No)] {
        assert_eq!(crate::answer(&policy, &format!("Perm(u{who}, run, v:app(\"{app}\"))")), wanted, "{who} {app}");
    }
}

#[test]
fn authorities_that_differ_only_in_a_condition_are_told_apart() {
    let sale = |user: &str| format!("Perm(Shop, issue, Perm({user}, play, song))");
    let (near, far) = (sale("u599"), sale("u600"));
    let authority = |condition: String| format!("license (Label, forall p ({condition} -> {}));", sale("p"));
    for semantics in [Semantics::Corrected, Semantics::Mpeg21] {
        let by_said =
            |n| authority(format!("Said(region{n}, Lives(p))")) + &format!("license (region{n}, Lives(u{n}));");
        check(semantics, by_said, &[(&near, Yes), (&far, No)]);
        let by_fact = |n| authority(format!("Region{n}(p)")) + &format!("license (Label, Region{n}(u{n}));");
        check(semantics, by_fact, &[(&near, Yes), (&far, No)]);
        let by_none = |n| authority(format!("Said(Bank, Paid(r{n}))")) + "license (Bank, Paid(r599));";
        check(semantics, by_none, &[(&near, Yes)]);
    }
}

#[test]
fn under_mpeg21_a_club_may_leave_its_members_to_another() {
    let offer = |n| {
        let clerk = if n == 7 {
            "license (club7, forall g (Perm(Clerk, issue, g))); license (Clerk, Member(Ann));"
        } else {
            ""
        };
        format!("license (Label, forall p (Said(club{n}, Member(p)) -> Perm(p, play, song))); {clerk}")
    };
    for (semantics, wanted) in [(Semantics::Mpeg21, Yes), (Semantics::Corrected, No)] {
        assert_eq!(crate::answer(&policy(semantics, 100_000, offer), "Perm(Ann, play, song)"), wanted);
    }
}

#[test]
fn expired_rules_are_passed_over_until_the_time_changes() {
    let rule = |n| {
        format!("license (Label, forall p (valid(until = \"{}-01-01T00:00:00Z\") -> Perm(p, play, song)));", 2000 + n)
    };
    let policy = policy(Semantics::Corrected, STEPS, rule);
    let mut session = policy.session();
    for (time, wanted) in [("2700-01-01", No), ("2599-01-01", Yes), ("2599-01-02", No)] {
        session = session.at(time.parse().unwrap());
        assert_eq!(session.ask("Perm(Ann, play, song)").unwrap().answer(), wanted, "{time}");
    }
}

#[test]
fn lendable_grants_that_differ_only_in_a_condition_are_told_apart() {
    for control in ["delegable", "delegable(unchanged)"] {
        let seat = |n| format!("license (Label, v:paid & v:seat{n} -> Perm(Library, play, song) {control});");
        let copy = |n: usize| format!("Perm(Library, issue, v:paid & v:seat{n} -> Perm(Ann, play, song))");
        check(Semantics::Corrected, seat, &[(&copy(599), Conditional), (&copy(600), No)]);
    }
}

#[test]
fn under_mpeg21_a_said_meets_only_its_issuers_deputies() {
    let club = |n| {
        format!(
            "license (Label, forall p (Said(club{n}, Member(p)) -> Perm(p, play, song{n})));
             license (club{n}, forall g (Perm(office{n}, issue, g))); license (office{n}, forall g (Perm(clerk{n}, issue, g)));
             license (clerk{n}, Member(u{n}));"
        )
    };
    let listing = policy(Semantics::Mpeg21, 200_000, club).session().list(&Filter::default().right("play")).unwrap();
    assert_eq!((listing.incomplete(), listing.conclusions().len()), (None, LICENSES));
}

#[test]
fn rules_under_rules_are_found_from_the_facts_about_the_holder() {
    let team = |n| {
        format!(
            "license (Label, forall p (Said(office{n}, Staff(p)) -> Perm(p, play, song)));
             license (office{n}, forall p (Lead(p) -> Staff(p))); license (office{n}, forall p (Said(team{n}, Lead(p)) -> Lead(p)));
             license (team{n}, Lead(u{n}));"
        )
    };
    check(Semantics::Corrected, team, &[("Perm(u599, play, song)", Yes), ("Perm(u600, play, song)", No)]);
}

#[test]
fn denials_are_checked_once_and_not_for_each_pair_of_a_song_and_a_user() {
    let song = |n| {
        format!(
            "license (Label, forall x (Member(x) -> Perm(x, play, s{n}))); license (Label, Member(u{n}));
             license (Label, forall x (Minor(x) -> not Perm(x, play, s{n}))); license (Label, Minor(k{n}));"
        )
    };
    let policy = policy(Semantics::Corrected, 300 * LICENSES as u64, song);
    let ask = |question| crate::answer(&policy, question);
    assert_eq!(["Perm(u7, play, s9)", "Perm(k7, play, s9)", "not Perm(k7, play, s9)"].map(ask), [Yes, No, Yes]);
}

#[test]
fn a_proof_shows_only_the_member_and_the_receiver_that_it_uses() {
    let (songs, users) = ((0..50).map(|n| format!("Perm(*, play, s{n})")), (0..50).map(|n| format!("u{n}")));
    let (songs, users) = (Vec::from_iter(songs).join("; "), Vec::from_iter(users).join(", "));
    let text = format!(
        "license (Label, group for Ann {{ {songs} }}); license (Label, Perm(Bob, play, s0) delegable(to({users})));
         license (Bob, Perm(u7, play, s0));"
    );
    let policy = builder(&text, "").trust_issuer("Label").build().unwrap();
    for (question, step, grant) in [
        ("Perm(Ann, play, s7)", 0, "group for Ann { Perm(*, play, s7) }"),
        ("Perm(u7, play, s0)", 1, "Perm(Bob, play, s0) delegable(to(u7))"),
    ] {
        let outcome = policy.ask(question).unwrap();
        let cited = outcome.proof()[step].license().unwrap();
        assert_eq!((cited.grant(), cited.omitted()), (grant, 49));
        assert!(outcome.proof().iter().all(|step| !step.conclusion().contains("49")), "{outcome}");
    }
}
