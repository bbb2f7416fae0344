//! Paths as the command line gives them.

use crate::{remarks, windows};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use xrml::Files;
use xrml::internal::Input;

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// Elsewhere than on Windows the shell has expanded wildcards, and a name may hold one.
fn matches(path: &Path) -> Vec<PathBuf> {
    if cfg!(windows) { windows::expand(path) } else { vec![path.into()] }
}

fn as_named(path: &Path) -> Input {
    if is_dash(path) { Input::stdin() } else { Input::file(path) }
}

/// A wildcard must match one file. Otherwise it is kept, so that reading it reports it.
pub fn input(path: &Path) -> Input {
    match &matches(path)[..] {
        [only] => as_named(only),
        _ => as_named(path),
    }
}

/// With a progress bar that says `doing`, which goes when the files have been read.
pub fn files(paths: &[PathBuf], doing: &'static str) -> Files {
    let (reading, hashing) = (bar(500, doing), bar(256, "hashing (MiB)"));
    let mebibytes = |bytes: u64| bytes.div_ceil(1 << 20) as usize;
    let files =
        paths.iter().flat_map(|path| matches(path)).map(|path| as_named(&path)).fold(Files::new(), Files::input);
    files.progress(reading).hashing_progress(move |done, total| hashing(mebibytes(done), mebibytes(total)))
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
