//! Folders and archives to the files in them.

use super::archive::{is_archive, members_or_self};
use super::folder::files_in;
use super::found::Found;
use super::given::{Files, Progress};
use super::input::Input;
use super::parts::{Unopened, for_each_part};
use crate::error::Error;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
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
    /// For each input, whether it is a file that was reached through no link.
    is_direct: Vec<bool>,
    /// For each of the user's paths, the end of its inputs, and what it is.
    ends: Vec<(usize, Origin)>,
    progress: Option<Progress>,
    hashing: Option<Progress<u64>>,
    threads: Threads,
    done: AtomicUsize,
    /// By the place of the input that is or holds them.
    archives: Mutex<HashMap<usize, Unopened>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// The folder or archive with this place among the user's paths.
    Path(usize),
    Named,
    /// The caller says that it found the file in a folder.
    Listed,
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
            let (mut found, first, is_listed) = (Vec::new(), walk.inputs.len(), input.in_folder);
            match input.path().filter(|path| path.is_dir()) {
                Some(folder) => files_in(folder, &mut |path, is_direct| {
                    found.extend(input.below(path).selected().zip(Some(is_direct)))
                }),
                None => found.extend(input.with_member_selected().selected().zip(Some(false))),
            }
            let unopened = Vec::from_iter(found.iter().map(|(file, _)| file).filter(|file| file.may_be_opened()));
            let mut opened = map(&walk.threads, &unopened, FEW, |file| members_or_self(file)).into_iter();
            for (file, is_direct) in found {
                match file.may_be_opened() {
                    true => {
                        let members = opened.next().unwrap_or_default();
                        if file.in_folder && members.iter().all(|member| member.name() != file.name()) {
                            walk.inputs.push(file.opened());
                        }
                        walk.inputs.extend(members);
                    }
                    false => walk.inputs.push(file),
                }
                walk.is_direct.resize(walk.inputs.len(), is_direct);
            }
            let origin = match &walk.inputs[first..] {
                _ if is_listed => Origin::Listed,
                [only] if !only.in_folder => Origin::Named,
                _ => Origin::Path(walk.ends.len()),
            };
            walk.ends.push((walk.inputs.len(), origin));
        }
        walk
    }

    /// Searches no folder: whatever is trusted must be named.
    pub(crate) fn of_named(files: Files) -> Walk {
        let (threads, Files { inputs, progress, hashing, .. }) = (files.allowed_threads(), files);
        let (given, resolved, is_direct, ends, done, archives) = Default::default();
        Walk { inputs, given, resolved, is_direct, ends, progress, hashing, threads, done, archives }
    }

    /// Once the inputs have been read. `is_used` says which places were of use.
    pub(crate) fn passed(&self, is_used: impl Fn(usize) -> bool) -> Passed {
        let archives = self.archives.lock().unwrap_or_else(PoisonError::into_inner);
        let unused = self.unused(is_used);
        let own = unused.iter().filter(|place| archives.get(place).is_some_and(|met| met.is_itself)).count();
        Passed { files: unused.len() - own, archives: own + archives.values().map(|met| met.attached).sum::<usize>() }
    }

    /// The same where only the inputs of use are read. The others' first bytes tell the archives.
    pub(crate) fn passed_unread(&self, is_used: impl Fn(usize) -> bool) -> Passed {
        let unused = self.unused(is_used);
        let look = |&place: &usize| {
            let input = &self.inputs[place];
            (input.in_folder && self.holds(place) && is_archive(input, &input.start())).then_some(place)
        };
        let archives: HashSet<_> = map(&self.threads, &unused, FEW, look).into_iter().flatten().collect();
        Passed { files: unused.len() - archives.len(), archives: archives.len() }
    }

    fn unused(&self, is_used: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.inputs.len()).filter(|&place| !self.inputs[place].is_opened && !is_used(place)).collect()
    }

    /// Which of the user's paths the input at `place` came from.
    pub fn origin(&self, place: usize) -> Origin {
        self.ends[self.ends.partition_point(|&(end, _)| end <= place)].1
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
        let found = map(&self.threads, places, FEW, |&place| self.read_input(place, &work));
        places.iter().zip(found).flat_map(|(&place, found)| found.into_iter().map(move |one| (place, one))).collect()
    }

    /// Like `read`, but each document goes to `take`, with the place of its input, as soon as those before it have, so few are in memory at once.
    pub(crate) fn stream<T: Send>(
        &self,
        work: impl Fn(&str, Vec<u8>) -> Result<T, Error> + Sync,
        mut take: impl FnMut(usize, Found<T>) + Send,
    ) {
        let (read, mut place) = (|&place: &usize| self.read_input(place, &work), 0);
        stream(&self.threads, &Vec::from_iter(0..self.inputs.len()), FEW, read, |found| {
            found.into_iter().for_each(|one| take(place, one));
            place += 1;
        });
    }

    fn read_input<T>(&self, place: usize, work: &impl Fn(&str, Vec<u8>) -> Result<T, Error>) -> Vec<Found<T>> {
        let (input, mut found) = (&self.inputs[place], Vec::with_capacity(1));
        if !input.is_opened {
            let unopened = for_each_part(input, |part| found.push(part.and_then(work)));
            if unopened.is_itself || unopened.attached > 0 {
                self.archives.lock().unwrap_or_else(PoisonError::into_inner).insert(place, unopened);
            }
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
