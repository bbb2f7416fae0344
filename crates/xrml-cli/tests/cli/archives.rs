//! No command leaves an archive unopened without saying so.

use crate::{PROJECT, Run, command, run};
use std::path::Path;
use tempfile::TempDir;

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for path in std::fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        let to = to.join(path.file_name().unwrap());
        if path.is_dir() { copy(&path, &to) } else { _ = std::fs::copy(path, to).unwrap() }
    }
}

/// Copies of fixtures, and the folder `none`, each with two archives and a note.
fn folders() -> TempDir {
    let top = tempfile::tempdir().unwrap();
    std::fs::create_dir(top.path().join("none")).unwrap();
    for name in ["store", "editions", "published"] {
        copy(&Path::new(PROJECT).join("fixtures").join(name), &top.path().join(name));
    }
    for name in ["none", "store", "editions", "published"] {
        for (file, text) in [("a.zip", "PK\x03\x04"), ("b.zip", "PK\x03\x04"), ("notes.txt", "Call Bob.")] {
            std::fs::write(top.path().join(name).join(file), text).unwrap();
        }
    }
    top
}

fn within(folder: &TempDir, arguments: &str) -> Run {
    run(command(arguments).current_dir(folder), "")
}

#[test]
fn a_summary_counts_them_even_if_nothing_else_was_found() {
    let top = folders();
    let counts = "Not opened: 2 archives; --deep";
    for arguments in [
        "show store",
        "show nothing none",
        "validate store",
        "validate published/Notes.application none",
        "validate --release published",
        "products editions",
    ] {
        let Run { out, err, .. } = within(&top, arguments);
        assert_eq!((out + &err).matches("2 archives").count(), 1, "{arguments}");
    }
    for command in ["show", "show --format csv", "validate", "validate --format json", "validate --release", "products"]
    {
        let Run { out, err, code } = within(&top, &format!("{command} none"));
        let all = out + &err;
        assert!(code == 1 && all.contains(&format!("Passed over: 1 other file. {counts}")), "{command}: {all}");
        assert_eq!(all.matches("--deep").count(), 1, "{command}");
    }
    assert!(within(&top, "list none").err.contains(counts));
}

#[test]
fn with_no_summary_standard_error_counts_them() {
    let top = folders();
    for arguments in [
        "show store --format csv",
        "show store --format json",
        "validate store --format json",
        "validate store --format github",
        "validate published --release --format sarif",
        "products editions --format csv",
        "products editions --format json",
        "convert editions",
        "list store --trust-issuer Label",
        "analyze store",
        "graph store",
        "query store --ask 'Perm(Nobody, play, song)'",
        "query editions --product SuiteVolume",
        "query editions --product SuiteInTheArchive",
    ] {
        let Run { out, err, .. } = within(&top, arguments);
        assert!(err.matches("2 archives were not opened; --deep").count() == 1, "{arguments}: {err}");
        assert!(!out.contains("--deep"), "{arguments}");
    }
    let yes = within(&top, "query store --trust-issuer Label --ask 'Perm(Alice, play, song)'");
    assert!(yes.code == 0 && !yes.err.contains("--deep"), "{}", yes.err);
}
