//! The paths and bytes that a user gives.

use super::input::{Input, Lent};
use super::selection::Selection;
use crate::error::Error;
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use xrml_syntax::internal::{Code, Finding, Position};
use xrml_threads::Threads;

pub(super) type Progress<N = usize> = Arc<dyn Fn(N, N) + Send + Sync>;

/// Files and folders, on disk or in memory, in the order in which they are read. A single path converts to it.
///
/// A folder is searched recursively, in name order, and files in it that are not licence files are passed over.
/// A zip archive that is given by name is read as a folder, a mail as its attachments, and a protected file as the licence in it.
/// Content decides a file's format, never its name. Nothing is opened until the files are used.
///
/// ```
/// use xrml::{Files, Validator};
///
/// let files = Files::new()
///     .bytes("shop.xrn", "license (Shop, Perm(Alice, play, song));")
///     .folder([("upload/club.xrn", "license (Club, Member(Bob));"), ("upload/notes.txt", "Call Bob.")])
///     .progress(|done, total| eprintln!("{done} of {total}"));
/// assert_eq!(Validator::new().validate(files).reports().len(), 2);
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Files {
    pub(super) inputs: Vec<Input>,
    pub(super) progress: Option<Progress>,
    pub(super) hashing: Option<Progress<u64>>,
    threads: Option<Threads>,
}

impl Files {
    pub fn new() -> Self {
        Files::default()
    }

    /// Adds a file, a folder, or `ARCHIVE!MEMBER` as reports give it.
    pub fn path(self, path: impl AsRef<Path>) -> Self {
        self.input(Input::file(path.as_ref()))
    }

    /// Adds a file that is in memory. `name` is what messages and proofs call it.
    pub fn bytes(self, name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        self.input(Input::memory(name.into(), bytes.as_ref().to_vec()))
    }

    /// Adds files that are in memory, as if they were found in a folder. `/` separates the parts of a name.
    pub fn folder(mut self, files: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[u8]>)>) -> Self {
        let start = self.inputs.len();
        let inputs = files.into_iter().map(|(name, bytes)| Input::memory(name.into(), bytes.as_ref().to_vec()));
        self.inputs.extend(inputs.map(Input::found_in_folder));
        self.inputs[start..].sort_by(|a, b| a.name().split('/').cmp(b.name().split('/')));
        self
    }

    /// Adds a file that only the caller can read, as in a browser. `/` separates the parts of its name.
    pub fn lent(self, name: impl Into<String>, file: impl Lent) -> Self {
        self.input(Input::lent(name.into(), file))
    }

    /// Of what has been added so far, keeps only the files and members with these names, as reports give them.
    pub fn only(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = Arc::new(Selection { names: names.into_iter().map(Into::into).collect(), is_named: false });
        self.inputs.iter_mut().for_each(|input| input.only = Some(names.clone()));
        self
    }

    /// Opens the zip archives in the folders and mails that have been added so far.
    pub fn deep(mut self) -> Self {
        self.inputs.iter_mut().for_each(|input| input.is_deep = true);
        self
    }

    /// Limits the threads that read these files and work on them. That includes the trust files and keys that are
    /// used with them.
    pub fn threads(self, threads: Threads) -> Self {
        Files { threads: Some(threads), ..self }
    }

    /// Adds standard input, which a process can read only once.
    pub fn stdin(self) -> Self {
        self.input(Input::stdin())
    }

    /// Calls `report` after each file, with the number done and the total. Calls come from several threads.
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Files { progress: Some(Arc::new(report)), ..self }
    }

    /// Calls `report` while the files that manifests declare are hashed, with the bytes done and the total.
    /// Calls come from several threads.
    pub fn hashing_progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Files { hashing: Some(Arc::new(report)), ..self }
    }

    fn input(mut self, input: Input) -> Self {
        self.inputs.push(input);
        self
    }

    pub(crate) fn append(&mut self, more: Files) {
        self.inputs.extend(more.inputs);
        self.progress = more.progress.or(self.progress.take());
        self.hashing = more.hashing.or(self.hashing.take());
        self.threads = more.threads.or(self.threads.take());
    }

    /// With its folder in the place of each file on disk that `is_picked`. Gives the locations of those files.
    pub(crate) fn widen(&mut self, is_picked: impl Fn(&Input) -> bool) -> Vec<Vec<String>> {
        let mut picked = Vec::new();
        for input in &mut self.inputs {
            let container = input.clone().with_member_selected();
            let is_member = container.name() != input.name();
            let is_file = input.path().is_some_and(|path| is_member || path.is_file());
            if is_file && is_picked(input) {
                picked.push(input.location());
                let end = container.folder_ends(input.name()).pop().filter(|_| is_member);
                let folder = end.map(|end| Path::new(&input.name()[..end])).or(input.path().and_then(Path::parent));
                let folder = input.below(folder.filter(|path| !path.as_os_str().is_empty()).unwrap_or(Path::new(".")));
                *input = folder;
                input.in_folder = false;
            }
        }
        picked
    }

    pub(crate) fn allowed_threads(&self) -> Threads {
        self.threads.clone().unwrap_or_default()
    }

    /// For what must be in exactly one file, such as `a key`.
    pub(crate) fn single(mut self, what: &str, code: Code) -> Result<Input, Error> {
        self.inputs.pop().filter(|_| self.inputs.is_empty()).ok_or_else(|| {
            let finding = Finding::new(code, 0, format!("{what} must be in one file"), "give exactly one");
            xrml_syntax::Error::single(what, Position::START, *finding).into()
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.inputs.is_empty()
    }
}

impl<P: AsRef<Path>> From<P> for Files {
    fn from(path: P) -> Files {
        Files::new().path(path)
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.inputs.iter().map(Input::name)).finish()
    }
}
