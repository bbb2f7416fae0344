//! The one place where a file becomes the documents that it holds.

use super::glance::{Worth, glance, has_signs};
use super::input::{Input, Opened, read_bounded};
use crate::error::Error;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::{Mutex, MutexGuard, PoisonError};
use xrml_syntax::internal::{LOOK_BYTES, is_binary};
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Bytes, Container, Member, Unprotected, from_file, from_pipe, is_document};

/// Most licence files are read whole with this much, and of a container little is wasted.
const START: u64 = 1 << 16;
/// Unpacked documents that are longer than this take turns, so that memory does not grow with the number of cores.
const LARGE: u64 = 1 << 18;

type Turn = Option<MutexGuard<'static, ()>>;

/// What was made of one file or member.
#[derive(Debug)]
pub struct Found<T> {
    pub(crate) name: String,
    pub(crate) in_folder: bool,
    pub(crate) result: Result<T, Error>,
}

impl<T> Found<T> {
    /// Whether it was found in a folder or an archive, as opposed to given by name.
    pub fn is_in_folder(&self) -> bool {
        self.in_folder
    }

    /// An error if the file could not be read.
    pub fn into_result(self) -> Result<T, Error> {
        self.result
    }

    pub(crate) fn and_then<U>(self, work: impl FnOnce(&str, T) -> Result<U, Error>) -> Found<U> {
        let Found { name, in_folder, result } = self;
        Found { result: result.and_then(|value| work(&name, value)), name, in_folder }
    }
}

/// Hands over the documents one at a time, so that only one is in memory. A plain file is its own only document.
/// Says whether it is an archive that was not opened.
pub(super) fn for_each_part(input: &Input, mut each: impl FnMut(Found<Vec<u8>>)) -> bool {
    let mut turn = None;
    let outcome = document(input, &mut turn);
    let is_archive = matches!(outcome, Ok(Err(UnpackError::Unprotected(Unprotected::Archive))));
    let result = match outcome {
        // Its name is that of another file, and says nothing of what it was meant to be.
        Ok(Err(UnpackError::Unprotected(Unprotected::AppleDouble))) if input.in_folder => return false,
        outcome => outcome.and_then(|unpacked| unpacked.map_err(|error| input.refuse(error))),
    };
    each(Found { name: input.name().into(), in_folder: input.in_folder, result });
    is_archive
}

/// A file that is given by name, or is named as ours, is read whatever it starts with.
fn may_be_another_kind(input: &Input) -> bool {
    input.in_folder && !input.has_ending(&["xrm-ms", "xrn", "application", "vsto", "manifest"])
}

fn container_of(input: &Input, start: &[u8]) -> Result<Option<Container>, UnpackError> {
    const DOCUMENTS: [&str; 14] =
        ["docx", "docm", "dotx", "xlsx", "xlsm", "xlsb", "pptx", "pptm", "vsdx", "xps", "oxps", "odt", "ods", "odp"];
    match Container::of(start) {
        Some(Container::Zip) if is_document(start) || input.has_ending(&DOCUMENTS) => Err(Unprotected::Office.into()),
        container => Ok(container),
    }
}

fn document(input: &Input, turn: &mut Turn) -> Result<Result<Vec<u8>, UnpackError>, Error> {
    if let Some((member, bytes)) = input.open_member()? {
        return Ok(member_document(input, member, &bytes, turn));
    }
    let mut opened = input.open_source()?;
    let (source, length): (&mut dyn Read, _) = match &mut opened {
        Opened::File(file, length) => (file, *length),
        Opened::Pipe(pipe) => (pipe, 0),
    };
    let wanted = if may_be_another_kind(input) { LOOK_BYTES as u64 } else { START };
    let mut start = read_start(source, length, wanted).map_err(input.unreadable())?;
    let is_whole = (start.len() as u64) < wanted;
    let container = match container_of(input, &start) {
        Err(error) => return Ok(Err(error)),
        Ok(Some(container)) => container,
        Ok(None) => {
            let worth =
                if may_be_another_kind(input) { glance(source, length, &mut start) } else { Ok(Worth::Reading) };
            let read = match worth.map_err(input.unreadable())? {
                Worth::Nothing => return Ok(Err(Unprotected::OtherKind.into())),
                Worth::Searching if !has_signs(input.open()?.0).map_err(input.unreadable())? => {
                    return Ok(Err(Unprotected::OtherKind.into()));
                }
                _ if is_whole => Ok(start),
                _ => read_bounded(source, length, start),
            };
            return read.map(Ok).map_err(input.unreadable());
        }
    };
    let file = match opened {
        Opened::File(file, length) => from_file(file, length),
        Opened::Pipe(pipe) => from_pipe(Cursor::new(start).chain(pipe)),
    };
    Ok(license(container, &file, turn))
}

fn read_start(source: &mut dyn Read, length: u64, wanted: u64) -> io::Result<Vec<u8>> {
    // `read_to_end` alone would begin with several small reads. The byte to spare lets it see the end without growing.
    let mut start = vec![0; length.min(wanted - 1) as usize + 1];
    let count = match source.read(&mut start) {
        Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
        result => result?,
    };
    start.truncate(count);
    source.take(wanted - count as u64).read_to_end(&mut start)?;
    Ok(start)
}

fn member_document(input: &Input, member: &Member, bytes: &Bytes, turn: &mut Turn) -> Result<Vec<u8>, UnpackError> {
    // The checksum keeps a damaged licence from passing for a file of another kind.
    let is_small = member.length() <= START;
    let mut start = if is_small { member.read_whole(bytes)? } else { bytes.up_to(0, START)? };
    if let Some(container) = container_of(input, &start)? {
        return license(container, bytes, turn);
    }
    let mut rest = bytes.reader();
    rest.seek(SeekFrom::Start(start.len() as u64))?;
    match if may_be_another_kind(input) { glance(&mut rest, member.length(), &mut start)? } else { Worth::Reading } {
        Worth::Nothing => Err(Unprotected::OtherKind.into()),
        Worth::Searching if !has_signs(bytes.reader())? => Err(Unprotected::OtherKind.into()),
        _ if is_small || is_binary(&start) => Ok(start),
        _ => {
            *turn = take_turn(member.length());
            member.read_whole(bytes)
        }
    }
}

fn license(container: Container, file: &Bytes, turn: &mut Turn) -> Result<Vec<u8>, UnpackError> {
    container.license(file).inspect(|license| *turn = take_turn(license.len() as u64))
}

fn take_turn(length: u64) -> Turn {
    static TURNS: Mutex<()> = Mutex::new(());
    (length > LARGE).then(|| TURNS.lock().unwrap_or_else(PoisonError::into_inner))
}
