//! The manual is true: its commands print what it shows, and its lists are whole.
//! With `XRML_OVERWRITE=1`, what the commands print is written into the pages.

use crate::{PROJECT, STORE, project_file, xrml};
use xrml::{Code, Severity};

/// The commands of a `console` block, each followed by what it prints today.
fn replay(block: &str) -> String {
    let (mut result, mut lines) = (String::new(), block.lines());
    while let Some(first) = lines.find(|line| line.starts_with("$ ")) {
        let mut typed = first.to_owned();
        while typed.ends_with('\\') {
            typed = format!("{typed}\n{}", lines.next().unwrap());
        }
        let run = xrml(typed.replace("\\\n", " ").strip_prefix("$ xrml ").unwrap());
        result += &format!("{typed}\n{}{}", run.err, run.out);
        if run.code != 0 {
            result += &format!("[exit {}]\n", run.code);
        }
    }
    result
}

fn expect(name: &str, actual: &str) {
    if std::env::var_os("XRML_OVERWRITE").is_some() {
        return std::fs::write(format!("{PROJECT}/{name}"), actual).unwrap();
    }
    let stored = project_file(name);
    for (number, (shown, printed)) in (1..).zip(stored.lines().zip(actual.lines())) {
        assert_eq!(shown, printed, "{name}:{number} is out of date; run the tests with XRML_OVERWRITE=1");
    }
    assert_eq!(stored.len(), actual.len(), "{name} is out of date");
}

#[test]
fn commands_print_what_the_pages_show() {
    let docs = std::fs::read_dir(format!("{PROJECT}/docs")).unwrap();
    let docs = docs.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let mut blocks = 0;
    for name in docs.filter(|name| name.ends_with(".md")).chain(["crates/xrml-cli/tests/snapshots.md".into()]) {
        let page = project_file(&name);
        let mut parts = page.split("```console\n");
        let mut actual = parts.next().unwrap().to_owned();
        for part in parts {
            let (block, after) = part.split_once("```").unwrap();
            actual += &format!("```console\n{}```{after}", replay(block));
            blocks += 1;
        }
        expect(&name, &actual);
    }
    assert!(blocks > 20);
}

#[test]
fn the_readme_commands_work_and_the_first_three_print_what_it_shows() {
    let readme = project_file("README.md").replace("\\\n", " ");
    let commands =
        readme.lines().filter_map(|line| line.strip_prefix("cargo run --release -- ").or(line.strip_prefix("xrml ")));
    let runs: Vec<_> = commands.map(xrml).collect();
    assert!(runs.iter().all(|run| run.code == 0));
    runs[..3].iter().for_each(|run| assert!(readme.contains(&run.out), "{}", run.out));
}

#[test]
fn the_picture_is_current() {
    expect("docs/store.svg", &xrml(&format!("graph {STORE} --to svg")).out);
}

#[test]
fn every_code_is_listed() {
    let page = project_file("docs/diagnostics.md");
    let mut codes = Code::ALL.to_vec();
    codes.sort_by_key(|code| code.severity() != Severity::Error);
    let listed: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    assert_eq!(listed, codes.iter().map(|code| code.as_str()).collect::<Vec<_>>());
}

#[test]
fn every_element_is_listed() {
    let page = project_file("docs/elements.md");
    let models = ["common", "mpeg21", "xrml21"]
        .map(|name| project_file(&format!("crates/xrml-xml/content-models/{name}.model")));
    let definitions = models.iter().flat_map(|model| model.lines()).filter(|line| !line.starts_with('#'));
    let names: Vec<_> = definitions.flat_map(|line| line.split(' ').take_while(|word| word.contains(':'))).collect();
    let missing: Vec<_> = names.iter().filter(|name| !page.contains(&format!("`{name}`"))).collect();
    assert!(names.len() > 200 && missing.is_empty(), "{missing:?}");
}
