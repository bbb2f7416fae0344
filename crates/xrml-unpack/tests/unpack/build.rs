//! Writers for each container.

use flate2::Compression;
use flate2::write::{DeflateEncoder, ZlibEncoder};
use std::io::{Cursor, Write};
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Container, from_file};

pub const LICENSE: &[u8] = include_bytes!("../../../../fixtures/signed-chains/server.drm");
pub const NEW_TRANSFORM: &str = "DRMEncryptedTransform";

pub fn license_in(file: &[u8]) -> Result<Vec<u8>, UnpackError> {
    let container = Container::of(file).ok_or(UnpackError::Damaged("no container"))?;
    container.license(&from_file(Cursor::new(file), file.len() as u64))
}

pub fn numbers(numbers: &[usize]) -> Vec<u8> {
    numbers.iter().flat_map(|&number| (number as u32).to_le_bytes()).collect()
}

pub fn wide(ascii: &[u8]) -> Vec<u8> {
    ascii.iter().flat_map(|&byte| [byte, 0]).collect()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn pfile(license: &[u8]) -> Vec<u8> {
    [b".pfile", &numbers(&[2, 1, 4])[..], b"note", &numbers(&[24, 0, 0, 46, license.len(), 0]), license].concat()
}

pub fn compound(version: cfb::Version, streams: &[(&str, &[u8])]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create_with_version(version, Cursor::new(Vec::new())).unwrap();
    for (path, bytes) in streams {
        file.create_storage_all(path.rsplit_once('/').map_or("/", |(storage, _)| storage)).unwrap();
        file.create_stream(path).unwrap().write_all(bytes).unwrap();
    }
    file.into_inner().into_inner()
}

/// A name with its length and padding.
fn padded_name(name: &str) -> Vec<u8> {
    let mut bytes = [numbers(&[name.len() * 2]), wide(name.as_bytes())].concat();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

/// The path and the bytes of a transform's `Primary`.
pub fn transform(name: &str, license: &[u8]) -> (String, Vec<u8>) {
    let names = ["{C73DFACD-061F-43B0-8B64-0C620D2A8B50}", "Microsoft.Metadata.DRMTransform"].map(padded_name).concat();
    let primary = [&numbers(&[88, 1])[..], &names, &numbers(&[1, 1, 1, 4, license.len()]), license].concat();
    (format!("\x06DataSpaces/TransformInfo/{name}/\x06Primary"), primary)
}

/// The streams that lead from each part of the content, through a data space of its own, to a transform.
pub fn data_space_map(parts: &[(&str, &str)]) -> Vec<(String, Vec<u8>)> {
    let (mut map, mut streams) = (numbers(&[8, parts.len()]), Vec::new());
    for (place, (content, transform)) in parts.iter().enumerate() {
        let entry = [numbers(&[1, 0]), padded_name(content), padded_name(&format!("Space{place}"))].concat();
        map.extend([numbers(&[entry.len() + 4]), entry].concat());
        streams.push((
            format!("\x06DataSpaces/DataSpaceInfo/Space{place}"),
            [numbers(&[8, 1]), padded_name(transform)].concat(),
        ));
    }
    [streams, vec![("\x06DataSpaces/DataSpaceMap".into(), map)]].concat()
}

pub fn office(version: cfb::Version, name: &str, content: &[u8], license: &[u8]) -> Vec<u8> {
    let (path, primary) = transform(name, license);
    compound(version, &[(&path, &primary), ("EncryptedPackage", content)])
}

/// As Outlook does, it flushes each block and never ends the stream.
pub fn rpmsg(content: &[u8]) -> Vec<u8> {
    let mut message = b"\x76\xe8\x04\x60\xc4\x11\xe3\x86".to_vec();
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    for block in office(cfb::Version::V3, "\tDRMTransform", content, LICENSE).chunks(4096) {
        encoder.write_all(block).and_then(|()| encoder.flush()).unwrap();
        message.extend(numbers(&[0xfa0, block.len(), encoder.get_ref().len()]));
        message.append(encoder.get_mut());
    }
    message
}

/// Object 1 is the catalogue.
pub fn pdf(objects: &[&[u8]], trailer: &str) -> Vec<u8> {
    pdf_after(b"%PDF-1.7\n".to_vec(), objects, trailer)
}

pub fn pdf_after(mut file: Vec<u8>, objects: &[&[u8]], trailer: &str) -> Vec<u8> {
    let mut table = format!("xref\n1 {}\n", objects.len());
    for (object, number) in objects.iter().zip(1..) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    }
    file.extend(format!("{table}trailer\n<</Root 1 0 R{trailer}>>\nstartxref\n{}\n%%EOF\n", file.len()).bytes());
    file
}

pub fn stream(entries: &str, data: &[u8]) -> Vec<u8> {
    [format!("<<{entries}/Length {}>>stream\r\n", data.len()).as_bytes(), data, b"\nendstream"].concat()
}

pub fn encrypted_pdf(string: &[u8]) -> Vec<u8> {
    pdf(&[b"<<>>", &[b"<</Filter/MicrosoftIRMServices/PublishingLicense", string, b">>"].concat()], "/Encrypt 2 0 R")
}

pub fn literal(text: &[u8]) -> Vec<u8> {
    [b"(", text, b")"].concat()
}

pub fn cover(payload: &[u8]) -> Vec<u8> {
    pdf(&[b"<</AF[2 0 R]>>", b"<</AFRelationship/EncryptedPayload/EF<</F 3 0 R>>>>", payload], "")
}

/// Its catalogue lies in an object stream, and its index is a stream with a predictor.
pub fn compact_cover(payload: &[u8]) -> Vec<u8> {
    let catalogue = b"1 0 <</Names<</EmbeddedFiles<</Kids[<</Names[(a)<</EF<</F 3 0 R>>>>]>>]>>>>>>";
    let objects = stream("/N 1/First 4/Filter/FlateDecode", &zlib(catalogue));
    let (mut file, mut rows, mut above) = (b"%PDF-2.0\n".to_vec(), vec![0, 2, 0, 2], [2, 0, 2]);
    for (number, object) in [(2, objects), (3, stream("", payload))] {
        let row = [1, (file.len() >> 8) as u8, file.len() as u8];
        rows.push(2);
        rows.extend(row.iter().zip(above).map(|(own, above)| own.wrapping_sub(above)));
        above = row;
        file.extend([format!("{number} 0 obj").as_bytes(), &object, b" endobj\n"].concat());
    }
    let index = stream("/Root 1 0 R/Index[1 3]/W[1 2 0]/Filter/FlateDecode/DecodeParms<</Predictor 12>>", &zlib(&rows));
    [&file[..], b"4 0 obj", &index, format!(" endobj\nstartxref\n{}\n%%EOF", file.len()).as_bytes()].concat()
}

/// Deflated, with `flags` on each member. As with data descriptors, only the index has the sizes.
pub fn zip(members: &[(&[u8], &[u8])], flags: usize) -> Vec<u8> {
    let (mut file, mut index) = (Vec::new(), Vec::new());
    for (name, bytes) in members {
        let (mut encoder, mut checksum) = (DeflateEncoder::new(Vec::new(), Compression::best()), flate2::Crc::new());
        encoder.write_all(bytes).unwrap();
        checksum.update(bytes);
        let (packed, how) = (encoder.finish().unwrap(), numbers(&[8 << 16 | 8 | flags, 0]));
        let sizes = numbers(&[checksum.sum() as usize, packed.len(), bytes.len(), name.len()]);
        index.extend([&b"PK\x01\x02\x14\0\x14\0"[..], &how, &sizes, &[0; 10], &numbers(&[file.len()]), name].concat());
        file.extend([&b"PK\x03\x04\x14\0"[..], &how, &numbers(&[0, 0, 0, name.len()]), name, &packed].concat());
    }
    let end = numbers(&[0, members.len() * 0x10001, index.len(), file.len()]);
    [&file[..], &index, b"PK\x05\x06", &end, &[0; 2]].concat()
}

pub fn every_protected_file() -> Vec<Vec<u8>> {
    use base64::Engine;
    let direct = encrypted_pdf(&literal(LICENSE));
    let version_1 = encrypted_pdf(&literal(base64::prelude::BASE64_STANDARD.encode(zlib(LICENSE)).as_bytes()));
    let hex: String = LICENSE.iter().map(|byte| format!("{byte:02x} ")).collect();
    let escaped: String = LICENSE.iter().map(|byte| format!("\\{byte:03o}\\\r\n")).collect();
    vec![
        pfile(LICENSE),
        office(cfb::Version::V3, NEW_TRANSFORM, &[7; 5000], LICENSE),
        office(cfb::Version::V4, "\tDRMTransform", b"", &[LICENSE, &[0; 5000]].concat()),
        rpmsg(&[7; 9000]),
        encrypted_pdf(format!("<{hex}>").as_bytes()),
        encrypted_pdf(&literal(escaped.as_bytes())),
        cover(&stream("", &direct)),
        cover(&stream("/Filter[/FlateDecode]", &zlib(&direct))),
        compact_cover(&pfile(LICENSE)),
        pdf_after(version_1.clone(), &[b"<<>>"], &format!("/WrapperOffset {}", version_1.len())),
        direct,
    ]
}
