//! Termination, and the paper's definitions and bounds.

use crate::model::Case;
use crate::{answer, builder, policy};
use serde_json::{Value, json};
use xrml_eval::{Answer, Policy, Semantics};

fn analysis(licenses: &str, roots: &str) -> Value {
    serde_json::to_value(policy(licenses, roots).session().analyze()).unwrap()
}

/// Theorem 5.1. A pair of words is a grant, and one unrestrained root asks for a pair whose two words are equal.
fn post_correspondence(tiles: &[(&str, &str)]) -> Policy {
    let word = |letters: &str, end: &str| {
        letters.chars().rev().fold(end.to_owned(), |rest, c| format!("Perm({c}, issue, {rest})"))
    };
    let pair = |top: String, bottom: String| {
        format!("Perm(P, issue, Said(P, Perm(P, issue, {top})) -> Perm(P, issue, {bottom}))")
    };
    let licenses = tiles.iter().map(|(top, bottom)| {
        let (first, longer) =
            (pair(word(top, "End(P)"), word(bottom, "End(P)")), pair(word(top, "x"), word(bottom, "y")));
        format!(
            "license (P, {first}); license (P, forall x, y (Said(P, {}) -> {longer}));",
            pair("x".into(), "y".into())
        )
    });
    let root = format!("grant forall x (Said(P, {}) -> Solved(P));", pair("x".into(), "x".into()));
    builder(&licenses.collect::<String>(), &root).max_steps(400_000).build().unwrap()
}

#[test]
fn a_solvable_post_instance_is_solved_and_an_unsolvable_one_never_is() {
    assert_eq!(answer(&post_correspondence(&[("b", "bbb"), ("babbb", "ba"), ("ba", "a")]), "Solved(P)"), Answer::Yes);
    let outcome = post_correspondence(&[("aa", "a"), ("ba", "b")]).ask("Solved(P)").unwrap();
    assert_eq!(outcome.answer(), Answer::Unknown);
    assert!(outcome.to_string().contains("kept the search going"), "{outcome}");
}

const GROWING: &str = "license (A, forall g (Said(A, Perm(A, issue, Perm(A, issue, g))) -> Perm(A, issue, g)));";
const ENDLESS: &str = "license (B, Perm(B, issue, P(B))); license (B, forall g (Said(B, Perm(B, issue, g)) -> Perm(B, issue, Perm(B, issue, g))));";

#[test]
fn goals_that_grow_end_in_no_or_find_their_witness() {
    let witness = "license (A, Perm(A, issue, Perm(A, issue, Perm(A, issue, Perm(A, issue, Nap(A))))));";
    let policy = policy(&format!("{GROWING}{witness}"), "");
    assert_eq!(answer(&policy, "Said(A, Perm(A, issue, Nap(A)))"), Answer::Yes);
    assert_eq!(answer(&policy, "Said(A, Perm(A, issue, Nap(B)))"), Answer::No);
}

#[test]
fn a_diverging_branch_hides_no_proof_and_gives_no_no() {
    let chain: String = (0..50).map(|n| format!("license (c{n}, Said(c{}, P(A)) -> P(A));", n + 1)).collect();
    // C's grants grow as B's do, from another start, so the search for one that both say never ends.
    let endless = ENDLESS.to_owned()
        + &ENDLESS.replace("(B, Perm", "(C, Perm").replace("(B, forall", "(C, forall").replace("P(B)", "P(C)");
    let roots = "grant forall g (Said(B, Perm(B, issue, g)) & Said(C, Perm(B, issue, g)) -> Goal(A)); grant Said(c0, P(A)) -> Goal(A);";
    let ask = |last: &str| {
        answer(&builder(&format!("{endless}{chain}{last}"), roots).max_steps(100_000).build().unwrap(), "Goal(A)")
    };
    assert_eq!(["license (c50, P(A));", ""].map(ask), [Answer::Yes, Answer::Unknown]);
    let listing = policy(ENDLESS, "grant forall g (Perm(B, issue, g));").session().list(&Default::default()).unwrap();
    assert_eq!(listing.conclusions()[0].answer(), Answer::Yes);
}

#[test]
fn the_original_algorithm_hangs_on_any_licence_whose_authority_loops() {
    let ask = |licenses: &str, roots: &str| {
        answer(&builder(licenses, roots).semantics(Semantics::Original).build().unwrap(), "P(A)")
    };
    let looping = "license (L, Said(L, Q(A)) -> Q(A));";
    assert_eq!(ask(looping, "grant P(A);"), Answer::Yes);
    assert_eq!(ask(looping, "grant Said(L, Q(A)) -> P(A);"), Answer::Unknown);
    assert_eq!(
        ask(looping, "grant Said(L, Q(A)) & Said(L, R(A)) -> P(A);"),
        Answer::No,
        "the other order of calls fails at once"
    );
    assert_eq!(
        ask(&format!("{looping} license (B, R(B));"), "grant P(A); grant Said(L, Q(A)) -> Perm(B, issue, R(B));"),
        Answer::Unknown
    );
}

/// Proposition 3.7 and the definition of Query2: where the literal algorithm returns, it returns our answer.
/// Proposition 3.8: on hierarchical licences its calls of Holds2 nest at most twice the number of licences, plus one.
#[test]
fn traces_end_in_the_answer_and_stay_within_the_bound() {
    let (mut whole, mut bounded) = (0, 0);
    for case in (0..60).map(Case::random).filter(|case| case.licenses.len() <= 3) {
        let (licenses, roots) = case.texts();
        let (policy, bound) = (policy(&licenses, &roots), analysis(&licenses, &roots)["height_bound"].as_u64());
        for question in case.questions.iter().flat_map(|e| [e.to_string(), format!("Said({{Ann, Bob}}, {e})")]) {
            let outcome = serde_json::to_value(policy.session().trace(true).ask(&question).unwrap()).unwrap();
            let calls = outcome["trace"].as_array().unwrap();
            if let Some(result) = calls[0]["result"].as_str() {
                assert_eq!(result == "true", outcome["answer"] == "yes", "{question}\n{licenses}{roots}");
                whole += 1;
            }
            let height = calls.iter().map(|call| call["depth"].as_u64().unwrap()).max();
            if question.starts_with("Said") && bound.is_some() {
                assert!(height <= bound, "{question}\n{licenses}{roots}");
                bounded += 1;
            }
        }
    }
    assert!(whole > 200 && bounded > 20, "{whole} traces were whole, and {bounded} had a bound");
}

#[test]
fn analysis_names_the_fragment_and_the_culprit() {
    let facts = |licenses, roots| {
        ["restrained", "hierarchical", "uses_union", "n", "fragment"].map(|key| analysis(licenses, roots)[key].clone())
    };
    let two_hidden = "grant forall x, y, z (Said(y, P(z)) -> Q(x));";
    assert_eq!(json!(facts("license (A, P(B));", two_hidden)), json!([true, true, false, 2, "polynomial"]));
    assert_eq!(json!(facts("license ({A, B}, P({A, B}));", "")), json!([true, true, true, 0, "np-hard"]));
    assert_eq!(json!(facts(GROWING, "")), json!([true, false, false, 0, "np-hard"]));
    assert_eq!(
        json!(facts("", "grant forall g (Said(A, Perm(A, issue, g)) -> P(A));")),
        json!([false, true, false, 0, "possibly-undecidable"])
    );

    let ring = "license (A, Said(B, P(X)) -> P(X));\nlicense (Z, Said(A, P(X)) -> P(X));\nlicense (B, forall w (Said({w, C}, P(X)) -> P(X)));";
    let lines =
        |list: &Value| list.as_array().unwrap().iter().map(|grant| grant["line"].as_u64().unwrap()).collect::<Vec<_>>();
    let result = analysis(ring, "grant forall g (Perm(A, issue, g));");
    assert!(lines(&result["cycle"]).contains(&3), "{result}");
    // Line 3 may ask any issuer for its word, so it reaches line 2 as well.
    assert_eq!([lines(&result["unauthorised"]), lines(&result["said"])], [vec![], vec![2, 3]]);
    assert_eq!(
        analysis("license (A, Said(A, P({X, Y})) -> P({X, Z}));", "")["hierarchical"],
        true,
        "the sets cannot be made equal"
    );
}
