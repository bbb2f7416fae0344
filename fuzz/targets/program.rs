//! What is read of a program lies inside it, and does not depend on what follows it.
//!
//! Seeds: *.exe *.dll
#![no_main]

use std::io::Cursor;
use xrml_assembly::internal::{Program, ProgramError, has_signature_key};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let length = bytes.len() as u64;
    let _ = has_signature_key(Cursor::new(bytes), length);
    let Ok(program) = Program::read(Cursor::new(bytes), length) else { return };
    let longer = [bytes, &[0xff; 64]].concat();
    // A signature that the file's end cuts short counts as none. More bytes complete it, and its sections are then read.
    let may_be_cut =
        program.assembly.as_ref().is_some_and(|one| !one.public_key.is_empty() && one.strong_name.is_none());
    let mut again = match Program::read(Cursor::new(&longer), length + 64) {
        Err(ProgramError::Damaged("last section") | ProgramError::Limit(_)) if may_be_cut => return,
        again => again.expect("bytes at the end made it unreadable"),
    };
    again.assembly.iter_mut().filter(|_| may_be_cut).for_each(|assembly| assembly.strong_name = None);
    assert_eq!(format!("{program:?}"), format!("{again:?}"));
});
