//! From the names that a manifest declares to the files that the walk found. It opens nothing.

use crate::files::{Input, Walk};
use percent_encoding::percent_decode_str;
use std::collections::{HashMap, HashSet};
use xrml_xml::internal::{Manifest, parts_of_path};

/// The files that answer to one declared name, by their places in the walk.
#[derive(Default)]
pub(super) struct Matches {
    pub inside: Vec<usize>,
    /// Links that lead to nothing, or out of the user's paths.
    pub links_out: Vec<usize>,
}

pub(crate) struct Index<'w> {
    walk: &'w Walk,
    locations: Vec<Vec<String>>,
    by_lower_case: HashMap<Vec<String>, Vec<usize>>,
}

fn lower_case(parts: &[String]) -> Vec<String> {
    parts.iter().map(|part| part.to_lowercase()).collect()
}

fn with_deploy(parts: &[String]) -> Vec<String> {
    let mut parts = parts.to_vec();
    parts.last_mut().into_iter().for_each(|last| last.push_str(".deploy"));
    parts
}

/// A name as it stands, and then as a URL reads.
fn readings(name: &str) -> impl Iterator<Item = Vec<String>> {
    let decoded = percent_decode_str(name).decode_utf8().ok().filter(|decoded| decoded != name);
    parts_of_path(name).into_iter().chain(decoded.and_then(|decoded| parts_of_path(&decoded)))
}

impl<'w> Index<'w> {
    pub fn of(walk: &'w Walk) -> Self {
        let locations: Vec<_> = walk.inputs().iter().map(Input::location).collect();
        let mut by_lower_case: HashMap<_, Vec<_>> = HashMap::new();
        for (place, location) in locations.iter().enumerate() {
            by_lower_case.entry(lower_case(location)).or_default().push(place);
        }
        Index { walk, locations, by_lower_case }
    }

    pub fn location(&self, place: usize) -> &[String] {
        &self.locations[place]
    }

    /// The files that `parts` lead to from `folder`, in any letter case.
    pub fn below(&self, folder: &[String], parts: &[String]) -> Vec<usize> {
        let places = self.by_lower_case.get(&lower_case(&[folder, parts].concat())).into_iter().flatten();
        // Folders above the manifest that differ in case are different folders.
        places.copied().filter(|&other| self.locations[other].starts_with(folder)).collect()
    }

    pub fn folder_of(&self, place: usize) -> &[String] {
        self.locations[place].split_last().map_or(&[], |(_, folder)| folder)
    }

    /// The name of a match, from the folder of the manifest at `owner`.
    pub fn name_from(&self, owner: usize, place: usize) -> String {
        self.locations[place][self.folder_of(owner).len()..].join("/")
    }

    /// The matches of each file that the manifest at `place` declares.
    pub(super) fn look_up(&self, place: usize, manifest: &Manifest) -> Vec<Matches> {
        let folder = self.folder_of(place);
        let at = |parts: &[String]| self.below(folder, parts);
        let declared: HashSet<_> = manifest.files.iter().filter_map(|file| parts_of_path(&file.name)).collect();
        let twins: HashSet<_> =
            declared.iter().map(|parts| with_deploy(parts)).filter(|p| declared.contains(p)).collect();
        let find = |parts: Vec<String>| {
            let mapped = with_deploy(&parts);
            // Where both `x` and `x.deploy` are declared, the file `x.deploy` is only one of them.
            match twins.get(&mapped).or(twins.get(&parts)) {
                Some(twin) if at(&with_deploy(twin)).is_empty() => at(&parts),
                Some(_) => at(&mapped),
                None => [at(&parts), at(&mapped)].concat(),
            }
        };
        let matches = manifest.files.iter().map(|file| {
            let places = readings(&file.name).map(find).find(|places| !places.is_empty()).unwrap_or_default();
            let (inside, links_out) = places.into_iter().partition(|&place| self.walk.holds(place));
            Matches { inside, links_out }
        });
        matches.collect()
    }

    /// Whether the manifest at `place` lies in the very folder that `name` leads to from further up.
    pub fn is_beside(&self, place: usize, name: &str) -> bool {
        let folder = lower_case(self.folder_of(place));
        readings(name).any(|parts| parts.len() > 1 && folder.ends_with(&parts[..parts.len() - 1]))
    }
}
