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
    // A signature that the file's end cuts short counts as none, and more bytes would complete it.
    if program.assembly.as_ref().is_some_and(|one| !one.public_key.is_empty() && one.strong_name.is_none()) {
        return;
    }
    let longer = [bytes, &[0xff; 64]].concat();
    let again = Program::read(Cursor::new(&longer), length + 64).expect("bytes at the end made it unreadable");
    assert_eq!(format!("{program:?}"), format!("{again:?}"));
});
