//! Laws that hold of every set of licences, tried on random ones in the whole notation.

mod case;
mod generator;
mod live;
mod shop;
mod twins;

use case::{Case, PRELUDE, Verdict};
use generator::{Generator, Options, VARIABLE};
use xrml_eval::internal::{Graph, Reply, Tuning};
use xrml_eval::{Answer, Filter, Logic, Outcome, Policy, Session};
use xrml_syntax::Document;

/// A question that needs more steps than this is passed over.
const STEPS: u64 = 20_000;
/// The budget of a run that is compared with one that kept within `STEPS`.
const AMPLE_STEPS: u64 = 50 * STEPS;
const MOST_REPORTS: usize = 8;

const PLAIN: Options = Options { negation: false, closed: false };
const NEGATED: Options = Options { negation: true, closed: false };

#[derive(Clone, Copy, Debug)]
enum Cases {
    Notation(Options),
    Shop { negation: bool },
}

fn breaches(law: fn(&Case) -> Verdict, cases: Cases, usual_seeds: u64) -> Vec<String> {
    let case = |seed| match cases {
        Cases::Notation(options) => Generator::case(seed, options),
        Cases::Shop { negation } => shop::case(seed, negation),
    };
    let breach = |seed| Some(format!("{cases:?}, seed {seed}: {}", case(seed).breach(law)?));
    crate::seeds(usual_seeds).filter_map(breach).take(MOST_REPORTS).collect()
}

fn hold(law: fn(&Case) -> Verdict, options: Options) {
    let mut reports = breaches(law, Cases::Notation(options), 120);
    // A shop lets variables stand for issuers, so nobody is a stranger there.
    if !options.closed {
        reports.extend(breaches(law, Cases::Shop { negation: options.negation }, 30));
    }
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}

/// Whether the answer does not hang on the budget.
fn is_settled(outcome: &Outcome) -> bool {
    outcome.answer() != Answer::Unknown
        || !["ran out", "no order of calls"].iter().any(|sign| outcome.to_string().contains(sign))
}

fn session(policy: &Policy) -> Session<'_> {
    policy.session().at("2025-06-15".parse().unwrap())
}

fn explained(policy: &Policy, question: &str) -> Result<Outcome, String> {
    session(policy).ask(question).map_err(|error| format!("{question} cannot be asked: {error}"))
}

fn unexplained(policy: &Policy, question: &str) -> Result<Answer, String> {
    let outcome = session(policy).explain(false).ask(question);
    outcome.map(|outcome| outcome.answer()).map_err(|error| format!("{question} cannot be asked: {error}"))
}

/// The outcomes that do not hang on the budget.
fn settled(case: &Case) -> Result<Vec<Outcome>, String> {
    let policy = case.policy(STEPS);
    let mut outcomes =
        case.questions.iter().map(|question| explained(&policy, question)).collect::<Result<Vec<_>, _>>()?;
    outcomes.retain(is_settled);
    Ok(outcomes)
}

fn agree(outcome: &Outcome, other: Answer, how: &str) -> Verdict {
    let (question, answer) = (outcome.question(), outcome.answer());
    if answer == other { Ok(()) } else { Err(format!("{question} is {answer:?}, but {other:?} {how}")) }
}

fn a_question_has_one_answer(case: &Case) -> Verdict {
    let (outcomes, policy) = (settled(case)?, case.policy(AMPLE_STEPS));
    let reworded = case.with(|case| {
        let mut rng = fastrand::Rng::with_seed(case.roots.len() as u64);
        rng.shuffle(&mut case.licenses);
        rng.shuffle(&mut case.roots);
        for grant in case.licenses.iter_mut().map(|(_, grant)| grant).chain(&mut case.roots) {
            *grant = grant.replace(VARIABLE, &format!("{}_", rng.lowercase()));
        }
    });
    let reworded = reworded.policy(AMPLE_STEPS);
    for outcome in &outcomes {
        agree(outcome, unexplained(&policy, outcome.question())?, "without a proof")?;
        agree(outcome, explained(&reworded, outcome.question())?.answer(), "when shuffled and renamed")?;
    }
    for explains in [true, false] {
        let (twice, mut replies) = (outcomes.iter().chain(outcomes.iter().rev()), Vec::new());
        let questions = twice.clone().map(Outcome::question);
        session(&policy).explain(explains).ask_each(questions, |_, reply| replies.push(reply));
        for (outcome, reply) in twice.zip(replies) {
            match reply.map_err(|error| error.to_string())? {
                Reply::Bare(answer) => agree(outcome, answer, "in a batch")?,
                Reply::Full(other) => agree(outcome, other.answer(), "in a batch with proofs")?,
            }
        }
    }
    Ok(())
}

/// The stranger is in both sets, since each principal that is mentioned widens the range of variables.
fn a_strangers_not_changes_nothing(case: &Case) -> Verdict {
    let with_stranger = |grant: String| case.with(|case| case.licenses.push(("Eve".into(), grant)));
    let rumour = &case.rumour;
    for form in ["NOT@", "NOT@ -> Odd(Eve)", "NOTSaid(Eve, Odd(Eve)) -> @"] {
        let [harmless, negated] = ["", "not "].map(|not| form.replace("NOT", not).replace('@', rumour));
        let (how, policy) = (format!("once Eve issues {negated}"), with_stranger(negated).policy(AMPLE_STEPS));
        for outcome in settled(&with_stranger(harmless))? {
            agree(&outcome, explained(&policy, outcome.question())?.answer(), &how)?;
        }
    }
    Ok(())
}

fn a_forged_licence_gives_nothing(case: &Case) -> Verdict {
    let is_forged = |place: usize| place % 3 == case.roots.len() % 3;
    let case = &case.with(|case| case.semantics = xrml_eval::Semantics::Corrected);
    let sound = case.with(|case| {
        let mut places = 0..;
        case.licenses.retain(|_| !is_forged(places.next().unwrap()));
    });
    let policy = case.signed_policy(AMPLE_STEPS, Tuning::default(), |place, copy| !is_forged(place) && copy == 0);
    let mut shared = session(&policy).explain(false);
    for outcome in settled(&sound)? {
        agree(&outcome, explained(&policy, outcome.question())?.answer(), "beside forged licences")?;
        agree(&outcome, shared.ask(outcome.question()).unwrap().answer(), "beside forged licences, in a batch")?;
    }
    Ok(())
}

/// The authorities without which a `yes` is lost. What rests on somebody's word needs none, and is passed over.
fn needed_authorities(case: &Case, outcome: &Outcome) -> Vec<String> {
    let grants = case.licenses.iter().map(|(_, grant)| grant).chain(&case.roots);
    let texts: String = grants.map(String::as_str).chain([outcome.question()]).collect();
    if ["Said(", "under(", "issued(", "issuers("].iter().any(|word| texts.contains(word)) {
        return Vec::new();
    }
    let needed = case.licenses.iter().enumerate().filter_map(|(place, (issuer, grant))| {
        let authority = format!("Perm({issuer}, issue, {grant})");
        // This mentions all that the licence did, and grants nothing.
        let idle = case.with(|case| case.licenses[place].1 = format!("Never({issuer}) -> {authority}"));
        // By contraposition, the denial itself may give the answer.
        let denied = idle.with(|case| case.roots.push(format!("not {authority}")));
        let answers = [idle, denied].map(|case| unexplained(&case.policy(STEPS), outcome.question()));
        (answers[0] == Ok(Answer::No)
            && outcome.question() != format!("not {authority}")
            && answers[1] != Ok(Answer::Yes))
        .then_some(authority)
    });
    needed.collect()
}

/// A denial brings in the corrected semantics, so that is where the `yes` must come from.
fn a_denial_is_never_missed(case: &Case) -> Verdict {
    let case = &case.with(|case| case.semantics = xrml_eval::Semantics::Corrected);
    for outcome in settled(case)?.iter().filter(|outcome| outcome.answer() == Answer::Yes) {
        let question = outcome.question();
        let own = (!question.starts_with("Said(")).then(|| question.to_owned());
        for step in own.into_iter().chain(needed_authorities(case, outcome)) {
            let denial = step.strip_prefix("not ").map_or(format!("not {step}"), str::to_owned);
            for (condition, is_open) in [("", false), ("v:late -> ", true)] {
                let policy = case.with(|case| case.roots.push(format!("{condition}{denial}"))).policy(AMPLE_STEPS);
                for answer in [explained(&policy, question)?.answer(), unexplained(&policy, question)?] {
                    if answer == Answer::Yes || !(is_open || answer == Answer::Conflict) {
                        return Err(format!("{question} is {answer:?} with the root {condition}{denial}"));
                    }
                }
            }
        }
    }
    Ok(())
}

fn every_listed_line_can_be_asked(case: &Case) -> Verdict {
    let (small, ample) = (case.policy(STEPS), case.policy(AMPLE_STEPS));
    let listing = session(&small).list(&Filter::default()).map_err(|error| error.to_string())?;
    let is_cut_short = listing.incomplete().is_some_and(|why| why.contains("ran out"));
    for line in listing.conclusions().iter().take(40) {
        let (text, listed) = (line.text(), line.answer());
        if line.is_general() {
            let read = Document::parse("line", format!("{PRELUDE}grant {text};"));
            read.map_err(|error| format!("the line {text} cannot be read: {error}"))?;
            continue;
        }
        let asked = explained(&ample, text)?.answer();
        if asked != listed && !(is_cut_short && asked == Answer::Yes) {
            return Err(format!("{text} is listed as {listed:?}, but is {asked:?}"));
        }
    }
    if listing.incomplete().is_some() || listing.has_conflict() {
        return Ok(());
    }
    // Taken as roots, the lines give all that holds. They leave out sets, copies and the authority that nobody has.
    let roots = listing.conclusions().iter().filter(|line| line.answer() == Answer::Yes).map(|line| line.text().into());
    let mentioned = |name| format!("Mentioned({name})");
    let listed = case.with(|case| {
        (case.licenses, case.roots) = (Vec::new(), roots.chain(["Ann", "Bob", "Cat"].map(mentioned)).collect())
    });
    let listed = listed.policy(AMPLE_STEPS);
    for outcome in settled(case)?.iter().filter(|outcome| outcome.answer() == Answer::Yes) {
        let question = outcome.question();
        let is_plain = !["Said(", "issue", "{"].iter().any(|word| question.contains(word));
        if is_plain && unexplained(&listed, question)? == Answer::No {
            return Err(format!("{question} holds, but the list lacks it"));
        }
    }
    Ok(())
}

/// A panic breaks this law too.
fn nothing_crashes_and_proofs_pass(case: &Case) -> Verdict {
    let policy = case.policy(STEPS);
    for (place, question) in case.questions.iter().enumerate() {
        let outcome = session(&policy).trace(place == 0).ask(question).map_err(|error| error.to_string())?;
        // The checker turns a proof that it rejects into `unknown`, which the same question without a proof is not.
        let is_proved = matches!(unexplained(&policy, question)?, Answer::Yes | Answer::Conditional);
        if is_proved && is_settled(&outcome) && outcome.proof().is_empty() {
            return Err(format!("the checker rejects the proof of {question}"));
        }
        serde_json::to_string(&outcome).map_err(|error| error.to_string())?;
        Graph::of_outcome(&outcome);
    }
    // What has no translation is refused with an error, which is no crash.
    for (question, logic) in case.questions.iter().zip([Logic::SmtLib, Logic::Latex]) {
        drop(session(&policy).translate(question, logic));
    }
    session(&policy).list(&Filter::default().who("Ann")).map_err(|error| error.to_string())?;
    session(&policy).analyze();
    Graph::of_policy(&mut session(&policy));
    Ok(())
}

#[test]
fn the_cases_give_every_kind_of_answer() {
    let answers = |options| -> Vec<Answer> {
        let outcomes = (0..200).flat_map(|seed| settled(&Generator::case(seed, options)).unwrap());
        outcomes.map(|outcome| outcome.answer()).collect()
    };
    let (plain, negated) = (answers(PLAIN), answers(NEGATED));
    let percent =
        |answers: &[Answer], kind| 100 * answers.iter().filter(|&&answer| answer == kind).count() / answers.len();
    for (kind, least) in [(Answer::Yes, 25), (Answer::No, 25), (Answer::Conditional, 2), (Answer::Unknown, 1)] {
        assert!(percent(&plain, kind) >= least, "only {}% are {kind:?}", percent(&plain, kind));
    }
    assert!(percent(&negated, Answer::Yes) >= 10 && negated.contains(&Answer::Conflict));
}

macro_rules! laws {
    ($($(#[$attribute:meta])* $name:ident: $law:ident, $options:expr;)*) => {
        $(#[test] $(#[$attribute])* fn $name() { hold($law, $options) })*
    };
}

laws! {
    one_answer: a_question_has_one_answer, PLAIN;
    one_answer_with_not: a_question_has_one_answer, NEGATED;
    strangers: a_strangers_not_changes_nothing, Options { closed: true, ..PLAIN };
    strangers_with_not: a_strangers_not_changes_nothing, Options { closed: true, ..NEGATED };
    forgeries: a_forged_licence_gives_nothing, PLAIN;
    denials: a_denial_is_never_missed, PLAIN;
    denials_with_not: a_denial_is_never_missed, NEGATED;
    listed_lines: every_listed_line_can_be_asked, PLAIN;
    listed_lines_with_not: every_listed_line_can_be_asked, NEGATED;
    no_crash: nothing_crashes_and_proofs_pass, PLAIN;
    no_crash_with_not: nothing_crashes_and_proofs_pass, NEGATED;
}
