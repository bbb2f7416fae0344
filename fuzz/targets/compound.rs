//! A licence that we find in a compound file is where the `cfb` crate finds it too.
//!
//! Seeds: *.compound
#![no_main]

use containers::read::{license, stands_in};
use std::io::{Cursor, Read};
use xrml_unpack::internal::Container;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(found) = license(Container::Compound, bytes) else { return };
    // We read only what leads to the licence, and so take files that `cfb` refuses.
    let Some(streams) = streams(bytes) else { return };
    assert!(streams.iter().any(|stream| stands_in(&found, stream)), "no stream holds {}", found.escape_ascii());
});

/// Every stream, if `cfb` finds no fault in the file.
fn streams(bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut file = cfb::CompoundFile::open_strict(Cursor::new(bytes)).ok()?;
    let entries = Vec::from_iter(file.walk().filter(cfb::Entry::is_stream));
    let read = |entry: cfb::Entry| {
        let mut stream = Vec::new();
        file.open_stream(entry.path()).ok()?.read_to_end(&mut stream).ok()?;
        Some(stream)
    };
    entries.into_iter().map(read).collect()
}
