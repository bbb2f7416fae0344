//! Set variables, and delegation and `issued` where they meet variables and groups.

use crate::{answer, builder};
use xrml_eval::Answer::{self, No, Unknown, Yes};
use xrml_eval::Semantics::{self, Corrected, Mpeg21, Original};

const EVERY: &[Semantics] = &[Corrected, Mpeg21, Original];
/// The original algorithm may never return where a grant has endless instances.
const ENDING: &[Semantics] = &[Corrected, Mpeg21];
const SUBSETS: &[Semantics] = &[Mpeg21, Original];

/// `SET` in a root stands for the type of a set variable.
#[track_caller]
fn check(semantics: &[Semantics], licenses: &str, roots: &[&str], questions: &[(&str, Answer)]) {
    let roots: String = roots.iter().map(|root| format!("grant {};", root.replace("SET", "r:allPrincipals"))).collect();
    for &semantics in semantics {
        let policy = builder(licenses, &roots).semantics(semantics).build().unwrap();
        for &(question, wanted) in questions {
            assert_eq!(answer(&policy, question), wanted, "{question} under {semantics:?}");
        }
    }
}

#[test]
fn a_set_variable_is_never_one_principal() {
    let (pairs, both) = ("forall x, y (P({x, y}))", "forall s: SET (P(s) & Q(s) -> R(A))");
    check(&[Corrected], "", &[pairs, "Q(A)", both], &[("R(A)", No)]);
    check(EVERY, "", &[pairs, "Q({A, B})", both], &[("R(A)", Yes)]);
    check(EVERY, "", &[pairs, "Q(B)", "forall s: SET (P(s) -> R(A))"], &[("R(A)", Yes)]);
    check(&[Corrected], "", &[pairs, "forall s: SET (P(s) -> R(A))"], &[("R(A)", No)]);
}

#[test]
fn a_set_variable_may_be_part_of_a_set() {
    let roots = ["Crew({B, C})", "forall s: SET (Crew(s) -> Sails({s, A}))"];
    check(&[Corrected], "", &roots, &[("Sails({A, B, C})", Yes), ("Sails({A, B})", No), ("Sails({A, B, C, D})", No)]);
    check(SUBSETS, "", &roots, &[("Sails({A, B, C, D})", Yes), ("Sails({A, B})", No)]);
    let group = ["Crew({B, C})", "forall s: SET (Crew(s) -> group for A { Sails(s) })"];
    check(EVERY, "", &group, &[("Sails({A, B, C})", Yes), ("Sails({B, C})", No)]);
    let rest = ["Crew({A, B, C})", "forall s: SET (Crew({s, A}) -> Rest(s))"];
    check(EVERY, "", &rest, &[("Rest({B, C})", Yes), ("Rest({A, B})", No)]);
}

#[test]
fn a_set_variable_obeys_the_subset_assumption() {
    let roots = ["Member(A)", "Booked({A, B})", "forall s: SET (Member(s) & Booked(s) -> Open(C))"];
    check(SUBSETS, "", &roots, &[("Open(C)", Yes)]);
    check(&[Corrected], "", &roots, &[("Open(C)", No)]);
    let pair = "forall s: SET where [equals({A, B})] (P(s))";
    let roots = [pair, "Q({A, B, C})", "forall t: SET (P(t) & Q(t) -> R(A))"];
    check(SUBSETS, "", &roots, &[("P({A, B, C})", Yes), ("P({A, C})", No), ("R(A)", Yes)]);
}

#[test]
fn a_set_variable_among_issuers_is_unknown_unless_the_rest_fails() {
    let root = "forall s: SET (Crew(s) & Said({s, C}, Fit(A)) -> Sails(s))";
    check(EVERY, "", &["Crew({A, B})", root], &[("Sails({A, B})", Unknown), ("Sails({A, C})", No)]);
}

#[test]
fn no_copy_is_for_the_empty_set() {
    let licenses = "license (A, Perm({}, play, song)); license (A, forall r (Perm({}, print, r)));
                    license (A, group for {} { P(*) }); license (A, Perm({B, C}, play, song)); license (D, Crew({}));";
    let roots = [
        "Perm(A, play, song) delegable",
        "forall r (Perm(A, print, r) delegable)",
        "group for A { P(*) } delegable",
        "forall s: SET (Perm(A, issue, Perm(s, play, song)) & issued(Crew(s), issuers(D)) -> Q(A))",
        "forall s: SET (Perm(A, issue, Perm(s, play, song)) -> R(A))",
    ];
    let refused = ["Perm({}, play, song)", "Perm(E, play, song)", "Perm({}, print, song)", "P({})", "Q(A)"];
    check(ENDING, licenses, &roots, &refused.map(|question| (question, No)));
    check(EVERY, licenses, &roots, &[("Perm({B, C}, play, song)", Yes), ("R(A)", Yes)]);
}

#[test]
fn a_copy_keeps_variables_of_the_groups_around_it() {
    let copies = |root: &str, cases: &[(&str, Answer)]| {
        for &(copy, wanted) in cases {
            check(EVERY, "", &["M(A)", root], &[(&format!("Perm(A, issue, {copy})"), wanted)]);
        }
    };
    let any = "forall r (Perm(B, play, r))";
    copies("forall q, r (group { Perm(A, play, r) delegable; Perm(A, print, q) })", &[(any, Yes)]);
    copies("group for A { forall r (Perm(*, play, r) delegable) }", &[(any, Yes)]);
    copies("group for C { forall r (Perm(A, play, r) delegable) }", &[(any, No)]);
    copies(
        "forall x (M(x) -> group for x { forall r (Perm(*, play, r) delegable(to(B))) })",
        &[
            ("forall r (M(A) -> Perm(B, play, r))", Yes),
            ("forall r (M(A) -> Perm(C, play, r))", No),
            ("forall x, r (M(x) -> Perm(B, play, r))", No),
            (any, No),
        ],
    );
    copies("N(A) -> group { forall r (Perm(A, play, r) delegable) }", &[("forall r (N(A) -> Perm(B, play, r))", No)]);
    copies(
        r#"forall r where [xpath("*")] (group { Perm(A, play, r) delegable })"#,
        &[(r#"forall r where [xpath("*")] (Perm(B, play, r))"#, Yes), (any, No)],
    );
    copies(
        "forall x: r:principal (Perm(A, play, s) delegable)",
        &[("forall x (Perm(B, play, s) delegable(to(x)))", Yes)],
    );
    let six = "forall a, b, c, d, e, r (group { Perm(A, play, r) delegable })";
    copies(six, &[(any, Yes), ("forall r (Perm(B, print, r))", No)]);
    copies("forall w, r (Perm(A, w, r) delegable)", &[(any, Yes), ("forall w, r (Perm(B, w, r))", Yes)]);
}

#[test]
fn issued_takes_a_pattern_wherever_it_stands() {
    for (right, wanted) in [("play", Yes), ("print", No)] {
        let issued = format!("issued(grantPattern(right = {right}), issuers(Club))");
        let licenses = format!("license (Club, Perm(A, play, song)); license (D, {issued} -> P(B));");
        let roots = [
            "forall c, x (c -> Perm(D, issue, c -> P(x)))".into(),
            format!("{issued} -> group {{ forall x ({issued} -> group {{ forall y (Q({{x, y}})) }}) }}"),
            format!("under(roots({issued} -> group {{ forall x (R(x)) }}), R(B)) -> S(B)"),
            format!("forall r ({issued} -> Perm(A, lend, r) delegable(to(forall m (m))))"),
        ];
        let copies = ["forall r (@ -> Perm(B, lend, r))", "@ -> Perm(B, lend, song)"];
        let [general, single] = copies.map(|copy| format!("Perm(A, issue, {})", copy.replace('@', &issued)));
        let questions = ["P(B)", "Q({A, B})", "S(B)", &general, &single].map(|question| (question, wanted));
        check(ENDING, &licenses, &roots.each_ref().map(String::as_str), &questions);
    }
}
