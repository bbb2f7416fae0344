//! Revoking licences and keys.

use crate::setup::code;
use xrml::{Answer, Builder, Files, Policy, Revocation, Signatures};

const KEY: &str = "ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12ab12";
const UNLESS_BANNED: &str = "license (Root, not Said(Club, Banned(Ann)) -> Perm(Ann, play, song));";

/// A licence of the notation, as XML with an id.
fn with_id(id: &str, license: &str) -> Files {
    let xml =
        xrml::Documents::read(Files::new().bytes("a.xrn", license)).unwrap().convert(xrml::Format::Mpeg21).unwrap();
    let end_of_name = xml.find("<r:license>").unwrap() + "<r:license".len();
    Files::new().bytes("id.xml", format!("{} licenseId=\"{id}\"{}", &xml[..end_of_name], &xml[end_of_name..]))
}

fn revoking(list: impl Into<Vec<u8>>) -> Builder {
    Policy::builder().trust_issuer("Root").revoked(Files::new().bytes("revoked.txt", list.into()))
}

fn answer(builder: Builder) -> Answer {
    builder.build().unwrap().session().ask_notation("Perm(Ann, play, song)").unwrap().answer()
}

#[test]
fn a_list_is_read_as_people_write_it() {
    let uuid = "0a1b2c3d-0000-4000-8000-00000000abcd";
    let wide: Vec<u8> = "\u{feff}# old\r\nurn:a:1\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (id, list, expected) in [
        ("urn:a:1", b"\xef\xbb\xbfurn:a:1".to_vec(), Answer::No),
        ("urn:a:1", wide, Answer::No),
        ("urn:a:1", "\n  urn:a:1\t#refunded\n".into(), Answer::No),
        ("urn:a:1", "urn:a:1# refunded".into(), Answer::No),
        ("urn:a:1#x", "urn:a:1#x".into(), Answer::No),
        (&format!("urn:uuid:{uuid}"), format!("{{{}}}", uuid.to_uppercase()).into(), Answer::No),
        ("urn:a:1", "urn:a:1#x\nurn:a:11\n#urn:a:1".into(), Answer::Yes),
        ("urn:a:1", Vec::new(), Answer::Yes),
    ] {
        let license = with_id(id, "license (Root, Perm(Ann, play, song));");
        assert_eq!(answer(revoking(list.clone()).licenses(license)), expected, "{}", String::from_utf8_lossy(&list));
    }
}

#[test]
fn a_licence_listed_by_id_was_never_issued_but_is_named() {
    let ban = || with_id("urn:a:1", "license (Club, Banned(Ann));");
    let with = |list: &str, text: &str| revoking(list).licenses(ban()).licenses(Files::new().bytes("b.xrn", text));
    assert_eq!(answer(with("", UNLESS_BANNED)), Answer::No);
    assert_eq!(answer(with("urn:a:1", UNLESS_BANNED)), Answer::Yes);

    let policy = with("urn:a:1", UNLESS_BANNED).build().unwrap();
    let outcome = policy.session().ask_notation("Said(Club, Banned(Ann))").unwrap();
    assert_eq!(outcome.discarded()[0].revocation(), Some(Revocation::License));
    assert!(outcome.to_string().contains("revoked") && policy.session().analyze().to_string().contains("revoked"));
}

#[test]
fn a_revoked_licence_in_a_trust_file_is_no_root() {
    let root = || with_id("urn:a:1", "license (Club, Perm(Ann, play, song));");
    assert_eq!(["urn:a:2", "urn:a:1"].map(|list| answer(revoking(list).trust(root()))), [Answer::Yes, Answer::No]);
}

#[test]
fn revoking_a_key_never_lifts_its_bans() {
    let with = |list: &str, text: &str| {
        let text = format!("license (key(\"{KEY}\"), Perm(Ann, play, song)); {text}");
        revoking(list).signatures(Signatures::Ignore).trust_issuer(KEY).licenses(Files::new().bytes("a.xrn", text))
    };
    assert_eq!([answer(with("", "")), answer(with(&KEY.to_uppercase(), ""))], [Answer::Yes, Answer::No]);
    let policy = with(KEY, UNLESS_BANNED).build().unwrap();
    assert_eq!(code(policy.session().ask_notation("Perm(Ann, play, song)")), "missing-licenses");
}

#[test]
fn a_shortened_fingerprint_draws_a_warning() {
    let warns = |list: &str| revoking(list).build().unwrap().warnings()[0].to_string().contains("short-fingerprint");
    assert_eq!(
        [&KEY[..8], "microsoft:nothing", KEY, "microsoft:rms-root", "urn:a:1"].map(warns),
        [true, true, false, false, false]
    );
}

#[test]
fn a_list_that_would_be_misread_is_refused() {
    let load = |id: &str, list: &[u8]| revoking(list).licenses(with_id(id, "license (Root, P(Ann));")).build();
    let wide: Vec<u8> = "\u{feff}urn:a:0\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for list in [
        &b"\"id\"\r\n\"urn:a:1\"\r\n"[..],
        b"[\"urn:a:1\"]",
        b"urn:a:1\trefunded",
        b"urn:a:1,refunded",
        b"2030-01-01;urn:a:1",
        format!("{KEY},stolen").as_bytes(),
        b"<html>",
        &[0; 512],
        b"urn:a:0\n\0\0\0\0",
        &[&wide[..], b"urn:a:1\r\n\n"].concat(),
    ] {
        assert_eq!(code(load("urn:a:1", list)), "bad-revocation", "{}", String::from_utf8_lossy(list));
    }
    for (id, list, warnings) in
        [("a b", "a b", 0), ("a,b", "a,b", 0), ("a", "a\nb,c", 0), ("a", "b", 1), ("a", "# None yet", 0)]
    {
        assert_eq!(load(id, list.as_bytes()).unwrap().warnings().len(), warnings, "{list}");
    }
}

#[test]
fn a_revoked_denial_is_named_where_it_would_have_clashed() {
    for (denial, named) in [
        ("license (Root, not Perm(Ann, play, song));", 1),
        ("license (Root, forall x (not Perm(x, play, song)));", 1),
        ("license (Root, not Perm(Bob, play, song));", 0),
        ("license (Stranger, not Perm(Ann, play, song));", 0),
    ] {
        let granted = Files::new().bytes("a.xrn", "license (Root, Perm(Ann, play, song));");
        let policy = revoking("urn:a:1").licenses(granted).licenses(with_id("urn:a:1", denial)).build().unwrap();
        let outcome = policy.ask_notation("Perm(Ann, play, song)").unwrap();
        assert_eq!((outcome.answer(), outcome.discarded().len()), (Answer::Yes, named), "{denial}");
    }
}
