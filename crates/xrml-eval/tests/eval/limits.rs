//! Long and deep input, on a test thread's ordinary 2 MiB of stack.

use crate::{answer, builder, policy};
use xrml_eval::{Answer, Logic};

#[test]
fn a_long_chain_uses_no_stack() {
    const LINKS: usize = 20_000;
    let links: String = (0..LINKS)
        .map(|n| {
            format!(
                "license (p{n}, forall g (Perm(p{}, issue, g)));\nlicense (q{n}, Said(q{}, P(A)) -> P(A));\n",
                n + 1,
                n + 1
            )
        })
        .collect();
    let policy =
        builder(&format!("{links}license ({{p{LINKS}, q{LINKS}}}, P(A));"), "").trust_issuer("p0").build().unwrap();
    assert_eq!(
        ["P(A)", "Said(q0, P(A))", "Perm(q0, issue, P(A))"].map(|question| answer(&policy, question)),
        [Answer::Yes, Answer::Yes, Answer::No]
    );
    assert!(policy.ask("P(A)").unwrap().to_string().contains(&format!("all {} steps", LINKS + 2)));
    assert_eq!(serde_json::to_value(policy.session().explain(false).analyze()).unwrap()["longest_chain"], LINKS + 1);
}

#[test]
fn the_deepest_grant_that_can_be_read_can_be_used() {
    let deep = |end: &str| format!("{}{end}{}", "Perm(A, issue, ".repeat(240), ")".repeat(240));
    let policy =
        builder(&format!("license (Shop, forall x ({}));", deep("P(x)")), "").trust_issuer("Shop").build().unwrap();
    assert_eq!([deep("P(B)"), deep("Q(B)")].map(|question| answer(&policy, &question)), [Answer::Yes, Answer::No]);
    assert_eq!(policy.session().list(&Default::default()).unwrap().conclusions().len(), 2);
}

#[test]
fn terms_that_double_end_in_unknown() {
    let doubling = |who: &str| {
        let said = format!("Said({who}, Perm(A, issue, g))");
        let twice = "Perm(A, issue, Said(A, Perm(A, issue, g)) -> Perm(A, issue, g))";
        format!("license ({who}, Perm(A, issue, P({who}))); license ({who}, forall g ({said} -> {twice}));")
    };
    // A and B each say endlessly many things, and never the same one.
    let root = "grant forall g (Said(A, Perm(A, issue, g)) & Said(B, Perm(A, issue, g)) -> Q(A));";
    assert_eq!(answer(&policy(&doubling("A"), root), "Q(A)"), Answer::No, "B says nothing");
    let policy = policy(&(doubling("A") + &doubling("B")), root);
    assert_eq!(answer(&policy, "Q(A)"), Answer::Unknown);
    assert_eq!(
        policy.session().translate("Q(A)", Logic::SmtLib).unwrap_err().diagnostics()[0].code(),
        "not-translatable"
    );
}

#[test]
fn a_small_budget_gives_unknown_and_never_no() {
    let links: String = (0..100).map(|n| format!("license (p{n}, forall g (Perm(p{}, issue, g)));", n + 1)).collect();
    let ask = |steps| {
        answer(&builder(&links, "").trust_issuer("p0").max_steps(steps).build().unwrap(), "Perm(p100, issue, P(A))")
    };
    assert_eq!([0, 50, 100_000].map(ask), [Answer::Unknown, Answer::Unknown, Answer::Yes]);
}
