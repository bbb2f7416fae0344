//! The plain forms of selection and of negation give the answers of the tuned ones.

use super::case::{Case, Verdict};
use super::{AMPLE_STEPS, Cases, NEGATED, PLAIN, STEPS, breaches, explained, is_settled, session, unexplained};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use xrml_eval::internal::{ShortCut, Tuning};
use xrml_eval::{Answer, Filter, Policy, Semantics};

static EAGER: LazyLock<Tuning> = LazyLock::new(Tuning::eager);
/// How many answers of the plain negation have been compared, and how many it could not give.
static GROUNDED: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

/// Each question is asked afresh with a proof, and in one session without.
fn agree(plain: &Policy, tuned: &Policy, questions: &[String], is_binding: impl Fn(Answer) -> bool) -> Verdict {
    let mut shared = session(tuned).explain(false);
    for question in questions {
        let wanted = explained(plain, question)?;
        if is_settled(&wanted) && is_binding(wanted.answer()) {
            let (outcome, in_session) = (explained(tuned, question)?, shared.ask(question).unwrap().answer());
            if is_settled(&outcome) && [outcome.answer(), in_session] != [wanted.answer(); 2] {
                return Err(format!(
                    "{question} is {:?}, but tuned it is {:?}, and {in_session:?} in a session",
                    wanted.answer(),
                    outcome.answer()
                ));
            }
        }
    }
    Ok(())
}

fn lines(policy: &Policy) -> Option<Vec<String>> {
    let listing = session(policy).list(&Filter::default()).ok().filter(|listing| listing.incomplete().is_none())?;
    Some(
        listing
            .conclusions()
            .iter()
            .filter(|line| !line.is_general())
            .map(|line| format!("{} {}", line.answer(), line.text()))
            .collect(),
    )
}

fn selection_changes_no_answer(case: &Case) -> Verdict {
    let (plain, tuned) =
        (case.tuned_policy(5 * STEPS, Tuning::plain_selection()), case.tuned_policy(5 * STEPS, EAGER.clone()));
    agree(&plain, &tuned, &case.questions, |_| true)?;
    match (lines(&plain), lines(&tuned)) {
        (Some(plain), Some(tuned)) if plain != tuned => {
            Err(format!("the list is {plain:?}, but tuned it is {tuned:?}"))
        }
        _ => Ok(()),
    }
}

fn checking_signatures_last_changes_no_answer(case: &Case) -> Verdict {
    let is_sound = |place: usize, copy| place % 3 != case.roots.len() % 3 && copy == 1;
    let [plain, tuned] =
        [Tuning::plain_selection(), EAGER.clone()].map(|tuning| case.signed_policy(5 * STEPS, tuning, is_sound));
    // With `not Said`, a forged licence is refused.
    let questions = Vec::from_iter(case.questions.iter().filter(|&one| unexplained(&plain, one).is_ok()).cloned());
    agree(&plain, &tuned, &questions, |_| true)
}

/// Grounding cannot follow a variable through endlessly many values, and says `unknown` where that might matter.
fn grounding_less_changes_no_answer(case: &Case) -> Verdict {
    let case = case.with(|case| case.semantics = Semantics::Corrected);
    let (plain, tuned) = (
        case.tuned_policy(5 * STEPS, Tuning::plain_selection_and_negation()),
        case.tuned_policy(AMPLE_STEPS, EAGER.clone()),
    );
    agree(&plain, &tuned, &case.questions, |answer| {
        GROUNDED[usize::from(answer == Answer::Unknown)].fetch_add(1, Ordering::Relaxed);
        answer != Answer::Unknown
    })
}

#[test]
fn plain_and_tuned_agree_and_every_short_cut_is_taken() {
    let with_not = [Cases::Notation(NEGATED), Cases::Shop { negation: true }];
    let all = [Cases::Notation(PLAIN), Cases::Shop { negation: false }, with_not[0], with_not[1]];
    let mut reports =
        Vec::from_iter(all.into_iter().flat_map(|cases| breaches(selection_changes_no_answer, cases, 100)));
    reports.extend(all.into_iter().flat_map(|cases| breaches(checking_signatures_last_changes_no_answer, cases, 30)));
    reports.extend(with_not.into_iter().flat_map(|cases| breaches(grounding_less_changes_no_answer, cases, 150)));
    assert!(reports.is_empty(), "{}", reports.join("\n"));
    let counts = Vec::from_iter(ShortCut::ALL.iter().map(|&short_cut| (short_cut, EAGER.count(short_cut))));
    let [compared, unknown] = GROUNDED.each_ref().map(|count| count.load(Ordering::Relaxed));
    println!("{counts:?}\nplain negation: {compared} answers, {unknown} unknown");
    assert!(counts.iter().all(|(_, count)| *count > 0), "a short cut never ran");
    assert!(compared > 3 * unknown, "the plain negation too often cannot tell");
}
