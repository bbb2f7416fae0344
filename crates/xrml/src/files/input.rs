//! One file, on disk or in memory.

use crate::error::Error;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{self, Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use xrml_syntax::Diagnostic;
use xrml_syntax::internal::{Decoded, Finding, Position, decode, is_binary, limits};

pub trait Stream: Read + Seek {}

impl<S: Read + Seek> Stream for S {}

#[derive(Clone)]
enum Place {
    Disk(PathBuf),
    Memory(Arc<[u8]>),
    Stdin,
}

#[derive(Clone)]
pub struct Input {
    place: Place,
    name: String,
    /// It was found in a folder, so it may be no licence file at all.
    pub(super) in_folder: bool,
}

impl Input {
    pub fn file(path: &Path) -> Input {
        Input { place: Place::Disk(path.into()), name: path.to_string_lossy().into_owned(), in_folder: false }
    }

    pub fn stdin() -> Input {
        Input { place: Place::Stdin, name: "<stdin>".into(), in_folder: false }
    }

    pub(super) fn memory(name: String, bytes: Arc<[u8]>) -> Input {
        Input { place: Place::Memory(bytes), name, in_folder: false }
    }

    pub(super) fn found_in_folder(self) -> Input {
        Input { in_folder: true, ..self }
    }

    /// What messages and proofs call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if let Place::Disk(path) = &self.place { Some(path) } else { None }
    }

    pub(crate) fn is_in_folder(&self) -> bool {
        self.in_folder
    }

    pub(crate) fn has_ending(&self, endings: &[&str]) -> bool {
        self.name.rsplit_once('.').is_some_and(|(_, own)| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    }

    /// The folders down to it, and its own name, however its path was spelt. Links are not followed.
    /// The first part keeps the disk apart from memory, and standard input is nowhere.
    pub(crate) fn location(&self) -> Vec<String> {
        match &self.place {
            Place::Disk(path) => {
                let mut parts = vec!["disk".to_owned()];
                for part in path::absolute(path).as_ref().unwrap_or(path).components() {
                    match part {
                        Component::CurDir => {}
                        Component::ParentDir => parts.truncate(parts.len().max(3) - 1),
                        _ => parts.push(part.as_os_str().to_string_lossy().into_owned()),
                    }
                }
                parts
            }
            Place::Memory(_) => ["memory"].into_iter().chain(self.name.split(['/', '\\'])).map(str::to_owned).collect(),
            Place::Stdin => Vec::new(),
        }
    }

    /// In bytes, or 0 where that is not known without reading it.
    pub(crate) fn length(&self) -> u64 {
        match &self.place {
            Place::Disk(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Place::Memory(bytes) => bytes.len() as u64,
            Place::Stdin => 0,
        }
    }

    /// The file, unread, and its length. A named pipe gives the length 0, and cannot seek.
    pub fn open(&self) -> Result<(Box<dyn Stream + '_>, u64), Error> {
        fn in_memory<'a>(bytes: impl AsRef<[u8]> + 'a) -> (Box<dyn Stream + 'a>, u64) {
            let length = bytes.as_ref().len() as u64;
            (Box::new(Cursor::new(bytes)), length)
        }
        match &self.place {
            Place::Disk(path) => {
                let file = File::open(path).map_err(self.unreadable())?;
                let length = file.metadata().map_err(self.unreadable())?.len();
                Ok((Box::new(file), length))
            }
            Place::Memory(bytes) => Ok(in_memory(bytes)),
            Place::Stdin => self.read_stdin().map(in_memory),
        }
    }

    /// All of a text file, or the start of any other.
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        if let Place::Stdin = self.place {
            return self.read_stdin();
        }
        let (stream, length) = self.open()?;
        read_bounded(stream, length).map_err(self.unreadable())
    }

    /// The file's text, in whatever encoding it was saved, and any warnings about that.
    pub fn text(&self) -> Result<(String, Vec<Diagnostic>), Error> {
        let refuse = |finding: Box<Finding>| xrml_syntax::Error::single(&self.name, Position::START, *finding);
        let Decoded { text, findings } = decode(self.bytes()?).map_err(refuse)?;
        let warnings = findings.into_diagnostics(&self.name.as_str().into(), &text);
        Ok((text, warnings))
    }

    fn read_stdin(&self) -> Result<Vec<u8>, Error> {
        static IS_READ: AtomicBool = AtomicBool::new(false);
        if IS_READ.swap(true, Ordering::Relaxed) {
            return Err(Error::StdinReadTwice);
        }
        read_bounded(io::stdin().lock(), 0).map_err(self.unreadable())
    }

    fn unreadable(&self) -> impl FnOnce(io::Error) -> Error {
        |source| Error::Unreadable { file: self.name.clone(), source }
    }
}

/// Stops after the start of a large file that is not text, and refuses one past the limit unread.
fn read_bounded(mut source: impl Read, length: u64) -> io::Result<Vec<u8>> {
    const START: u64 = 1 << 20;
    let too_large = || io::Error::other(format!("it is past the limit of {} GiB in a file", limits::FILE_BYTES >> 30));
    let mut bytes = Vec::with_capacity(length.min(START) as usize + 1);
    if (source.by_ref().take(START).read_to_end(&mut bytes)? as u64) < START || is_binary(&bytes) {
        return Ok(bytes);
    }
    if length > limits::FILE_BYTES as u64 {
        return Err(too_large());
    }
    bytes.try_reserve_exact(length.saturating_sub(START) as usize + 1)?;
    source.take(limits::FILE_BYTES as u64).read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
