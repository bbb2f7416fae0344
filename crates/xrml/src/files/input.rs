//! One file, on disk, in memory, in a pipe or in an archive.

use super::refusal::refusal;
use super::selection::{Fit, Selection};
use crate::error::Error;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{self, Component, Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use xrml_syntax::Diagnostic;
use xrml_syntax::internal::{Decoded, Finding, Position, decode, is_binary, limits};
use xrml_unpack::UnpackError;
use xrml_unpack::internal::{Bytes, Container, Member};

pub(crate) trait Stream: Read + Seek {}

impl<S: Read + Seek> Stream for S {}

/// A file that only the program around the library can read. See [`Files::lent`](crate::Files::lent).
pub trait Lent: Send + Sync + 'static {
    /// In bytes.
    fn length(&self) -> u64;

    /// A reader at its start. It may be called many times, and only the parts that are needed are read.
    fn open(&self) -> impl Read + Seek + 'static;

    /// Whether it was found in a folder, and so is passed over if it is no licence file.
    fn is_in_folder(&self) -> bool {
        false
    }
}

type Opener = Arc<dyn Fn() -> Box<dyn Stream> + Send + Sync>;

#[derive(Clone)]
enum Place {
    Disk(PathBuf),
    Memory(Arc<Vec<u8>>),
    Lent(Opener, u64),
    Stdin,
    /// A pipe that is open already, until it is read.
    Pipe(Arc<Mutex<Option<Pipe>>>),
    Member(Arc<Input>, Box<Member>),
    /// An archive whose members cannot be listed.
    Refused(UnpackError),
    /// A member that was asked for, and is not there.
    Absent,
}

pub(super) type Pipe = Box<dyn Read + Send>;

pub(super) enum Opened<'a> {
    /// With its length.
    File(Box<dyn Stream + 'a>, u64),
    Pipe(Pipe),
}

#[derive(Clone)]
pub(crate) struct Input {
    place: Place,
    name: String,
    /// It was found in a folder, so it may be no licence file at all.
    pub(super) in_folder: bool,
    /// The only names that count, of the files that it stands for.
    pub(super) only: Option<Arc<Selection>>,
    /// Archives that are found under it are opened.
    pub(super) is_deep: bool,
    /// It lies in an archive, however far down. Archives nest no further.
    pub(super) is_in_archive: bool,
    /// It is an archive whose members follow it. It stays among the files, since a manifest may declare it.
    pub(super) is_opened: bool,
    /// How much of its name is that of the outermost file.
    outermost: usize,
}

impl Input {
    fn new(place: Place, name: String) -> Input {
        Input {
            place,
            outermost: name.len(),
            name,
            in_folder: false,
            only: None,
            is_deep: false,
            is_in_archive: false,
            is_opened: false,
        }
    }

    pub(super) fn file(path: &Path) -> Input {
        Input::new(Place::Disk(path.into()), path.to_string_lossy().into_owned())
    }

    pub(super) fn stdin() -> Input {
        Input::new(Place::Stdin, "<stdin>".into())
    }

    pub(super) fn lent(name: String, file: impl Lent) -> Input {
        let (length, in_folder) = (file.length(), file.is_in_folder());
        Input { in_folder, ..Input::new(Place::Lent(Arc::new(move || Box::new(file.open())), length), name) }
    }

    pub(super) fn memory(name: String, bytes: Vec<u8>) -> Input {
        Input::new(Place::Memory(Arc::new(bytes)), name)
    }

    pub(super) fn member(archive: &Arc<Input>, member: Member) -> Input {
        let name = member.name().to_owned();
        Input { is_in_archive: true, ..archive.inner(&name, Place::Member(archive.clone(), Box::new(member))) }
    }

    pub(super) fn attachment(&self, name: &str, bytes: Vec<u8>) -> Input {
        self.inner(name, Place::Memory(Arc::new(bytes)))
    }

    fn inner(&self, name: &str, place: Place) -> Input {
        let (name, only) = (format!("{}!{name}", self.name), self.only.clone());
        Input { place, name, in_folder: true, only, ..*self }
    }

    /// A file that was found in this folder.
    pub(super) fn below(&self, path: &Path) -> Input {
        Input { in_folder: true, only: self.only.clone(), is_deep: self.is_deep, ..Input::file(path) }
    }

    /// The same file, read from a pipe into memory.
    pub(super) fn held(&self, bytes: Vec<u8>) -> Input {
        Input { place: Place::Memory(Arc::new(bytes)), ..self.clone() }
    }

    /// If its path is `ARCHIVE!MEMBER` and no file's, that archive with only that member selected.
    pub(super) fn with_member_selected(self) -> Input {
        let is_virtual = self.name.contains('!') && self.path().is_some_and(|path| !path.exists());
        let mut containers = self.name.match_indices('!').map(|(end, _)| Path::new(&self.name[..end]));
        let Some(container) = is_virtual.then(|| containers.find(|path| path.is_file())).flatten() else { return self };
        let (outer, inner) = self.name.split_at(container.as_os_str().len());
        let inner = if cfg!(windows) { inner.replace('\\', "/") } else { inner.into() };
        let name = format!("{outer}{}", inner.trim_end_matches(['/', '!']));
        let only = self.only.clone().unwrap_or_else(|| Arc::new(Selection { names: [name].into(), is_named: true }));
        Input { only: Some(only), is_deep: self.is_deep, ..Input::file(container) }
    }

    /// `None` if it is neither selected nor holds what is.
    pub(super) fn selected(mut self) -> Option<Input> {
        let Some(only) = &self.only else { return Some(self) };
        match only.fit(&self.name) {
            Fit::Apart => return None,
            Fit::Around => {}
            fit => (self.in_folder, self.only) = (self.in_folder && !(only.is_named && fit == Fit::Exact), None),
        }
        Some(self)
    }

    /// What stands for the member that was asked of it by name, where none was found.
    pub(super) fn absent_member(&self) -> Option<Input> {
        Some(Input::new(Place::Absent, self.only.as_ref().filter(|only| only.is_named)?.names.first()?.clone()))
    }

    /// Whether it would be opened if it were an archive.
    pub(super) fn may_be_opened(&self) -> bool {
        !self.is_in_archive && (self.is_deep || !self.in_folder || self.only.is_some())
    }

    /// Whether it is an archive that is too damaged or too large to be listed.
    pub(crate) fn is_refused(&self) -> bool {
        matches!(&self.place, Place::Refused(error) if !matches!(error, UnpackError::Unprotected(_)))
    }

    /// The places in its name, or in that of a document in it, where a folder's or a container's name ends.
    pub(crate) fn folder_ends(&self, name: &str) -> Vec<usize> {
        let is_end = |&(at, c): &(usize, char)| path::is_separator(c) || (c == '!' && at >= self.outermost);
        name.char_indices().filter(is_end).map(|(at, _)| at).collect()
    }

    pub(super) fn piped(self, pipe: Pipe) -> Input {
        Input { place: Place::Pipe(Arc::new(Mutex::new(Some(pipe)))), ..self }
    }

    pub(super) fn refused(self, error: UnpackError) -> Input {
        Input { place: Place::Refused(error), ..self }
    }

    pub(super) fn opened(self) -> Input {
        Input { is_opened: true, ..self }
    }

    pub(super) fn found_in_folder(self) -> Input {
        Input { in_folder: true, ..self }
    }

    /// What messages and proofs call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Place::Disk(path) = &self.place { Some(path) } else { None }
    }

    pub(crate) fn is_in_folder(&self) -> bool {
        self.in_folder
    }

    pub(crate) fn has_ending(&self, endings: &[&str]) -> bool {
        self.name.rsplit_once('.').is_some_and(|(_, own)| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    }

    /// Whether it is named as macOS names the attributes that it keeps beside a file.
    pub(super) fn has_companions_name(&self) -> bool {
        self.name[self.folder_ends(&self.name).last().map_or(0, |end| end + 1)..].starts_with("._")
    }

    /// Whether it was found in a folder, and holds such attributes under such a name.
    pub(crate) fn is_companion(&self) -> bool {
        self.in_folder && self.has_companions_name() && Container::of(&self.start()) == Some(Container::AppleDouble)
    }

    /// Enough to tell a container by, or nothing if it is a pipe or cannot be read.
    pub(super) fn start(&self) -> Vec<u8> {
        let mut start = Vec::new();
        if let Ok(Opened::File(file, _)) = self.open_source() {
            let _ = file.take(Container::START).read_to_end(&mut start);
        }
        start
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
            Place::Memory(_) | Place::Lent(..) => {
                ["memory"].into_iter().chain(self.name.split(['/', '\\'])).map(str::to_owned).collect()
            }
            Place::Member(archive, member) => {
                let parts = member.name().split('/').filter(|part| !matches!(*part, "" | "."));
                archive.location().into_iter().chain(["!"].into_iter().chain(parts).map(str::to_owned)).collect()
            }
            Place::Stdin | Place::Pipe(_) | Place::Refused(_) | Place::Absent => Vec::new(),
        }
    }

    /// In bytes, or 0 where that is not known without reading it.
    pub(crate) fn length(&self) -> u64 {
        match &self.place {
            Place::Disk(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Place::Memory(bytes) => bytes.len() as u64,
            Place::Lent(_, length) => *length,
            Place::Member(_, member) => member.length(),
            Place::Stdin | Place::Pipe(_) | Place::Refused(_) | Place::Absent => 0,
        }
    }

    /// The file, unread, and its length. A pipe cannot seek, so it is read first.
    pub fn open(&self) -> Result<(Box<dyn Stream + '_>, u64), Error> {
        match self.open_source()? {
            Opened::File(stream, length) => Ok((stream, length)),
            Opened::Pipe(pipe) => {
                let bytes = read_bounded(pipe, 0, Vec::new()).map_err(self.unreadable())?;
                let length = bytes.len() as u64;
                Ok((Box::new(Cursor::new(bytes)), length))
            }
        }
    }

    pub(super) fn open_source(&self) -> Result<Opened<'_>, Error> {
        static IS_STDIN_READ: AtomicBool = AtomicBool::new(false);
        Ok(match &self.place {
            Place::Disk(path) => {
                let file = File::open(path).map_err(self.unreadable())?;
                match file.metadata().map_err(self.unreadable())? {
                    metadata if metadata.is_file() => Opened::File(Box::new(file), metadata.len()),
                    _ => Opened::Pipe(Box::new(file)),
                }
            }
            Place::Memory(bytes) => Opened::File(Box::new(Cursor::new(bytes.as_slice())), bytes.len() as u64),
            Place::Lent(open, length) => Opened::File(open(), *length),
            Place::Stdin if IS_STDIN_READ.swap(true, Ordering::Relaxed) => return Err(Error::StdinReadTwice),
            Place::Stdin => Opened::Pipe(Box::new(io::stdin())),
            Place::Pipe(pipe) => {
                Opened::Pipe(pipe.lock().ok().and_then(|mut pipe| pipe.take()).ok_or(Error::StdinReadTwice)?)
            }
            Place::Member(archive, member) => {
                Opened::File(Box::new(self.open_in(archive, member)?.reader()), member.length())
            }
            Place::Refused(error) => return Err(self.refuse(error.clone())),
            Place::Absent => {
                return Err(self.unreadable()(io::Error::new(io::ErrorKind::NotFound, "there is no such member")));
            }
        })
    }

    /// If it is a member of an archive, its entry there and its bytes.
    pub(super) fn open_member(&self) -> Result<Option<(&Member, Bytes<'_>)>, Error> {
        let Place::Member(archive, member) = &self.place else { return Ok(None) };
        Ok(Some((member, self.open_in(archive, member)?)))
    }

    fn open_in<'a>(&self, archive: &'a Input, member: &Member) -> Result<Bytes<'a>, Error> {
        member.open(archive.open()?.0).map_err(|error| self.refuse(error))
    }

    /// All of a text file, or the start of any other.
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        let bytes = match self.open_source()? {
            Opened::File(stream, length) => read_bounded(stream, length, Vec::new()),
            Opened::Pipe(pipe) => read_bounded(pipe, 0, Vec::new()),
        };
        bytes.map_err(self.unreadable())
    }

    pub(super) fn refuse(&self, error: UnpackError) -> Error {
        refusal(&self.name, error, !self.has_ending(&["xrm-ms", "xrn"]))
    }

    pub(super) fn unreadable(&self) -> impl FnOnce(io::Error) -> Error {
        |source| Error::Unreadable { file: self.name.clone(), source }
    }
}

pub(crate) fn text_of(name: &str, bytes: Vec<u8>) -> Result<(String, Vec<Diagnostic>), Error> {
    let refuse = |finding: Box<Finding>| xrml_syntax::Error::single(name, Position::START, *finding);
    let Decoded { text, findings } = decode(bytes).map_err(refuse)?;
    let warnings = findings.into_diagnostics(&name.into(), &text);
    Ok((text, warnings))
}

/// Stops after the start of a large file that is not text, and refuses one past the limit unread. `bytes` is what has
/// been read of it already.
pub(super) fn read_bounded(mut source: impl Read, length: u64, mut bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    const START: u64 = 1 << 20;
    let too_large = || io::Error::other(format!("it is past the limit of {} GiB in a file", limits::FILE_BYTES >> 30));
    let rest_of_start = START.saturating_sub(bytes.len() as u64);
    bytes.reserve_exact((length.min(START) as usize + 1).saturating_sub(bytes.len()));
    if (source.by_ref().take(rest_of_start).read_to_end(&mut bytes)? as u64) < rest_of_start || is_binary(&bytes) {
        return Ok(bytes);
    }
    if length > limits::FILE_BYTES as u64 {
        return Err(too_large());
    }
    bytes.try_reserve_exact((length as usize).saturating_sub(bytes.len()) + 1)?;
    source.take(limits::FILE_BYTES as u64).read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
