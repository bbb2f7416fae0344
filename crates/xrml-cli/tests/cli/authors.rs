//! The slips that an author of licences makes, and what a picture or an analysis says of them.

use crate::{Scratch, xrml};

#[test]
fn a_slip_in_a_standard_element_is_an_error_to_validate_and_a_warning_elsewhere() {
    for (grant, code, said) in [
        ("sx:teritory -> P(A)", "unknown-element", "`sx:territory`"),
        ("sx:territory(sx:locaton) -> P(A)", "unknown-element", "`sx:location`"),
        ("Perm(A, sx:play, song)", "unknown-element", "`mx:play`"),
        ("sx:exerciseLimit(\"3\") -> P(A)", "stray-text", "`sx:count`"),
        ("sx:exerciseLimit(sx:count(\"three\")) -> P(A)", "bad-value", "whole number"),
        ("sx:exerciseLimit(sx:duration(\"P1D\")) -> P(A)", "unexpected-element", "`sx:count`"),
        ("sx:exerciseLimit(count = \"3\") -> P(A)", "unknown-attribute", "`count`"),
        ("sx:feeFlat(sx:rate(sx:currency(\"EUR\"))) -> P(A)", "unexpected-element", "`sx:amount`"),
        ("sx:territory(sx:domain) -> P(A)", "missing-element", "`sx:uri`"),
        ("Perm(A, sx:territory, song)", "unexpected-element", "not a right"),
    ] {
        let file = Scratch::new(format!("license (S, Q(A));\nlicense (S, {grant});"));
        let checked = xrml(&format!("validate {file}"));
        let is_told = |text: &str| text.contains(code) && text.contains(said) && text.contains(":2:");
        assert!(checked.code == 1 && is_told(&checked.out), "{}", checked.out);
        assert_eq!(checked.out.matches("error[").count(), 1, "{}", checked.out);
        let asked = xrml(&format!("query {file} --trust-issuer S --ask 'Q(A)'"));
        assert!(asked.code == 0 && is_told(&asked.err), "{}", asked.err);
    }
}

#[test]
fn what_either_dialect_allows_is_sound() {
    let conditions = "sx:feeFlat & sx:fee & r:revocationFreshness(r:noCheckNecessary) & sx:exerciseLimit(x)";
    let file = Scratch::new(format!("license (S, forall x ({conditions} -> P(A)));"));
    assert_eq!(xrml(&format!("validate {file}")).code, 0);
}

#[test]
fn a_slip_in_a_question_or_an_option_draws_a_warning() {
    for (arguments, said) in [
        ("query --ask 'Perm(A, mx:paly, song)' --no-proof", "`mx:play`"),
        ("query --ask 'P(A)' --assume sx:teritory", "`sx:territory`"),
        ("query --ask 'P(A)' --deny 'sx:exerciseLimit(\"3\")'", "`sx:count`"),
        ("list --right mx:paly", "`mx:play`"),
        ("list --resource sonng", "`song`"),
        ("list --who Ali --right play", "`Alice`"),
    ] {
        let run = xrml(&format!("{arguments} {}", crate::STORE));
        let printed = run.out + &run.err;
        assert!(printed.lines().any(|line| line.starts_with("warning") && line.contains(said)), "{printed}");
    }
}

#[test]
fn a_bare_date_is_the_whole_day() {
    let file = Scratch::new("license (S, valid(from = \"2030-01-01\", until = \"2030-01-31\") -> P(A));");
    let times = ["2029-12-31T23:59:59Z", "2030-01-01", "2030-01-31T23:59:59.9Z", "2030-02-01"];
    assert_eq!(
        times.map(|at| xrml(&format!("query {file} --trust-issuer S --ask 'P(A)' --at {at}")).code),
        [1, 0, 0, 1]
    );
}

#[test]
fn signing_names_each_party_whose_word_would_be_lost() {
    let warnings = |grant: &str, options: &str| {
        let file = Scratch::new(format!("license \"urn:a\" (Shop, {grant});"));
        let run = xrml(&format!("sign {file} --key fixtures/test-keys/shop.key --as Shop {options}"));
        assert_eq!(run.code, 0, "{}", run.err);
        run.err
    };
    for grant in [
        "not Said(Club, Banned(Bob)) -> P(Bob)",
        "issued(P(Bob), issuers({Club, Shop})) -> P(Bob)",
        "forall x where [has(Member, issuers(Club))] (P(x))",
        "under(roots(forall g (Perm(Club, issue, g))), P(Bob)) -> Q(Bob)",
        "group for Club { forall g (Perm(*, issue, g)) }",
    ] {
        let said = warnings(grant, "");
        assert!(
            said.contains("[unbound-name]") && said.contains("--name Club=") && said.lines().count() == 1,
            "{said}"
        );
        assert_eq!(warnings(grant, "--name Club=fixtures/test-keys/club.pem"), "");
    }
}

#[test]
fn a_grant_is_drawn_as_sound_only_if_it_is() {
    for (licenses, remark) in [
        ("license (S, valid(until = \"2001-01-01\") -> P(A));", "out of date"),
        ("license (S, sx:seekApproval -> P(A));", "conditional"),
        ("license (S, Said(T, Q(A)) -> P(A));", "condition not met"),
        (
            "license (S, forall x (Said(T, Q(x)) -> P(x))); license (T, R(A) -> Q(A)); license (T, R(A));",
            "2 grants, counts under Said",
        ),
        ("license (S, Said(T, Q(A)) -> P(A)); license (T, Q(A)); license (T, Q(B));", "1 grant, unauthorised"),
    ] {
        let file = Scratch::new(licenses);
        let picture = xrml(&format!("graph {file} --trust-issuer S")).out;
        assert!(picture.contains(remark), "{remark}: {picture}");
    }
    let analysis = xrml(&format!("analyze {}", crate::STORE)).out;
    assert!(analysis.contains("eve.xrn") && !analysis.contains("club.xml"));
}
