//! Reading a container from a file and from a pipe, which must agree.

use std::io::Cursor;
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Container, from_file, from_pipe};

/// The licence in a file, if it gives one. Panics if a pipe of the same bytes gives another outcome.
pub fn license(kind: Container, bytes: &[u8]) -> Option<Vec<u8>> {
    let in_file = kind.license(&from_file(Cursor::new(bytes), bytes.len() as u64));
    let in_pipe = kind.license(&from_pipe(bytes));
    match (&in_file, &in_pipe) {
        (Err(UnpackError::Io(error)), _) | (_, Err(UnpackError::Io(error))) => panic!("damage passes for {error:?}"),
        (Ok(one), Ok(other)) => assert_eq!(one, other),
        // The two have different allowances of work.
        (Err(UnpackError::Limit(_)), _) | (_, Err(UnpackError::Limit(_))) => {}
        // Only a file's length is known, so only there is the end checked.
        (Err(UnpackError::Damaged(_) | UnpackError::DamagedOrdinary(_)), Ok(_)) => {}
        (Err(_), Err(_)) => {}
        _ => panic!("a file gives {in_file:?}, and a pipe {in_pipe:?}"),
    }
    in_file.ok()
}

/// Whether the licence stands in the bytes. The byte-order mark that reading adds need not.
pub fn stands_in(license: &[u8], bytes: &[u8]) -> bool {
    let text = license.strip_prefix(b"\xff\xfe").or(license.strip_prefix(b"\xfe\xff")).unwrap_or(license);
    bytes.windows(text.len()).any(|window| window == text)
}
