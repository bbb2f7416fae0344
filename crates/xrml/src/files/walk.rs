//! Folders and archives to the files in them.

use super::archive::members_or_self;
use super::given::{Files, Progress};
use super::input::Input;
use super::parts::{Found, for_each_part};
use crate::error::Error;
use crate::threads;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Every file that the user's paths stand for, licence or not. No other file is ever opened.
pub struct Walk {
    inputs: Vec<Input>,
    /// The user's own paths, and where they really lead.
    given: Vec<PathBuf>,
    resolved: OnceLock<HashSet<PathBuf>>,
    progress: Option<Progress>,
    hashing: Option<Progress<u64>>,
    done: AtomicUsize,
}

impl Walk {
    pub fn of(files: Files) -> Walk {
        let mut walk = Walk::of_named(files);
        for input in std::mem::take(&mut walk.inputs) {
            walk.given.extend(input.path().map(PathBuf::from));
            match input.path().filter(|path| path.is_dir()) {
                Some(folder) => walk.inputs.extend(files_in(folder)),
                None if input.in_folder => walk.inputs.push(input),
                None => walk.inputs.extend(members_or_self(&input)),
            }
        }
        walk
    }

    /// Searches no folder: whatever is trusted must be named.
    pub(crate) fn of_named(Files { inputs, progress, hashing }: Files) -> Walk {
        Walk { inputs, given: Vec::new(), resolved: OnceLock::new(), progress, hashing, done: AtomicUsize::new(0) }
    }

    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// Whether the input at `place` is a file within the user's paths, and no link to nothing or out of them.
    pub(crate) fn holds(&self, place: usize) -> bool {
        let Some(path) = self.inputs[place].path() else { return true };
        let given = self.resolved.get_or_init(|| self.given.iter().flat_map(|path| path.canonicalize()).collect());
        path.canonicalize().is_ok_and(|real| real.is_file() && real.ancestors().any(|above| given.contains(above)))
    }

    /// Gives `work` the name and the bytes of each document in the files, on every core, and keeps their order.
    pub(crate) fn read<T: Send>(
        &self,
        work: impl Fn(&str, Vec<u8>) -> Result<T, Error> + Sync,
    ) -> impl Iterator<Item = Found<T>> {
        self.read_places(&Vec::from_iter(0..self.inputs.len()), work).into_iter().map(|(_, found)| found)
    }

    /// The same for some of the inputs. Each document comes with the place of its input.
    pub(crate) fn read_places<T: Send>(
        &self,
        places: &[usize],
        work: impl Fn(&str, Vec<u8>) -> Result<T, Error> + Sync,
    ) -> Vec<(usize, Found<T>)> {
        let found = threads::map(places, |&place| self.read_input(&self.inputs[place], &work));
        places.iter().zip(found).flat_map(|(&place, found)| found.into_iter().map(move |one| (place, one))).collect()
    }

    /// Like `read`, but each document goes to `take` as soon as those before it have, so few are in memory at once.
    pub(crate) fn stream<T: Send>(
        &self,
        work: impl Fn(&str, Vec<u8>) -> Result<T, Error> + Sync,
        mut take: impl FnMut(Found<T>) + Send,
    ) {
        let read = |input: &Input| self.read_input(input, &work);
        threads::stream(&self.inputs, read, |found| found.into_iter().for_each(&mut take));
    }

    fn read_input<T>(&self, input: &Input, work: &impl Fn(&str, Vec<u8>) -> Result<T, Error>) -> Vec<Found<T>> {
        let mut found = Vec::with_capacity(1);
        for_each_part(input, |part| found.push(part.and_then(work)));
        self.count_as_done();
        found
    }

    /// Reports that one more input has been read, or need not be.
    pub(crate) fn count_as_done(&self) {
        if let Some(report) = &self.progress {
            report(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.inputs.len());
        }
    }

    pub(crate) fn report_hashing(&self, done: u64, total: u64) {
        self.hashing.iter().for_each(|report| report(done, total));
    }
}

fn files_in(folder: &Path) -> impl Iterator<Item = Input> + use<> {
    // Entries of one folder differ only in their names, and whole paths are quicker to get at.
    let by_name = |a: &walkdir::DirEntry, b: &walkdir::DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    walkdir::WalkDir::new(folder).follow_links(true).sort_by(by_name).into_iter().filter_map(|entry| {
        let path = match &entry {
            Ok(entry) => Some(entry.path()).filter(|_| entry.file_type().is_file()),
            // Reading it will report the problem. A link back to a folder above adds nothing.
            Err(error) => error.path().filter(|_| error.loop_ancestor().is_none()),
        };
        path.map(|path| Input::file(path).found_in_folder())
    })
}
