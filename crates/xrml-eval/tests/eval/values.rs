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
