//! The prefixes that files declare, for questions to use.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// Of the licence files and of the trust files. One that is bound in several ways has no namespace.
#[derive(Default, Clone)]
pub(crate) struct Prefixes([BTreeMap<String, Option<String>>; 2]);

impl Prefixes {
    /// Says whether that changed any.
    pub fn add(&mut self, declared: impl Iterator<Item = (String, String)>, is_trusted: bool) -> bool {
        declared.fold(false, |has_changed, (prefix, uri)| match self.0[usize::from(is_trusted)].entry(prefix) {
            Entry::Vacant(entry) => entry.insert(Some(uri)).is_some(),
            Entry::Occupied(mut entry) => entry.get_mut().take_if(|known| *known != uri).is_some() || has_changed,
        })
    }

    /// Takes the other's, where it has none of that name.
    pub fn borrow(&mut self, other: &Prefixes) {
        for (prefix, uri) in other.all() {
            self.0[0].entry(prefix).or_insert(uri);
        }
    }

    /// Those of trust files come last, and win.
    pub fn all(&self) -> impl Iterator<Item = (String, Option<String>)> {
        self.0.iter().flatten().map(|(prefix, uri)| (prefix.clone(), uri.clone()))
    }

    /// A prefix that questions can use now, and could not if a licence file declared these.
    pub fn first_clash<'d>(&self, declared: &'d [(String, String)]) -> Option<&'d str> {
        let [licensed, trusted] = &self.0;
        let clashes = |(prefix, uri): &&(String, String)| {
            !trusted.contains_key(prefix) && matches!(licensed.get(prefix), Some(Some(known)) if known != uri)
        };
        declared.iter().find(clashes).map(|(prefix, _)| prefix.as_str())
    }
}
