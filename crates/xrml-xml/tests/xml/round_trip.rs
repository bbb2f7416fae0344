//! Printing and re-reading, in the notation and in both dialects, on seeded random grants of the whole language.

use crate::{FIXTURES, fixture, seeds};
use fastrand::Rng;
use xrml_syntax::Document;
use xrml_xml::{Dialect, read, write};

pub fn have_same_grants(a: &Document, b: &Document) -> bool {
    let mut terms = a.content().terms.clone();
    let map = terms.import(&b.content().terms);
    a.content().grants.iter().map(|issued| issued.grant).eq(b
        .content()
        .grants
        .iter()
        .map(|issued| map[issued.grant.index()]))
}

/// Text that looks like syntax, in the notation or in XML.
const AWKWARD: [&str; 14] = [
    "A",
    "Jane Doe",
    "x1",
    "not",
    "true",
    "key",
    "Perm",
    "play",
    "Zoë",
    "a\\\"b\\\\",
    "<&>]]>'",
    "\\t\\r\\n ",
    "a->b",
    "\\u{202e}",
];

/// Each `$name` is replaced by one of its rule's forms. A rule's first form is one that ends soon.
const GRAMMAR: [(&str, &[&str]); 12] = [
    (
        "grant",
        &[
            "$head",
            "$conditions -> $head",
            "$conditions -> Perm($who, play, $resource) delegable($limit)",
            "$conditions -> group for $who { $grant; $grant }",
            "forall $new ($grant0)",
        ],
    ),
    (
        "head",
        &[
            "Q($who)",
            "$word($who)",
            "Perm($who, $right, $resource)",
            "Perm($who, issue, $grant)",
            "Perm(*, print)",
            "not Perm($who, $right, $resource)",
        ],
    ),
    ("conditions", &["true", "$condition", "$condition & $condition", "($condition & $condition) & $condition"]),
    (
        "condition",
        &[
            "v:paid",
            "$head",
            "Said($who, $head)",
            "not Said($who, $head)",
            "Said(jointly(A, B), $head)",
            "issued($grant, issuers($who))",
            "under(roots($grant), $head)",
            "valid(until = \"2030-01-01T00:00:00Z\")",
            "$element",
        ],
    ),
    ("who", &["A", "$text", "$variable", "{$who, $who}", "{}", "rsa(\"wN4=\", \"AQAB\")", "v:device($text)"]),
    ("right", &["play", "$text", "v:run", "r:obtain", "sx:rightUri(definition = \"issue\")"]),
    ("resource", &["song", "$word", "$element", "principal($who)", "$grant", "sx:propertyUri(definition = $word)"]),
    ("element", &["v:e", "v:e($text)", "v:e(a = $text, v:b = $text, $content)", "v:e($content, $content)"]),
    (
        "content",
        &[
            "v:c",
            "$element",
            "principal($who)",
            "grant($grant)",
            "condition($conditions)",
            "none:c($text)",
            "v:m($text, v:c, $text)",
        ],
    ),
    ("limit", &["", "depth(3)", "unchanged, to($who, $who)", "to(forall m where [has(Member)] (m))"]),
    (
        "pattern",
        &[
            "xpath(\"v:a[@b = '<']\")",
            "xpath(\"q:a\", xmlns:q = \"urn:q\", lang = \"urn:l\")",
            "has($word, issuers($who))",
            "equals($element)",
            "equals(principal($who))",
            "grantPattern(principal = matching(has(P)), right = $right, whole = xpath(\"*\"))",
        ],
    ),
    ("word", &["\"s\"", "\"urn:a#b\"", "\"not\"", "\"key\"", "\"x1\"", "\"a b\""]),
];

struct Generator {
    rng: Rng,
    variables: Vec<String>,
}

impl Generator {
    fn expand(&mut self, form: &str, depth: usize) -> String {
        let (mut pieces, outer) = (form.split('$'), self.variables.len());
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(piece.len()));
            text += &match name {
                "text" => format!("\"{}\"", self.rng.choice(AWKWARD).unwrap()),
                "variable" => self.rng.choice(&self.variables).cloned().unwrap_or("B".into()),
                "new" => {
                    // Few names, so that inner variables often hide outer ones.
                    let (patterns, name) =
                        (self.rng.choice(["", " where [$pattern]"]).unwrap(), format!("x{}", self.rng.u8(..3)));
                    let declaration = name.clone() + &self.expand(patterns, depth + 1);
                    self.variables.push(name);
                    declaration
                }
                "grant0" => self.expand("$conditions -> $head", depth + 1),
                _ => {
                    let forms = GRAMMAR.iter().find(|(rule, _)| *rule == name).unwrap().1;
                    let form = forms[if depth > 5 { 0 } else { self.rng.usize(..forms.len()) }];
                    self.expand(form, depth + 1)
                }
            };
            text += rest;
        }
        self.variables.truncate(outer);
        text
    }
}

#[test]
fn random_grants_survive_every_format() {
    let mut written = [0; 2];
    for seed in seeds(600) {
        let statement =
            Generator { rng: Rng::with_seed(seed), variables: Vec::new() }.expand("license ($who, $grant);", 0);
        let text = format!("namespace v = \"urn:v\"; namespace none = \"\"; {statement}");
        let parse =
            |text: &str| Document::parse("f", text).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let (original, printed) = (parse(&text), parse(&text).to_notation());
        assert!(have_same_grants(&original, &parse(&printed)), "seed {seed}:\n{text}\n{printed}");
        // Equal grants share their variables' names, so a name that had to be changed may spread.
        assert!(printed.contains("_2") || parse(&printed).to_notation() == printed, "seed {seed}:\n{printed}");
        for (count, dialect) in written.iter_mut().zip([Dialect::Mpeg21, Dialect::Xrml21]) {
            match write(&[parse(&text)], dialect) {
                Ok(xml) => {
                    assert!(have_same_grants(&original, &read("f", xml).unwrap()), "seed {seed}");
                    *count += 1;
                }
                // Only these can be unwritable: an odd URI, or `roots` in XrML.
                Err(error) => assert!(
                    ["legal value", "trustedRootGrants"].iter().any(|why| error.to_string().contains(why)),
                    "seed {seed}: {error}\n{text}"
                ),
            }
        }
    }
    assert!(written.iter().all(|&count| count > 300), "{written:?}");
}

#[test]
fn what_would_not_read_back_is_refused_by_name() {
    let fingerprint = format!("P(key(\"{}\"))", "ab".repeat(32));
    for (grant, dialect, words) in [
        (&*fingerprint, Dialect::Mpeg21, "only by its fingerprint"),
        ("Perm(*, v:run, v:app)", Dialect::Mpeg21, "Perm(*, v:run, v:app)"),
        ("P(\"\\u{0}\")", Dialect::Mpeg21, "character"),
        ("under(roots(P(A)), P(A)) -> P(B)", Dialect::Xrml21, "trustedRootGrants"),
        ("P(A) delegable(to(A), to(B))", Dialect::Xrml21, "toConstraint"),
        ("sx:fee -> P(A)", Dialect::Mpeg21, "sx:fee"),
    ] {
        let document =
            Document::parse("f", format!("namespace v = \"urn:v\";\nlicense (A, P(A));\nlicense (A, {grant});"))
                .unwrap();
        let error = write(&[document], dialect).unwrap_err();
        assert!(error.to_string().starts_with("f:3:1:") && error.to_string().contains(words), "{error}");
    }
}

/// These files were written by the first release, and are never rewritten.
#[test]
fn stored_files_still_mean_the_same() {
    let mut pairs = ["mpeg21", "xrml"]
        .map(|dialect| ("language/tour.xrn".to_owned(), format!("language/tour-{dialect}.xml")))
        .to_vec();
    for entry in std::fs::read_dir(format!("{FIXTURES}/paper")).unwrap() {
        let name = format!("paper/{}", entry.unwrap().file_name().display());
        pairs.extend(name.strip_suffix(".xrn").map(|stem| (name.clone(), format!("{stem}.xml"))));
    }
    for (notation, xml) in pairs {
        assert!(have_same_grants(&read("f", fixture(&notation)).unwrap(), &read("f", fixture(&xml)).unwrap()), "{xml}");
    }
}
