use crate::build::*;
use cfb::Version::V3;
use std::io::Cursor;
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Container, Limit, Unprotected, from_file, from_pipe};

#[test]
fn every_layout_gives_the_licence_from_a_file_and_from_a_pipe() {
    for file in &every_protected_file() {
        assert_eq!(license_in(file).unwrap(), LICENSE);
        assert_eq!(Container::of(file).unwrap().license(&from_pipe(&file[..])).unwrap(), LICENSE);
    }
}

#[test]
fn padding_is_dropped_and_utf_16_is_marked() {
    assert_eq!(license_in(&pfile(&[b"\xef\xbb\xbf", LICENSE, b"\0\0\0"].concat())).unwrap(), LICENSE);
    let marked = [&b"\xff\xfe"[..], &wide(LICENSE)].concat();
    for field in [wide(LICENSE), [&marked[..], b"\0\0\0"].concat()] {
        assert_eq!(license_in(&pfile(&field)).unwrap(), marked);
    }
}

#[test]
fn a_pdf_with_a_faulty_index_is_searched() {
    let file = cover(&stream("/Filter/FlateDecode", &zlib(&encrypted_pdf(&literal(LICENSE)))));
    assert_eq!(license_in(&file[..file.len() - 30]).unwrap(), LICENSE);
}

#[test]
fn files_without_protection_are_called_what_they_are() {
    let word = |flags| compound(V3, &[("WordDocument", &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, flags])]);
    for (file, kind) in [
        (word(0), Unprotected::Office),
        (word(1), Unprotected::OfficePassword),
        (compound(V3, &[("EncryptionInfo", b"a"), ("EncryptedPackage", b"b")]), Unprotected::OfficePassword),
        (compound(V3, &[("Catalog", b"a")]), Unprotected::Compound),
        (pdf(&[b"<</Title(/EncryptedPayload)>>"], ""), Unprotected::Pdf),
        (compact_cover(b"an attachment"), Unprotected::Pdf),
        (b"%PDF-1.4 and no more".to_vec(), Unprotected::Pdf),
        (pdf(&[b"<<>>"], "/Encrypt<</Filter/Standard>>"), Unprotected::PdfPassword),
    ] {
        assert!(matches!(license_in(&file), Err(UnpackError::Unprotected(own)) if own == kind), "{kind}");
    }
    assert_eq!([&b".pfile { color: red }"[..], b"# %PDF-1.7"].map(Container::of), [None; 2]);
}

#[test]
fn a_protected_file_without_its_licence_is_damaged() {
    let cut = |file: Vec<u8>| file[..file.len() / 2].to_vec();
    for file in [
        cut(pfile(LICENSE)),
        cut(office(V3, NEW_TRANSFORM, b"", LICENSE)),
        cut(rpmsg(b"")),
        cut(encrypted_pdf(&literal(LICENSE))),
        pfile(b"license (Alice, Smart(Bob));"),
        office(V3, "Other", b"", LICENSE),
        cover(&stream("", b"something else")),
    ] {
        assert!(matches!(license_in(&file), Err(UnpackError::Damaged(_))), "{:?}", license_in(&file));
    }
}

#[test]
fn little_is_read_of_a_large_office_file() {
    struct Counted<'a>(Cursor<Vec<u8>>, &'a mut usize);
    impl std::io::Read for Counted<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(buffer).inspect(|count| *self.1 += count)
        }
    }
    impl std::io::Seek for Counted<'_> {
        fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
            self.0.seek(to)
        }
    }
    // So large that the header cannot list all of the allocation table.
    let (file, mut read) = (office(V3, NEW_TRANSFORM, &vec![7; 16 << 20], LICENSE), 0);
    let length = file.len() as u64;
    assert_eq!(
        Container::Compound.license(&from_file(Counted(Cursor::new(file), &mut read), length)).unwrap(),
        LICENSE
    );
    assert!(read < 16 << 10, "{read}");
}

#[test]
fn a_bomb_and_a_huge_licence_are_refused() {
    let bomb = cover(&stream("/Filter/FlateDecode", &zlib(&vec![0; 40 << 20])));
    assert!(matches!(license_in(&bomb), Err(UnpackError::Limit(Limit::Ratio))));
    let huge = pfile(&[LICENSE, &vec![b' '; 4 << 20]].concat());
    assert!(matches!(license_in(&huge), Err(UnpackError::Limit(Limit::License))));
}
