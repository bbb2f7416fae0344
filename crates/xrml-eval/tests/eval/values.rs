//! Answers that hang on the value inside an element.

use crate::{answer, policy};
use xrml_eval::Answer::{Conditional, No, Yes};

#[test]
fn a_ban_holds_however_its_uri_is_spelt() {
    let roots = "grant not Said(Shop, Banned(Ann)) -> Perm(Ann, play, song);";
    assert_eq!(answer(&policy("license (Shop, Other(Ann));", roots), "Perm(Ann, play, \" song\")"), Yes);
    assert_eq!(answer(&policy("license (Shop, \" Banned \"(Ann));", roots), "Perm(Ann, play, song)"), No);
}

#[test]
fn authority_covers_another_spelling_of_the_same_time() {
    let until = |time| format!("valid(until = \"{time}\") -> P(Ann)");
    let root = format!("grant Perm(Shop, issue, {});", until("2030-01-01T00:00:00Z"));
    for (time, wanted) in [("2030-01-01T01:00:00+01:00", Yes), ("2030-01-01T00:00:00+01:00", No)] {
        assert_eq!(answer(&policy(&format!("license (Shop, {});", until(time)), &root), "P(Ann)"), wanted);
    }
}

#[test]
fn freshness_is_met_only_when_no_check_is_necessary() {
    for (inside, wanted) in [
        ("r:noCheckNecessary", Yes),
        ("r:maxIntervalSinceLastCheck(\"P1D\")", Conditional),
        ("sx:noCheckNecessary", Conditional),
    ] {
        assert_eq!(answer(&policy("", &format!("grant r:revocationFreshness({inside}) -> P(Ann);")), "P(Ann)"), wanted);
    }
}

#[test]
fn a_string_is_the_same_in_either_kind_of_quotes() {
    let in_file = |n| format!(r#"license (Label, Perm('O\'Neil {n}', play, 'a "b"'));"#);
    let policy = crate::policy(&(0..40).map(in_file).collect::<String>(), "grant forall g (Perm(Label, issue, g));");
    for (question, wanted) in [
        (r#"Perm("O'Neil 39", play, "a \"b\"")"#, xrml_eval::Answer::Yes),
        (r#"Perm('O\'Neil 0', play, 'a "b"')"#, xrml_eval::Answer::Yes),
        (r#"Perm('O\'Neil 0', play, 'a b')"#, xrml_eval::Answer::No),
    ] {
        assert_eq!(crate::answer(&policy, question), wanted, "{question}");
    }
    assert!(policy.session().ask(r#"Perm('Ann", play, song)"#).is_err());
}
