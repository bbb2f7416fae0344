//! The notation on its own. Printing and re-reading are property-tested in `xrml-xml`, together with XML.

use xrml_syntax::Document;
use xrml_syntax::internal::{QuestionScope, Term, Terms, parse_question};

fn grants(text: &str) -> Vec<Term> {
    let document = Document::parse("f", text).unwrap_or_else(|error| panic!("{error}"));
    document.content().grants.iter().map(|issued| issued.grant).collect()
}

fn same(a: &str, b: &str) -> bool {
    let both = grants(&format!("namespace v = \"urn:v\"; namespace w = \"urn:v\"; grant {a}; grant {b};"));
    both[0] == both[1]
}

fn errors(text: &str) -> Vec<(String, u32, u32)> {
    let error = Document::parse("f", text).unwrap_err();
    error.diagnostics().iter().map(|d| (d.code().to_owned(), d.line(), d.column())).collect()
}

#[test]
fn what_does_not_count_in_equality() {
    assert!(same("forall x (P(x))", "∀y P(y)"));
    assert!(same("P({A, B, A, {}})", "P(B ∪ \"A\" ∪ ∅)"));
    assert!(same("(true) → P({A})", "P(A)"));
    assert!(same("not not P(A)", "P(A)"));
    assert!(same("Perm(A, v:r(a = \"1\", b = \"2\", \" \", v:c))", "Perm(A, w:r(b = \"2\", a = \"1\", w:c))"));
    assert!(same("Perm(A, mx:play, r:digitalResource(r:nonSecureIndirect(URI = \"s\")))", "Perm(A, play, s)"));
}

#[test]
fn what_does() {
    assert!(!same("P(A) & Q(A) -> R(A)", "Q(A) & P(A) -> R(A)"));
    assert!(!same("(P(A) & Q(A)) & true -> R(A)", "P(A) & Q(A) & true -> R(A)"));
    assert!(!same("forall x, y (Said(x, P(y)) -> R(A))", "forall y, x (Said(x, P(y)) -> R(A))"));
    assert!(!same("forall x (P(x))", "forall x (P(\"x\"))"));
    assert!(!same("Perm(A, sx:rightUri(definition = \"issue\"), P(A))", "Perm(A, issue, P(A))"));
}

#[test]
fn every_faulty_statement_is_reported() {
    let text = "license (A, P(B);\nlicnse (A, P(B));\nlicense (A, Perm(A, issue, g));\ngrant x:y -> P(A);\ngrant forall x (Perm(x, x));\nlet a = P(A)";
    let wanted = [
        ("syntax", 1, 17),
        ("syntax", 2, 1),
        ("unknown-name", 3, 28),
        ("unknown-name", 4, 7),
        ("variable-kind", 5, 25),
        ("syntax", 6, 13),
    ];
    assert_eq!(errors(text), wanted.map(|(code, line, column)| (code.to_owned(), line, column)));
}

#[test]
fn trust_may_not_shorten_a_fingerprint() {
    assert_eq!(errors("let K = key(\"81f101e7\");")[0].0, "bad-key");
}

#[test]
fn an_empty_pattern_may_stand_for_a_grant_that_is_matched() {
    let text =
        "grant forall g where [groupPattern(member = r:grantPattern)] (issued(r:grantPattern) -> Perm(A, issue, g));";
    assert!(Document::parse("f", text).unwrap().to_notation().contains("member = r:grantPattern"));
    assert_eq!(errors("grant r:grantPattern;")[0].0, "syntax");
}

#[test]
fn brackets_do_not_change_a_question() {
    let mut terms = Terms::default();
    let mut read = |text| parse_question(&mut terms, &QuestionScope::default(), text).unwrap();
    for (bracketed, bare) in [
        ("(P(A))", "P(A)"),
        ("((not P(A)))", "not P(A)"),
        ("not (P(A))", "not P(A)"),
        ("not (Said(B, P(A)))", "not Said(B, P(A))"),
    ] {
        assert_eq!(read(bracketed), read(bare), "{bracketed}");
    }
    assert_ne!(read("not Said(B, P(A))"), read("Said(B, P(A))"));
}
