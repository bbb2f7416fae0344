//! What each kind of crate may say and use.

use std::path::{Path, PathBuf};

const FRONT_ENDS: [&str; 3] = ["xrml-cli", "xrml-render", "xrml-web"];

fn crates() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates")
}

fn files_below(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_below(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

/// The lines that `is_banned` picks in the crates that `is_held` picks, outside comments and unit tests.
fn breaches(is_held: impl Fn(&str) -> bool, is_banned: impl Fn(&str) -> bool) -> Vec<String> {
    let held =
        crates().read_dir().unwrap().map(Result::unwrap).filter(|one| is_held(one.file_name().to_str().unwrap()));
    let files = Vec::from_iter(held.flat_map(|one| files_below(&one.path().join("src"))));
    assert!(files.len() > 20);
    let in_file = |file: &PathBuf| {
        let text = std::fs::read_to_string(file).unwrap();
        let code = text.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
        Vec::from_iter(code.filter(|line| is_banned(line)).map(|line| format!("{}: {line}", file.display())))
    };
    files.iter().flat_map(in_file).collect()
}

#[test]
fn front_ends_use_only_the_public_interface() {
    assert_eq!(breaches(|name| FRONT_ENDS.contains(&name), |line| line.contains("::internal")), [""; 0]);
    assert_eq!(breaches(|name| name == "xrml", |line| line.contains("doc(hidden)")), [""; 0]);
    for name in FRONT_ENDS {
        let manifest = std::fs::read_to_string(crates().join(name).join("Cargo.toml")).unwrap();
        let lower = manifest.lines().filter(|line| line.starts_with("xrml-") && !line.starts_with("xrml-render"));
        assert_eq!(Vec::from_iter(lower), [""; 0], "{name}");
    }
}

#[test]
fn libraries_name_no_flag_and_no_subcommand() {
    let starts_a_word = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase());
    let names_one =
        |line: &str| [" --", "\"--", "`--", "`xrml "].iter().any(|sign| line.split(sign).skip(1).any(starts_a_word));
    assert_eq!(breaches(|name| name != "xrml-cli", names_one), [""; 0]);
}

#[test]
fn threads_start_in_one_crate() {
    assert_eq!(
        breaches(|name| name != "xrml-threads", |line| line.contains("thread::") || line.contains("rayon")),
        [""; 0]
    );
}

/// The test profile turns them off there, so one would never run.
#[test]
fn the_engine_has_no_debug_assertion() {
    assert_eq!(breaches(|name| name == "xrml-eval", |line| line.contains("debug_assert")), [""; 0]);
}
