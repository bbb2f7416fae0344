//! Our output in other programs. These need `z3`, `dot` and `python3`, so only `.ci/run` includes them.

use crate::escaping::with_hostile_name;
use crate::{PROJECT, STORE, project_file, run, xrml};
use std::process::Command;

fn z3(script: &str) -> String {
    run(Command::new("z3").arg("-in"), script).out.trim().to_owned()
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_with_the_engine() {
    let example = |name: &str| format!("fixtures/paper/{name}.xrn --trust fixtures/paper/{name}-roots.xrn");
    let roots = |name: &str| format!("--trust fixtures/paper/{name}-roots.xrn");
    for (input, question, follows) in [
        (example("attractive"), "Attractive(Bob)", true),
        (example("attractive"), "Smart(Bob)", false),
        (example("lost"), "Smart(Alice)", true),
        (example("circle"), "Smart(Bob)", false),
        (example("good"), "Good(Charlie)", true),
        (roots("cheated"), "Trusted(Alice)", false),
        (roots("waiver"), "Perm(Alice, access, server)", true),
        (STORE.into(), "Perm(Alice, play, song)", true),
        (STORE.into(), "Perm(Eve, play, album)", false),
    ] {
        let script = xrml(&format!("translate {input} --ask '{question}' --to smtlib")).out;
        assert_eq!(z3(&script), if follows { "unsat" } else { "sat" }, "{question}");
        assert_eq!(xrml(&format!("query {input} --ask '{question}'")).code, i32::from(!follows), "{question}");
    }
    assert_eq!(z3(&with_hostile_name("translate QUESTION --to smtlib")), "unsat");
}

#[test]
#[ignore = "needs dot"]
fn graphviz_reads_a_hostile_name_as_one_label() {
    let plain = run(Command::new("dot").arg("-Tplain"), &with_hostile_name("graph --to dot"));
    assert_eq!(
        (plain.code, plain.out.lines().filter(|line| line.starts_with("node ")).count()),
        (0, 3),
        "{}",
        plain.err
    );
}

fn python(script: &str) -> String {
    let ours = std::path::Path::new(env!("CARGO_BIN_EXE_xrml")).parent().unwrap().to_owned();
    let inherited = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&inherited))).unwrap();
    let python = run(Command::new("python3").env("PATH", path).current_dir(PROJECT), script);
    assert_eq!(python.code, 0, "{}", python.err);
    python.out
}

#[test]
#[ignore = "needs python3"]
fn the_shop_gives_no_more_plays_than_it_sold() {
    let out = python(&project_file("examples/shop.py"));
    assert!(out.starts_with("3 of 8") && project_file("docs/service.md").contains(&out), "{out}");
}
