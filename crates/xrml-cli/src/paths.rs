//! Paths as the command line gives them.

use crate::remarks;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use xrml::Files;
use xrml::internal::Input;

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn input(path: &Path) -> Input {
    if is_dash(path) { Input::stdin() } else { Input::file(path) }
}

/// With a progress bar that says `doing`, which goes when the files have been read.
pub fn files(paths: &[PathBuf], doing: &'static str) -> Files {
    let bar = OnceLock::new();
    let tick =
        move |_, total| bar.get_or_init(|| remarks::progress(total, 500, doing)).iter().for_each(|bar| bar.inc(1));
    paths.iter().map(|path| input(path)).fold(Files::new(), Files::input).progress(tick)
}
