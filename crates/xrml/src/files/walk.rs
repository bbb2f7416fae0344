//! Folders to the files in them.

use super::given::{Files, Progress};
use super::input::Input;
use super::parts::{Found, for_each_part};
use crate::error::Error;
use crate::threads;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Every file that the user's paths stand for, licence or not. No other file is ever opened.
pub struct Walk {
    inputs: Vec<Input>,
    progress: Option<Progress>,
}

impl Walk {
    pub fn of(files: Files) -> Walk {
        let mut inputs = Vec::new();
        for input in files.inputs {
            match input.path().filter(|path| path.is_dir()) {
                Some(folder) => inputs.extend(files_in(folder)),
                None => inputs.push(input),
            }
        }
        Walk { inputs, progress: files.progress }
    }

    /// Searches no folder: whatever is trusted must be named.
    pub(crate) fn of_named(files: Files) -> Walk {
        Walk { inputs: files.inputs, progress: files.progress }
    }

    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// Gives `work` the name and the bytes of each document in the files, on every core, and keeps their order.
    pub(crate) fn read<T: Send>(
        &self,
        work: impl Fn(&str, Vec<u8>) -> Result<T, Error> + Sync,
    ) -> impl Iterator<Item = Found<T>> {
        let done = AtomicUsize::new(0);
        let found = threads::map(&self.inputs, |input| {
            let mut found = Vec::with_capacity(1);
            for_each_part(input, |part| found.push(part.and_then(&work)));
            self.progress.iter().for_each(|report| report(done.fetch_add(1, Ordering::Relaxed) + 1, self.inputs.len()));
            found
        });
        found.into_iter().flatten()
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
