//! Sets that answer `yes` are broken in one known way, and the first miss must name the licence that was broken.

use crate::{answer, builder};
use fastrand::Rng;
use xrml_eval::{Answer, Outcome};

const PEOPLE: [&str; 8] = ["Amelia", "Bertrand", "Chiara", "Dmitri", "Esther", "Farouk", "Gudrun", "Hiroshi"];
const CURRENT: &str = "valid(from = \"2020-01-01T00:00:00Z\", until = \"2030-01-01T00:00:00Z\")";

/// A line of the file, as issuer and grant.
type License = (String, String);

struct Store {
    licenses: Vec<License>,
    /// The places of the licences that the proof needs.
    needed: Vec<usize>,
    question: String,
}

fn work(number: usize) -> String {
    format!("v:work(v:id(\"{{7e5{number}-ab}}\"))")
}

/// A chain of authority down to a shop, which sells to one person or offers to a club. Around it are other people's
/// licences, and the person's own for other works, some of them expired or from pirates.
fn store(rng: &mut Rng) -> Store {
    let (who, song) = (PEOPLE[rng.usize(..PEOPLE.len())], work(0));
    let is_offer = rng.bool();
    let sale = match is_offer {
        true => format!(
            "forall x ({CURRENT} & v:a & Said(Club, Member(x)) & not Said(Guard, Banned(x)) -> Perm(x, play, {song}))"
        ),
        false => format!("{CURRENT} & v:a -> Perm({who}, play, {song})"),
    };
    let chain: Vec<&str> =
        ["Label", "Agency", "Wholesaler"].into_iter().take(rng.usize(1..=3)).chain(["Shop"]).collect();
    let link = |pair: &[&str]| {
        let exact = format!("{CURRENT} -> Perm(Shop, issue, {sale})");
        let any = format!("forall g ({CURRENT} -> Perm({}, issue, g))", pair[1]);
        (pair[0].to_owned(), if pair[1] == "Shop" && rng.bool() { exact } else { any })
    };
    let mut licenses: Vec<License> = chain.windows(2).map(link).collect();
    licenses.push(("Shop".into(), sale));
    licenses.extend(is_offer.then(|| ("Club".into(), format!("{CURRENT} -> Member({who})"))));
    let mut marked: Vec<_> = licenses.into_iter().map(|license| (license, true)).collect();
    for _ in 0..rng.usize(5..30) {
        let (other, number) = (PEOPLE[rng.usize(..PEOPLE.len())], rng.usize(..4));
        let valid = if rng.u8(..3) == 0 { CURRENT.replace("2030", "2021") } else { CURRENT.into() };
        let issuer = ["Label", "Shop", "Pirate"][rng.usize(..3)];
        let noise = match rng.bool() {
            true if other != who => ("Club".into(), format!("{valid} -> Member({other})")),
            _ => {
                (issuer.into(), format!("{valid} -> Perm({other}, play, {})", work(number + usize::from(other == who))))
            }
        };
        marked.push((noise, false));
    }
    rng.shuffle(&mut marked);
    let needed = (0..marked.len()).filter(|&place| marked[place].1).collect();
    Store {
        licenses: marked.into_iter().map(|one| one.0).collect(),
        needed,
        question: format!("Perm({who}, play, {song})"),
    }
}

/// Each replaces the first of some text in a grant, or with `issuer:`, the issuer. The last word must be in the cause.
const BREAKS: [(&str, &str, &str); 11] = [
    ("2030-01", "2024-01", "expired"),
    ("2020-01", "2027-01", "not valid before"),
    ("7e50-ab", "7E50-AB", "letter case"),
    ("{7e50-ab}", "7e50-ab", "braces"),
    ("7e50-ab", "7e50-ab ", "spaces"),
    ("v:work", "w:work", "namespace"),
    ("-> Member(", "-> Membre(", "one letter"),
    ("v:a -> Perm(", "v:a & true -> Perm(", ""),
    ("issuer:", "Pirate", "Pirate"),
    ("issuer:", "key(\"abababababababababababababababababababababababababababababababab\")", ""),
    ("order:", "", "order"),
];

fn broken((issuer, grant): &License, (old, new, _): (&str, &str, &str)) -> Option<License> {
    let (in_order, swapped) = (format!("{CURRENT} & v:a"), format!("v:a & {CURRENT}"));
    match old {
        "issuer:" => Some((new.into(), grant.clone())),
        "order:" if issuer == "Shop" => {
            grant.contains(&in_order).then(|| (issuer.clone(), grant.replacen(&in_order, &swapped, 1)))
        }
        "v:a -> Perm(" if issuer != "Shop" => None,
        _ => grant.contains(old).then(|| (issuer.clone(), grant.replacen(old, new, 1))),
    }
}

fn ask(licenses: &[License], question: &str) -> Outcome {
    let lines: String = licenses.iter().map(|(issuer, grant)| format!("license ({issuer}, {grant});\n")).collect();
    let text = format!("namespace v = \"urn:v\"; namespace w = \"urn:w\";\n{lines}");
    // Signatures are ignored, so that a key is only another issuer and `not Said` may be asked.
    let policy = builder(&text, "").trust_issuer("Label").assume("v:a").signatures(xrml_syntax::Signatures::Ignore);
    policy.build().unwrap().session().at("2025-06-15".parse().unwrap()).ask(question).unwrap()
}

#[test]
fn the_first_miss_names_the_licence_that_was_broken() {
    let mut counts = [(0, 0); BREAKS.len() + 1];
    let mut wrong = Vec::new();
    for seed in crate::seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let Store { licenses, needed, question } = store(&mut rng);
        assert_eq!(ask(&licenses, &question).answer(), Answer::Yes, "seed {seed}");
        for (kind, count) in counts.iter_mut().enumerate() {
            let mut changed = licenses.clone();
            let (place, word) = match BREAKS.get(kind) {
                Some(&how) => {
                    let choices = needed.iter().filter_map(|&place| Some((place, broken(&licenses[place], how)?)));
                    let Some((place, license)) = rng.choice(choices.collect::<Vec<_>>()) else { continue };
                    changed[place] = license;
                    (place, how.2)
                }
                None => {
                    let who = &question["Perm(".len()..question.find(',').unwrap()];
                    changed.push(("Guard".into(), format!("Banned({who})")));
                    (licenses.len(), "rules out")
                }
            };
            let outcome = ask(&changed, &question);
            if outcome.answer() == Answer::No {
                let is_named = outcome.misses().first().is_some_and(|miss| miss.license().line() as usize == place + 2);
                let is_right = is_named && outcome.cause().is_some_and(|cause| cause.contains(word));
                *count = (count.0 + usize::from(is_right), count.1 + 1);
                wrong.extend((!is_right).then(|| format!("seed {seed}, break {kind}, line {}: {outcome}", place + 2)));
            }
        }
    }
    let (right, all) = counts.iter().fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    println!("{right} of {all}: {counts:?}");
    assert!(counts.iter().all(|count| count.1 >= 5), "some kind of break is hardly tried: {counts:?}");
    assert!(right * 100 >= all * 95, "{right} of {all}: {counts:?}\n{}", wrong[..wrong.len().min(4)].join("\n"));
}

#[test]
fn other_peoples_grants_are_never_offered() {
    let members = ["Carol", "Dave", "user1"].map(|who| ("Club".to_owned(), format!("Member({who})")));
    let offer = ("Label".to_owned(), "forall x (Said(Club, Member(x)) -> Perm(x, play, song))".to_owned());
    let licenses = [&members[..], &[offer]].concat();
    for who in ["Erin", "user2"] {
        let text = ask(&licenses, &format!("Perm({who}, play, song)")).to_string();
        assert!(
            text.contains(&format!("Member({who})")) && !["Carol", "Dave", "user1"].iter().any(|n| text.contains(n)),
            "{text}"
        );
    }
    assert!(ask(&licenses, "Perm(Carlo, play, song)").cause().unwrap().contains("Carol"));
}

#[test]
fn misses_with_one_cause_are_folded_and_the_issuer_to_trust_is_named() {
    let sales: Vec<_> = (0..5).map(|n| ("Shop".to_owned(), format!("v:seat{n} -> Perm(Ann, play, song)"))).collect();
    let outcome = ask(&sales, "Perm(Ann, play, song)");
    assert_eq!(
        (outcome.misses().len(), &serde_json::to_value(&outcome).unwrap()["misses"][0]["alike"]),
        (1, &4.into())
    );
    let remedies = outcome.remedies();
    assert!(matches!(remedies, [_, xrml_syntax::Remedy::TrustIssuer { issuer, .. }] if issuer == "Shop"), "{outcome}");
}

#[test]
fn a_failing_signature_is_the_cause() {
    let key = "ab".repeat(32);
    let policy = builder(&format!("license (key(\"{key}\"), P(A));"), "").trust_issuer(&key).build().unwrap();
    assert_eq!(answer(&policy, "P(A)"), Answer::No);
    assert!(policy.ask("P(A)").unwrap().cause().unwrap().contains("not signed"));
}

#[test]
fn a_denial_in_force_is_the_cause() {
    let from = |issuer: &str, grant: &str| (issuer.to_owned(), grant.to_owned());
    let offer = from("Label", "forall x (Member(x) -> Perm(x, play, song))");
    for (denial, denied) in [("not Perm(Ann, play, song)", "Perm(Ann, play, song)"), ("not Member(Ann)", "Member(Ann)")]
    {
        let outcome = ask(&[offer.clone(), from("Label", denial)], "Perm(Ann, play, song)");
        assert_eq!(outcome.misses()[0].license().line(), 3, "{outcome}");
        assert!(outcome.cause().unwrap().ends_with(&format!("denies {denied}")), "{outcome}");
        for idle in [from("Stranger", denial), from("Label", &format!("v:late -> {denial}"))] {
            let outcome = ask(&[offer.clone(), idle], "Perm(Ann, play, song)");
            assert!(!outcome.cause().unwrap().contains("denies"), "{outcome}");
        }
    }
}
