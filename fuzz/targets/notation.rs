//! What is printed reads back as the same terms, and the cache of shapes changes nothing.
//!
//! The input is read as a document, and its first lines as questions.
//!
//! Seeds: *.xrn *.notation questions.txt
#![no_main]

use xrml_syntax::internal::{Findings, Names, Printer, QuestionScope, Shapes, Slot, Term, Terms};
use xrml_syntax::internal::{parse_document, parse_part, parse_question, parse_questions};
use xrml_syntax::{Document, Error};

/// A form is cached when it has come this often.
const REPEATS: usize = 8;
const QUESTIONS: usize = 4;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Document::parse("f", bytes) {
        Ok(document) => assert_document_reads_back(&document),
        Err(error) => assert_points_at_text(&error),
    }
    if let Ok(text) = str::from_utf8(bytes) {
        assert_statements_need_no_cache(text);
        check_questions(&Vec::from_iter(text.lines().take(QUESTIONS)));
    }
});

/// The issuers and the grant of each licence, as terms of one store.
fn licenses(document: &Document, terms: &mut Terms) -> Vec<(Vec<Term>, Term)> {
    let (content, mut all) = (document.content(), Vec::new());
    let map = terms.import(&content.terms);
    for license in &content.licenses {
        let mut issuers = Vec::from_iter(content.issuers_of(license).iter().map(|one| map[one.principal.index()]));
        issuers.sort_unstable();
        all.extend(content.grants_of(license).iter().map(|one| (issuers.clone(), map[one.grant.index()])));
    }
    all
}

/// Printing spells out each `let`, so it may pass a limit that the source kept.
fn is_limit(error: &Error) -> bool {
    error.diagnostics().iter().any(|diagnostic| diagnostic.code() == "limit")
}

fn assert_points_at_text(error: &Error) {
    assert!(!error.diagnostics().is_empty());
    assert!(error.diagnostics().iter().all(|diagnostic| diagnostic.line() > 0 && diagnostic.column() > 0), "{error}");
}

fn assert_document_reads_back(document: &Document) {
    let (printed, terms) = (document.to_notation(), &mut Terms::default());
    match Document::parse("f", &*printed) {
        Ok(again) => assert_eq!(licenses(&again, terms), licenses(document, terms), "{printed}"),
        Err(error) => assert!(is_limit(&error), "{error}\n{printed}"),
    }
}

/// The first line is repeated until its shape is cached, and then the other lines must read as they do alone.
fn assert_statements_need_no_cache(text: &str) {
    // Without decoding, which treats the two ends of a file differently from its middle.
    let parse = |text: &str| {
        let mut findings = Findings::default();
        parse_document("f", text, &mut findings).finish(text, findings, false)
    };
    let Some((first, rest)) = text.split_once('\n') else { return };
    let Ok(model) = parse(first) else { return };
    let declares = !model.content().lets.is_empty() || !model.content().prefixes.is_empty();
    if declares || model.content().licenses.is_empty() {
        return;
    }
    let terms = &mut Terms::default();
    match (parse(&(format!("{first}\n").repeat(REPEATS) + rest)), parse(rest)) {
        (Ok(cached), Ok(alone)) => {
            let repeated = REPEATS * model.content().grants.len();
            assert_eq!(licenses(&cached, terms)[repeated..], licenses(&alone, terms));
        }
        (Err(error), Ok(_)) | (Ok(_), Err(error)) => assert!(is_limit(&error), "{error}"),
        (Err(_), Err(_)) => {}
    }
}

fn check_questions(texts: &[&str]) {
    let (mut terms, mut scope, mut shapes) = (Terms::default(), QuestionScope::default(), Shapes::default());
    scope.prefixes.insert("v".into(), Some("urn:v".into()));
    let club = parse_part(&mut terms, &scope, "{Ann, Bob}", Slot::Principal).expect("it is a set");
    scope.lets.insert("Club".into(), club);
    parse_questions(&mut terms, &scope, &mut shapes, &texts[..texts.len().min(1)].repeat(REPEATS));
    for (cached, text) in parse_questions(&mut terms, &scope, &mut shapes, texts).into_iter().zip(texts) {
        let alone = parse_question(&mut terms, &scope, text);
        assert_eq!(cached.ok(), alone.clone().ok(), "{text}");
        match alone {
            Ok(question) => assert_question_reads_back(&mut terms, scope.clone(), question),
            Err(error) => assert_points_at_text(&error),
        }
    }
}

fn assert_question_reads_back(terms: &mut Terms, mut scope: QuestionScope, question: Term) {
    let names = Names::for_questions(terms, &mut scope);
    let printed = Printer::new(terms, &names).line(question, Slot::Condition);
    match parse_question(terms, &scope, &printed) {
        Ok(again) => assert_eq!(again, question, "{printed}"),
        Err(error) => assert!(is_limit(&error), "{error}\n{printed}"),
    }
}
