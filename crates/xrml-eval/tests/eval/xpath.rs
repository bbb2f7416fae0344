//! XPath patterns are exact, and `unknown` where they could tell two spellings of a term apart.

use crate::{answer, policy};
use xrml_eval::Answer::{self, No, Unknown, Yes};

/// Each verdict is also tried under `not`, since a pattern that excludes must not let in.
#[track_caller]
fn check(candidate: &str, cases: &[(&str, Answer)]) {
    let mut wrong = Vec::new();
    for &(expression, expected) in cases {
        let roots = format!(
            "namespace v = \"urn:v\";
             grant forall r where [xpath(\"{expression}\")] (Perm(A, v:in, r));
             grant forall r where [xpath(\"not({expression})\")] (Perm(A, v:out, r));"
        );
        let policy = policy("", &roots);
        let answers = ["in", "out"].map(|right| answer(&policy, &format!("Perm(A, v:{right}, {candidate})")));
        let opposite = [(Yes, No), (No, Yes)].iter().find(|pair| pair.0 == expected).map_or(Unknown, |pair| pair.1);
        if answers != [expected, opposite] {
            wrong.push(format!("{expression}: {answers:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

const BOOK: &str =
    r#"v:book(lang = "fr", n = "2", v:title(xml:lang = "en-GB", "A  tale"), v:page("1"), v:page("2.5"))"#;

#[test]
fn functions_and_operators_follow_the_recommendation() {
    let truths = [
        "substring('12345', 1.5, 2.6) = '234' and substring('12345', 0, 3) = '12'",
        "substring('12345', 0 div 0, 3) = '' and substring('12345', -42, 1 div 0) = '12345'",
        "substring('12345', -1 div 0, 1 div 0) = '' and substring('é€x', 2) = '€x'",
        "round(2.5) = 3 and round(-2.5) = -2 and 1 div round(-0.2) < 0 and round(0.49999999999999994) = 0",
        "5 mod -2 = 1 and -5 mod 2 = -1 and floor(-1.5) = -2 and ceiling(1.2) = 2",
        "string(-0) = '0' and string(1 div 0) = 'Infinity' and string(0 div 0) = 'NaN' and string(2.50) = '2.5'",
        "string(number('1e3')) = 'NaN' and string(number('+1')) = 'NaN' and number(' -.5 ') = -0.5",
        "0 div 0 != 0 div 0 and not(0 div 0) and '1.0' = 1 and '1.0' != '1' and 'x' = true() and true() > false()",
        "translate('--aab', 'aab-', 'XYZ') = 'XXZ' and concat(1, true(), 'x') = '1truex'",
        "substring-after('abc', '') = 'abc' and substring-before('abc', 'z') = '' and string-length('é€') = 2",
        "v:page = 1 and v:page != 1 and 2 < v:page and not(v:none != 1) and v:none = false() and sum(v:page) = 3.5",
        "v:page[last()] = 2.5 and v:page[2]/preceding-sibling::*[1] = 1 and (v:page | v:title)[1] = 'A  tale'",
        "count(//*) = 4 and count(@n/following::*) = 3 and count(v:page/..) = 1 and count(*[3]/preceding::*) = 2",
        "normalize-space(title) = 'A tale' and local-name() = 'book' and namespace-uri() = 'urn:v' and name(@n) = 'n'",
        "v:title[lang('EN')] and v:title[lang('en-gb')] and not(v:title[lang('e')]) and not(lang('fr'))",
    ];
    check(BOOK, &truths.map(|expression| (expression, Yes)));
    check(BOOK, &["count(1)", "concat('a')", "$x", "1 | 2", "'a'[1]", "v:f()"].map(|error| (error, Unknown)));
}

#[test]
fn prefixes_remarks_spaces_and_the_order_of_attributes_are_not_known() {
    let unknown = [
        "name() = 'v:book'",
        "starts-with(name(), 'v')",
        "namespace::v",
        ".//comment()",
        "processing-instruction('p')",
        "text()",
        "count(node()) = 3",
        "node()[1][self::v:title]",
        "v:title/text() = 'A  tale'",
        ". = 'A  tale12.5'",
        "string-length() > 20",
        "@*[1] = 'fr'",
        "count(@*) = 2",
        "@licensePartId",
        "*[@*[local-name() = 'licensePartIdRef']]",
    ];
    check(BOOK, &unknown.map(|expression| (expression, Unknown)));
    check(BOOK, &["name() = 'v:film'", "contains(., 'story')", ".//text() = 'x'"].map(|expression| (expression, No)));
    let truths = ["contains(., 'tale')", "v:title/text()", "@* = 'fr'", "count(@*) > 1", "comment() or @n"];
    check(BOOK, &truths.map(|expression| (expression, Yes)));
}

#[test]
fn a_key_may_have_any_label_and_a_set_any_order() {
    let cases = [(".//dsig:KeyName = 'Guest'", Unknown), (".//dsig:Modulus", Unknown), ("r:info", Yes), ("v:x", No)];
    check(&format!("principal(key(\"{}\"))", "ab".repeat(32)), &cases);
    check("principal(rsa(\"wcHBwcHB\", \"AQAB\"))", &cases);
    check(
        "principal(Ann)",
        &[("normalize-space() = 'Ann'", Yes), ("starts-with(., 'A')", Unknown), ("self::r:allPrincipals", Unknown)],
    );
    check(
        "principal({Ann, Bob})",
        &[
            (".//dsig:KeyName = 'Bob'", Yes),
            (".//dsig:KeyName = 'Eve'", No),
            ("count(*) > 1", Yes),
            ("count(*) = 2", Unknown),
            ("*[1]//dsig:KeyName = 'Ann'", Unknown),
            ("string(.//dsig:KeyName) = 'Ann'", Unknown),
            ("*[.//dsig:KeyName = 'Ann']/following-sibling::*", Unknown),
        ],
    );
}

#[test]
fn a_grant_shows_neither_its_dialect_nor_the_names_of_its_variables() {
    check(
        "forall x (Said(Club, Member(x)) -> Perm(x, play, song))",
        &[
            ("r:forAll/@varName and *[@varRef] and mx:play", Yes),
            ("r:forAll/@varName = 'x'", Unknown),
            (".//r:trustedRootIssuers", Unknown),
            (".//*[local-name() = 'trustedIssuer']", Unknown),
            (".//r:any", Unknown),
            (".//dsig:KeyName = 'Club'", Yes),
            (".//mx:print", No),
            ("r:allConditions", Unknown),
            ("starts-with(namespace-uri(), 'urn:')", Unknown),
            ("namespace-uri() = 'urn:v'", No),
        ],
    );
    check(
        "Perm(Ann, play, song) delegable",
        &[
            ("r:delegationControl and *[3][self::mx:play]", Yes),
            ("r:delegationControl/*", Unknown),
            (".//r:to", No),
            ("count(*) = 4", Unknown),
        ],
    );
}

#[test]
fn typed_values_are_compared_but_their_spelling_is_not_known() {
    check(
        "song",
        &[
            ("*/@URI = 'song' and starts-with(*/@URI, 'so') and substring-after(*/@URI, 'o') = 'ng'", Yes),
            ("*/@URI = 'film'", No),
            ("*/@URI = ' song'", Unknown),
            ("contains(*/@URI, ' ')", Unknown),
            ("string-length(*/@URI) = 4", Unknown),
        ],
    );
    check(
        "sx:exerciseLimit(sx:count(\"5\"))",
        &[("sx:count < 6", Yes), ("sx:count = '6'", No), ("sx:count = '05'", Unknown)],
    );
    check(
        "r:validityInterval(r:notAfter(\"2030-01-01T00:00:00Z\"))",
        &[("starts-with(r:notAfter, '2030')", Unknown), ("r:notAfter = '2031-01-01T00:00:00Z'", No)],
    );
}

#[test]
fn the_longest_chains_of_operators_fit_on_the_stack() {
    check("song", &[(&format!("{}1", "-".repeat(990)), Yes), (&format!("{}1", "1+".repeat(990)), Yes)]);
}

/// `boolean()` changes no verdict, but hides the pattern's form from the sieve.
#[test]
fn a_pattern_in_a_join_gives_the_evaluators_verdict() {
    let values = [
        r#"v:app(v:id(value = "a"), v:id(value = "b"))"#,
        r#"v:app(v:id(value = ""), v:name("a"), kind = "b")"#,
        r#"v:app(v:id(other = "a", v:id(value = "c")), v:name(v:first("a")))"#,
        "v:app",
        "Member",
    ];
    let patterns = [
        "id[@value='' or @value='a']",
        "'b' = id/@value",
        "id[id[@value='c']]",
        "id[@value='z'] or @kind='b'",
        "id[@value!='a']",
        "id[@value='z' or @other]",
        "name='a'",
        "@licensePartId='a'",
    ];
    let mut answers = Vec::new();
    for (value, pattern) in values.iter().flat_map(|value| patterns.map(|pattern| (value, pattern))) {
        let [sieved, evaluated] = [pattern.into(), format!("boolean({pattern})")].map(|pattern: String| {
            let roots = format!(
                "namespace v = \"urn:v\"; grant Perm(A, v:owns, {value});
                 grant forall r where [xpath(\"{pattern}\")] (Perm(A, v:owns, r) -> Perm(A, play, film));"
            );
            answer(&policy("", &roots), "Perm(A, play, film)")
        });
        assert_eq!(sieved, evaluated, "{pattern} on {value}");
        answers.push(sieved);
    }
    assert!([Yes, No, Unknown].iter().all(|expected| answers.contains(expected)));
}
