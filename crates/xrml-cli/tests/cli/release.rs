//! One finding for each cause, and the forms that CI systems read.

use crate::{command, run, xrml};
use serde_json::Value;

/// Runs `validate` on an application of 1,500 files that all have other line ends.
fn with_many_faults(options: &str) -> String {
    const HASH: &str = "<hash><DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha1'/>\
                        <DigestValue>rcg7GeeTSRscbqD9i0bNnzLlkvw=</DigestValue></hash>";
    let (folder, mut files) = (tempfile::tempdir().unwrap(), String::new());
    let site = folder.path().join("my site, 100%");
    std::fs::create_dir(&site).unwrap();
    for number in 0..1500 {
        std::fs::write(site.join(format!("[{number}].txt")), "\r\n").unwrap();
        files += &format!("<file name='[{number}].txt'>{HASH}</file>");
    }
    std::fs::write(
        site.join("a.manifest"),
        format!("<assembly xmlns='urn:schemas-microsoft-com:asm.v1'>{files}</assembly>"),
    )
    .unwrap();
    let run = run(command(&format!("validate . {options}")).current_dir(&folder), "");
    assert_eq!(run.code, 1);
    run.out
}

#[test]
fn many_files_with_one_cause_are_one_finding_with_their_true_number() {
    let text = with_many_faults("");
    assert!(
        text.contains("likewise 1499 other files") && text.contains(".gitattributes") && text.lines().count() < 30,
        "{text}"
    );
    let text = with_many_faults("--format github");
    let start = "::error file=my site%2C 100%25/a.manifest,line=1,col=52,title=file-changed::`[0].txt`";
    assert!(
        text.starts_with(start) && text.lines().all(|line| line.starts_with("::")) && text.lines().count() == 2,
        "{text}"
    );
}

#[test]
fn sarif_has_every_finding_as_plain_text_at_a_uri() {
    let log: Value = serde_json::from_str(&with_many_faults("--format sarif")).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(results.len(), 1501);
    assert_eq!(
        results[1]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "my%20site%2C%20100%25/a.manifest"
    );
    assert!(results[1]["message"]["text"].as_str().unwrap().starts_with(r"`\[0\].txt`"));
}

#[test]
#[ignore = "needs the path of SARIF's schema in SARIF_SCHEMA"]
fn sarif_follows_its_published_schema() {
    let schema = serde_json::from_slice(&std::fs::read(std::env::var("SARIF_SCHEMA").unwrap()).unwrap()).unwrap();
    let validate = crate::json::validator(schema);
    let paths = [
        "fixtures",
        "fixtures --release",
        "fixtures/store --release",
        "nowhere",
        &format!("'{}/fixtures/misspelt.xml'", crate::PROJECT),
    ];
    let logs = paths.map(|paths| xrml(&format!("validate {paths} --format sarif")).out);
    for log in logs.into_iter().chain([with_many_faults("--format sarif")]) {
        validate(&serde_json::from_str(&log).unwrap()).unwrap();
    }
    assert!(validate(&serde_json::json!({ "version": "2.1.0", "runs": [{}] })).is_err());
}
