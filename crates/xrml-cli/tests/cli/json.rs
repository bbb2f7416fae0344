//! Real output against the published JSON Schemas.

use crate::{STORE, Scratch, project_file, xrml};
use serde_json::Value;

pub fn validator(schema: Value) -> impl Fn(&Value) -> Result<(), String> {
    const NAME: &str = "https://example.com/schema.json";
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.enable_format_assertions();
    compiler.add_resource(NAME, schema).unwrap();
    for name in ["facts", "query"] {
        compiler.add_resource(&format!("https://example.com/{name}.schema.json"), published(name)).unwrap();
    }
    let schema = compiler.compile(NAME, &mut schemas).unwrap();
    move |value| schemas.validate(value, schema).map_err(|error| format!("{error:#}"))
}

fn published(name: &str) -> Value {
    serde_json::from_str(&project_file(&format!("schemas/json/{name}.schema.json"))).unwrap()
}

fn records(schema: &str, commands: &[String]) -> Vec<Value> {
    let validate = validator(published(schema));
    let mut all = Vec::new();
    for command in commands {
        let run = xrml(command);
        assert!(!run.out.is_empty(), "{command}: {}", run.err);
        for line in run.out.lines() {
            let mut record: Value = serde_json::from_str(line).unwrap();
            validate(&record).unwrap_or_else(|error| panic!("{command}: {error}"));
            all.push(record.clone());
            record.as_object_mut().unwrap().clear();
            assert!(validate(&record).is_err());
        }
    }
    all
}

#[test]
fn query() {
    let clash = Scratch::new("grant P(A); grant not P(A);");
    let batch = Scratch::new("Perm(Alice, play, song)\nPerm(\n");
    let commands = [
        format!("{STORE} --batch fixtures/questions.txt"),
        format!("{STORE} --batch {batch} --no-proof"),
        format!("{STORE} --ask 'Perm(Bob, play, album)' --trace"),
        format!("{STORE} --ask 'Perm(Alcie, play, song)'"),
        format!("{STORE} --ask 'Perm(Alice, play, song)' --max-steps 1"),
        "fixtures/store --request fixtures/request.xml".into(),
        "fixtures/signed/chain.xrm-ms --trust-key fixtures/signed/root.pem --ask 'Perm(Alice, v:run, v:app(\"game\"))'"
            .into(),
        "--trust fixtures/paper/waiver-roots.xml --ask 'Perm(Alice, access, server)'".into(),
        format!("--trust {clash} --ask 'P(B)'"),
    ];
    let records = records("query", &commands.map(|command| format!("query {command} --format json")));
    for answer in ["yes", "no", "conditional", "unknown", "conflict"] {
        assert!(records.iter().any(|record| record["answer"] == answer), "{answer}");
    }
}

#[test]
fn the_schema_of_a_line_takes_what_the_batch_does() {
    let others = r#"{"id": 123456789012345678901234567890, "ask": "P(A)", "at": "2030-01-01"}
{"id": null, "ask": "P(A)", "add": ""}
{"id": [1], "revoke": "a", "facts": {}}
{"id": "x", "ask": "P(A)", "facts": {"other_licenses": {"uses": -1}}}
{"id": 5, "ask": "P(A)", "facts": null}
{"id": 6, "right": "play"}
"#;
    let lines = project_file("fixtures/shop/lines.txt") + others;
    let (batch, is_line) = (Scratch::new(&lines), validator(published("line")));
    let command = format!("query fixtures/shop --trust-issuer Label --facts fixtures/shop/facts.json --batch {batch}");
    let replies = records("reply", std::slice::from_ref(&command));
    assert_eq!(replies.len(), lines.lines().count());
    for (line, reply) in lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).zip(replies) {
        assert_eq!(
            (line.get("id"), is_line(&line).is_err()),
            (reply.get("id"), reply.get("error").is_some()),
            "{line}"
        );
    }
    assert!(xrml(&command).out.contains("123456789012345678901234567890"));
}

#[test]
fn validate() {
    let records = records("validate", &["validate fixtures --format json".into()]);
    let invalid: Vec<_> =
        records.iter().filter(|record| record["valid"] == false).map(|record| &record["file"]).collect();
    let missigned = ["fixtures/missigned/sha1-in-licence.application", "fixtures/missigned/sha1-signature.application"];
    assert_eq!(invalid, [missigned, ["fixtures/misspelt.xml", "fixtures/request.xml"]].concat());
}

#[test]
fn release() {
    let records =
        records("release", &["validate fixtures/published fixtures/missigned --release --format json".into()]);
    assert_eq!(Vec::from_iter(records.iter().map(|record| &record["installs"])), ["yes", "no", "no"]);
}

#[test]
fn products() {
    let commands = ["", "--features"].map(|option| format!("products fixtures/editions {option} --format json"));
    assert_eq!(records("products", &commands).len(), 4);
    let may_run = "query fixtures/editions --trust-key fixtures/test-keys/shop.pem --product SuiteVolume --format json";
    assert_eq!(records("query", &[may_run.into()])[0]["answer"], "conditional");
    let policies = "diff fixtures/editions/volume-policy.xrm-ms fixtures/editions/preview-policy.xrm-ms --format json";
    assert_eq!(records("diff", &[policies.into()])[1]["parts"].as_array().unwrap().len(), 3);
}

#[test]
fn show() {
    let shown =
        records("show", &["show fixtures --format json".into(), "show fixtures --find alice --format json".into()]);
    for kind in ["license", "manifest", "publishing-license", "use-license", "certificate"] {
        assert!(shown.iter().any(|record| record["kind"] == kind), "{kind}");
    }
    let [shown, checked] =
        ["show", "validate"].map(|name| records(name, &[format!("{name} fixtures/published --format json")]));
    assert_eq!(shown[0]["issuers"], checked[0]["licenses"][0]["issuers"]);
}

#[test]
fn convert() {
    assert!(
        records("convert", &["convert fixtures/language fixtures/store fixtures/signed --to json".into()]).len() > 15
    );
}

#[test]
fn list() {
    assert_eq!(records("list", &[format!("list {STORE} --format json")]).len(), 4);
}

#[test]
fn diff() {
    let commands = ["", "--trust-issuer Label"]
        .map(|roots| format!("diff fixtures/store fixtures/store/label.xml {roots} --format json"));
    let records = records("diff", &commands);
    assert!(
        records.iter().any(|record| record["change"] == "removed")
            && records.iter().any(|record| record["after"] == "no")
    );
}

#[test]
fn analyze() {
    let sets = [
        STORE,
        "fixtures/paper/growing.xml",
        "--trust fixtures/paper/unrestrained-roots.xml",
        "fixtures/language/tour.xrn",
    ];
    let records = records("analyze", &sets.map(|set| format!("analyze {set} --format json")));
    assert_eq!(
        [&records[0]["hierarchical"], &records[1]["hierarchical"], &records[2]["restrained"]],
        [true, false, false]
    );
}
