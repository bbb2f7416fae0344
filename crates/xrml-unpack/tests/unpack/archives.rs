use crate::build::*;
use std::io::Cursor;
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Limit, Unprotected, members};

pub fn unpack(archive: &[u8]) -> Result<Vec<(String, Vec<u8>)>, UnpackError> {
    let members = members(Cursor::new(archive), archive.len() as u64)?.into_iter();
    members.map(|one| Ok((one.name().into(), one.read_whole(&one.open(Cursor::new(archive))?)?))).collect()
}

#[test]
fn members_come_in_name_order_without_folders() {
    let names: [&[u8]; 5] = [b"b\\caf\x82", "a/é".as_bytes(), b"__MACOSX/x", b"twin", b"twin"];
    let wanted = ["__MACOSX/x", "a/é", "b/café", "twin", "twin"].map(|name| (name.to_owned(), LICENSE.to_vec()));
    let members = [&names.map(|name| (name, LICENSE))[..], &[(b"b/", b"")]].concat();
    assert_eq!(unpack(&zip(&members, 0)).unwrap(), wanted);
}

#[test]
fn nothing_can_hide_from_the_index() {
    let sound = zip(&[(b"a", LICENSE), (b"b", LICENSE)], 0);
    let (end, entries) = (sound.len() - 22, sound.len() - 22 - 2 * 47);
    let with = |changes: &[(usize, &[u8])]| {
        let mut archive = sound.clone();
        changes.iter().for_each(|(at, bytes)| archive[*at..at + bytes.len()].copy_from_slice(bytes));
        archive
    };
    let mut start = flate2::Crc::new();
    start.update(&LICENSE[..100]);
    let only_first = |mut archive: Vec<u8>| {
        archive.drain(entries + 47..end);
        archive
    };
    let one = numbers(&[0x10001, 47]);
    assert_eq!(unpack(&sound).unwrap().len(), 2);
    for (what, archive) in [
        ("an entry that is not counted", with(&[(end + 8, &one[..4])])),
        ("a member with no entry", only_first(with(&[(end + 8, &one)]))),
        (
            "a member inside another's data",
            only_first(with(&[(end + 8, &one), (entries + 20, &numbers(&[entries - 31]))])),
        ),
        ("an archive in front", [zip(&[(b"c", LICENSE)], 0), sound.clone()].concat()),
        (
            "bytes past the stated length",
            with(&[(entries + 16, &start.sum().to_le_bytes()), (entries + 24, &numbers(&[100]))]),
        ),
        ("bytes in an empty member", with(&[(entries + 16, &[0; 4]), (entries + 24, &[0; 4])])),
        ("another name", with(&[(30, b"z")])),
        ("another method", with(&[(8, &[0])])),
    ] {
        assert!(matches!(unpack(&archive), Err(UnpackError::Damaged(_))), "{what}");
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    assert!(matches!(unpack(&zip(&[(b"a", LICENSE)], 1)), Err(UnpackError::EncryptedMember)));
    let word = zip(&[(b"[Content_Types].xml", b""), (b"word/document.xml", b"")], 0);
    assert!(matches!(unpack(&word), Err(UnpackError::Unprotected(Unprotected::Office))));
    assert!(matches!(unpack(&word[..word.len() - 30]), Err(UnpackError::Damaged(_))));
    assert!(matches!(unpack(&zip(&[(b"a.zip", &word)], 0)), Err(UnpackError::Limit(Limit::Nesting))));
}

#[test]
fn the_size_in_the_index_is_limited_and_must_be_true() {
    let claiming = |length: usize| {
        let mut archive = zip(&[(b"a", LICENSE)], 0);
        let at = archive.len() - 22 - 47 + 24;
        archive[at..at + 4].copy_from_slice(&numbers(&[length]));
        unpack(&archive)
    };
    assert!(claiming(LICENSE.len()).is_ok());
    for length in [10, 9000] {
        assert!(matches!(claiming(length), Err(UnpackError::Damaged(_))));
    }
    for (length, limit) in [(8 << 20, Limit::Ratio), (40 << 20, Limit::Text), (1 << 30, Limit::Ratio)] {
        assert!(matches!(claiming(length), Err(UnpackError::Limit(own)) if own == limit));
    }
}
