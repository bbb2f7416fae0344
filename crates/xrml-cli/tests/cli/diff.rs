//! `diff`, of grants and of permissions.

use crate::{Scratch, xrml};

fn diff(old: &str, new: &str, options: &str) -> (i32, String) {
    let (old, new) = (Scratch::new(old), Scratch::new(new));
    let run = xrml(&format!("diff {old} {new} {options}"));
    (run.code, run.out)
}

#[test]
fn spelling_and_order_are_no_change() {
    let old = "namespace a = \"urn:v\"; license (S, forall x (Perm(x, a:run, a:app))); license (S, P({A, B}));";
    let new = "namespace b = \"urn:v\"; license (S, P({B, A})); license (S, forall y (Perm(y, b:run, b:app)));";
    assert_eq!([diff(old, new, ""), diff(old, new, "--trust-issuer S")], [(0, String::new()), (0, String::new())]);
    assert_eq!(xrml("diff fixtures/language/tour.xrn fixtures/language/tour-xrml.xml").code, 0);
}

#[test]
fn one_prefix_for_two_namespaces_is_a_change_that_shows() {
    let file = |uri| format!("namespace v = \"{uri}\"; license (S, Perm(A, v:run, app));");
    let (code, out) = diff(&file("urn:old"), &file("urn:new"), "");
    let lines: Vec<_> = out.lines().collect();
    assert!(code == 1 && lines.len() == 2 && lines[0][1..] != lines[1][1..], "{out}");
}

#[test]
fn another_issuer_is_a_change() {
    let wanted = "- license (S, P(A));\n+ license (T, P(A));\n";
    assert_eq!(diff("license (S, P(A));", "license (T, P(A));", ""), (1, wanted.into()));
}

#[test]
fn a_permission_that_a_general_form_still_covers_is_not_lost() {
    let (code, out) = diff("license (S, P(A));", "license (S, forall x (P(x)));", "--trust-issuer S");
    assert_eq!((code, out.as_str()), (1, "no -> yes           forall x (P(x))\n"));
}

#[test]
fn a_list_that_cannot_be_relied_on_has_its_own_exit_code() {
    let unknown = "namespace v = \"urn:v\"; license (S, forall x where [v:odd] (P(x) -> Q(A))); license (S, P(A));";
    assert_eq!(diff("license (S, Q(A)); license (S, P(A));", unknown, "--trust-issuer S"), (3, String::new()));
    assert_eq!(
        diff("license (S, P(A));", "license (S, P(A)); license (S, not P(A));", "--trust-issuer S"),
        (4, String::new())
    );
}

/// With S as the root, and the prefix `v`.
fn permitted(old: &str, new: &str) -> (i32, String) {
    let [old, new] = [old, new].map(|text| format!("namespace v = \"urn:v\"; {text}"));
    diff(&old, &new, "--trust-issuer S")
}

#[test]
fn other_conditions_are_a_change_wherever_they_stand() {
    for place in [
        "license (S, @ -> P(A));",
        "license (S, forall x (@ -> P(x)));",
        "license (S, forall g (@ -> Perm(T, issue, g))); license (T, P(A));",
        "license (S, Said(T, Q(A)) -> P(A)); license (T, @ -> Q(A));",
        "license (S, @ & not Said(T, Q(A)) -> P(A));",
    ] {
        let with = |conditions: &str| place.replace('@', conditions);
        let (code, out) = permitted(&with("v:a & v:b(\"3\")"), &with("v:a & v:b(\"3000\")"));
        assert!(code == 1 && out.contains("conditional -> conditional") && out.contains("3000"), "{place}: {out}");
        let (code, out) = permitted(&with("v:a & v:b"), &with("v:b & v:a"));
        assert!(code == 0 && out.contains("2 grants differ"), "{place}: {out}");
    }
}

#[test]
fn only_the_least_sets_of_conditions_count() {
    let old = "license (S, v:a -> P(A));";
    assert_eq!(permitted(old, &format!("{old} license (S, v:a & v:b -> P(A));")).0, 0);
    let wanted = "conditional -> conditional P(A)\n  + if v:b & v:c\n";
    assert_eq!(permitted(old, &format!("{old} license (S, v:c & v:b -> P(A));")), (1, wanted.into()));
}

#[test]
fn a_widened_grant_is_not_lost() {
    let (old, new) = ("license (S, forall x (Perm(x, play, song)));", "license (S, forall x, y (Perm(x, play, y)));");
    assert_eq!(permitted(old, new), (1, "no -> yes           forall x, y (Perm(x, play, y))\n".into()));
}

#[test]
fn sets_are_not_the_same_where_a_file_was_skipped() {
    let (folder, old) = (tempfile::tempdir().unwrap(), Scratch::new("license (S, P(A));"));
    std::fs::write(folder.path().join("a.xrn"), "license (S, P(A));").unwrap();
    std::fs::write(folder.path().join("b.xrn"), "license (S, P(").unwrap();
    for roots in ["", "--trust-issuer S"] {
        assert_eq!(xrml(&format!("diff {old} '{}' {roots}", folder.path().display())).code, 3);
    }
}

fn policy(values: impl Iterator<Item = String>) -> String {
    let values = Vec::from_iter(values).join(", ");
    format!("namespace v = \"urn:v\"; license (S, forall x (v:policies({values}) & v:paid -> Perm(x, run, app)));")
}

fn value(number: usize, text: &str) -> String {
    format!("v:value(name = \"n{number}\", \"{text}\")")
}

#[test]
fn long_grants_are_shown_by_the_parts_that_differ() {
    let old = policy((0..50).map(|number| value(number, "1")));
    let new = policy((1..50).map(|number| value(number, if number == 7 { "2" } else { "1" })));
    let wanted = r#"~ license (S, … -> Perm(x, run, app));
  in v:policies:
    - v:value(name = "n0", "1")
    - v:value(name = "n7", "1")
    + v:value(name = "n7", "2")
"#;
    assert_eq!(diff(&old, &new, ""), (1, wanted.into()));
    let (code, out) = diff(&old, &policy((0..50).rev().map(|number| value(number, "1"))), "");
    assert!(code == 1 && out.contains("another order") && out.lines().count() == 4, "{out}");
}

#[test]
fn a_long_string_is_shown_where_it_differs() {
    let file = |middle| policy([value(0, &format!("{0}{middle}{0}", "a".repeat(2000)))].into_iter());
    let (_, out) = diff(&file("OLD"), &file("NEW"), "");
    assert!(out.contains("aOLDa") && out.contains("aNEWa") && out.len() < 600, "{out}");
}

#[test]
fn converted_text_names_repeats_keeps_its_lines_short_and_reads_back() {
    let wide = Vec::from_iter((0..9).map(|number| value(number, "shared"))).join(", ");
    let deep = (0..70).fold(value(0, &"x".repeat(99)), |inner, _| format!("v:level(v:side, {inner})"));
    let long = format!("v:a({} = \"{}\")", "label".repeat(8), "y".repeat(99));
    let grant = format!("v:list({wide}) -> Perm(list_1, run, app)");
    let file = Scratch::new(format!(
        "namespace v = \"urn:v\"; license (S, {grant}); license (S, v:list({wide}) & {deep} & {long} -> P(A));
         license (R, Perm(S, issue, {grant})); license (R, Perm(T, issue, {grant}));"
    ));
    let text = xrml(&format!("convert {file} --to notation")).out;
    assert_eq!(text.matches("n8").count(), 1, "{text}");
    assert!(text.lines().all(|line| line.chars().count() <= 120), "{text}");
    let converted = Scratch::new(&text);
    assert_eq!(xrml(&format!("diff {file} {converted}")).code, 0, "{text}");
}
