use crate::setup::code;
use std::fs;
use std::sync::{Arc, Mutex};
use xrml::{Answer, Documents, Error, Files, Format, Policy, Question, Signatures, Validator, Warning};

const RULE: &str = "license (Root, not Said(Police, Banned(Bob)) -> Perm(Bob, play, song));";
const DAMAGED_BAN: &str = "license (Police, Banned(Bob);";

/// The same files on disk and in memory, under the same names.
fn both(files: &[(&str, &str)]) -> (tempfile::TempDir, [Files; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let named = files.iter().map(|(name, text)| {
        let path = name.split('/').fold(folder.path().to_owned(), |path, part| path.join(part));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        (format!("{}/{name}", folder.path().display()), text)
    });
    let both = [Files::new().folder(named), folder.path().into()];
    (folder, both)
}

fn load(files: Files) -> Result<Policy, Error> {
    Policy::builder().licenses(files).trust_issuer("Root").build()
}

#[test]
fn a_skipped_file_cannot_lift_a_ban() {
    let plays = Question::perm("Bob", "play", "song");
    let (_folder, sound) = both(&[("rule.xrn", RULE), ("notes.txt", "Call Bob.")]);
    for policy in sound.map(|files| load(files).unwrap()) {
        assert_eq!((policy.warnings().len(), policy.ask(&plays).unwrap().answer()), (0, Answer::Yes));
    }
    let (_folder, damaged) = both(&[("rule.xrn", RULE), ("bans/bob.xrn", DAMAGED_BAN)]);
    for policy in damaged.map(|files| load(files).unwrap()) {
        assert!(matches!(policy.warnings(), [Warning::Skipped { file, .. }] if file.ends_with("bob.xrn")));
        assert_eq!(code(policy.ask(&plays)), "missing-licenses");
        assert_eq!(code(policy.ask_notation("Perm(Bob, play, song)")), "missing-licenses");
    }
}

#[test]
fn without_not_said_the_other_files_are_used() {
    let (_folder, files) = both(&[("a.xrn", DAMAGED_BAN), ("b.xrn", "license (Root, Member(Bob));")]);
    for policy in files.map(|files| load(files).unwrap()) {
        assert_eq!(policy.ask(&Question::has("Bob", "Member")).unwrap().answer(), Answer::Yes);
    }
}

#[test]
fn a_file_that_is_named_or_trusted_is_never_skipped() {
    assert_eq!(code(load(Files::new().bytes("ban.xrn", DAMAGED_BAN))), "syntax");
    assert_eq!(code(Policy::builder().trust(Files::new().folder([("ban.xrn", DAMAGED_BAN)])).build()), "syntax");
    let (folder, [_, on_disk]) = both(&[("rule.xrn", RULE)]);
    assert!(matches!(load(folder.path().join("absent").into()), Err(Error::Unreadable { .. })));
    assert!(matches!(Policy::builder().trust(on_disk).build(), Err(Error::Unreadable { .. })));
}

#[test]
fn folders_are_read_in_name_order_with_progress() {
    let names = ["a/z", "a-b", "a.b", "b/a/a", "b/b", "c"];
    let (folder, files) = both(&Vec::from_iter(names.iter().rev().map(|&name| (name, RULE))));
    for files in files {
        let calls = Arc::new(Mutex::new(Vec::new()));
        let noted = calls.clone();
        let validation =
            Validator::new().validate(files.progress(move |done, total| noted.lock().unwrap().push((done, total))));
        let inside = folder.path().to_string_lossy().len() + 1;
        let read = validation.reports().iter().map(|report| report.file()[inside..].replace('\\', "/"));
        assert_eq!(Vec::from_iter(read), names);
        calls.lock().unwrap().sort_unstable();
        assert_eq!(*calls.lock().unwrap(), Vec::from_iter((1..=6).map(|done| (done, 6))));
    }
}

#[test]
fn nothing_to_check_is_not_valid() {
    let (folder, [notes, _]) = both(&[("notes.txt", "Call Bob.")]);
    let (validator, sound) = (Validator::new(), Files::new().bytes("rule.xrn", RULE));
    assert!(validator.validate(sound.clone()).is_valid());
    assert!(!validator.validate(notes.clone()).is_valid());
    assert!(!validator.validate(sound.clone().path(folder.path().join("absent"))).is_valid());
    assert!(!validator.signatures(Signatures::Require).validate(sound).is_valid());
    assert!(matches!(load(notes.clone()).unwrap().warnings(), [Warning::NoFiles]));
    assert!(matches!(Documents::read(notes), Err(Error::NoFiles)));
}

#[test]
fn a_conversion_keeps_every_licence_or_fails() {
    let xml = Documents::read(Files::new().bytes("rule.xrn", RULE)).unwrap().convert(Format::Mpeg21).unwrap();
    let back = Documents::read(Files::new().bytes("rule.xml", xml)).unwrap().convert(Format::Notation).unwrap();
    assert!(back.contains(RULE), "{back}");
    assert_eq!(code(Documents::read(Files::new().folder([("a.xrn", RULE), ("b.xrn", DAMAGED_BAN)]))), "syntax");
}

#[test]
fn the_clock_can_be_supplied() {
    let text = r#"license (Root, valid(until = "2001-01-01T00:00:00Z") -> Member(Bob));"#;
    for (date, answer) in [("2000-06-01", Answer::Yes), ("2001-06-01", Answer::No)] {
        let builder = Policy::builder().licenses(Files::new().bytes("a.xrn", text)).trust_issuer("Root");
        let policy = builder.at(date.parse().unwrap()).build().unwrap();
        assert_eq!(policy.ask(&Question::has("Bob", "Member")).unwrap().answer(), answer);
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_round_in_a_circle() {
    let (home, _) = both(&[("given/a.xrn", RULE), ("given/z.xrn", RULE), ("other/b.xrn", RULE)]);
    let links = [
        ("given/folder", "../other"),
        ("given/file.xrn", "../other/b.xrn"),
        ("given/lost.xrn", "nothing"),
        ("given/itself", "."),
        ("other/back", "../given"),
        ("entrance", "given"),
    ];
    links.iter().for_each(|(link, target)| std::os::unix::fs::symlink(target, home.path().join(link)).unwrap());
    for given in ["given", "given/", "entrance"] {
        let given = home.path().join(given);
        let validation = Validator::new().validate(given.as_path());
        let read: Vec<_> = validation.reports().iter().map(|report| std::path::PathBuf::from(report.file())).collect();
        assert_eq!(read, ["a.xrn", "file.xrn", "folder/b.xrn", "z.xrn"].map(|name| given.join(name)));
        assert!(matches!(validation.unreadable(), [Error::Unreadable { file, .. }] if file.ends_with("lost.xrn")));
    }
}

#[cfg(unix)]
#[test]
fn each_folder_is_searched_once_however_many_links_lead_to_it() {
    let (home, _) = both(&[("given/0/a.xrn", RULE), ("given/1/a.xrn", RULE), ("out/in/a.xrn", RULE)]);
    let links =
        [("given/0/1", "../1"), ("given/1/0", "../0"), ("given/0/x", "../../out/in"), ("given/1/x", "../../out")];
    links.iter().for_each(|(link, target)| std::os::unix::fs::symlink(target, home.path().join(link)).unwrap());
    assert_eq!(Validator::new().validate(home.path().join("given")).reports().len(), 3);
}

#[test]
fn a_file_of_another_kind_is_passed_over_and_a_damaged_licence_file_is_not() {
    let license = r#"<license xmlns="urn:mpeg:mpeg21:2003:01-REL-R-NS"></license>"#;
    let large = |end: &str| format!("<rows>{}{end}", "<row>Some text of a table</row>".repeat(40_000));
    let reported = |bytes: &[u8]| {
        let validation = Validator::new().validate(Files::new().folder([("a.txt", bytes)]));
        assert_eq!(validation.reports().len() + validation.passed().files(), 1);
        validation.reports().first().map(|report| report.is_valid())
    };
    for other in [
        "It is under the Apache\nlicense (version 2.0), like the rest.\n".into(),
        "let count = 5;\nconsole.log(count);\n".into(),
        format!("<?php echo '{license}';"),
        format!("<?php $a = 1; ?>{license}"),
        format!("<html><br>{license}"),
        "# A log\n".repeat(2000),
        large(""),
    ] {
        assert_eq!(reported(other.as_bytes()), None, "{other:.60}");
    }
    for damaged in [
        format!("licnse (Court, Banned(Bob));\n{RULE}").into_bytes(),
        b"let court = Court;\nlicnse (court, Banned(Bob));".into(),
        ["# é é \n".as_bytes(), RULE.as_bytes(), b"# \xe9"].concat(),
        license[..20].into(),
        large(license).into(),
    ] {
        assert_eq!(reported(&damaged), Some(false), "{:.60}", String::from_utf8_lossy(&damaged));
    }
    for sound in ["# A comment\n".repeat(2000) + RULE, " ".repeat(9000) + license, large(&format!("{license}</rows>"))]
    {
        assert_eq!(reported(sound.as_bytes()), Some(true), "{sound:.60}");
    }
}
