//! Archives and protected files are read as the files in them are.

use std::io::{Cursor, Write};
use std::path::Path;
use xrml::{Files, Policy, Validator};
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
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/published");
    let zipped = |extra: &[u8]| {
        let paths = walkdir::WalkDir::new(&folder).into_iter().flatten().filter(|entry| entry.path().is_file());
        errors(archive(paths.map(|entry| {
            let name = entry.path().strip_prefix(&folder).unwrap().display().to_string();
            let extra = if name.ends_with("exe.deploy") { extra } else { b"" };
            (name, [&std::fs::read(entry.path()).unwrap(), extra].concat())
        })))
    };
    let manifest = "a!Application Files/Notes_1_0_0_0/Notes.exe.manifest";
    assert_eq!(zipped(b""), [manifest, "a!Notes.application"]);
    assert_eq!(zipped(b"x"), [&format!("{manifest} file-changed"), "a!Notes.application"]);
}
