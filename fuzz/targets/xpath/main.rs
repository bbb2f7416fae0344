//! A pattern that we decide has that verdict on each spelling of the candidate, by the `xpath-eval` crate's own
//! evaluator. What we say that a pattern needs, each candidate that matches has.
//!
//! Seeds: *.xpath
#![no_main]

mod spelling;

use spelling::Spelling;
use std::sync::LazyLock;
use xpath_eval::EvaluationContext;
use xrml_eval::internal::{Expressions, needed_texts, texts_at};

use xrml_syntax::internal::{QuestionScope, Slot, Term, Terms, namespace, parse_part, to_tree};

const CANDIDATES: [&str; 8] = [
    r#"v:book(lang = "fr", n = "2", v:title(xml:lang = "en-GB", "A  tale"), v:page("1"), v:page("2.5"), v:none)"#,
    r#"v:p("one ", v:b(n = "-0", "é"), " two", v:b(qname(v:a)))"#,
    "song",
    "principal({Ann, Bob})",
    r#"principal(rsa("wcHBwcHB", "AQAB"))"#,
    r#"sx:exerciseLimit(sx:count("5"))"#,
    "forall x (Said(Club, Member(x)) -> Perm(x, play, song))",
    r#"valid(until = "2030-01-01T00:00:00Z") -> Perm(Ann, play, song) delegable(to(Bob))"#,
];
/// The other evaluator has no limit on its work, so it is not given what took us more than this.
const MOST_WORK: u64 = 20_000;

struct Candidates {
    terms: Terms,
    spelt: Vec<(Term, [Spelling; 2])>,
}

static ALL: LazyLock<Candidates> = LazyLock::new(|| {
    let (mut terms, mut scope) = (Terms::default(), QuestionScope::default());
    scope.prefixes.insert("v".into(), Some("urn:v".into()));
    let spell = |text| {
        let value = parse_part(&mut terms, &scope, text, Slot::Resource).expect("it is a resource");
        let tree = to_tree(&terms, value).expect("it has a tree");
        (value, [Spelling::tight(&tree), Spelling::loose(&tree)])
    };
    Candidates { spelt: CANDIDATES.map(spell).into(), terms }
});

fn prefixes() -> impl Iterator<Item = (&'static str, &'static str)> {
    namespace::BUILT_IN.into_iter().chain([("v", "urn:v")])
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut terms, expressions) = (ALL.terms.clone(), Expressions::default());
    let pattern = terms.xpath(text, None, prefixes());
    let needed = needed_texts(&terms, pattern);
    for ((value, spellings), candidate) in ALL.spelt.iter().zip(CANDIDATES) {
        let mut work = 0;
        let Some(verdict) = expressions.matches(&terms, pattern, *value, &mut work) else { continue };
        if let Some(needed) = needed.as_ref().filter(|_| verdict) {
            let may_have = |(path, text): &(String, String)| {
                texts_at(&terms, *value, path, &mut 0).is_none_or(|texts| texts.contains(text))
            };
            assert!(needed.iter().any(may_have), "{candidate} matches without any of {needed:?}");
        }
        for spelling in spellings.iter().filter(|_| work <= MOST_WORK) {
            // XPath leaves it open whether an error is noticed in a part that cannot change the value.
            let theirs = verdict_on(spelling, text.trim_ascii()).unwrap_or(verdict);
            assert_eq!(verdict, theirs, "{text} on {candidate}");
        }
    }
});

fn verdict_on(spelling: &Spelling, text: &str) -> Option<bool> {
    let lookup = |prefix: &str| prefixes().find(|(own, _)| *own == prefix).map(|(_, uri)| uri.to_owned());
    let mut context = EvaluationContext::new(spelling.top());
    context.namespaces = Some(&lookup);
    Some(xpath_eval::evaluate(&xpath_eval::parse(text).ok()?, &context).ok()?.to_boolean())
}
