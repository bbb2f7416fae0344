//! Paths as the command line gives them, and how they are read.

use crate::{remarks, windows};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use xrml::{Files, Threads};

#[derive(clap::Args)]
pub struct Reading {
    /// Use at most this many threads [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Reading")]
    jobs: Option<NonZeroUsize>,
    /// Also open the zip archives in folders and mails
    #[arg(long, help_heading = "Reading")]
    deep: bool,
    #[arg(skip)]
    threads: OnceLock<Threads>,
}

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// Elsewhere than on Windows the shell has expanded wildcards, and a name may hold one.
fn matches(path: &Path) -> Vec<PathBuf> {
    if cfg!(windows) { windows::expand(path) } else { vec![path.into()] }
}

fn add(files: Files, path: &Path) -> Files {
    if is_dash(path) { files.stdin() } else { files.path(path) }
}

impl Reading {
    pub fn threads(&self) -> Threads {
        self.threads.get_or_init(|| self.jobs.map_or_else(Threads::all, Threads::at_most)).clone()
    }

    /// A wildcard must match one file. Otherwise it is kept, so that reading it reports it.
    pub fn file(&self, path: &Path) -> Files {
        let none = Files::new().threads(self.threads());
        match &matches(path)[..] {
            [only] => add(none, only),
            _ => add(none, path),
        }
    }

    /// With a progress bar that says `doing`, which goes when the files have been read.
    pub fn files(&self, paths: &[PathBuf], doing: &'static str) -> Files {
        let (reading, hashing) = (bar(500, doing), bar(256, "hashing (MiB)"));
        let mebibytes = |bytes: u64| bytes.div_ceil(1 << 20) as usize;
        let files = paths.iter().flat_map(|path| matches(path)).fold(Files::new(), |files, path| add(files, &path));
        let files = if self.deep { files.deep() } else { files };
        let files = files.threads(self.threads()).progress(reading);
        files.hashing_progress(move |done, total| hashing(mebibytes(done), mebibytes(total)))
    }
}

/// Follows work that is at least `long`.
pub fn bar(long: usize, doing: &'static str) -> impl Fn(usize, usize) + Send + Sync {
    let bar = OnceLock::new();
    move |done, total| match bar.get_or_init(|| remarks::progress(total, long, doing)) {
        Some(bar) if done == total => bar.finish_and_clear(),
        Some(bar) => bar.set_position(done as u64),
        None => {}
    }
}
