//! Which files belong together. No file names its machine, so copies are told apart by what they repeat.

use super::token::Token;
use std::collections::{BTreeMap, HashMap};

/// A file that counts.
pub(super) struct Placed {
    /// Of its input, in the walk.
    pub place: usize,
    pub name: String,
    /// Where the name of each folder above it ends, from the top.
    pub ends: Vec<usize>,
    pub token: Token,
}

impl Placed {
    /// The folder at this depth above it, or its own if that is higher. The top is empty.
    pub fn folder_at(&self, depth: usize) -> &str {
        &self.name[..self.ends[..depth.min(self.ends.len())].last().copied().unwrap_or(0)]
    }

    pub fn folder(&self) -> &str {
        self.folder_at(usize::MAX)
    }
}

/// The lowest folder that holds all the files.
pub(super) fn common_folder<'p>(files: impl IntoIterator<Item = &'p Placed>) -> &'p str {
    let mut files = files.into_iter();
    let Some(first) = files.next() else { return "." };
    let shared = |depth, file: &Placed| (0..=depth).rfind(|&depth| file.folder_at(depth) == first.folder_at(depth));
    let depth = files.fold(first.ends.len(), |depth, file| shared(depth, file).unwrap_or(0));
    Some(first.folder_at(depth)).filter(|folder| !folder.is_empty()).unwrap_or(".")
}

/// The installations among the files of one of the user's paths. The files keep their order.
pub(super) fn installations(files: Vec<&Placed>) -> Vec<Vec<&Placed>> {
    let (mut found, mut waiting) = (Vec::new(), vec![(files, 0)]);
    while let Some((files, depth)) = waiting.pop() {
        if !repeats(&files) {
            found.push(files);
            continue;
        }
        let (own, deeper): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| file.ends.len() <= depth);
        let mut folders = BTreeMap::<_, Vec<_>>::new();
        deeper.into_iter().for_each(|file| folders.entry(file.folder_at(depth + 1)).or_default().push(file));
        found.push(own);
        waiting.extend(folders.into_values().rev().map(|files| (files, depth + 1)));
    }
    found
}

/// Whether a licence id or an edition occurs in two different folders.
fn repeats(files: &[&Placed]) -> bool {
    let mut homes = HashMap::new();
    files.iter().any(|file| {
        let ids = file.token.license_ids.iter().map(|id| (None, id));
        let editions = file.token.editions.iter().map(|(product, id)| (Some(product), id));
        ids.chain(editions).any(|key| *homes.entry(key).or_insert(file.folder()) != file.folder())
    })
}
