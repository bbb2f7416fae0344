//! The files in a folder.
//!
//! Links are followed here. When `walkdir` does that on Windows, it loses the name of a folder that may not be read.

use std::path::Path;
use walkdir::{DirEntry, WalkDir};

/// Gives `each` every path in name order, and whether it is a file that was reached through no link. What cannot be
/// listed or followed is given too, so that reading it reports the problem.
pub(super) fn files_in(folder: &Path, each: &mut dyn FnMut(&Path, bool)) {
    files_below(folder, folder, each);
}

fn files_below(top: &Path, folder: &Path, each: &mut dyn FnMut(&Path, bool)) {
    // Entries of one folder differ only in their names, and whole paths are quicker to get at.
    let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    for entry in WalkDir::new(folder).sort_by(by_name) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => each(entry.path(), folder == top),
            Ok(entry) if entry.path_is_symlink() && entry.depth() > 0 => follow(top, entry.path(), each),
            Ok(_) => {}
            Err(error) => each(error.path().unwrap_or(folder), false),
        }
    }
}

fn follow(top: &Path, link: &Path, each: &mut dyn FnMut(&Path, bool)) {
    let Ok(metadata) = link.metadata() else { return each(link, false) };
    if metadata.is_file() {
        each(link, false);
    } else if metadata.is_dir() {
        let mut above = link.ancestors().skip(1).take_while(|folder| folder.starts_with(top));
        // A link back to a folder above adds nothing.
        if !above.any(|folder| same_file::is_same_file(folder, link).unwrap_or(false)) {
            files_below(top, link, each);
        }
    }
}
