//! What the licences in files are, and which of them refer to which.

use super::entry::{Entry, Protected, entries};
use super::license::{Described, describe};
use super::search::Search;
use crate::error::{Error, Warning};
use crate::files::{Files, Found, Passed, Walk};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;
use xrml_syntax::Time;
use xrml_xml::{Description, Reference};

/// Says what each licence is: its title, signers, end, facts, references and grants.
///
/// ```
/// use xrml::{Files, Inspector};
///
/// let shop = "license (Shop, Perm(Alice, play, song)); license (Shop, Perm(Bob, play, album));";
/// let inspection = Inspector::new().find("ALBUM").inspect(Files::new().bytes("shop.xrn", shop));
/// assert_eq!(inspection.licenses()[0].grants(), ["Perm(Bob, play, album)"]);
/// assert_eq!((inspection.licenses().len(), inspection.total()), (1, 2));
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Inspector {
    search: Option<Search>,
    keeps_texts: bool,
    at: Option<Time>,
}

/// What an [`Inspector`] found.
#[derive(Debug, Default)]
pub struct Inspection {
    licenses: Vec<Description>,
    /// The places of each document's licences among those that are kept. Names would not do: a zip may repeat one.
    documents: Vec<(Range<usize>, Option<Protected>)>,
    total: usize,
    total_entries: usize,
    errors: Vec<Error>,
    warnings: Vec<Warning>,
    has_folder: bool,
    passed: Passed,
}

impl Inspector {
    pub fn new() -> Self {
        Inspector::default()
    }

    /// Keeps the licences whose id, title, facts or grants contain the text, in any letter case.
    pub fn find(self, text: &str) -> Self {
        Inspector { search: Some(Search::new(text)), ..self }
    }

    /// Keeps what [`Inspection::find`] needs to search again and again, with no file read twice.
    pub fn searchable(self) -> Self {
        Inspector { keeps_texts: true, ..self }
    }

    /// Judges dates at this moment. By default each inspection takes the moment when it starts.
    pub fn at(self, time: Time) -> Self {
        Inspector { at: Some(time), ..self }
    }

    /// References are looked up among all the licences in the files, whether or not they are kept.
    pub fn inspect(&self, files: impl Into<Files>) -> Inspection {
        let (at, search) = (self.at.unwrap_or_else(Time::now), self.search.as_ref());
        let mut inspection = Inspection::default();
        let walk = Walk::of(files.into());
        let found = walk.read_places(&Vec::from_iter(0..walk.inputs().len()), |name, bytes| {
            Ok(describe(name, bytes, at, search, self.keeps_texts, walk.threads()))
        });
        let used: HashSet<_> = found
            .into_iter()
            .filter_map(|(place, found)| inspection.add(found, search.is_some()).then_some(place))
            .collect();
        inspection.passed = walk.passed(|place| used.contains(&place));
        let holders = Holders::of(&inspection.licenses);
        inspection.total = inspection.licenses.len();
        inspection.licenses.retain(|license| search.is_none() || license.found().is_some());
        for Description(license) in &mut inspection.licenses {
            let references = license.facts.iter().filter(|fact| fact.is_reference());
            license.refers_to =
                references.map(|fact| Reference::new(fact, holders.nearest(fact.value(), &license.file))).collect();
        }
        inspection
    }
}

impl Inspection {
    /// Says whether the file was of use, or else was passed over.
    fn add(&mut self, Found { name: file, in_folder, result, .. }: Found<Described>, is_search: bool) -> bool {
        self.has_folder |= in_folder;
        let (licenses, error) = match result {
            Ok(Described { licenses, error }) => (licenses, error.map(Error::Input)),
            Err(error) => (Vec::new(), Some(error)),
        };
        match error {
            Some(Error::Input(error)) if in_folder && error.is_unrelated_file() => return false,
            Some(error) if in_folder => self.warnings.push(Warning::Skipped { file, error }),
            Some(error) => self.errors.push(error),
            None if licenses.is_empty() && !in_folder => self.warnings.push(Warning::NoLicense { file }),
            None if licenses.is_empty() => return false,
            None => {}
        }
        let mut protected = Protected::of(&licenses);
        self.total_entries += entries(&licenses, protected.as_ref()).count();
        protected.iter_mut().filter(|_| is_search).for_each(Protected::keep_found);
        let kept = licenses.iter().filter(|license| !is_search || license.found().is_some()).count();
        let start = self.documents.last().map_or(0, |(places, _)| places.end);
        self.documents.push((start..start + kept, protected));
        self.licenses.extend(licenses);
        true
    }

    /// What folders held besides licence files.
    pub fn passed(&self) -> Passed {
        self.passed
    }

    /// In the order of the files. Those of a faulty file are here as far as they could be read.
    pub fn licenses(&self) -> &[Description] {
        &self.licenses
    }

    /// The same, with each protected file as one. That is kept whole if a search keeps any part of it.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.documents
            .iter()
            .flat_map(|(places, protected)| entries(&self.licenses[places.clone()], protected.as_ref()))
    }

    /// The number of entries, with those that [`Inspector::find`] did not keep.
    pub fn total_entries(&self) -> usize {
        self.total_entries
    }

    /// The number of licences, with those that [`Inspector::find`] did not keep.
    pub fn total(&self) -> usize {
        self.total
    }

    /// Why files that were given by name could not be read, or not wholly.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    /// The faulty files in folders, and the named files that hold no licence.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether some of the files were found in a folder or an archive.
    pub fn has_folder(&self) -> bool {
        self.has_folder
    }

    /// The licences that [`Inspector::find`] would keep, each with what stands around the text there. It finds nothing
    /// unless the inspector was [`searchable`](Inspector::searchable).
    pub fn find(&self, text: &str) -> impl Iterator<Item = (&Description, String)> + use<'_> {
        let search = Search::new(text);
        self.licenses
            .iter()
            .filter_map(move |license| Some((license, license.0.texts.iter().find_map(|text| search.excerpt(text))?)))
    }
}

/// The file to name for an id, within each file, each folder, and everywhere.
struct Holders(HashMap<(String, String), Arc<str>>);

/// Vendors write one GUID in either case, and with or without braces.
pub(crate) fn id_spelling(id: &str) -> String {
    id.trim().trim_matches(['{', '}']).to_ascii_lowercase()
}

/// From the nearest out.
fn scopes(file: &str) -> [&str; 3] {
    [file, &file[..file.rfind(['/', '\\', '!']).map_or(0, |last| last + 1)], "\0"]
}

impl Holders {
    fn of(licenses: &[Description]) -> Self {
        let mut holders = HashMap::new();
        // A verified copy goes before one that is not.
        let with_state = |is_verified| licenses.iter().filter(move |license| license.is_verified() == is_verified);
        for license in with_state(true).chain(with_state(false)) {
            let Some(id) = license.id().map(id_spelling) else { continue };
            let file: Arc<str> = license.file().into();
            for scope in scopes(&file) {
                holders.entry((id.clone(), scope.to_owned())).or_insert_with(|| file.clone());
            }
        }
        Holders(holders)
    }

    fn nearest(&self, id: &str, from: &str) -> Option<Arc<str>> {
        scopes(from).into_iter().find_map(|scope| self.0.get(&(id_spelling(id), scope.to_owned()))).cloned()
    }
}
