//! Attachments, and archives in folders.

use crate::containers::{PROTECTED, errors, zip};
use std::io::{Cursor, Write};
use xrml::{Files, Inspector, Validator};

const PROPERTIES: &str = "__properties_version1.0";
const DATA: &str = "__attach_version1.0_#00000000/__substg1.0_37010102";

fn mail(name: &str, attachment: &[u8]) -> Vec<u8> {
    let boundary = attachment.len();
    let head = format!(
        "From: a@example.com\r\nContent-Type: multipart/mixed; boundary=b{boundary}\r\n\r\n--b{boundary}\r\n\r\nHello\r\n\
         --b{boundary}\r\nContent-Type: application/octet-stream; name=\"{name}\"\r\n\r\n"
    );
    [head.as_bytes(), attachment, format!("\r\n--b{boundary}--\r\n").as_bytes()].concat()
}

fn outlook(streams: &[(&str, &[u8])]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    for (path, bytes) in [(PROPERTIES, &[0; 32][..])].iter().chain(streams) {
        file.create_storage_all(path.rsplit_once('/').map_or("/", |(storage, _)| storage)).unwrap();
        file.create_stream(path).unwrap().write_all(bytes).unwrap();
    }
    file.into_inner().into_inner()
}

fn named(bytes: &[u8]) -> Vec<String> {
    errors(Files::new().bytes("m", bytes))
}

#[test]
fn attachments_are_found_at_any_depth_in_either_form() {
    assert_eq!(named(&mail("=?utf-8?q?caf=C3=A9?=", PROTECTED)), ["m!café"]);
    assert_eq!(named(&mail("in", &mail("memo", PROTECTED))), ["m!in!memo"]);
    let name = "__attach_version1.0_#00000000/__substg1.0_3707001E";
    assert_eq!(named(&outlook(&[(name, b"in"), (DATA, &mail("memo", PROTECTED))])), ["m!in!memo"]);
    let embedded = format!("__attach_version1.0_#00000000/__substg1.0_3701000D/{DATA}");
    assert_eq!(named(&outlook(&[(name, b"in"), (&embedded, PROTECTED)])), ["m!in!attachment"]);
}

#[test]
fn an_ordinary_mail_is_passed_over_and_a_cut_one_is_not() {
    let (ordinary, whole) = (mail("photo", b"\xff\xd8"), mail("memo", PROTECTED));
    assert_eq!(named(&ordinary), ["m no-license"]);
    assert_eq!(
        errors(Files::new().folder([("a", &ordinary[..]), ("b", &whole[..whole.len() - 30])])),
        ["b damaged-file"]
    );
}

#[test]
fn mail_that_nests_too_deep_is_refused() {
    let nested = |depth| (0..depth).fold(PROTECTED.to_vec(), |inner, _| mail("x", &inner));
    assert_eq!(named(&nested(20)), [format!("m{}", "!x".repeat(20))]);
    assert!(matches!(&named(&nested(100))[..], [only] if only.ends_with(" limit")));
}

#[test]
fn an_archive_in_a_folder_is_counted_or_opened() {
    let files = || Files::new().folder([("a.zip", zip([("memo", PROTECTED)])), ("b", PROTECTED.to_vec())]);
    assert_eq!(errors(files()), ["b"]);
    assert_eq!(Validator::new().validate(files()).passed().archives(), 1);
    assert_eq!(errors(files().deep()), ["a.zip!memo", "b"]);
}

#[test]
fn the_name_of_a_member_is_a_path() {
    let folder = tempfile::tempdir().unwrap();
    let archive = folder.path().join("a.zip");
    std::fs::write(&archive, zip([("one.eml", mail("memo", PROTECTED)), ("two", PROTECTED.to_vec())])).unwrap();
    let names = errors(Files::new().path(&archive));
    assert_eq!(names.len(), 2);
    names.iter().for_each(|name| assert_eq!(errors(Files::new().path(name)), [name.as_str()]));
}

#[test]
fn a_protected_file_is_one_entry_with_its_chain() {
    let inspection = Inspector::new().inspect(Files::new().bytes("m", mail("memo", PROTECTED)));
    let entries = inspection.entries().map(|entry| (entry.is_protected_file(), entry.chain().len()));
    assert_eq!(Vec::from_iter(entries), [(true, 1)]);
}

#[test]
fn an_outlook_name_is_read_in_the_code_page_of_its_mail() {
    let (name, inner) =
        ("__attach_version1.0_#00000000/__substg1.0_3707001E", "__attach_version1.0_#00000000/__substg1.0_3701000D");
    let properties = |header: usize, tag: u32, page: u32| {
        [vec![0; header], [tag, 6, page, 0].into_iter().flat_map(u32::to_le_bytes).collect()].concat()
    };
    let (message, internet) = (0x3ffd_0003, 0x3fde_0003);
    for (tag, page, bytes, wanted) in [
        (message, 1251, &b"\xc4\xe0\0"[..], "m!Да"),
        (message, 932, b"\x93\xfa", "m!日"),
        (internet, 1253, b"\xe1", "m!α"),
        (internet, 65001, b"\x80\xe9", "m!€é"),
        (message, 0, "é".as_bytes(), "m!é"),
    ] {
        let file = outlook(&[(PROPERTIES, &properties(32, tag, page)), (name, bytes), (DATA, PROTECTED)]);
        assert_eq!(named(&file), [wanted]);
    }
    let twice = [properties(32, message, 1252), properties(0, message, 1251)].concat();
    assert_eq!(named(&outlook(&[(PROPERTIES, &twice), (name, b"\xe1"), (DATA, PROTECTED)])), ["m!б"]);
    let [own, name, data] = [PROPERTIES, name, DATA].map(|path| format!("{inner}/{path}"));
    for (page, wanted) in [(1253, "m!attachment!α"), (0, "m!attachment!б")] {
        let [outer, embedded] = [properties(32, message, 1251), properties(24, message, page)];
        let file = outlook(&[(PROPERTIES, &outer), (&own, &embedded), (&name, b"\xe1"), (&data, PROTECTED)]);
        assert_eq!(named(&file), [wanted]);
    }
}

#[test]
fn a_mail_is_not_called_ordinary_if_a_part_was_not_opened() {
    let message = |bytes: &[u8]| {
        let validation = Validator::new().validate(Files::new().bytes("m", bytes));
        validation.reports()[0].diagnostics()[0].message().to_owned()
    };
    let typed = |kind: &str| format!("From: a@example.com\nContent-Type: application/{kind}\n\n0").into_bytes();
    let tnef = mail("winmail.dat", b"\x78\x9f\x3e\x22\0\0");
    let signed = outlook(&[(DATA, b"Content-Type: multipart/signed; boundary=b\r\n\r\n--b\r\n")]);
    for wrapped in [mail("in", &tnef), tnef, typed("pkcs7-mime"), mail("smime.p7m", b"0"), signed] {
        assert!(message(&wrapped).contains("was not opened"), "{}", message(&wrapped));
    }
    assert!(message(&typed("pkcs7-signature")).contains("ordinary"));
}
