//! What printed text calls namespaces and keys.

use super::lexer::is_word;
use super::parser::QuestionScope;
use crate::content::Content;
use crate::known_keys::KnownKey;
use crate::term::{Kind, Terms, namespace};
use foldhash::{HashMap, HashSet};
use std::collections::{BTreeMap, BTreeSet};

const SHORTEST_FINGERPRINT: usize = 8;

#[derive(Debug, Default, Clone)]
pub struct Names {
    by_prefix: BTreeMap<String, String>,
    by_namespace: HashMap<String, String>,
    /// A `let` name for each fingerprint that has one.
    keys: HashMap<String, String>,
    /// `let` names. A plain name with the same text is quoted, so that it cannot pass for one.
    reserved: HashSet<String>,
    /// When there are some, a key without a name is shortened as far as these allow.
    fingerprints: Vec<String>,
    /// The prefixes that patterns use, with their namespaces, and the namespaces that need a prefix.
    in_patterns: BTreeSet<(String, String)>,
    needed: BTreeSet<String>,
}

/// The namespaces of the element names in a store, and the prefixes that its patterns use.
fn namespaces_in(terms: &Terms, mut note: impl FnMut(Option<&str>, &str)) {
    for term in terms.of_kinds([Kind::Element, Kind::Attribute, Kind::Binder, Kind::XPath]) {
        let first = terms.child(term, 0);
        match terms.kind(term) {
            Kind::Attribute if terms.namespace_of(first).is_empty() => {}
            Kind::Element | Kind::Attribute | Kind::Binder => note(None, terms.namespace_of(first)),
            Kind::XPath => terms.children(term)[2..].iter().for_each(|&pair| {
                let [prefix, uri] = terms.parts(pair);
                note(Some(terms.text(prefix)), terms.text(uri));
            }),
            _ => {}
        }
        let values = terms.children(term).iter().skip(1).filter(|_| terms.kind(term) == Kind::Element);
        values.filter(|&&v| terms.kind(v) == Kind::QName).for_each(|&v| note(None, terms.namespace_of(v)));
    }
}

impl Names {
    /// Names for writing files out again: their own prefixes where those do not clash.
    pub fn for_files(files: &[&Content]) -> Self {
        let declared = files.iter().flat_map(|file| &file.prefixes).map(|(prefix, uri)| (&**prefix, &**uri));
        let mut names = Names::default();
        files.iter().for_each(|file| _ = names.note_namespaces(&file.terms));
        names.bind_all(declared.collect(), |_| true);
        names
    }

    /// Names for answers. Whatever they print reads back in `scope`, which gains any prefix that had to be made up.
    pub fn for_questions(terms: &Terms, scope: &mut QuestionScope) -> Self {
        let mut names = Names::default();
        names.note_namespaces(terms);
        names.bind_again(scope);
        let lets: BTreeMap<_, _> = scope.lets.iter().collect();
        for (name, &value) in lets {
            names.reserved.insert(name.clone());
            if terms.kind(value) == Kind::Key {
                names.keys.entry(terms.text(value).into()).or_insert_with(|| name.clone());
            }
        }
        names.fingerprints = fingerprints_in([terms]);
        scope.fingerprints = Some(names.fingerprints.clone());
        names
    }

    /// Takes in the keys and namespaces of terms that were added. Says whether prefixes must be bound again.
    pub fn note(&mut self, added: &Terms, scope: &mut QuestionScope) -> bool {
        for fingerprint in fingerprints_in([added]) {
            for sorted in [&mut self.fingerprints, scope.fingerprints.get_or_insert_default()] {
                sorted
                    .binary_search(&fingerprint)
                    .err()
                    .into_iter()
                    .for_each(|place| sorted.insert(place, fingerprint.clone()));
            }
        }
        self.note_namespaces(added)
    }

    /// `scope` has the prefixes that files declare, and gains any that had to be made up.
    pub fn bind_again(&mut self, scope: &mut QuestionScope) {
        let mut declared: Vec<_> = scope.prefixes.iter().filter_map(|(p, uri)| Some((&**p, uri.as_deref()?))).collect();
        declared.sort_unstable();
        self.bind_all(declared, |prefix| !matches!(scope.prefixes.get(prefix), Some(None)));
        scope.prefixes.extend(self.by_prefix.iter().map(|(prefix, uri)| (prefix.clone(), Some(uri.clone()))));
    }

    /// Says whether any is new.
    fn note_namespaces(&mut self, terms: &Terms) -> bool {
        let mut is_new = false;
        namespaces_in(terms, |prefix, uri| {
            is_new |= match prefix {
                Some(prefix) => self.in_patterns.insert((prefix.to_owned(), uri.to_owned())),
                None => !self.needed.contains(uri) && self.needed.insert(uri.to_owned()),
            }
        });
        is_new
    }

    fn bind_all(&mut self, declared: Vec<(&str, &str)>, is_usable: impl Fn(&str) -> bool) {
        let (in_patterns, needed, mut names) = (&self.in_patterns, &self.needed, Names::default());
        // A standard prefix wins over a file's second prefix for the same namespace.
        let standard = declared.iter().copied().filter(|pair| namespace::BUILT_IN.contains(pair));
        let patterns = in_patterns.iter().map(|(prefix, uri)| (&**prefix, &**uri));
        let offers = [("xml", namespace::XML)].into_iter().chain(standard).chain(declared.iter().copied());
        for (prefix, uri) in offers.chain(patterns).chain(namespace::BUILT_IN) {
            // An element must not be printed like the built-in name of a key.
            let is_free = prefix != "xmlns" && !KnownKey::resembles_prefix(prefix);
            if is_word(prefix) && is_free && is_usable(prefix) && !names.by_prefix.contains_key(prefix) {
                names.bind(prefix, uri);
            }
        }
        let mut made_up = (1..).map(|number| format!("ns{number}"));
        for uri in needed.iter().map(String::as_str).chain(namespace::BUILT_IN.map(|(_, uri)| uri)) {
            if !names.by_namespace.contains_key(uri) {
                let prefix = made_up.find(|prefix| is_usable(prefix) && !names.by_prefix.contains_key(prefix));
                names.bind(&prefix.unwrap_or_default(), uri);
            }
        }
        (self.by_prefix, self.by_namespace) = (names.by_prefix, names.by_namespace);
    }

    fn bind(&mut self, prefix: &str, uri: &str) {
        self.by_prefix.insert(prefix.into(), uri.into());
        self.by_namespace.entry(uri.into()).or_insert_with(|| prefix.into());
    }

    /// Gives a short `let` name to every key in the files that has no built-in one.
    pub(super) fn name_keys(&mut self, files: &[&Content]) {
        let all = fingerprints_in(files.iter().map(|file| &file.terms));
        for fingerprint in all.iter().filter(|fingerprint| KnownKey::name_of(fingerprint).is_none()) {
            let name = format!("key_{}", unambiguous(fingerprint, &all));
            self.reserved.insert(name.clone());
            self.keys.insert(fingerprint.clone(), name);
        }
    }

    pub(super) fn reserve(&mut self, name: &str) {
        self.reserved.insert(name.into());
    }

    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.by_prefix.iter().map(|(prefix, uri)| (&**prefix, &**uri))
    }

    pub fn prefix_of(&self, uri: &str) -> &str {
        self.by_namespace.get(uri).map_or("ns", |prefix| prefix)
    }

    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        self.by_prefix.get(prefix).map(String::as_str)
    }

    /// Its `let` name, else its built-in one.
    pub fn name_of_key(&self, fingerprint: &str) -> Option<&str> {
        self.keys.get(fingerprint).map(String::as_str).or_else(|| KnownKey::name_of(fingerprint))
    }

    pub(super) fn shortened<'a>(&self, fingerprint: &'a str) -> &'a str {
        match self.fingerprints.binary_search_by(|known| known.as_str().cmp(fingerprint)) {
            Ok(_) => unambiguous(fingerprint, &self.fingerprints),
            Err(_) => fingerprint,
        }
    }

    pub(super) fn is_reserved(&self, word: &str) -> bool {
        self.reserved.contains(word)
    }
}

fn fingerprints_in<'a>(stores: impl IntoIterator<Item = &'a Terms>) -> Vec<String> {
    let keys = |terms: &'a Terms| terms.of_kinds([Kind::Key]).map(move |t| terms.text(t));
    stores.into_iter().flat_map(keys).collect::<BTreeSet<_>>().into_iter().map(str::to_owned).collect()
}

/// The shortest start of a fingerprint, but not a very short one, that no other in the sorted list shares.
pub fn unambiguous<'a>(fingerprint: &'a str, sorted: &[String]) -> &'a str {
    let place = sorted.partition_point(|known| known.as_str() < fingerprint);
    let neighbours = sorted[place.saturating_sub(1)..].iter().take(3).filter(|known| *known != fingerprint);
    let shared =
        neighbours.map(|known| known.bytes().zip(fingerprint.bytes()).take_while(|(a, b)| a == b).count()).max();
    fingerprint.get(..SHORTEST_FINGERPRINT.max(shared.unwrap_or(0) + 1)).unwrap_or(fingerprint)
}
