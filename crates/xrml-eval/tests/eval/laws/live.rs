//! Licence ids, facts, and policies that change.

use super::case::{Case, PRELUDE, Verdict, sign};
use super::{AMPLE_STEPS, Cases, NEGATED, PLAIN, STEPS, breaches, is_settled, session, settled};
use xrml_eval::internal::Tuning;
use xrml_eval::{Answer, Builder, Facts, LicenseState, Policy, Territory};
use xrml_syntax::Document;

const LIMIT: &str = r#"sx:exerciseLimit(sx:count("3"))"#;
const LAND: &str = r#"sx:territory(sx:location(sx:city("Lyon")))"#;

fn with_standard_conditions(case: &Case) -> Case {
    case.with(|case| {
        let grants = case.licenses.iter_mut().map(|(_, grant)| grant);
        for text in grants.chain(&mut case.roots).chain(&mut case.questions) {
            *text = text.replace("v:paid", LIMIT).replace("v:late", LAND);
        }
    })
}

fn facts(uses: u64, city: &str) -> Facts {
    Facts::new().other_licenses(LicenseState::new().uses(uses)).territory(Territory::new().city(city))
}

fn license(case: &Case, place: usize) -> Document {
    let (who, grant) = &case.licenses[place];
    Document::parse("licence", format!("{PRELUDE}license \"urn:{place}\" ({who}, {grant});")).unwrap()
}

fn roots(case: &Case, steps: u64) -> Builder {
    crate::builder("", &case.texts()[1]).max_steps(steps)
}

fn with_ids(case: &Case, builder: Builder) -> Policy {
    case.build((0..case.licenses.len()).fold(builder, |builder, place| builder.licenses(license(case, place))))
}

fn ids_change_no_answer(case: &Case) -> Verdict {
    let policy = with_ids(case, roots(case, AMPLE_STEPS));
    for (wanted, explains) in settled(case)?.iter().flat_map(|wanted| [(wanted, true), (wanted, false)]) {
        let outcome = session(&policy).explain(explains).ask(wanted.question()).unwrap();
        if outcome.answer() != wanted.answer() || outcome.conditions().is_empty() != wanted.conditions().is_empty() {
            return Err(format!("with no ids\n{wanted}but with them\n{outcome}"));
        }
    }
    Ok(())
}

/// Facts leave more open than options do, since a root has no state. What they do settle must agree.
fn facts_agree_with_options(case: &Case) -> Verdict {
    let case = &with_standard_conditions(case);
    let policy = with_ids(case, roots(case, STEPS));
    let settling = |is_unspent: bool, is_inside: bool| {
        let settle = |builder: Builder, (kind, is_met)| if is_met { builder.assume(kind) } else { builder.deny(kind) };
        let kinds = [("sx:exerciseLimit", is_unspent), ("sx:territory", is_inside)];
        with_ids(case, kinds.into_iter().fold(roots(case, AMPLE_STEPS), settle))
    };
    let has_not = case.texts().iter().chain(&case.questions).any(|text| text.contains("not "));
    let mut shared = session(&policy).explain(false);
    for (uses, city) in [(0, "Lyon"), (3, "Lyon"), (0, "Paris")] {
        let (options, spent) = (settling(uses < 3, city == "Lyon"), settling(false, city == "Lyon"));
        shared = shared.facts(facts(uses, city));
        for question in &case.questions {
            let outcome = session(&policy).facts(facts(uses, city)).ask(question).unwrap();
            let (bare, wanted) = (shared.ask(question).unwrap(), session(&options).ask(question).unwrap());
            let is_free = || session(&spent).ask(question).unwrap().answer() == Answer::Yes;
            let has_state_in_a_root = || case.roots.iter().chain([question]).any(|text| text.contains(LIMIT));
            let fault = match outcome.answer() {
                _ if !is_settled(&outcome) || !is_settled(&wanted) || bare.answer() == Answer::Unknown => continue,
                answer if (answer, outcome.duties().is_empty()) != (bare.answer(), bare.duties().is_empty()) => {
                    format!("with no proof\n{bare}")
                }
                // A clash that is left open matters only to the proofs that it touches.
                _ if wanted.answer() == Answer::Conflict => continue,
                Answer::Yes | Answer::No if outcome.answer() != wanted.answer() => format!("by options\n{wanted}"),
                Answer::Yes if !has_not && !has_state_in_a_root() && outcome.duties().is_empty() != is_free() => {
                    "its duties say otherwise than the answer with all uses spent".into()
                }
                _ => continue,
            };
            return Err(format!("after {uses} uses in {city}\n{outcome}but {fault}"));
        }
    }
    Ok(())
}

/// Questions come between the changes, so that there is an index to keep up.
fn changes_give_the_answers_of_a_new_load(case: &Case) -> Verdict {
    let (case, at) = (&with_standard_conditions(case), "2025-06-15".parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(case.texts()[0].len() as u64);
    let signed = |place: usize, is_sound| match place % 3 {
        0 => sign(license(case, place), |_| is_sound),
        _ => license(case, place),
    };
    let load = |loaded: &[(usize, bool)], revoked: &str, tuning| {
        let builder = roots(case, 5 * STEPS).revoked("list", revoked).tuning(tuning);
        case.build(loaded.iter().fold(builder, |builder, &(place, is_sound)| builder.licenses(signed(place, is_sound))))
    };
    let first = rng.usize(..=case.licenses.len() / 2);
    let (mut loaded, mut revoked) = (Vec::from_iter((0..first).map(|place| (place, rng.u8(..8) > 0))), String::new());
    let mut live = load(&loaded, "", Tuning::eager());
    for place in first..case.licenses.len() {
        let is_sound = rng.u8(..8) > 0;
        match live.add(&signed(place, is_sound), at) {
            Ok(1) if is_sound || place % 3 > 0 => loaded.push((place, is_sound)),
            Err(_) if !is_sound && place % 3 == 0 || loaded.iter().any(|(_, is_sound)| !is_sound) => {}
            other => return Err(format!("adding licence {place} gives {other:?}")),
        }
        if rng.u8(..3) == 0 {
            let id = format!("urn:{}", rng.usize(..case.licenses.len()));
            live.revoke("entry", &id).map_err(|error| error.to_string())?;
            revoked += &format!("{id}\n");
        }
        let (fresh, facts) = (load(&loaded, &revoked, Tuning::default()), facts(rng.u64(2..4), "Lyon"));
        for question in case.questions.iter().filter(|_| rng.u8(..3) == 0) {
            let [wanted, outcome] =
                [&fresh, &live].map(|policy| session(policy).facts(facts.clone()).ask(question).ok());
            let [one, other] = [&wanted, &outcome].map(|outcome| outcome.as_ref().map(|outcome| outcome.answer()));
            if one != other && wanted.iter().chain(&outcome).all(is_settled) {
                return Err(format!("{question} is {other:?}, but {one:?} with {loaded:?} loaded, less\n{revoked}"));
            }
        }
    }
    Ok(())
}

fn hold(law: fn(&Case) -> Verdict, seeds: u64) {
    let all = [
        Cases::Notation(PLAIN),
        Cases::Notation(NEGATED),
        Cases::Shop { negation: false },
        Cases::Shop { negation: true },
    ];
    let reports = Vec::from_iter(all.into_iter().flat_map(|cases| breaches(law, cases, seeds)));
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}

#[test]
fn ids() {
    hold(ids_change_no_answer, 30);
}

#[test]
fn facts_and_duties() {
    hold(facts_agree_with_options, 20);
}

#[test]
fn changes() {
    hold(changes_give_the_answers_of_a_new_load, 25);
}
