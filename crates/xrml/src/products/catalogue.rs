//! From the user's paths to all their rows.

use super::installations::{Placed, installations};
use super::product::Product;
use super::rows::Installation;
use super::token::{Token, TokenReader};
use crate::describe::id_spelling;
use crate::error::Error;
use crate::files::{Found, Origin, Passed, Walk};
use crate::trust::Expectations;
use std::collections::{BTreeMap, BTreeSet};
use xrml_syntax::internal::{Finding, Position, likeness, shorten};
use xrml_syntax::{Code, Setting};
use xrml_threads::internal::map;

/// What [`Validator::products`](crate::Validator::products) found.
#[derive(Debug, Default)]
pub struct Catalogue {
    products: Vec<Product>,
    unreadable: Vec<Error>,
    passed: Passed,
}

/// What is judged on its own.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Top<'p> {
    Path(usize),
    /// Of files that were given by name.
    Folder(&'p str),
    /// Of the files that the caller listed as found in a folder.
    Listed(&'p str),
}

impl Catalogue {
    pub(crate) fn of(walk: &Walk, expectations: &Expectations, has_features: bool) -> Catalogue {
        let (reader, mut unreadable) = (TokenReader::new(expectations, has_features, walk.threads()), Vec::new());
        let mut files = Vec::new();
        let read = |name: &str, bytes| Ok(reader.read(name, bytes));
        walk.stream(read, |place, Found { name, result, .. }| {
            let (input, is_named_so) = (&walk.inputs()[place], name.to_ascii_lowercase().ends_with(".xrm-ms"));
            let token = match result {
                Ok(token) => Some(token),
                Err(Error::Input(_)) if !input.is_refused() => None,
                Err(error) => {
                    unreadable.push(error);
                    if !input.is_in_folder() {
                        return;
                    }
                    None
                }
            };
            let token = token.unwrap_or(Token { is_damaged: true, ..Token::default() });
            if token.has_facts || (token.is_damaged && is_named_so) {
                files.push(Placed { place, ends: input.folder_ends(&name), name, token });
            }
        });
        let used = BTreeSet::from_iter(files.iter().map(|file| file.place));
        let passed = walk.passed(|place| used.contains(&place));
        let mut tops = BTreeMap::<_, Vec<_>>::new();
        for file in &files {
            let top = match walk.origin(file.place) {
                Origin::Path(number) => Top::Path(number),
                Origin::Named => Top::Folder(file.folder()),
                Origin::Listed => Top::Listed(file.folder_at(1)),
            };
            tops.entry(top).or_default().push(file);
        }
        let all = Vec::from_iter(tops.into_values().flat_map(|mut files| {
            files.sort_by_key(|file| &file.name);
            files.dedup_by_key(|file| &file.name);
            installations(files)
        }));
        let bytes_of = |file: &Placed| {
            let again = walk.part(&[file.place]).read(|_, bytes| Ok(bytes)).find(|found| found.name == file.name);
            again.and_then(|found| found.result.ok()).unwrap_or_default()
        };
        let rows = map(walk.threads(), &all, 1, |files| {
            let mut installation = Installation::of(files.clone());
            installation.place_bad_files(bytes_of);
            installation.products(has_features)
        });
        let mut products = Vec::from_iter(rows.into_iter().flatten());
        products
            .sort_by(|a, b| (&a.folder, &a.product, &a.activation_id).cmp(&(&b.folder, &b.product, &b.activation_id)));
        Catalogue { products, unreadable, passed }
    }

    /// Sorted by folder, name and activation id.
    pub fn products(&self) -> &[Product] {
        &self.products
    }

    /// The files and archives that could not be opened. They may hold editions.
    pub fn unreadable(&self) -> &[Error] {
        &self.unreadable
    }

    /// What the paths held besides the licence files of Windows and Office.
    pub fn passed(&self) -> Passed {
        self.passed
    }

    /// The rows with this name or activation id, in any letter case. If there is none, the error names the nearest.
    pub fn named(&self, name: &str) -> Result<Vec<&Product>, Error> {
        let (lower, id) = (name.to_lowercase(), id_spelling(name));
        let is_it = |row: &&Product| {
            row.name().is_some_and(|own| own.to_lowercase() == lower) || row.activation_id() == Some(&id)
        };
        let found = Vec::from_iter(self.products.iter().filter(is_it));
        if !found.is_empty() {
            return Ok(found);
        }
        let names = BTreeSet::from_iter(self.products.iter().filter_map(Product::name));
        let mut near = Vec::from_iter(names.into_iter().map(|own| (likeness(name, own), own)));
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        let hint =
            match Vec::from_iter(near.iter().take(3).map(|(_, own)| format!("`{}`", shorten(own, 100)))).join(", ") {
                none if none.is_empty() => "these files state no edition of Windows or Office".into(),
                nearest => format!("the nearest are {nearest}"),
            };
        let message = format!("no edition has the name or activation id `{}`", shorten(name, 100));
        let finding = Finding::new(Code::UnknownName, 0, message, hint);
        Err(xrml_syntax::Error::single(Setting::Product.name(), Position::START, *finding).into())
    }
}
