//! A message has the licence of the compound file that it unpacks to. A pfile has the same one under a PDF cover.
//!
//! Seeds: *.message *.pfile
#![no_main]

use containers::read::{license, stands_in};
use containers::write::{cover, license_in, stream};
use flate2::{Decompress, FlushDecompress};
use xrml_unpack::internal::{Container, from_pipe};

/// More than an input of the fuzzer's is likely to unpack to.
const UNPACKED_BYTES: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match Container::of(bytes) {
    Some(Container::Message) => message(bytes),
    Some(Container::Pfile) => pfile(bytes),
    _ => {}
});

fn pfile(bytes: &[u8]) {
    let found = license(Container::Pfile, bytes);
    assert!(found.iter().all(|found| stands_in(found, bytes)));
    assert_eq!(license_in(&cover(&stream("", bytes))).ok(), found);
}

fn message(bytes: &[u8]) {
    let Some(found) = license(Container::Message, bytes) else { return };
    let mut whole = Vec::with_capacity(UNPACKED_BYTES);
    // A fault in the stream may come after the licence, so what was unpacked until then counts.
    let _ = Decompress::new(true).decompress_vec(&joined_blocks(&bytes[8..]), &mut whole, FlushDecompress::Sync);
    if whole.len() < UNPACKED_BYTES {
        // From a pipe, since a message's compound file need not reach its last sector.
        assert_eq!(Container::Compound.license(&from_pipe(&whole[..])).expect("it has a licence"), found);
    }
}

/// Each block has a mark, its size unpacked and its size packed.
fn joined_blocks(mut rest: &[u8]) -> Vec<u8> {
    let mut joined = Vec::new();
    while let [0xa0, 0x0f, 0, 0, _, _, _, _, a, b, c, d, ref after @ ..] = *rest {
        let (block, next) = after.split_at(after.len().min(u32::from_le_bytes([a, b, c, d]) as usize));
        joined.extend(block);
        rest = next;
    }
    joined
}
