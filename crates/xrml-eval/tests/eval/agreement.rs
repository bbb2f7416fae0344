//! Seeded random licence sets, on which different ways to an answer must agree.

use crate::model::Case;
use crate::query2::query2;
use crate::{answer, builder, policy};
use std::sync::Barrier;
use xrml_eval::internal::Tuning;
use xrml_eval::{Answer, Filter, Reason, Semantics};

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
    let mut by_cases = 0;
    for (seed, case) in cases(150) {
        let (licenses, roots) = case.texts();
        // Without a `not` somewhere, no clause is made.
        let classical =
            builder(&licenses, &format!("grant not Idle(Ann);{roots}")).tuning(Tuning::plain_selection_and_negation());
        let (classical, plain) = (classical.build().unwrap(), policy(&licenses, &roots));
        for question in case.questions.iter().map(ToString::to_string) {
            let outcome = classical.ask(&question).unwrap();
            assert_eq!(outcome.answer(), answer(&plain, &question), "seed {seed}: {question}\n{licenses}{roots}");
            assert!(outcome.proof().first().is_none_or(|step| step.reason() == Reason::Cases), "{outcome}");
            by_cases += usize::from(!outcome.proof().is_empty());
        }
    }
    assert!(by_cases > 100, "only {by_cases} proofs");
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

/// The threads start together on a new policy, so they race to build each part of its index.
#[test]
fn one_policy_answers_from_many_threads() {
    const THREADS: usize = 4;
    let club = |n| {
        format!(
            "license (Label, forall p (Said(club{n}, Member(p)) -> Perm(p, play, song{})));license (club{n}, Member(user{n}));",
            n % 3
        )
    };
    let (licenses, barrier) = ((0..300).map(club).collect::<String>(), Barrier::new(THREADS));
    for _ in 0..5 {
        let shared = builder(&licenses, "").trust_issuer("Label").build().unwrap();
        let ask = |thread: usize| {
            barrier.wait();
            for (user, song) in (thread..330).step_by(11).flat_map(|user| (0..3).map(move |song| (user, song))) {
                let wanted = if user < 300 && user % 3 == song { Answer::Yes } else { Answer::No };
                assert_eq!(
                    answer(&shared, &format!("Perm(user{user}, play, song{song})")),
                    wanted,
                    "user{user} song{song}"
                );
            }
        };
        std::thread::scope(|scope| (0..THREADS).for_each(|thread| drop(scope.spawn(move || ask(thread)))));
    }
}
