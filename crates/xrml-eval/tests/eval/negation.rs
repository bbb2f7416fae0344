//! Negation, against truth tables and on its special cases.

use crate::{answer, builder, policy};
use fastrand::Rng;
use xrml_eval::Answer::{self, Conditional, Conflict, No, Unknown, Yes};

#[test]
fn ground_grants_agree_with_truth_tables() {
    const ATOMS: usize = 5;
    let (mut seen, spell) =
        (Vec::new(), |(atom, value): (usize, bool)| format!("{}P{atom}(A)", if value { "" } else { "not " }));
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut literal = || (rng.usize(..ATOMS), rng.u8(..3) > 0);
        let grants: Vec<Vec<_>> = (0..8).map(|number| (0..=number % 3).map(|_| literal()).collect()).collect();
        let text = |g: &Vec<_>| {
            format!(
                "grant true {} -> {};",
                g[1..].iter().map(|&l| format!("& {} ", spell(l))).collect::<String>(),
                spell(g[0])
            )
        };
        let holds = |model: u32, (atom, value): (usize, bool)| (model >> atom & 1 == 1) == value;
        let is_model =
            |&model: &u32| grants.iter().all(|g| holds(model, g[0]) || !g[1..].iter().all(|&l| holds(model, l)));
        let (models, policy): (Vec<u32>, _) =
            ((0..1 << ATOMS).filter(is_model).collect(), policy("", &grants.iter().map(text).collect::<String>()));
        for question in (0..ATOMS).flat_map(|atom| [(atom, true), (atom, false)]) {
            let wanted = if models.is_empty() {
                Conflict
            } else if models.iter().all(|&m| holds(m, question)) {
                Yes
            } else {
                No
            };
            assert_eq!(answer(&policy, &spell(question)), wanted, "seed {seed}: {}", spell(question));
            seen.push(wanted);
        }
    }
    assert!([Yes, No, Conflict].iter().all(|wanted| seen.contains(wanted)));
}

#[track_caller]
fn check(licenses: &str, roots: &str, questions: &[(&str, Answer)]) {
    let namespace = "namespace v = \"urn:v\";";
    let policy = policy(&format!("{namespace}{licenses}"), &format!("{namespace}{roots}"));
    questions.iter().for_each(|&(question, wanted)| assert_eq!(answer(&policy, question), wanted, "{question}"));
}

#[test]
fn a_false_grant_shows_that_its_issuer_had_no_authority() {
    check("license (A, P(B));", "grant not P(B);", &[("not Perm(A, issue, P(B))", Yes), ("P(B)", No)]);
    check("license (A, P(B));", "grant not P(B); grant forall g (Perm(A, issue, g));", &[("Q(C)", Conflict)]);
    check("", "grant forall g (Perm(A, issue, g)); grant forall x, g (not Perm(x, issue, g));", &[("Q(C)", Conflict)]);
    check("", "grant Perm(*, play, song); grant not Perm({A, B}, play, song);", &[("Q(C)", Conflict)]);
}

#[test]
fn only_an_answer_that_rests_on_a_contradictory_issuer_is_a_conflict() {
    let roots = "grant Said(Club, Member(Z)) -> P(Z); grant not Said(Club, Member(Z)) -> Q(Z); grant R(Z); grant Said(Club, Member(Z)) -> R(Z);";
    let questions =
        [("P(Z)", Conflict), ("Q(Z)", Conflict), ("Said(Club, Member(Z))", Conflict), ("R(Z)", Yes), ("S(Z)", No)];
    check("license (Club, Member(B)); license (Club, not Member(B));", roots, &questions);
}

#[test]
fn what_is_open_or_unknown_stays_so_under_not() {
    let licenses = "license (A, v:paid -> P(B)); license (A, forall x where [v:odd] (Q(x)));";
    check(
        licenses,
        "",
        &[("not Said(A, P(B))", Conditional), ("not Said(A, Q(B))", Unknown), ("not Said(A, R(B))", Yes)],
    );
    check(
        "",
        "grant v:paid -> P(A); grant v:late -> not P(A);",
        &[("P(A)", Conditional), ("not P(A)", Conditional), ("Q(A)", No)],
    );
}

#[test]
fn a_denial_is_not_spelt_out_for_every_principal_and_resource() {
    let sales: String = (0..3000).map(|n| format!("grant Perm(user{n}, play, song{n});")).collect();
    let denial = "grant forall x, s (not Perm(x, print, s));";
    check(
        "",
        &format!("{sales}{denial}"),
        &[("Perm(user7, play, song7)", Yes), ("not Perm(user7, print, song8)", Yes)],
    );
    check(
        "",
        &format!("{sales}{denial} grant forall x (Perm(x, print, song9));"),
        &[("Perm(user7, play, song7)", Conflict)],
    );
}

#[test]
fn a_clash_names_only_the_grants_that_it_needs() {
    let roots = "grant P(A);\ngrant R(A);\ngrant R(A) -> S(A);\ngrant forall x (P(x) -> not Q(x));\ngrant Q(A);\ngrant not Q(B);";
    let outcome = serde_json::to_value(policy("", roots).ask("S(A)").unwrap()).unwrap();
    let lines: Vec<_> =
        outcome["clash"].as_array().unwrap().iter().map(|part| part["license"]["line"].as_u64().unwrap()).collect();
    assert_eq!(lines, [1, 4, 5]);
}

#[test]
fn not_said_refuses_a_set_of_licences_with_a_gap() {
    let (unsigned, root) =
        (format!("license (key(\"{}\"), P(B));", "ab".repeat(32)), "grant not Said(A, P(B)) -> Q(B);");
    let code = |policy: xrml_eval::Policy, question| {
        policy.ask(question).err().map(|error| error.diagnostics()[0].code().to_owned())
    };
    assert_eq!(code(policy(&unsigned, root), "Q(B)").as_deref(), Some("missing-licenses"));
    assert_eq!(code(policy(&unsigned, ""), "not Said(A, P(B))").as_deref(), Some("missing-licenses"));
    assert_eq!(code(builder("", root).skipped_file("f").build().unwrap(), "Q(B)").as_deref(), Some("missing-licenses"));
    assert_eq!(code(policy(&unsigned, "grant not P(B);"), "Q(B)"), None);
}

#[test]
fn a_clash_is_found_on_terms_that_nobody_mentions() {
    for resource in ["a: v:app (Perm(A, run, a))", "a (Perm(A, run, v:app(a)))"] {
        check(
            "",
            &format!("grant forall {resource}; grant forall r (not Perm(A, run, r)); grant P(A);"),
            &[("P(A)", Conflict)],
        );
    }
}

#[test]
fn a_contradictory_stranger_spoils_no_proof() {
    let licenses = "license (Eve, Q(Eve)); license (Eve, not Q(Eve)); license (Club, M(A));";
    check(
        licenses,
        "grant forall x (Said(x, M(A)) -> P(A)); grant Said(Eve, M(A)) -> R(A); grant R(A);",
        &[("P(A)", Yes), ("R(A)", Yes)],
    );
    check(licenses, "grant Said(Eve, M(A)) -> P(A); grant not Said(Eve, M(A)) -> P(A);", &[("P(A)", Conflict)]);
}

#[test]
fn any_trust_root_may_be_negated() {
    check(
        "license (B, N(B));",
        "grant not under(roots(forall g (Perm(B, issue, g))), M(C)) -> P(C);",
        &[("P(C)", Yes)],
    );
}

#[test]
fn a_licence_that_does_not_count_leaves_the_semantics_alone() {
    let unsigned = "license (rsa(\"wN4=\", \"AQAB\"), not N(Z));";
    let policy = crate::builder(unsigned, "grant M(A);").semantics(xrml_eval::Semantics::Mpeg21).build().unwrap();
    assert_eq!(answer(&policy, "M({A, B})"), Yes);
}

#[test]
fn a_list_holds_no_made_up_term() {
    let policy = policy("", "grant forall g (Perm(A, issue, g)); grant not Q(A); grant forall r (Perm(A, r));");
    let listing = policy.session().list(&Default::default()).unwrap();
    let texts: Vec<_> = listing.conclusions().iter().map(|conclusion| conclusion.text()).collect();
    assert!(texts.contains(&"not Q(A)") && !texts.concat().contains("any"), "{texts:?}");
}

#[test]
fn a_denial_reaches_copies_and_terms_with_variables() {
    let roots = "grant v:a -> Perm(A, play, song) delegable; grant forall g (not Perm(A, issue, g));";
    check("license (A, v:a -> Perm(B, play, song));", roots, &[("Perm(B, play, song)", Conflict)]);
    let roots =
        "grant forall r (Perm(A, run, v:app(r))); grant forall r where [xpath(\"*/@beta\")] (not Perm(A, run, r));";
    check("", roots, &[("Perm(A, run, v:app(v:build(beta = \"1\")))", Conflict)]);
}

#[test]
fn an_open_denial_weakens_only_the_proofs_that_it_touches() {
    let licenses = "license (Shop, forall x (Member(x) -> Perm(x, play, song)));";
    let roots = "grant forall g (Perm(Shop, issue, g)); grant forall x (Member(x));";
    let with = |denial: &str, a, b| {
        check(licenses, &format!("{roots} grant {denial};"), &[("Perm(A, play, song)", a), ("Perm(B, play, song)", b)])
    };
    with("v:late -> not Perm(A, play, song)", Conditional, Yes);
    with("v:late -> not Member(A)", Conditional, Yes);
    with("forall g (v:late -> not Perm(Shop, issue, g))", Conditional, Conditional);
    with("forall g where [v:odd] (not Perm(Shop, issue, g))", Unknown, Unknown);
    with("v:late -> group { Old(A) -> not Member(A); not Old(A) -> not Member(A) }", Conditional, Yes);
    check(
        "",
        "grant P(A); grant Q(A); grant P(A) -> R(A); grant Q(A) -> R(A); grant v:late -> not P(A);",
        &[("R(A)", Yes)],
    );
    check("", "grant v:paid -> P(A); grant not P(A); grant P(A) -> R(A);", &[("R(A)", Conflict), ("S(A)", No)]);

    let outcome = policy("", "namespace v = \"urn:v\";\ngrant P(A);\ngrant v:late -> not P(A);").ask("P(A)").unwrap();
    assert_eq!(serde_json::to_value(outcome).unwrap()["denials"][0]["license"]["line"], 3);
}

#[test]
fn cases_meet_inside_terms_and_reach_authority() {
    let cases = "grant forall x (not M(A) -> Perm(A, run, v:p(x, v:b)));";
    check("", &format!("{cases} grant forall y (not M(A) -> not Perm(A, run, v:p(v:a, y)));"), &[("M(A)", Yes)]);
    check("", &format!("{cases} grant forall y (not M(A) -> not Perm(A, run, v:q(v:a, y)));"), &[("M(A)", No)]);
    let roots = "grant not Perm(S, issue, P(A)) -> not Open(S); grant Open(S);";
    check("license (S, P(A)); license (S, Q(A));", roots, &[("P(A)", Yes), ("Q(A)", No)]);
}

#[test]
fn a_strangers_not_changes_neither_the_semantics_nor_the_guard() {
    use xrml_eval::Semantics::Mpeg21;
    let ask = |licenses: &str, roots: &str| {
        let policy = builder(licenses, &format!("grant M(A); {roots}")).semantics(Mpeg21).skipped_file("f").build();
        policy.unwrap().ask("M({A, B})").map(|outcome| outcome.answer()).ok()
    };
    assert_eq!(ask("license (Eve, not Said(Eve, P(A)) -> not M(A));", ""), Some(Yes));
    assert_eq!(ask("license (Eve, not N(A));", "grant P(Eve) -> Perm(Eve, issue, not N(A));"), Some(No));
    assert_eq!(ask("license (Eve, not N(A));", "grant forall g (P(Eve) -> Perm(Eve, issue, g));"), Some(Yes));
    assert_eq!(ask("license (Eve, not N(A));", "grant Said(Eve, P(A)) -> Q(A);"), Some(No));
    assert_eq!(ask("license (Eve, not Said(B, P(A)) -> P(A));", "grant Said(Eve, P(A)) -> Q(A);"), None);
}

#[test]
fn the_guard_holds_for_an_issuer_that_only_a_variable_reaches() {
    let (licenses, roots) = ("license (Eve, not Said(B, P(A)) -> P(A));", "grant forall x (Said(x, P(A)) -> Q(A));");
    assert_eq!(answer(&policy(licenses, roots), "Q(A)"), Yes);
    assert!(builder(licenses, roots).skipped_file("f").build().unwrap().ask("Q(A)").is_err());
}

#[test]
fn a_list_with_not_keeps_its_general_forms() {
    let policy = policy("", "grant Perm(A, play, song) delegable; grant not Banned(B); grant Q(A) -> Banned(B);");
    let listing = policy.session().list(&Default::default()).unwrap();
    let texts: Vec<_> = listing.conclusions().iter().map(|conclusion| conclusion.text()).collect();
    let copies = "forall p (Perm(A, issue, Perm(p, play, song)))";
    assert_eq!((texts, listing.incomplete()), (vec!["Perm(A, play, song)", copies, "not Banned(B)", "not Q(A)"], None));
}

#[test]
fn a_clash_that_the_engine_proves_needs_no_ground_instance() {
    let on_a_set = "grant forall s: r:allPrincipals where [xpath(\"*\")] (P(A)); grant Q(B);";
    check("", &format!("{on_a_set} grant not P(A);"), &[("P(A)", Conflict), ("Q(B)", Conflict)]);
}

#[test]
fn an_open_denial_for_someone_weakens_a_grant_to_anyone_and_stays_open_itself() {
    let roots = "grant Perm(*, play, song); grant v:late -> not Perm(A, play, song);";
    let questions =
        [("Perm(*, play, song)", Conditional), ("not Perm(A, play, song)", Conditional), ("Perm(B, play, song)", Yes)];
    check("", roots, &questions);
}

#[test]
fn a_variable_that_reaches_a_contradictory_stranger_keeps_the_semantics() {
    let licenses = "license (Eve, P(Eve)); license (Eve, not P(Eve)); license (Club, V(A));";
    let policy = builder(licenses, "grant forall x (Said(x, V(A)) -> Q(A)); grant forall x (Said(x, V(B)) -> Q(B));");
    let policy = policy.semantics(xrml_eval::Semantics::Mpeg21).build().unwrap();
    assert_eq!((answer(&policy, "Q({A, C})"), answer(&policy, "Q(B)")), (Yes, Conflict));
}

#[test]
fn grounding_gives_a_set_variable_no_single_principal() {
    let roots = "grant M(B); grant forall x (not Said(A, P(A)) & Q(C) -> M({x, B}));
                 grant forall s: r:allPrincipals (M(s) -> not R(C)); grant R(C) -> Q(C); grant not Q(A);";
    check("", &roots.replace("not Said(A, P(A))", "Said(A, not P(A))"), &[("not R(C)", No)]);
    check("", roots, &[("not R(C)", Yes)]);
}

#[test]
fn a_ground_instance_has_the_conclusion_that_it_is_used_for() {
    let roots = "grant forall y: r:keyHolder (v:paid -> group for C { forall x: r:principal (M(x));
                 forall s: r:allPrincipals (M({s, y}) -> group for y { not M(s) }) });";
    check("", roots, &[("not M(C)", Conditional)]);
}

#[test]
fn an_open_denial_may_rest_on_what_it_denies() {
    let roots = "grant M(A); grant forall x (M(x) -> B(x)); grant Q(A);";
    check(
        "",
        &format!("{roots} grant B(A) & v:late -> not M(A);"),
        &[("M(A)", Conditional), ("B(A)", Conditional), ("Q(A)", Yes)],
    );
    // Here the denial is of the consequence, and only contraposition reaches back.
    check("", &format!("{roots} grant v:late -> not B(A);"), &[("M(A)", Yes), ("B(A)", Conditional)]);
}

#[test]
fn a_general_grant_hides_neither_a_value_nor_a_clash() {
    let (general, particular) = ("grant forall r (Perm(A, play, r));", "grant Perm(A, play, v:film(kids = \"1\"));");
    let pattern = "forall r where [xpath(\"@kids\")]";
    for both in [format!("{general}{particular}"), format!("{particular}{general}")] {
        check("", &format!("{both} grant {pattern} (Perm(A, play, r) -> Fan(A));"), &[("Fan(A)", Yes)]);
        check("", &format!("{both} grant {pattern} (not Perm(A, play, r));"), &[("Q(B)", Conflict)]);
    }
    check("", &format!("{general} grant {pattern} (not Perm(A, play, r));"), &[("Q(B)", Unknown)]);
    let ban = "grant forall g (Perm(S, issue, g)); grant forall g where [grantPattern(right = print)] (not Perm(S, issue, g));";
    check("", ban, &[("Q(B)", Conflict)]);
}

#[test]
fn patterns_that_exclude_each_other_leave_other_answers_alone() {
    let rated = |rating: &str, not: &str| {
        format!("grant forall r where [xpath(\"@rated='{rating}'\")] ({not}Perm(A, play, r));")
    };
    let both = "Perm(A, play, v:film(rated = \"g\", v:rated = \"r\"))";
    check(
        "",
        &(rated("g", "") + &rated("r", "not ")),
        &[("Perm(A, play, v:film(rated = \"g\"))", Yes), (both, Conflict)],
    );
}

#[test]
fn an_issuer_may_rely_on_not_having_said_a_thing() {
    let shop = "license (S, forall x (not Said(S, Banned(x)) -> P(x))); license (S, forall x (Banned(x) -> not P(x)));
                license (S, Banned(A)); license (S, M(B)); license (S, not M(A) -> M(B));";
    check(shop, "grant forall g (Perm(S, issue, g)); grant v:late -> not M(B);", &[("P(A)", No), ("P(B)", Yes)]);
}
