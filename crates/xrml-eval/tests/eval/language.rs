//! The language beyond the paper's fragment. Shop may issue anything, and the date is 15 June 2025.

use crate::answer;
use xrml_eval::Answer::{self, Conditional, No, Unknown, Yes};
use xrml_eval::Policy;
use xrml_syntax::Document;
use xrml_xml::Dialect;

/// The answers must also survive each dialect of XML that can express the licences, and REL always can.
#[track_caller]
fn check(licenses: &str, questions: &[(&str, Answer)]) {
    let read = || {
        Document::parse("licenses", format!("namespace v = \"urn:v\"; {licenses}")).unwrap_or_else(|e| panic!("{e}"))
    };
    let through = |dialect| xrml_xml::write(&[read()], dialect).map(|xml| xrml_xml::read("xml", xml).unwrap());
    for document in [read(), through(Dialect::Mpeg21).unwrap()].into_iter().chain(through(Dialect::Xrml21)) {
        let policy = Policy::builder().licenses(document).trust_issuer("Shop").build().unwrap();
        questions.iter().for_each(|&(question, wanted)| assert_eq!(answer(&policy, question), wanted, "{question}"));
    }
}

#[test]
fn groups_share_principal_condition_and_variables() {
    check(
        "license (Shop, forall x (Said(Club, Member(x)) -> group for x { Perm(*, play, a); v:paid -> group { forall r (Perm(Bob, print, r)) } }));
         license (Club, Member(Ann));",
        &[("Perm(Ann, play, a)", Yes), ("Perm(Bob, play, a)", No), ("Perm({Ann, Bob}, print, b)", Conditional), ("Perm(Bob, print, b)", No)],
    );
    check(
        "license (Shop, Perm(Dan, issue, group { P(A); P(B) })); license (Dan, group { P(A); P(B) });
         license (Shop, Perm(Dan, issue, group { Q(A); Q(B) })); license (Dan, Q(A));
         license (Shop, forall g: r:grant (Perm(Eve, issue, g))); license (Eve, group { R(A) }); license (Eve, R(B));",
        &[("P(B)", Yes), ("Q(A)", No), ("R(A)", No), ("R(B)", Yes)],
    );
}

#[test]
fn variables_bind_by_matching_and_never_capture() {
    check(
        "license (Shop, forall r, c, app: v:app (Perm(Dan, issue, v:first & c -> Perm(Ann, r, app))));
         license (Dan, v:first & true -> Perm(Ann, v:run, v:app(\"a\"))); license (Dan, true & v:first -> Perm(Ann, v:run, v:app(\"b\")));
         license (Dan, v:first & true -> Perm(Ann, v:run, v:tool(\"a\")));
         license (Shop, forall p (Perm(Eve, issue, forall x (Said(x, P(x)) -> P(p))))); license (Eve, forall x (Said(x, P(x)) -> P(x)));
         license (Ann, P(Ann));",
        &[("Perm(Ann, v:run, v:app(\"a\"))", Conditional), ("Perm(Ann, v:run, v:app(\"b\"))", No), ("Perm(Ann, v:run, v:tool(\"a\"))", No), ("P(Ann)", No)],
    );
    check(
        "license (Shop, forall c (c -> P(A))); license (Shop, forall r (Said(B, Perm(A, r, s)) -> Q(A))); license (B, Perm(A, lend, s));",
        &[("P(A)", Unknown), ("Q(A)", Yes)],
    );
    check(
        "license (Shop, forall x (P(x))); license (Shop, Q(*));",
        &[("P({A, B})", No), ("P({})", No), ("P(*)", No), ("Q({A, B})", Yes)],
    );
}

#[test]
fn a_pattern_waits_until_its_variable_is_bound() {
    check(
        "license (Shop, forall a: v:app (Said(Lab, Perm(Ann, v:run, a)) & Said(Boss, Perm(Ann, v:buy, a)) -> Ready(Ann)));
         license (Shop, forall a: v:app (Said(Lab, Perm(Bob, v:run, a)) & Said(Boss, Perm(Bob, v:buy, a)) -> Ready(Bob)));
         license (Shop, forall a: v:app (Said(Lab, Perm(Cat, v:run, a)) -> Ready(Cat)));
         license (Lab, forall x, a: v:app where [xpath(\"@kind = 'safe'\")] (Perm(x, v:run, a)));
         license (Boss, Perm(Ann, v:buy, v:app(kind = \"safe\"))); license (Boss, Perm(Bob, v:buy, v:app(kind = \"odd\")));",
        &[("Ready(Ann)", Yes), ("Ready(Bob)", No), ("Ready(Cat)", Unknown)],
    );
    check(
        "license (Shop, forall g (Said(Lab, Perm(Dan, issue, g)) & Said(Boss, Perm(Dan, issue, g)) -> Ready(Dan)));
         license (Lab, forall g where [grantPattern(principal = matching(has(Member, issuers(Club))))] (Perm(Dan, issue, g)));
         license (Boss, Perm(Dan, issue, P(Ann))); license (Boss, Perm(Dan, issue, P(Bob))); license (Club, Member(Bob));",
        &[("Ready(Dan)", Yes)],
    );
}

#[test]
fn a_principal_that_nothing_binds_ranges_over_those_mentioned() {
    let licenses =
        "license (Shop, forall x: r:principal where [xpath(\"starts-with(normalize-space(), 'Z')\")], y (Popular(y)));";
    let policy = crate::builder(licenses, "").trust_issuer("Shop").build().unwrap();
    let mut session = policy.session();
    let answers =
        ["Popular(Ann)", "Popular(Zed)", "Popular(Ann)"].map(|question| session.ask(question).unwrap().answer());
    assert_eq!(answers, [No, Yes, No]);
}

#[test]
fn xpath_that_cannot_be_evaluated_is_unknown() {
    let nested = format!("{}1{}", "(".repeat(500), ")".repeat(500));
    let costly = format!("{}1{}", "//node()[".repeat(20), "= 0]".repeat(20));
    for expression in ["not(", "not(z:x)", "no-such()", "not(@licensePartId)", &nested, &costly] {
        check(
            &format!("license (Shop, forall x where [xpath(\"{expression}\")] (P(x)));"),
            &[("P(A)", Unknown), ("Q(A)", No)],
        );
    }
    let fingerprint = format!("P(key(\"{}\"))", "ab".repeat(32));
    check(
        "license (Shop, forall x where [xpath(\"not(.//dsig:Modulus)\")] (P(x)));",
        &[("P(A)", Yes), (&fingerprint, Unknown)],
    );
}

#[test]
fn structural_patterns_need_every_given_part() {
    check(
        "license (Shop, forall g where [grantPattern(right = play, resource = matching(xpath(\"starts-with(*/@URI, 'a')\")), condition = v:paid)] (Perm(Dan, issue, g)));
         license (Dan, v:paid -> Perm(A, play, a1)); license (Dan, v:paid -> Perm(A, play, b1)); license (Dan, Perm(A, play, a2));
         license (Dan, forall r (v:paid -> Perm(B, play, r)));
         license (Shop, forall g where [groupPattern(member = grantPattern(right = print), member = P(A))] (Perm(Eve, issue, g)));
         license (Eve, group { Perm(A, print, c); P(A) }); license (Eve, group { Perm(A, print, d); P(B) });
         license (Shop, forall x where [equals(principal(Zed))] (Q(x)));",
        &[
            ("Perm(A, play, a1)", Conditional), ("Perm(A, play, b1)", No), ("Perm(A, play, a2)", No), ("Perm(B, play, b1)", Unknown),
            ("Perm(A, print, c)", Yes), ("Perm(A, print, d)", No), ("Q(Zed)", Yes), ("Q(A)", No),
        ],
    );
}

#[test]
fn trust_roots_and_issued_grants() {
    check(
        "license (Shop, forall x, y (Said(Shop, Boss(y)) & under(roots(Perm(y, issue, Member(x))), Member(x)) -> P(x)));
         license (Shop, Boss(Club)); license (Club, Member(A)); license (Shop, Member(B));
         license (Shop, forall x (issued(v:paid -> Q(x), issuers({Club, Bank})) -> R(x))); license (Bank, v:paid -> Q(A)); license (Bank, Q(B));
         license (Shop, Said(jointly(Club, Bank), Member(A)) -> S(A)); license (Shop, Said({jointly(Club, Bank), Shop}, Member(B)) -> S(B));
         license (Shop, under(v:root, Member(A)) -> T(A));
         license (Shop, forall s: r:allPrincipals (Said(s, Member(A)) -> U(s)));",
        &[("P(A)", Yes), ("P(B)", No), ("R(A)", Yes), ("R(B)", No), ("S(A)", Unknown), ("S(B)", Yes), ("T(A)", Unknown), ("U({Club, Bank})", Unknown)],
    );
}

#[test]
fn xrml_may_ask_whether_a_grant_of_some_shape_was_issued() {
    let licenses =
        "license (Shop, forall x (issued(grantPattern(principal = x, right = play), issuers(Club)) -> Fan(x)));
                    license (Club, Perm(A, play, song)); license (Club, Perm(B, print, song));";
    let policy = crate::builder(licenses, "").trust_issuer("Shop").build().unwrap();
    assert_eq!(["Fan(A)", "Fan(B)"].map(|question| answer(&policy, question)), [Yes, No]);
}

#[test]
fn a_copy_is_no_wider_than_the_delegable_grant() {
    let copies = |control: &str, cases: &[(&str, Answer)]| {
        for &(copy, wanted) in cases {
            let original = format!(
                "license (Shop, valid(until = \"2030-01-01T00:00:00Z\") -> Perm(A, play, s) delegable{control}); license (Club, Member(C));"
            );
            check(
                &original,
                &[(
                    &format!("Perm(A, issue, {})", copy.replace("KEPT", "valid(until = \"2030-01-01T00:00:00Z\")")),
                    wanted,
                )],
            );
        }
    };
    copies(
        "",
        &[
            ("KEPT -> Perm(B, play, s) delegable", Yes),
            ("P(B) & (true & KEPT) -> Perm(B, play, s)", Yes),
            ("Perm(B, play, s)", No),
        ],
    );
    copies(
        "",
        &[
            ("KEPT -> Perm(B, print, s)", No),
            ("KEPT -> Perm(*, play, s)", No),
            ("forall x (KEPT -> Perm(x, play, s))", No),
        ],
    );
    copies("(depth(0))", &[("KEPT -> Perm(B, play, s)", No)]);
    copies(
        "(depth(2))",
        &[
            ("KEPT -> Perm(B, play, s) delegable(depth(1))", Yes),
            ("KEPT -> Perm(B, play, s) delegable(depth(2))", No),
            ("KEPT -> Perm(B, play, s) delegable", No),
        ],
    );
    copies(
        "(unchanged)",
        &[
            ("KEPT -> Perm(B, play, s)", Yes),
            ("KEPT & P(B) -> Perm(B, play, s)", No),
            ("KEPT -> Perm(B, play, s) delegable", No),
        ],
    );
    copies(
        "(to(B, C))",
        &[
            ("KEPT -> Perm(B, play, s) delegable(to(C))", Yes),
            ("KEPT -> Perm(B, play, s) delegable(to(C, D))", No),
            ("KEPT -> Perm(D, play, s)", No),
        ],
    );
    copies(
        "(to(forall m where [has(Member, issuers(Club))] (m, B)))",
        &[("KEPT -> Perm(B, play, s)", Yes), ("KEPT -> Perm(C, play, s)", Yes), ("KEPT -> Perm(D, play, s)", No)],
    );
    copies("(to(B, C), to(C, D))", &[("KEPT -> Perm(C, play, s)", Yes), ("KEPT -> Perm(B, play, s)", No)]);
    copies("(v:rule)", &[("KEPT -> Perm(B, play, s)", Unknown)]);
}

#[test]
fn grants_with_variables_and_groups_can_be_delegated() {
    check(
        "license (Shop, forall r (Said(Lab, Perm(Lab, lend, r)) -> Perm(A, play, r) delegable)); license (Lab, Perm(Lab, lend, s));
         license (A, forall r (Said(Lab, Perm(Lab, lend, r)) -> Perm(B, play, r))); license (A, forall r (Perm(C, play, r)));
         license (A, Said(Lab, Perm(Lab, lend, s)) -> Perm(D, play, s));
         license (Shop, group for A { P(*); Q(*) } delegable); license (A, group for B { P(*); Q(*) }); license (A, P(C));",
        &[("Perm(B, play, s)", Yes), ("Perm(B, play, t)", No), ("Perm(C, play, s)", No), ("Perm(D, play, s)", Yes), ("Q(B)", Yes), ("P(C)", No)],
    );
}

#[test]
fn periodic_windows() {
    let window =
        |fields: &str, wanted| check(&format!("license (Shop, periodic({fields}) -> P(A));"), &[("P(A)", wanted)]);
    window("start = \"2025-01-13T00:00:00Z\", period = \"P1M\", duration = \"P2D\"", Yes);
    window("start = \"2025-01-13T00:00:00Z\", period = \"P1M\", duration = \"P1DT23H\"", No);
    window("start = \"2025-01-13T00:00:00Z\", period = \"P1M\", duration = \"P2D\", count = 5", No);
    window("start = \"2025-01-01T00:00:00Z\", period = \"P1M\", phase = \"P14D\", duration = \"PT1S\", count = 6", Yes);
    window("start = \"2025-01-01T00:00:00Z\", period = \"P1M\", phase = \"-P16D\", duration = \"PT1S\"", Yes);
    window("start = \"2025-06-15T00:00:01Z\", period = \"PT1S\", duration = \"P1Y\"", No);
    window("start = \"-9999-01-01T00:00:00Z\", period = \"PT0.001S\", duration = \"PT0S\"", Yes);
    window("start = \"2025-01-01T00:00:00Z\", period = \"-P1D\", duration = \"P1D\"", Unknown);
}

#[test]
fn a_group_is_passed_on_only_by_the_holder_of_its_rights() {
    check(
        "license (Shop, group for A { Perm(*, play, s) } delegable); license (A, group for B { Perm(*, play, s) });
         license (Shop, group for A { Perm(B, print, s) } delegable); license (A, group for B { Perm(B, print, s) });
         license (Shop, group { P(A) } delegable); license (Z, group for Y { P(A) });",
        &[("Perm(B, play, s)", Yes), ("Perm(B, print, s)", Unknown), ("P({A, Y})", Unknown)],
    );
}

#[test]
fn a_set_variable_binds_a_set_under_every_semantics() {
    for semantics in [xrml_eval::Semantics::Corrected, xrml_eval::Semantics::Mpeg21] {
        let policy =
            crate::builder("", "grant forall x: r:allPrincipals (P(x));").semantics(semantics).build().unwrap();
        assert_eq!(["P({A, B})", "P(A)"].map(|question| answer(&policy, question)), [Yes, No]);
    }
}
