//! One file to the licence document that it is or holds, with as little read as that takes.

use super::glance::{Worth, glance, has_signs};
use super::input::{Input, Opened, read_bounded};
use crate::error::Error;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::{Mutex, MutexGuard, PoisonError};
use xrml_syntax::internal::{LOOK_BYTES, is_binary};
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{
    Bytes, Container, Member, Unprotected, from_file, from_pipe, is_document, is_internet_mail,
};

/// Most licence files are read whole with this much, and of a container little is wasted.
const START: u64 = 1 << 16;
/// Unpacked documents that are longer than this take turns, so that memory does not grow with the number of cores.
const LARGE: u64 = 1 << 18;

pub(super) type Turn = Option<MutexGuard<'static, ()>>;

pub(super) enum Content<'a> {
    Document(Vec<u8>),
    /// With its length, or 0 for a pipe.
    InternetMail(Bytes<'a>, u64),
    OutlookMail(Bytes<'a>),
}

/// A file that is given by name, or is named as ours, is read whatever it starts with.
pub(super) fn may_be_another_kind(input: &Input) -> bool {
    input.in_folder && !input.has_ending(&["xrm-ms", "xrn", "application", "vsto", "manifest"])
}

pub(super) fn container_of(input: &Input, start: &[u8]) -> Result<Option<Container>, UnpackError> {
    const DOCUMENTS: [&str; 14] =
        ["docx", "docm", "dotx", "xlsx", "xlsm", "xlsb", "pptx", "pptm", "vsdx", "xps", "oxps", "odt", "ods", "odp"];
    match Container::of(start) {
        Some(Container::Zip) if is_document(start) || input.has_ending(&DOCUMENTS) => Err(Unprotected::Office.into()),
        container => Ok(container),
    }
}

pub(super) fn content<'a>(input: &'a Input, turn: &mut Turn) -> Result<Result<Content<'a>, UnpackError>, Error> {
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
        Ok(None) if is_internet_mail(&start) => None,
        Ok(container @ Some(_)) => container,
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
            return read.map(|bytes| Ok(Content::Document(bytes))).map_err(input.unreadable());
        }
    };
    let file = match opened {
        Opened::File(file, length) => from_file(file, length),
        Opened::Pipe(pipe) => from_pipe(Cursor::new(start).chain(pipe)),
    };
    Ok(container.map_or(Ok(Content::InternetMail(file.clone(), length)), |container| license(container, &file, turn)))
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

fn member_document<'a>(
    input: &Input,
    member: &Member,
    bytes: &Bytes<'a>,
    turn: &mut Turn,
) -> Result<Content<'a>, UnpackError> {
    // The checksum keeps a damaged licence from passing for a file of another kind.
    let is_small = member.length() <= START;
    let mut start = if is_small { member.read_whole(bytes)? } else { bytes.up_to(0, START)? };
    if let Some(container) = container_of(input, &start)? {
        return license(container, bytes, turn);
    } else if is_internet_mail(&start) {
        return Ok(Content::InternetMail(bytes.clone(), member.length()));
    }
    let mut rest = bytes.reader();
    rest.seek(SeekFrom::Start(start.len() as u64))?;
    match if may_be_another_kind(input) { glance(&mut rest, member.length(), &mut start)? } else { Worth::Reading } {
        Worth::Nothing => Err(Unprotected::OtherKind.into()),
        Worth::Searching if !has_signs(bytes.reader())? => Err(Unprotected::OtherKind.into()),
        _ if is_small || is_binary(&start) => Ok(Content::Document(start)),
        _ => {
            *turn = take_turn(member.length());
            member.read_whole(bytes).map(Content::Document)
        }
    }
}

fn license<'a>(container: Container, file: &Bytes<'a>, turn: &mut Turn) -> Result<Content<'a>, UnpackError> {
    match container.license(file) {
        Err(UnpackError::Unprotected(Unprotected::Mail)) => Ok(Content::OutlookMail(file.clone())),
        license => license.inspect(|license| *turn = take_turn(license.len() as u64)).map(Content::Document),
    }
}

fn take_turn(length: u64) -> Turn {
    static TURNS: Mutex<()> = Mutex::new(());
    (length > LARGE).then(|| TURNS.lock().unwrap_or_else(PoisonError::into_inner))
}
