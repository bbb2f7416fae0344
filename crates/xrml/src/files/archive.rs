//! A zip archive, to its members.

use super::document::{container_of, may_be_another_kind};
use super::input::{Input, Opened};
use std::io::{Cursor, Read};
use std::sync::Arc;
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Container, Limit, members, read_pipe};

/// In a folder, a document that is a zip file is no archive. Nor is one that has taken a licence file's place and name.
pub(super) fn is_archive(input: &Input, start: &[u8]) -> bool {
    match input.in_folder {
        true => may_be_another_kind(input) && matches!(container_of(input, start), Ok(Some(Container::Zip))),
        false => Container::of(start) == Some(Container::Zip),
    }
}

/// The members of an archive, or else the file itself. One that cannot be opened is reported when it is read.
pub(super) fn members_or_self(input: &Input) -> Vec<Input> {
    let start_of = |source: &mut dyn Read| {
        let mut start = Vec::with_capacity(Container::START as usize);
        source.take(Container::START).read_to_end(&mut start).ok().map(|_| start)
    };
    let is_zip = |start: &[u8]| is_archive(input, start);
    let Ok(opened) = input.open_source() else { return vec![input.clone()] };
    let (listed, whole) = match opened {
        Opened::File(mut file, length) => {
            (start_of(&mut file).is_some_and(|start| is_zip(&start)).then(|| members(file, length)), None)
        }
        Opened::Pipe(mut pipe) => {
            let start = start_of(&mut pipe).unwrap_or_default();
            let (is_archive, pipe) = (is_zip(&start), Cursor::new(start).chain(pipe));
            if !is_archive {
                return vec![input.clone().piped(Box::new(pipe))];
            }
            match read_pipe(pipe) {
                Ok(bytes) => (Some(members(Cursor::new(&bytes), bytes.len() as u64)), Some(bytes)),
                Err(error) => (Some(Err(error)), None),
            }
        }
    };
    match listed {
        None => vec![input.clone()],
        // It stays among the archives that were not opened.
        Some(Err(UnpackError::Limit(Limit::Nesting))) if input.in_folder => vec![input.clone()],
        Some(Err(error)) => vec![input.clone().refused(error)],
        Some(Ok(members)) => {
            let archive = Arc::new(whole.map_or(input.clone(), |bytes| input.held(bytes)));
            let selected =
                Vec::from_iter(members.into_iter().filter_map(|member| Input::member(&archive, member).selected()));
            if selected.is_empty() { Vec::from_iter(input.absent_member()) } else { selected }
        }
    }
}
