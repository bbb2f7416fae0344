//! What `show` says of licences that are changed, hostile or long. The manual has the ordinary cases.

use crate::{Scratch, project_file, xrml};
use serde_json::{Value, json};

const EDITOR: &str = "fixtures/described/vendor/editor.xrm-ms";
const PUBLISHING: &str = "fixtures/described/publishing.drm";

fn edited(name: &str, from: &str, to: &str) -> Scratch {
    let text = project_file(name);
    assert!(text.contains(from), "{from}");
    Scratch::new(text.replacen(from, to, 1))
}

fn record(arguments: &str) -> Value {
    serde_json::from_str(xrml(&format!("show {arguments} --format json")).out.lines().next().unwrap()).unwrap()
}

#[test]
fn a_changed_fact_is_unverified() {
    for (name, from, to) in [(EDITOR, "Editor 3", "Editor 4"), (PUBLISHING, "alice@", "eve@")] {
        assert!(!xrml(&format!("show {name}")).out.contains("unverified"));
        let file = edited(name, from, to);
        let out = xrml(&format!("show {file}")).out;
        assert!(out.lines().filter(|line| line.contains(to)).all(|line| line.ends_with("(unverified)")), "{out}");
        assert!(out.contains(to) && out.contains("signature invalid"), "{out}");
        assert_eq!(record(&file.to_string())["verified"], false);
    }
}

#[test]
fn what_no_signature_covers_is_no_fact() {
    let planted = r#"<Object><otherInfo xmlns="urn:mpeg:mpeg21:2003:01-REL-R-NS">
        <v:infoStr name="productName">Planted</v:infoStr></otherInfo></Object></Signature>"#;
    let owner = "<WORK><METADATA><OWNER><OBJECT><NAME>Planted</NAME></OBJECT></OWNER></METADATA></WORK></SIGNATURE>";
    for file in [edited(EDITOR, "</Signature>", planted), edited(PUBLISHING, "</SIGNATURE>", owner)] {
        assert_eq!(record(&file.to_string())["verified"], true);
        assert_eq!(xrml(&format!("show {file} --find planted")).code, 1);
    }
}

#[test]
fn a_fact_cannot_steer_the_terminal_or_add_a_line() {
    let out =
        xrml(&format!("show {}", edited(EDITOR, "Editor 3", "a\u{9b}2J\u{202e}\n    signed by  microsoft:x"))).out;
    assert!(!out.contains(['\u{9b}', '\u{202e}']) && !out.contains("\n    signed by"), "{out}");
}

#[test]
fn a_search_sees_what_the_text_leaves_out_and_references_see_every_file() {
    let conditions = (0..50).map(|n| format!("Has{n}(Alice)")).collect::<Vec<_>>().join(" & ");
    let file = Scratch::new(format!("license (Shop, {conditions} -> Perm(Alice, play, song));"));
    let out = xrml(&format!("show {file} --find has49")).out;
    assert!(out.contains("… -> Perm(Alice, play, song)") && out.contains("Has49(Alice)"), "{out}");
    assert!(out.lines().all(|line| line.chars().count() < 160), "{out}");
    let references = &record("fixtures/described/vendor --find 'EDITOR 3'")["refers_to"];
    assert!(references[0]["file"].as_str().unwrap().ends_with("issuance.xrm-ms"));
    assert_eq!(references[1]["file"], json!(null));
    assert_eq!(xrml(&format!("show {PUBLISHING} --find vertraulich")).code, 0);
}

#[test]
fn only_xrml_1_2_excludes_its_end() {
    for (name, at, expired) in [
        (PUBLISHING, "2025-03-01T08:59:59Z", false),
        (PUBLISHING, "2025-03-01T09:00:00Z", true),
        (EDITOR, "2200-01-01T00:00:00Z", false),
        (EDITOR, "2200-01-01T00:00:01Z", true),
    ] {
        assert_eq!(record(&format!("{name} --at {at}"))["expired"], expired, "{name} {at}");
    }
}

#[test]
fn a_faulty_file_is_shown_without_grants_and_reported() {
    let run = xrml("show fixtures/misspelt.xml");
    assert!(run.code == 2 && run.err.contains("mx:paly") && run.out.contains("grants are not shown"), "{}", run.out);
    assert_eq!(xrml("show no-such-file").code, 2);
}

/// The publishing licence and its certificate, without the pfile around them.
fn protection() -> [String; 2] {
    let file = std::fs::read(format!("{}/fixtures/protected/memo.txt.pfile", crate::PROJECT)).unwrap();
    let text = String::from_utf8_lossy(&file);
    let mut parts = text[text.find("<XrML").unwrap()..].split_inclusive("</XrML>");
    [(); 2].map(|()| parts.next().unwrap().to_owned())
}

#[test]
fn a_protected_file_is_one_entry_whatever_it_carries() {
    let ([label, server], used) = (protection(), project_file("fixtures/signed-chains/anns-use.drm"));
    let used = used[..used.find("</XrML>").unwrap()].to_owned() + "</XrML>";
    let show = |parts: &[&str], options: &str| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("memo"), parts.concat()).unwrap();
        xrml(&format!("show '{}' {options}", folder.path().display())).out
    };
    for parts in [&[&*label, &server, &used, &server][..], &[&used, &server, &label], &[&server, &label, &used, &label]]
    {
        let out = show(parts, "");
        assert!(out.contains("1 certificate verified\n    use licence    for "), "{out}");
        assert!(out.contains("\n1 protected file: 1 verified\n") && out.matches("signed by").count() == 1, "{out}");
        assert_eq!(show(parts, "--format csv").lines().count(), 2);
        assert!(show(parts, "--find 'Perm(key'").contains("owner@example.com"));
    }
    let changed = |part: &str| part.replacen("<ISSUEDTIME>2", "<ISSUEDTIME>3", 1);
    for part in [changed(&used), changed(&server)] {
        let out = show(&[&label, &server, &used, &part], "");
        assert!(out.contains("not verified") && out.contains("1 protected file: 1 unverified"), "{out}");
    }
    assert!(show(&[&label, &server, &label.replace("owner@", "eve@")], "").contains("eve@example.com (unverified)"));
}
