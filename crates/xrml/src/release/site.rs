//! The given files as a server would hand them out. Names are only matched, and nothing is opened.

use crate::files::Walk;
use crate::published::Index;
use percent_encoding::percent_decode_str;

pub(super) struct Site<'w> {
    pub walk: &'w Walk,
    pub index: Index<'w>,
}

/// What a request for a name would get.
pub(super) enum Reply {
    /// With whether the name has its letter case.
    File(usize, bool),
    Missing,
    /// Why that cannot be known, as the rest of a sentence about the name.
    Unknown(&'static str),
}

/// The parts of a relative URL's path.
fn parts_of_url(url: &str) -> Option<Vec<String>> {
    let path = url.trim().split(['#', '?']).next()?;
    let is_absolute = path.starts_with(['/', '\\']) || path.split(['/', '\\']).next()?.contains(':');
    let decoded = |part| percent_decode_str(part).decode_utf8_lossy().into_owned();
    (!is_absolute).then(|| path.split(['/', '\\']).map(decoded).filter(|part| !matches!(&**part, "" | ".")).collect())
}

impl<'w> Site<'w> {
    pub fn of(walk: &'w Walk) -> Self {
        Site { walk, index: Index::of(walk) }
    }

    /// Whether it lies where Visual Studio keeps a copy of the deployment manifest beside each version.
    pub fn is_among_versions(&self, place: usize) -> bool {
        self.index
            .folder_of(place)
            .iter()
            .nth_back(1)
            .is_some_and(|above| above.eq_ignore_ascii_case("Application Files"))
    }

    /// Whether it lies in the very folder that its `codebase` leads to from further up.
    pub fn is_beside(&self, place: usize, codebase: &str) -> bool {
        let (parts, own) = (parts_of_url(codebase).unwrap_or_default(), self.index.folder_of(place));
        let folders = parts.split_last().map_or(&[][..], |(_, folders)| folders);
        let mut pairs = folders.iter().rev().zip(own.iter().rev());
        (1..=own.len()).contains(&folders.len()) && pairs.all(|(a, b)| a.to_lowercase() == b.to_lowercase())
    }

    /// Where a `codebase` leads from the manifest at `place`, unless it is absolute, and the reply.
    pub fn follow(&self, place: usize, codebase: &str) -> (Option<Vec<String>>, Reply) {
        let Some(written) = parts_of_url(codebase) else {
            return (None, Reply::Unknown("is at an absolute address, which is never opened"));
        };
        let own = self.index.folder_of(place);
        let (mut folder, mut parts) = (own, Vec::new());
        for part in written {
            if part != ".." {
                parts.push(part);
            } else if parts.pop().is_none() {
                folder = &folder[..folder.len().saturating_sub(1)];
            }
        }
        let location = [folder, &parts].concat();
        let is_within = || {
            let archive = own.iter().rposition(|part| part == "!");
            let is_on_disk = || self.walk.tops().any(|top| location.starts_with(&top));
            location.starts_with(own) || archive.map_or_else(is_on_disk, |top| folder.len() > top)
        };
        match self.get(folder, &parts) {
            Reply::Missing if !is_within() => {
                (None, Reply::Unknown("lies outside the given paths, and was not looked for"))
            }
            reply => (Some(location), reply),
        }
    }

    pub fn get(&self, folder: &[String], parts: &[String]) -> Reply {
        let found = self.index.below(folder, parts);
        let exact = found.iter().find(|&&place| self.index.location(place).ends_with(parts));
        // A folder that cannot be listed stands among the files.
        let is_closed = |end| self.index.below(folder, &parts[..end]).iter().any(|&place| !self.walk.holds(place));
        match exact.or(found.first()) {
            None if (1..parts.len()).any(is_closed) => Reply::Unknown("is in a folder that cannot be listed"),
            None => Reply::Missing,
            Some(_) if exact.is_none() && found.len() > 1 => {
                Reply::Unknown("matches several files, each in another letter case")
            }
            Some(&place) if !self.walk.holds(place) => {
                Reply::Unknown("is a link that leads out of the given paths or to nothing, and was not opened")
            }
            Some(&place) => Reply::File(place, exact.is_some()),
        }
    }
}
