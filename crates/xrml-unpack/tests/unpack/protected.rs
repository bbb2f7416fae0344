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
fn a_file_that_is_cut_short_after_its_licence_is_damaged() {
    let noise: Vec<u8> = {
        let mut random = fastrand::Rng::with_seed(1);
        (0..20_000).map(|_| random.u8(..)).collect()
    };
    let covered = cover(&stream("/Filter/FlateDecode", &zlib(&encrypted_pdf(&literal(LICENSE)))));
    let memo = include_bytes!("../../../../fixtures/protected/memo.txt.pfile").to_vec();
    for (file, cut) in
        [(covered, 30), (office(V3, NEW_TRANSFORM, &noise, LICENSE), 2000), (rpmsg(&noise), 30), (memo, 30)]
    {
        assert!(license_in(&file).is_ok());
        assert!(matches!(license_in(&file[..file.len() - cut]), Err(UnpackError::Damaged(_))));
    }
    let ordinary = compound(V3, &[("WordDocument", &noise)]);
    assert!(matches!(license_in(&ordinary[..600]), Err(UnpackError::DamagedOrdinary(_))));
}

const DECOY: &[u8] = b"<XrML>decoy</XrML>";

#[test]
fn an_office_file_gives_the_licence_that_its_map_leads_to() {
    let file = |map: &[(&str, &str)], decoy: &str| {
        let mut streams = vec![transform("Other", LICENSE), transform(decoy, DECOY)];
        streams.extend(["EncryptedPackage", "Second"].map(|name| (name.into(), vec![7])));
        streams.extend(if map.is_empty() { vec![] } else { data_space_map(map) });
        license_in(&compound(V3, &Vec::from_iter(streams.iter().map(|(path, bytes)| (&**path, &**bytes)))))
    };
    let content = ("EncryptedPackage", "Other");
    assert_eq!(file(&[content], NEW_TRANSFORM).unwrap(), LICENSE);
    assert_eq!(file(&[("Absent", NEW_TRANSFORM), content], NEW_TRANSFORM).unwrap(), LICENSE);
    for undecided in [
        file(&[], NEW_TRANSFORM),
        file(&[("Second", NEW_TRANSFORM), content], NEW_TRANSFORM),
        file(&[content], "\tOther"),
    ] {
        assert!(matches!(undecided, Err(UnpackError::Damaged(_))));
    }
}

#[test]
fn a_pdf_gives_the_licence_that_its_trailer_leads_to() {
    let handler =
        |license| [&b"<</Filter/MicrosoftIRMServices/PublishingLicense"[..], &literal(license), b">>"].concat();
    let inner = |trailer| pdf(&[b"<<>>", &handler(DECOY), &handler(LICENSE)], trailer);
    let covered = |inner: &[u8]| cover(&stream("/Filter/FlateDecode", &zlib(inner)));
    let sound = inner("/Encrypt 3 0 R");
    assert_eq!(license_in(&covered(&sound)).unwrap(), LICENSE);
    let payloads = [&encrypted_pdf(&literal(DECOY)), &sound].map(|inner| stream("", inner));
    let specification = b"<</AFRelationship/EncryptedPayload/EF<</F 3 0 R/UF 4 0 R>>>>";
    for undecided in [
        sound[..sound.len() - 30].to_vec(),
        covered(&sound[..sound.len() - 30]),
        inner("/Encrypt 2 0 R/Encrypt 3 0 R"),
        pdf(&[b"<</AF[2 0 R]>>", specification, &payloads[0], &payloads[1]], ""),
    ] {
        assert!(matches!(license_in(&undecided), Err(UnpackError::Damaged(_))));
    }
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
        compound(V3, &[("EncryptedPackage", b"")]),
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

#[test]
fn a_faulty_block_header_matters_only_before_the_licence() {
    // In one block, so that the decoder still holds the licence when it asks for the next.
    let file = office(V3, NEW_TRANSFORM, b"", LICENSE);
    let packed = zlib(&file);
    let message = [&rpmsg(b"")[..8], &numbers(&[0xfa0, file.len(), packed.len()]), &packed].concat();
    assert_eq!(license_in(&[&message[..], b"this is not a block"].concat()).unwrap(), LICENSE);
    let faulty = [&message[..8], b"this is not a block", &message[8..]].concat();
    assert!(license_in(&faulty).unwrap_err().to_string().contains("faulty header"));
}
