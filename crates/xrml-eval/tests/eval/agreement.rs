//! Seeded random licence sets, on which different ways to an answer must agree.

use crate::model::Case;
use crate::query2::query2;
use crate::{answer, builder, policy};
use xrml_eval::{Answer, Filter, Semantics};

fn cases(usual: u64) -> impl Iterator<Item = (u64, Case)> {
    crate::seeds(usual).map(|seed| (seed, Case::random(seed)))
}

#[test]
fn the_engine_agrees_with_the_literal_query2() {
    let (mut yes, mut all) = (0, 0);
    for (seed, case) in cases(250) {
        let (licenses, roots) = case.texts();
        let policy = policy(&licenses, &roots);
        for question in &case.questions {
            let wanted = if query2(question, &case, &[]) { Answer::Yes } else { Answer::No };
            assert_eq!(answer(&policy, &question.to_string()), wanted, "seed {seed}: {question}\n{licenses}{roots}");
            (yes, all) = (yes + usize::from(wanted == Answer::Yes), all + 1);
        }
    }
    assert!(yes * 5 > all && yes * 5 < all * 4, "the cases are lopsided: {yes} of {all} are yes");
}

#[test]
fn a_shared_session_answers_as_fresh_ones_do() {
    for (seed, case) in cases(150) {
        let (licenses, roots) = case.texts();
        for semantics in [Semantics::Corrected, Semantics::Original, Semantics::Mpeg21] {
            let policy = builder(&licenses, &roots).semantics(semantics).build().unwrap();
            let mut sessions = [true, false].map(|explain| policy.session().explain(explain));
            for question in case.questions.iter().map(ToString::to_string) {
                let fresh = answer(&policy, &question);
                assert!(fresh != Answer::Unknown || semantics == Semantics::Original, "seed {seed}: {question}");
                sessions.iter_mut().for_each(|session| {
                    assert_eq!(session.ask(&question).unwrap().answer(), fresh, "seed {seed}: {question}")
                });
            }
        }
    }
}

/// Theorem 4.2: without negation the classical translation gives Query2's answers.
#[test]
fn the_sat_path_agrees_with_the_engine() {
    for (seed, case) in cases(150) {
        let (licenses, roots) = case.texts();
        // A clash that may never come about keeps the engine's bounds from settling anything.
        let idle = "namespace v = \"urn:v\"; license ({Ann, Bob, Cat}, v:late -> group { Idle(Ann); not Idle(Ann) });";
        let idle_root = "namespace v = \"urn:v\"; grant Idle(Ann); grant v:late -> not Idle(Ann);";
        let plain = policy(&licenses, &roots);
        let classical = policy(&format!("{idle}{licenses}"), &format!("{idle_root}{roots}"));
        for question in case.questions.iter().map(ToString::to_string) {
            assert_eq!(
                answer(&classical, &question),
                answer(&plain, &question),
                "seed {seed}: {question}\n{licenses}{roots}"
            );
        }
    }
}

#[test]
fn list_holds_exactly_what_query_finds() {
    for (seed, case) in cases(200) {
        let (licenses, roots) = case.texts();
        let policy = policy(&licenses, &roots);
        let listing = policy.session().list(&Filter::default()).unwrap();
        assert_eq!(listing.incomplete(), None, "seed {seed}");
        for conclusion in listing.conclusions().iter().filter(|conclusion| !conclusion.is_general()) {
            assert_eq!(answer(&policy, conclusion.text()), Answer::Yes, "seed {seed}: {}", conclusion.text());
        }
        // Taken as roots, the lines must give every answer that the licences give, general forms included.
        let listed = crate::policy(
            "",
            &listing.conclusions().iter().map(|c| format!("grant {};\n", c.text())).collect::<String>(),
        );
        for question in case.questions.iter().map(ToString::to_string) {
            assert_eq!(answer(&listed, &question), answer(&policy, &question), "seed {seed}: {question}");
        }
    }
}

#[test]
fn one_policy_answers_from_many_threads() {
    let case = Case::random(7);
    let ((licenses, roots), questions) = (case.texts(), &case.questions);
    let ask_all =
        |policy: &xrml_eval::Policy| questions.iter().map(|q| answer(policy, &q.to_string())).collect::<Vec<_>>();
    let (wanted, shared) = (ask_all(&policy(&licenses, &roots)), policy(&licenses, &roots));
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(|| assert_eq!(ask_all(&shared), wanted)))));
}
