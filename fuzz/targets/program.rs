//! What is read of a program lies inside it, and does not depend on what follows it.
//!
//! Seeds: *.exe *.dll
#![no_main]

use std::io::Cursor;
use xrml_assembly::internal::{Program, has_signature_key};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let length = bytes.len() as u64;
    let _ = has_signature_key(Cursor::new(bytes), length);
    let Ok(program) = Program::read(Cursor::new(bytes), length) else { return };
    let longer = [bytes, &[0xff; 64]].concat();
    let again = Program::read(Cursor::new(&longer), length + 64).expect("bytes at the end made it unreadable");
    assert_eq!(format!("{program:?}"), format!("{again:?}"));
});
