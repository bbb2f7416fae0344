//! Batches that are long enough to be reordered, read by shape, and to outgrow a session's tables.

use crate::{Scratch, xrml};
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn records(arguments: &str) -> Vec<Value> {
    xrml(arguments).out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_long_batch_is_answered_in_its_own_order() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let (sold, is_member) =
        (|user: u32, song: u32| (user + song).is_multiple_of(7), |user: u32| user.is_multiple_of(3));
    let mut licenses = String::from("license (label, forall g (Perm(shop, issue, g)));\n");
    for (user, song) in (0..150).flat_map(|user| (0..40).map(move |song| (user, song))) {
        let seller = if sold(user, song) { "shop" } else { "pirate" };
        licenses += &format!("license ({seller}, Perm(user{user}, play, song{song}));\n");
    }
    licenses
        .extend((0..150).filter(|&user| is_member(user)).map(|user| format!("license (club, Member(user{user}));\n")));
    licenses.extend(
        (0..20).map(|n| format!("license (shop, forall x (Said(club, Member(x)) -> Perm(x, play, song{n})));\n")),
    );

    let ask = |_| match (rng.u32(..150), rng.u32(..40), rng.u8(..200)) {
        (user, _, 0) => (format!("Perm(user{user}, play"), None),
        (_, song, 1) => (format!("Perm(\"a\\\\b\",\tplay, song{song})"), Some(false)),
        (user, song, _) => {
            (format!("Perm(user{user}, play, song{song})"), Some(sold(user, song) || (is_member(user) && song < 20)))
        }
    };
    let asked: Vec<_> = (0..12_000).map(ask).collect();
    let batch = Scratch::new(asked.iter().map(|(question, _)| format!(" {question}\n# note\n")).collect::<String>());
    let licenses = Scratch::new(licenses);
    let found = records(&format!("query {licenses} --trust-issuer label --batch {batch} --no-proof --format json"));
    assert_eq!(found.len(), asked.len());
    for ((question, wanted), (place, record)) in asked.iter().zip(found.iter().enumerate()) {
        assert_eq!(record["question"], **question);
        match wanted {
            Some(wanted) => assert_eq!(record["answer"], if *wanted { "yes" } else { "no" }, "{question}"),
            None => assert!(record["error"].as_str().unwrap().contains(&format!(":{}:", 2 * place + 1)), "{record}"),
        }
    }
}

#[test]
fn a_wide_search_finds_just_the_principals_that_are_reached() {
    const PEOPLE: usize = 6000;
    let rng = &mut fastrand::Rng::with_seed(2);
    let believed: Vec<[usize; 2]> = (0..PEOPLE).map(|_| [rng.usize(..PEOPLE), rng.usize(..PEOPLE)]).collect();
    let (mut reached, mut to_visit) = (vec![false; PEOPLE], vec![0]);
    while let Some(person) = to_visit.pop() {
        to_visit.extend(believed[person].iter().filter(|_| !reached[person]));
        reached[person] = true;
    }
    let mut licenses = String::new();
    for (person, other) in believed.iter().enumerate().flat_map(|(person, all)| all.map(|other| (person, other))) {
        licenses += &format!("license (p{person}, forall x (Said(p{other}, Trusted(x)) -> Trusted(x)));\n");
    }
    licenses.extend((0..20).map(|n| format!("license (p{n}, Trusted(user{n}));\n")));
    let (licenses, batch) =
        (Scratch::new(licenses), Scratch::new((0..20).map(|n| format!("Trusted(user{n})\n")).collect::<String>()));
    let found = records(&format!("query {licenses} --trust-issuer p0 --batch {batch} --no-proof --format json"));
    assert_eq!(found.iter().map(|record| record["answer"] == "yes").collect::<Vec<_>>(), reached[..20]);
    assert!(reached[..20].contains(&false) && found.iter().all(|record| record["answer"] != "unknown"));
}

#[test]
fn standard_input_is_answered_line_by_line() {
    let mut command = crate::command(&format!("query {} --batch - --no-proof", crate::STORE));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut questions, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (question, answer) in [
        ("Perm(Alice, play, song)", "yes"),
        ("# note\r\nPerm(", "error"),
        ("P(\u{1})", "error"),
        ("Perm(Eve, play, album)", "no"),
    ] {
        write!(questions, "{question}\r\n").unwrap();
        assert_eq!(answers.next().unwrap().unwrap().split(':').next(), Some(answer));
    }
    drop(questions);
    let end = child.wait_with_output().unwrap();
    assert!(end.status.code() == Some(2) && String::from_utf8(end.stderr).unwrap().contains("<stdin>:3:"));
}

#[test]
fn json_and_notation_keep_their_order_and_an_endless_line_is_refused() {
    let endless = format!("{{\"add\": \"{}\"}}", " ".repeat(33 << 20));
    let input = format!("P(A)\r\n{{\"add\": \"license (S, P(A));\"}}\r\n\n# so\nP(A)\n{endless}\nP(\nP(A)");
    let run = crate::run(&mut crate::command("query --trust-issuer S --batch - --no-proof"), &input);
    let starts = Vec::from_iter(run.out.lines().map(|line| &line[..8]));
    assert_eq!(starts, ["no: P(A)", "{\"added\"", "yes: P(A", "{\"error\"", "error: P", "yes: P(A"]);
    assert!(run.code == 2 && run.err.contains("<stdin>:6:1: this line is longer") && run.err.contains("<stdin>:7:"));
}
