//! Folders and archives to the files in them.

use super::archive::members_or_self;
use super::folder::files_in;
use super::given::{Files, Progress};
use super::input::Input;
use super::parts::{Found, for_each_part};
use crate::error::Error;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use xrml_threads::Threads;
use xrml_threads::internal::{map, stream};

/// So few files take less time than waking a helper does.
const FEW: usize = 4;

/// Every file that the user's paths stand for, licence or not. No other file is ever opened.
pub(crate) struct Walk {
    inputs: Vec<Input>,
    /// The user's own paths, and where they really lead.
    given: Vec<PathBuf>,
    resolved: OnceLock<HashSet<PathBuf>>,
    /// For each input up to the last folder's, whether it is a file that was reached through no link.
    is_direct: Vec<bool>,
    progress: Option<Progress>,
    hashing: Option<Progress<u64>>,
    threads: Threads,
    done: AtomicUsize,
    archives: AtomicUsize,
}

/// What folders held besides licence files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Passed {
    files: usize,
    archives: usize,
}

impl Passed {
    /// The files of other kinds, archives aside.
    pub fn files(self) -> usize {
        self.files
    }

    /// The archives that were not opened. They may hold licences.
    pub fn archives(self) -> usize {
        self.archives
    }
}

impl Walk {
    pub fn of(files: Files) -> Walk {
        let mut walk = Walk::of_named(files);
        for input in std::mem::take(&mut walk.inputs) {
            walk.given.extend(input.path().map(PathBuf::from));
            let only = input.only.clone();
            let is_kept = |file: &Input| only.as_ref().is_none_or(|names| names.contains(file.name()));
            let may_hold_one = || only.iter().all(|names| names.iter().any(|name| name.starts_with(input.name())));
            match input.path().filter(|path| path.is_dir()) {
                Some(folder) => files_in(folder, &mut |path, is_direct| {
                    if let Some(file) = Some(Input::file(path).found_in_folder()).filter(is_kept) {
                        walk.is_direct.resize(walk.inputs.len(), false);
                        walk.is_direct.push(is_direct);
                        walk.inputs.push(file);
                    }
                }),
                None if !may_hold_one() => {}
                None if input.in_folder => walk.inputs.extend(Some(input).filter(is_kept)),
                None => walk.inputs.extend(members_or_self(&input).into_iter().filter(is_kept)),
            }
        }
        walk
    }

    /// Searches no folder: whatever is trusted must be named.
    pub(crate) fn of_named(files: Files) -> Walk {
        let (threads, Files { inputs, progress, hashing, .. }) = (files.allowed_threads(), files);
        let (given, resolved, is_direct, done, archives) = Default::default();
        Walk { inputs, given, resolved, is_direct, progress, hashing, threads, done, archives }
    }

    /// Once the inputs have been read, and this many of them were of use.
    pub(crate) fn passed(&self, used: usize) -> Passed {
        let archives = self.archives.load(Ordering::Relaxed);
        Passed { files: self.inputs.len().saturating_sub(used + archives), archives }
    }

    pub fn threads(&self) -> &Threads {
        &self.threads
    }

    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// Whether the input at `place` is a file within the user's paths, and no link to nothing or out of them.
    pub(crate) fn holds(&self, place: usize) -> bool {
        // Some drives of Windows cannot say where a path leads, so that is asked only where it must be.
        let is_direct = self.is_direct.get(place) == Some(&true);
        let Some(path) = self.inputs[place].path().filter(|_| !is_direct) else { return true };
        let given = self.resolved.get_or_init(|| self.given.iter().flat_map(|path| path.canonicalize()).collect());
        path.canonicalize().is_ok_and(|real| real.is_file() && real.ancestors().any(|above| given.contains(above)))
    }

    /// Gives `work` the name and the bytes of each document in the files, on several threads, and keeps their order.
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
        let found = map(&self.threads, places, FEW, |&place| self.read_input(&self.inputs[place], &work));
        places.iter().zip(found).flat_map(|(&place, found)| found.into_iter().map(move |one| (place, one))).collect()
    }

    /// Like `read`, but each document goes to `take` as soon as those before it have, so few are in memory at once.
    pub(crate) fn stream<T: Send>(
        &self,
        work: impl Fn(&str, Vec<u8>) -> Result<T, Error> + Sync,
        mut take: impl FnMut(Found<T>) + Send,
    ) {
        let read = |input: &Input| self.read_input(input, &work);
        stream(&self.threads, &self.inputs, FEW, read, |found| found.into_iter().for_each(&mut take));
    }

    fn read_input<T>(&self, input: &Input, work: &impl Fn(&str, Vec<u8>) -> Result<T, Error>) -> Vec<Found<T>> {
        let mut found = Vec::with_capacity(1);
        if for_each_part(input, |part| found.push(part.and_then(work))) && input.in_folder {
            self.archives.fetch_add(1, Ordering::Relaxed);
        }
        self.count_as_done();
        found
    }

    /// Reports that one more input has been read, or need not be.
    pub(crate) fn count_as_done(&self) {
        if let Some(report) = &self.progress {
            report(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.inputs.len());
        }
    }

    /// Does jobs that each read a file of some length, and reports the bytes that they say they have read.
    pub(crate) fn hash_each<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        length: impl Fn(&J) -> u64,
        work: impl Fn(&J, &dyn Fn(u64)) -> T + Sync,
    ) -> Vec<T> {
        let (done, total) = (AtomicU64::new(0), jobs.iter().map(length).sum());
        let report = |done: u64| self.hashing.iter().for_each(|report| report(done.min(total), total));
        let advance = |bytes| report(done.fetch_add(bytes, Ordering::Relaxed) + bytes);
        let results = map(&self.threads, jobs, 1, |job| work(job, &advance));
        if done.into_inner() < total {
            report(total);
        }
        results
    }

    /// A walk of only some of the inputs.
    pub(crate) fn part(&self, places: &[usize]) -> Walk {
        Walk {
            inputs: places.iter().map(|&place| self.inputs[place].clone()).collect(),
            is_direct: places.iter().map(|&place| self.is_direct.get(place) == Some(&true)).collect(),
            given: self.given.clone(),
            hashing: self.hashing.clone(),
            ..Walk::of_named(Files::new().threads(self.threads.clone()))
        }
    }

    /// The user's own paths, as locations.
    pub(crate) fn tops(&self) -> impl Iterator<Item = Vec<String>> {
        self.given.iter().map(|path| Input::file(path).location())
    }
}
