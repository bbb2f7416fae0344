//! The files in a folder.
//!
//! Links are followed here. When `walkdir` does that on Windows, it loses the name of a folder that may not be read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// Gives `each` every path in name order, and whether it is a file that was reached through no link. What cannot be
/// listed or followed is given too, so that reading it reports the problem.
pub(super) fn files_in(folder: &Path, each: &mut dyn FnMut(&Path, bool)) {
    Search { top: folder, followed: HashSet::new(), each }.files_below(folder);
}

struct Search<'a> {
    top: &'a Path,
    /// Where the links to folders really lead. Each is searched once, with all that is below it.
    followed: HashSet<PathBuf>,
    each: &'a mut dyn FnMut(&Path, bool),
}

impl Search<'_> {
    fn files_below(&mut self, folder: &Path) {
        // Entries of one folder differ only in their names, and whole paths are quicker to get at.
        let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
        let (mut entries, is_direct) = (WalkDir::new(folder).sort_by(by_name).into_iter(), folder == self.top);
        while let Some(entry) = entries.next() {
            match entry {
                Ok(entry) if entry.file_type().is_file() => (self.each)(entry.path(), is_direct),
                Ok(entry) if entry.depth() == 0 => {}
                Ok(entry) if entry.path_is_symlink() => self.follow(entry.path()),
                Ok(entry) if entry.file_type().is_dir() && !is_direct => {
                    if entry.path().canonicalize().is_ok_and(|real| self.followed.contains(&real)) {
                        entries.skip_current_dir();
                    }
                }
                Ok(_) => {}
                Err(error) => (self.each)(error.path().unwrap_or(folder), false),
            }
        }
    }

    fn follow(&mut self, link: &Path) {
        match link.metadata() {
            Ok(metadata) if metadata.is_dir() => {
                if self.followed.is_empty() {
                    self.followed.extend(self.top.canonicalize());
                }
                let is_new = match link.canonicalize() {
                    Ok(real) => {
                        !real.ancestors().any(|above| self.followed.contains(above)) && self.followed.insert(real)
                    }
                    // Some drives of Windows cannot say where a path leads. A link back to a folder above adds nothing.
                    Err(_) => {
                        !link.ancestors().skip(1).any(|above| same_file::is_same_file(above, link).unwrap_or(false))
                    }
                };
                if is_new {
                    self.files_below(link);
                }
            }
            Ok(metadata) if !metadata.is_file() => {}
            _ => (self.each)(link, false),
        }
    }
}
