use crate::build::*;
use std::io::Cursor;
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Limit, Unprotected, members};

pub fn unpack(archive: &[u8]) -> Result<Vec<(String, Vec<u8>)>, UnpackError> {
    let members = members(Cursor::new(archive), archive.len() as u64)?.into_iter();
    members.map(|one| Ok((one.name().into(), one.read_whole(&one.open(Cursor::new(archive))?)?))).collect()
}

#[test]
fn members_come_in_name_order_without_folders_or_junk() {
    let names: [&[u8]; 6] = [b"b\\caf\x82", b"b/", "a/é".as_bytes(), b"__MACOSX/a/._x", b"twin", b"twin"];
    let wanted = ["a/é", "b/café", "twin", "twin"].map(|name| (name.to_owned(), LICENSE.to_vec()));
    assert_eq!(unpack(&zip(&names.map(|name| (name, LICENSE)), 8)).unwrap(), wanted);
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
