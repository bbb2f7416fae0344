//! Archives and protected files are read as the files in them are.

use std::io::{Cursor, Write};
use std::path::Path;
use xrml::{Files, Inspector, Installs, Policy, Validator};
use zip::write::{SimpleFileOptions, ZipWriter};

pub const PROTECTED: &[u8] = include_bytes!("../../../../fixtures/protected/memo.txt.pfile");

pub fn zip(members: impl IntoIterator<Item = (impl ToString, impl AsRef<[u8]>)>) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(name.to_string(), SimpleFileOptions::default().large_file(true)).unwrap();
        writer.write_all(bytes.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn archive(members: impl IntoIterator<Item = (impl ToString, impl AsRef<[u8]>)>) -> Files {
    Files::new().bytes("a", zip(members))
}

/// Each report's file, and the codes of its errors.
pub fn errors(files: Files) -> Vec<String> {
    let validation = Validator::new().validate(files);
    let lines = validation.reports().iter().map(|report| {
        let errors = report.diagnostics().iter().filter(|found| found.severity() == xrml::Severity::Error);
        errors.fold(report.file().to_owned(), |line, error| line + " " + error.code())
    });
    lines.collect()
}

#[test]
fn only_a_damaged_container_is_reported_in_a_folder_or_an_archive() {
    let files = [("cut", &PROTECTED[..200]), ("pdf", b"%PDF-1.7"), ("whole", PROTECTED), ("zip", b"PK\x03\x04")];
    assert_eq!(errors(Files::new().folder(files)), ["cut damaged-file", "whole"]);
    assert_eq!(errors(archive(files)), ["a!cut damaged-file", "a!whole"]);
    assert_eq!(errors(Files::new().bytes("pdf", "%PDF-1.7")), ["pdf no-license"]);
}

#[test]
fn a_damaged_protected_file_stops_a_question_with_not_said() {
    let ask = |other: &[u8]| {
        let rule = b"license (Shop, not Said(Shop, Banned(Bob)) -> Perm(Bob, play, song));";
        let policy = Policy::builder().licenses(Files::new().folder([("a", &rule[..]), ("b", other)]));
        policy
            .trust_issuer("Shop")
            .build()
            .and_then(|policy| policy.session().ask_notation("Perm(Bob, play, song)"))
            .is_ok()
    };
    assert_eq!([ask(b"%PDF-1.7"), ask(&PROTECTED[..200])], [true, false]);
}

#[test]
fn a_zipped_application_is_held_against_its_members() {
    let zipped = |extra: &[u8]| {
        errors(archive(published().into_iter().map(|(name, bytes)| {
            let extra = if name.ends_with("exe.deploy") { extra } else { b"" };
            (name, [&bytes, extra].concat())
        })))
    };
    let manifest = "a!Application Files/Notes_1_0_0_0/Notes.exe.manifest";
    assert_eq!(zipped(b""), [manifest, "a!Notes.application"]);
    assert_eq!(zipped(b"x"), [&format!("{manifest} file-changed"), "a!Notes.application"]);
}

/// The files of `fixtures/published`.
fn published() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/published");
    let paths = walkdir::WalkDir::new(&folder).into_iter().flatten().filter(|entry| entry.path().is_file());
    let name = |path: &Path| path.strip_prefix(&folder).unwrap().display().to_string().replace('\\', "/");
    paths.map(|entry| (name(entry.path()), std::fs::read(entry.path()).unwrap())).collect()
}

#[test]
fn attributes_from_macos_are_passed_over_only_under_their_own_name() {
    const ATTRIBUTES: &[u8] = b"\0\x05\x16\x07\0\x02\0\0Mac OS X        ";
    let installs = |name: &str, bytes: &[u8]| {
        let files = [published(), vec![(name.into(), bytes.into())]].concat();
        [Files::new().folder(files.clone()), archive(files)].map(|files| {
            let releases = Validator::new().releases(files).unwrap();
            releases.iter().all(|release| release.installs() == Installs::Yes)
        })
    };
    assert_eq!(installs("._Notes.application", ATTRIBUTES), [true; 2]);
    assert_eq!(installs("__MACOSX/._Notes.application", ATTRIBUTES), [true; 2]);
    assert_eq!(installs("Other.application", ATTRIBUTES), [false; 2]);
    assert_eq!(installs("._Notes.application", b"<html/>"), [false; 2]);

    let files = || Files::new().folder(["._a.xrm-ms", "._b/c.xrm-ms", "d.txt"].map(|name| (name, ATTRIBUTES)));
    assert_eq!(errors(files()), ["._b/c.xrm-ms no-license"]);
    assert_eq!(Validator::new().products(files()).unwrap().products()[0].invalid_files(), ["._b/c.xrm-ms"]);
    assert_eq!(Inspector::new().inspect(files()).warnings().len(), 1);

    let head = b"From: a@example.com\nContent-Type: application/applefile; name=a.xrm-ms\n\n";
    assert!(errors(Files::new().folder([("mail", [head, ATTRIBUTES].concat())])).is_empty());
}

#[test]
fn an_archive_that_a_manifest_declares_is_checked_as_that_file() {
    use base64::Engine;
    use sha2::Digest;
    let data = zip([("notes.txt", "Call Bob.")]);
    let manifest = format!(
        "<assembly xmlns='urn:schemas-microsoft-com:asm.v1'><file name='data.zip'><hash>\
         <DigestMethod Algorithm='http://www.w3.org/2000/09/xmldsig#sha256'/><DigestValue>{}</DigestValue>\
         </hash></file></assembly>",
        base64::engine::general_purpose::STANDARD.encode(sha2::Sha256::digest(&data))
    );
    let files = |data: &[u8]| {
        Files::new().folder([("a.manifest", manifest.as_bytes()), ("data.zip", data), ("other.txt", b"Call Ann.")])
    };
    let passed = |files| Some(Validator::new().validate(files).passed()).map(|one| (one.files(), one.archives()));
    assert_eq!([passed(files(&data)), passed(files(&data).deep())], [Some((1, 0)), Some((2, 0))]);
    assert_eq!(errors(files(&data).deep()), ["a.manifest"]);
    assert_eq!(errors(files(&zip([("notes.txt", "Call Eve.")])).deep()), ["a.manifest file-changed"]);
}

#[test]
fn a_zip_in_the_place_of_a_licence_file_is_reported_even_where_archives_are_opened() {
    for name in ["a.xrm-ms", "a.application", "a.vsto"] {
        let files = || Files::new().folder([(name, zip([("notes.txt", "Call Ann.")]))]);
        let reported = errors(files());
        assert!(reported.len() == 1 && reported[0].starts_with(name), "{reported:?}");
        assert_eq!(errors(files().deep()), reported);
    }
}
