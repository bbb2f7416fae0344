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
