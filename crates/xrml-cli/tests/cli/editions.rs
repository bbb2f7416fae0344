//! What is said of an edition whose files are not all there and sound.

use crate::{Run, project_file, xrml};

const QUERY: &str = "query --product SuiteVolume --trust-key fixtures/test-keys/shop.pem";

/// Runs a command on a copy of `fixtures/editions` in which one file is changed, or left out.
fn with(name: &str, change: fn(String) -> Option<String>, arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for own in ["keys", "preview", "preview-policy", "volume", "volume-policy"] {
        let text = project_file(&format!("fixtures/editions/{own}.xrm-ms"));
        if let Some(text) = if own == name { change(text) } else { Some(text) } {
            std::fs::write(folder.path().join(format!("{own}.xrm-ms")), text).unwrap();
        }
    }
    xrml(&format!("{arguments} '{}'", folder.path().display()))
}

#[test]
fn a_missing_policy_file_is_told_and_a_missing_licence_is_not() {
    for arguments in [QUERY, &QUERY.replace("query", "list")] {
        let err = with("volume-policy", |_| None, arguments).err;
        assert!(err.starts_with("warning: the policy file of \"SuiteVolume\" is missing"), "{err}");
        assert_eq!(with("keys", |_| None, arguments).err, "");
        assert_eq!(with("preview-policy", |_| None, arguments).err, "");
    }
    let Run { code, out, .. } = with("volume-policy", |_| None, "products");
    let marked = Vec::from_iter(out.lines().filter(|line| line.contains("Suite")).map(|line| line.contains("missing")));
    assert!(code == 0 && marked == [false, true] && out.contains("policy file is missing"), "{out}");
    assert!(!with("keys", |_| None, "products").out.contains("missing"));
}

#[test]
fn a_bad_file_of_the_edition_is_named_once() {
    let edited = |text: String| Some(text.replace("050", "500"));
    let err = with("volume-policy", edited, QUERY).err;
    assert!(err.contains("\"SuiteVolume\" has 1 bad file") && err.matches("volume-policy").count() == 1, "{err}");
    assert_eq!(with("volume-policy", edited, &QUERY.replace("Volume", "Preview")).err, "");
    let err = with("keys", |text| Some(text[..text.len() / 2].into()), QUERY).err;
    assert_eq!(err.lines().filter(|line| line.contains("keys.xrm-ms")).count(), 1, "{err}");
    let err = with("", Some, "query --product SuiteVolume --trust-vendor microsoft").err;
    assert!(err.contains("3 bad files"), "{err}");
}
