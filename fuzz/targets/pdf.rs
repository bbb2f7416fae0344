//! A cover changes nothing about the licence under it, and a string means the same however it is written.
//!
//! Seeds: *.pdf
#![no_main]

use containers::read::license;
use containers::write::{cover, encrypted_pdf, license_in, literal, stream};
use xrml_unpack::internal::Container;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let found = license(Container::Pdf, bytes);
    // Readers look for a payload's index from its first byte, so it must start with the header.
    if bytes.starts_with(b"%PDF-")
        && let Ok(covered) = license_in(&cover(&stream("", bytes)))
    {
        assert_eq!(found, Some(covered));
    }
    assert_strings_read_back(&bytes[bytes.len().saturating_sub(48)..]);
});

fn assert_strings_read_back(bytes: &[u8]) {
    let text = [b"<XrML>", bytes, b"</XrML>"].concat();
    let hex: String = text.iter().map(|byte| format!("{byte:02X}")).collect();
    let octal: String = text.iter().map(|byte| format!("\\{byte:o}")).collect();
    let sparing = text.iter().flat_map(|&byte| b"()\\".contains(&byte).then_some(b'\\').into_iter().chain([byte]));
    for string in [format!("<{hex}>").into_bytes(), literal(octal.as_bytes()), literal(&Vec::from_iter(sparing))] {
        assert_eq!(license_in(&encrypted_pdf(&string)).expect("the PDF is sound"), text);
    }
}
