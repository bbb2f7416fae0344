//! One file that Windows asks for, read once: for its hash, and for what a program has inside.

use super::manifests::unchecked;
use super::program::Inspection;
use crate::files::{Input, Stream};
use crate::published::compare::{Comparison, compare_stream};
use crate::published::findings::{difference, doubtful};
use std::io::{self, Cursor, Read};
use xrml_syntax::internal::Finding;
use xrml_xml::internal::Declared;

/// A program up to this size is read into memory, since going back in an archive means unpacking it again.
const SMALL_PROGRAM: u64 = 8 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    File,
    Assembly,
    EntryProgram,
}

pub(super) fn check(input: &Input, declared: &Declared, role: Role, advance: &dyn Fn(u64)) -> Vec<Finding> {
    read(input, declared, role, advance).unwrap_or_else(|error| {
        let message = format!("`{:.260}` cannot be checked: {error}", declared.name);
        vec![*unchecked(declared.offset, message, "make the file readable").about(&declared.name)]
    })
}

fn read(input: &Input, declared: &Declared, role: Role, advance: &dyn Fn(u64)) -> io::Result<Vec<Finding>> {
    let (mut stream, length) = input.open().map_err(io::Error::other)?;
    let ending = declared.name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    let is_program = role != Role::File && matches!(&*ending, "exe" | "dll");
    if is_program && length <= SMALL_PROGRAM {
        let mut bytes = Vec::with_capacity(length as usize);
        stream.take(SMALL_PROGRAM).read_to_end(&mut bytes)?;
        stream = Box::new(Cursor::new(bytes));
    }
    let stream: &mut dyn Stream = &mut *stream;
    let mut inspection = is_program.then(|| Inspection::start(stream, length));
    let comparison = compare_stream(stream, length, declared, &mut |chunk| {
        advance(chunk.len() as u64);
        inspection.iter_mut().for_each(|inspection| inspection.pass(chunk));
    })?;
    if !matches!(comparison, Comparison::Same | Comparison::OnlySize(_)) {
        let name = declared.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let shown = format!("File, {name}, has a different computed hash than specified in manifest.");
        return Ok(Vec::from_iter(
            difference(declared, &declared.name, &comparison).map(|one| *one.shown_by_windows(shown)),
        ));
    }
    let mut found = Vec::from_iter(doubtful(declared).map(|finding| *finding));
    if let Some(inspection) = inspection {
        found.extend(inspection.finish(stream, declared, ending == "dll", role == Role::EntryProgram)?);
    }
    Ok(found)
}
