//! Statements and questions of a repeated form skip the parser. Each must still read as it does on its own.

use fastrand::Rng;
use xrml_syntax::internal::{Findings, Kind, QuestionScope, Shapes, Slot, Term, Terms};
use xrml_syntax::internal::{parse_document_with, parse_part, parse_question, parse_questions};

const STATEMENTS: [&str; 14] = [
    "license (@, Perm(@, play, @));",
    "license (@, Perm(\"@\", use, \"@\"));",
    "licence(@,forall x(Said(@,P(x))&not Q(@)->Perm(x,play,@)));",
    "license (@, ∀ x, g (Perm(x, issue, g) → Perm(@, issue, Perm(@, play, @))));",
    "license (@, forall x (Perm(@, issue, forall y (Said(x, P(y)) -> Perm(y, print, @)))));",
    "license ({@, @}, P({@, K}));",
    "license (K, P({@}));",
    "license (@, P(jointly(@, @)));",
    "license (@, forall x (P(@)));",
    "grant valid(until = \"2030-01-01T00:00:00Z\") -> # note\n Perm(@, play, @) delegable;",
    "grant Perm(@, play, @) delegable(to(@));",
    "grant group for @ { P(@); Perm(*, play, @) };",
    "grant P(@) & P(@) & P(@) & P(@) & P(@) -> Q(@);",
    "license (@, Perm(@, play, sx:x(principal(@))));",
];
const QUESTIONS: [&str; 6] = [
    "Perm(@, play, @)",
    " Said(@, P(\"@\")) ",
    "not P(@);",
    "Perm(@, issue, forall x (Perm(x, play, @)))",
    "P({@, @})",
    "P(@)",
];

/// Mostly plain names, among ones that mean something else or that end early.
fn name(rng: &mut Rng) -> String {
    const ODD: [&str; 24] = [
        "x", "y", "g", "K", "L", "forall", "not", "true", "group", "for", "a-", "a.b-c", "-a", "é", "aé", "a b", "a:b",
        "a(b)", "a\\\\", "a\\q", "", "*", "{}", "a->b",
    ];
    match rng.u8(..24) {
        0..3 => rng.choice(ODD).unwrap().into(),
        3 => "n".repeat(rng.choice([15, 16, 17, 63, 64, 200]).unwrap()),
        _ => format!("n{}", rng.u8(..6)),
    }
}

fn fill(form: &str, rng: &mut Rng) -> String {
    form.chars().map(|c| if c == '@' { name(rng) } else { c.into() }).collect()
}

/// Each licence, then the message of each finding.
fn reading<'a>(text: &'a str, shapes: &mut Shapes<'a>) -> (Vec<String>, Vec<String>) {
    let mut findings = Findings::default();
    let content = parse_document_with("f", text, shapes, &mut findings);
    let mut licenses = Vec::new();
    for license in &content.licenses {
        let mut issuers: Vec<_> =
            content.issuers_of(license).iter().map(|i| spelt(&content.terms, i.principal)).collect();
        issuers.sort();
        licenses.push(format!("{issuers:?} {}", spelt(&content.terms, content.grants_of(license)[0].grant)));
    }
    let diagnostics = findings.into_diagnostics(&content.name, text);
    (licenses, diagnostics.iter().map(|diagnostic| diagnostic.message().to_owned()).collect())
}

/// All that a store knows of a term, whatever its handle.
fn spelt(terms: &Terms, term: Term) -> String {
    let (kind, mut children): (_, Vec<_>) =
        (terms.kind(term), terms.children(term).iter().map(|&c| spelt(terms, c)).collect());
    if kind == Kind::Set {
        children.sort();
    }
    let number = if kind.is_block() { 0 } else { terms.number(term) };
    let measures = (terms.size(term), terms.height(term), terms.is_closed(term), terms.has_not(term));
    format!("{kind:?} {number} {:?} {measures:?} [{}]", terms.text(term), children.join(", "))
}

#[test]
fn a_statement_reads_the_same_among_others_of_its_form() {
    let mut hits = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let forms = [STATEMENTS[seed as usize % STATEMENTS.len()], rng.choice(STATEMENTS).unwrap()];
        let (mut declarations, mut whole) = (String::from("let K = n1;\n"), String::from("let K = n1;\n"));
        let (mut licenses, mut messages) = (Vec::new(), Vec::new());
        for count in 0..90 {
            if count == 45 {
                // From here on, these words are no longer plain names.
                [&mut declarations, &mut whole].into_iter().for_each(|text| *text += "let L = n2; let use = play;\n");
            }
            let statement = fill(rng.choice(forms).unwrap(), rng) + "\n";
            let alone = reading(&format!("{declarations}{statement}"), &mut Shapes::default());
            // After an error in a statement of several parts, reading on may start inside it.
            if alone.1.len() <= 1 {
                whole += &statement;
                licenses.extend(alone.0);
                messages.extend(alone.1);
            }
        }
        let mut shapes = Shapes::default();
        assert_eq!(reading(&whole, &mut shapes), (licenses, messages), "seed {seed}");
        hits += shapes.hits();
    }
    assert!(hits > 500, "only {hits} statements skipped the parser");
}

#[test]
fn a_form_is_cached_unless_its_meaning_or_its_warnings_depend_on_its_names() {
    let hits = |form: &str| {
        let text: String = (0..20).map(|n| form.replace('@', &format!("n{n}")) + "\n").collect();
        let mut shapes = Shapes::default();
        assert_eq!(reading(&text, &mut shapes).0.len(), 20, "{form}");
        shapes.hits()
    };
    // The eighth miss gives the shape.
    for form in &STATEMENTS[..5] {
        assert_eq!(hits(form), 12, "{form}");
    }
    for form in ["license (a, P({@, b}));", "license (a, Perm(b, play, sx:x(principal(@))));", "grant forall x (P(@));"]
    {
        assert_eq!(hits(form), 0, "{form}");
    }
}

#[test]
fn statements_of_one_form_keep_their_positions() {
    let text: String = (0..100).map(|n| format!("license (\"é\",\r\n P(n{n})); license (a, P(b));\n")).collect();
    let mut shapes = Shapes::default();
    let content = parse_document_with("f", &text, &mut shapes, &mut Findings::default());
    assert!(shapes.hits() > 150);
    let positions: Vec<_> = content.licenses.iter().map(|l| (l.position.line, l.position.column)).collect();
    let wanted = (0..100).flat_map(|n: u32| [(2 * n + 1, 1), (2 * n + 2, if n < 10 { 10 } else { 11 })]);
    assert_eq!(positions, wanted.collect::<Vec<_>>());
}

#[test]
fn a_question_reads_the_same_among_others_of_its_form() {
    let mut hits = 0;
    for seed in 0..30 {
        let (rng, mut terms, mut scope) = (&mut Rng::with_seed(seed), Terms::default(), QuestionScope::default());
        let set = parse_part(&mut terms, &scope, "{n1, n2}", Slot::Principal).unwrap();
        scope.lets.insert("K".into(), set);
        let forms = [QUESTIONS[seed as usize % QUESTIONS.len()], rng.choice(QUESTIONS).unwrap()];
        let texts: Vec<String> =
            (0..200).map(|_| fill(rng.choice(forms).unwrap(), rng) + ["", "", "", " x"][rng.usize(..4)]).collect();
        let (texts, mut shapes): (Vec<&str>, _) = (texts.iter().map(String::as_str).collect(), Shapes::default());
        for run in texts.chunks(10) {
            for (read, text) in parse_questions(&mut terms, &scope, &mut shapes, run).into_iter().zip(run) {
                assert_eq!(read.ok(), parse_question(&mut terms, &scope, text).ok(), "{text}");
            }
        }
        hits += shapes.hits();
    }
    assert!(hits > 1000, "only {hits} questions skipped the parser");
}
