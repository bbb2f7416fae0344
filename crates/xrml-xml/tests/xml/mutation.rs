//! Seeded damage to every fixture. Nothing may panic, and a signature may never vouch for different grants.

use crate::signatures::{SIGNED, states};
use crate::{fixture, seeds, validate};
use fastrand::Rng;
use xrml_syntax::{Document, SignatureState};
use xrml_xml::Dialect;

const UNSIGNED: [&str; 4] =
    ["language/tour.xrn", "language/tour-mpeg21.xml", "language/tour-xrml.xml", "store/shop.xml"];
const SCRAPS: [&str; 24] = [
    "<",
    ">",
    "/>",
    "\"",
    "&",
    "&#0;",
    "<!--",
    "]]>",
    "\0",
    "é",
    "\r",
    "(",
    ")",
    ",",
    ";",
    "\\",
    "*",
    "not ",
    "-1",
    "99999999999999999999",
    " varRef='x'",
    " licensePartIdRef='x'",
    " licensePartId='x'",
    " xmlns=''",
];

fn damage(rng: &mut Rng, text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        // Cutting at marks keeps much of the damage well-formed, so that it gets past the parser.
        let marks: Vec<usize> =
            (0..bytes.len()).filter(|&at| rng.usize(..200) == 0 || b"<(,\n".contains(&bytes[at])).chain([0]).collect();
        let piece = |rng: &mut Rng| {
            let first = rng.usize(..marks.len());
            marks[first]..marks[first].max(marks.get(first + rng.usize(1..4)).copied().unwrap_or(0))
        };
        let (target, other) = (piece(rng), bytes[piece(rng)].to_vec());
        let (range, new) = match rng.u8(..5) {
            0 => (target, Vec::new()),
            1 => (target, other),
            2 => (target.start..target.start, other),
            3 => (target.end.saturating_sub(1)..target.end.saturating_sub(1), rng.choice(SCRAPS).unwrap().into()),
            _ => (rng.usize(target.start..=target.end)..target.end, vec![rng.u8(..)]),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// Each verified issuer's grants, in the notation.
fn vouched_for(document: &Document) -> Vec<String> {
    let json: serde_json::Value = serde_json::from_str(&document.to_json()).unwrap();
    let mut found = Vec::new();
    for license in json["licenses"].as_array().unwrap() {
        for issuer in license["issuers"].as_array().unwrap().iter().filter(|issuer| issuer["signature"] == "verified") {
            found.extend(
                license["grants"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|grant| format!("{} {}", issuer["principal"]["text"], grant["term"])),
            );
        }
    }
    found
}

#[test]
fn damaged_files_are_refused_or_read_soundly() {
    let (mut read, mut verified) = (0, 0);
    for name in SIGNED.into_iter().chain(UNSIGNED) {
        let text = fixture(name);
        let original = vouched_for(&xrml_xml::read(name, text.as_str()).unwrap());
        for seed in seeds(250) {
            let bytes = damage(&mut Rng::with_seed(seed), &text);
            assert!(
                validate(&bytes[..]).diagnostics().iter().all(|d| d.line() > 0 && !d.hint().is_empty()),
                "{name}, seed {seed}"
            );
            let Ok(document) = xrml_xml::read(name, &bytes[..]) else { continue };
            assert!(vouched_for(&document).iter().all(|grant| original.contains(grant)), "{name}, seed {seed}");
            let again = Document::parse("again", document.to_notation())
                .unwrap_or_else(|error| panic!("{name}, seed {seed}: {error}\n{}", document.to_notation()));
            assert!(crate::round_trip::have_same_grants(&document, &again), "{name}, seed {seed}");
            let _may_refuse = xrml_xml::write(&[document], Dialect::Xrml21);
            (read, verified) = (read + 1, verified + usize::from(states(&bytes).contains(&SignatureState::Verified)));
        }
    }
    assert!(read > 100 && verified > 10, "too little damage got past the parser: {read} read, {verified} verified");
}
