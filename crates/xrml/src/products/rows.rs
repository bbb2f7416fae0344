//! One installation's files to its rows. A file is known by its place among them, and they are sorted by path.

use super::installations::{Placed, common_folder};
use super::product::{Feature, Product, Standing};
use super::token::Token;
use crate::describe::id_spelling;
use memchr::memmem;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use xrml_syntax::internal::ProductPolicy;
use xrml_xml::internal::BITMAP_POLICY;

/// No edition of one application fixes another bit.
const APPLICATIONS: [(u64, &str); 10] = [
    (0x1, "Access"),
    (0x2, "Excel"),
    (0x8, "OneNote"),
    (0x10, "Outlook"),
    (0x20, "PowerPoint"),
    (0x40, "Project"),
    (0x80, "Publisher"),
    (0x1000, "Skype for Business"),
    (0x400, "Visio"),
    (0x100, "Word"),
];

#[derive(Default)]
struct Row<'p> {
    product: &'p str,
    activation_id: &'p str,
    application_id: Option<&'p str>,
    own: BTreeSet<usize>,
    policies: BTreeSet<usize>,
    referred: BTreeSet<usize>,
    /// The bad files that were added to it.
    joined: BTreeSet<usize>,
    missing: BTreeSet<String>,
    lacks_policy_file: bool,
}

/// What a row may need of another file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need<'p> {
    License(&'p str),
    Policy(Option<&'p str>, &'p str),
}

pub(super) struct Installation<'p> {
    files: Vec<&'p Placed>,
    /// By the folder of their own files.
    rows: BTreeMap<&'p str, Vec<Row<'p>>>,
}

impl<'p> Row<'p> {
    /// Those that its own content gives it.
    fn stated(&self) -> impl Iterator<Item = usize> {
        self.own.iter().chain(&self.policies).chain(&self.referred).copied()
    }
}

impl<'p> Installation<'p> {
    pub fn of(files: Vec<&'p Placed>) -> Self {
        let mut editions = BTreeMap::<_, BTreeSet<usize>>::new();
        for (number, file) in files.iter().enumerate() {
            file.token
                .editions
                .iter()
                .for_each(|edition| _ = editions.entry((file.folder(), edition)).or_default().insert(number));
        }
        let with_editions: HashSet<_> = editions.keys().map(|(folder, _)| *folder).collect();
        // A folder with no edition lends to all the others, so it is filed under no name.
        let mut holders = HashMap::<_, Vec<usize>>::new();
        for (number, file) in files.iter().enumerate() {
            let (token, folder) = (&file.token, Some(file.folder()).filter(|folder| with_editions.contains(folder)));
            let policies =
                token.granted_editions.iter().map(|name| Need::Policy(token.application_id.as_deref(), name));
            for need in token.license_ids.iter().map(|id| Need::License(id)).chain(policies) {
                holders.entry((folder, need)).or_default().push(number);
            }
        }
        let mut rows = BTreeMap::<_, Vec<_>>::new();
        for ((folder, (product, activation_id)), own) in editions {
            let token = |&number: &usize| &files[number].token;
            let find = |need| holders.get(&(Some(folder), need)).or(holders.get(&(None, need)));
            let application_id = own.iter().find_map(|number| token(number).application_id.as_deref());
            let mut row = Row { product, activation_id, application_id, own, ..Row::default() };
            for name in row.own.iter().flat_map(|number| &token(number).asked_editions) {
                match find(Need::Policy(application_id, name)) {
                    Some(found) => row.policies.extend(found),
                    None if name.is_empty() => {}
                    None => {
                        row.lacks_policy_file = true;
                        row.missing.insert(format!("editionId {name}"));
                    }
                }
            }
            for (fact, id) in row.own.union(&row.policies).flat_map(|number| &token(number).references) {
                match find(Need::License(id)) {
                    Some(found) => row.referred.extend(found),
                    None => _ = row.missing.insert(format!("{fact} {id}")),
                }
            }
            rows.entry(folder).or_default().push(row);
        }
        Installation { files, rows }
    }

    fn is_bad(&self, number: usize) -> bool {
        self.files[number].token.standing == Standing::Invalid
    }

    fn bad_files(&self) -> impl Iterator<Item = usize> {
        (0..self.files.len()).filter(|&number| self.is_bad(number))
    }

    /// Finds rows for the bad files, since the part that placed one may be the part that changed.
    /// `bytes_of` reads a file again.
    pub fn place_bad_files(&mut self, bytes_of: impl Fn(&Placed) -> Vec<u8>) {
        let mut placed: HashSet<usize> = self.rows.values().flatten().flat_map(Row::stated).collect();
        for number in Vec::from_iter(self.bad_files()) {
            let (file, files) = (self.files[number], &self.files);
            let has_sound_file =
                |row: &&mut Row| row.own.iter().any(|&own| files[own].token.standing != Standing::Invalid);
            let mut near =
                Vec::from_iter(self.rows.get_mut(file.folder()).into_iter().flatten().filter(has_sound_file));
            let mut bytes = if near.is_empty() { Vec::new() } else { bytes_of(file).to_ascii_lowercase() };
            bytes.retain(|&byte| byte != 0);
            let signs: [fn(&Row) -> String; 2] =
                [|row| row.activation_id.into(), |row| format!("\"{}\"", row.product.to_ascii_lowercase())];
            let is_joined = signs.iter().any(|sign| {
                let named = near.iter_mut().filter(|row| memmem::find(&bytes, sign(row).as_bytes()).is_some());
                named.map(|row| row.joined.insert(number)).count() > 0
            });
            if placed.insert(number) && !is_joined {
                for depth in (0..=file.ends.len()).rev() {
                    let is_under = |row: &&mut Row| {
                        row.own.iter().any(|&own| files[own].folder_at(depth) == file.folder_at(depth) || depth == 0)
                    };
                    if self.rows.values_mut().flatten().filter(is_under).map(|row| row.joined.insert(number)).count()
                        > 0
                    {
                        break;
                    }
                }
            }
        }
    }

    pub fn products(&self, has_features: bool) -> Vec<Product> {
        if self.rows.is_empty() {
            let bad = Vec::from_iter(self.bad_files().map(|number| self.files[number]));
            let names = Vec::from_iter(bad.iter().map(|file| file.name.clone()));
            let (folder, features) = (common_folder(bad).into(), has_features.then(BTreeMap::new));
            let row = Product { folder, files: names.clone(), invalid_files: names, features, ..Product::default() };
            return Vec::from_iter(Some(row).filter(|row| !row.files.is_empty()));
        }
        let mut of_application = HashMap::<_, Vec<_>>::new();
        for row in self.rows.values().flatten() {
            of_application.entry(row.application_id).or_default().extend(row.stated().map(|number| self.files[number]));
        }
        let folders: HashMap<_, _> = of_application.into_iter().map(|(id, files)| (id, common_folder(files))).collect();
        self.rows.values().flatten().map(|row| self.product(row, folders[&row.application_id], has_features)).collect()
    }

    fn tokens(&self, numbers: &BTreeSet<usize>) -> impl Iterator<Item = &'p Token> {
        numbers.iter().map(|&number| &self.files[number].token)
    }

    fn product(&self, row: &Row, folder: &str, has_features: bool) -> Product {
        let own = || self.tokens(&row.own);
        let descriptions = || own().flat_map(|token| &token.descriptions);
        let description = descriptions().find(|text| channel_in(text).is_some()).or(descriptions().next());
        let tables = self.tokens(&row.referred).flat_map(|token| &token.key_tables);
        let keys = Vec::from_iter(tables.filter_map(|table| table.get(row.activation_id)).flatten());
        let mut policies = BTreeMap::<&str, &ProductPolicy>::new();
        for policy in self.tokens(&row.policies).flat_map(|token| &token.policies) {
            let best = policies.entry(&policy.name).or_insert(policy);
            *best = if policy.priority > best.priority { policy } else { best };
        }
        let bitmap =
            own().find_map(|token| token.bitmap.as_ref()).or(policies.get(BITMAP_POLICY).map(|policy| &policy.value));
        let bits = bitmap
            .and_then(|text| u64::from_str_radix(text.trim_start_matches("0x").trim_start_matches("0X"), 16).ok());
        let all = BTreeSet::from_iter(row.stated().chain(row.joined.iter().copied()));
        let names = |only_bad: bool| {
            all.iter()
                .filter(|&&number| !only_bad || self.is_bad(number))
                .map(|&number| self.files[number].name.clone())
                .collect()
        };
        let spelt = own().chain(self.tokens(&row.policies)).flat_map(|token| &token.applications);
        let spelt = spelt.filter(|id| row.application_id.is_none_or(|own| id_spelling(id) == own)).cloned();
        Product {
            folder: folder.into(),
            product: Some(row.product.into()),
            activation_id: Some(row.activation_id.into()),
            description: description.cloned(),
            channel: description.and_then(|text| channel_in(text)).map(str::to_owned),
            key_types: sorted(keys.iter().filter_map(|key| key.key_type.clone())),
            key_description: keys.first().and_then(|key| key.description.clone()),
            applications: APPLICATIONS
                .iter()
                .filter(|(bit, _)| bits.unwrap_or(0) & bit != 0)
                .map(|(_, name)| *name)
                .collect(),
            ends: own().filter_map(|token| token.end.as_ref()).max().map(|(_, text)| text.clone()),
            files: names(false),
            missing: row.missing.iter().cloned().collect(),
            lacks_policy_file: row.lacks_policy_file,
            invalid_files: names(true),
            signatures: self.tokens(&all).map(|token| token.standing).min().unwrap_or_default(),
            features: has_features
                .then(|| policies.into_iter().map(|(name, policy)| (name.into(), feature(policy))).collect()),
            runners: sorted(own().flat_map(|token| &token.runners).cloned()),
            application_ids: sorted(spelt.chain(row.application_id.map(|id| format!("{{{id}}}")))),
        }
    }
}

fn sorted(texts: impl Iterator<Item = String>) -> Vec<String> {
    BTreeSet::from_iter(texts).into_iter().collect()
}

fn channel_in(description: &str) -> Option<&str> {
    Some(description.strip_suffix(" channel")?.rsplit_once(", ")?.1).filter(|channel| !channel.is_empty())
}

fn feature(policy: &ProductPolicy) -> Feature {
    policy
        .value
        .parse()
        .ok()
        .filter(|_| policy.is_number)
        .map_or_else(|| Feature::Text(policy.value.clone()), Feature::Number)
}
