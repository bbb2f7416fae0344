//! Words that nearly match: the slips that people make in a name or an id, and an index to find them by.

use foldhash::quality::FixedState;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use xrml_syntax::internal::{Kind, Term, Terms};

/// Longer text is data, and nobody types it.
const LONGEST_WORD: usize = 200;
/// Shorter words that differ in a letter are more likely two words.
const TYPO_LENGTHS: std::ops::RangeInclusive<usize> = 4..=40;
/// Of the words near one word.
const MOST_NEAR: usize = 16;

/// A small way in which two terms differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Slip {
    LetterCase,
    Braces,
    Spaces,
    Namespace,
    /// The same conditions, in another order.
    Order,
    /// One letter is missing, added, changed or swapped. Another digit makes another name.
    Typo,
}

/// What a term that is one word spells: an atom, a name, or an element with nothing in it.
pub(crate) fn word(terms: &Terms, term: Term) -> Option<&str> {
    match (terms.kind(term), terms.children(term)) {
        (Kind::Key, _) => None,
        (Kind::QName, _) => Some(terms.local_name(term)),
        (Kind::Element, &[name]) => Some(terms.local_name(name)),
        (kind, _) => kind.is_atom().then(|| terms.text(term)),
    }
    .filter(|word| (1..=LONGEST_WORD).contains(&word.len()))
}

fn is_brace(c: char) -> bool {
    matches!(c, '{' | '}')
}

fn folded(word: &str) -> SmallVec<[char; 64]> {
    word.chars().filter(|&c| !is_brace(c) && !c.is_whitespace()).flat_map(char::to_lowercase).collect()
}

/// Whether it is the name of an element, and whether it is text. Only words of one class can stand for each other.
fn class(terms: &Terms, term: Term) -> (bool, bool) {
    (terms.kind(term) == Kind::QName, terms.kind(term) == Kind::Text)
}

/// The word, then the word without each of its letters.
fn keys(word: &str, term: Term, terms: &Terms, mut each: impl FnMut(u32)) {
    let (letters, (is_name, is_text)) = (folded(word), class(terms, term));
    let with_typos = !is_text;
    let hash = |left_out: usize| {
        let kept = letters.iter().enumerate().filter(|&(place, _)| place != left_out);
        FixedState::default().hash_one(kept.fold(u64::from(is_name) + 2 * u64::from(is_text), |sum, (_, &c)| {
            sum.wrapping_mul(1_000_003) ^ u64::from(c)
        })) as u32
    };
    each(hash(usize::MAX));
    if with_typos && TYPO_LENGTHS.contains(&letters.len()) {
        (0..letters.len()).filter(|&place| !letters[place].is_numeric()).for_each(|place| each(hash(place)));
    }
}

fn is_typo(a: &[char], b: &[char]) -> bool {
    let start = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let end = a[start..].iter().rev().zip(b[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (ours, theirs) = (&a[start..a.len() - end], &b[start..b.len() - end]);
    let is_one_edit =
        (ours.len() <= 1 && theirs.len() <= 1) || matches!((ours, theirs), ([w, x], [y, z]) if (w, x) == (z, y));
    is_one_edit && TYPO_LENGTHS.contains(&a.len().max(b.len())) && !ours.iter().chain(theirs).any(|c| c.is_numeric())
}

/// How two different words nearly match, if they do.
pub(crate) fn slip(terms: &Terms, pair: [Term; 2]) -> Option<Slip> {
    let (a, b) = (word(terms, pair[0])?, word(terms, pair[1])?);
    let without = |word: &str, is_dropped: fn(char) -> bool| word.replace(is_dropped, "").to_lowercase();
    let (ours, theirs) = (folded(a), folded(b));
    Some(if ours != theirs {
        // In a vendor's text, such as a hexadecimal id, one letter tells two things apart.
        (terms.kind(pair[0]) != Kind::Text && is_typo(&ours, &theirs)).then_some(Slip::Typo)?
    } else if a == b {
        Slip::Namespace
    } else if a.to_lowercase() == b.to_lowercase() {
        Slip::LetterCase
    } else if without(a, is_brace) == without(b, is_brace) {
        Slip::Braces
    } else {
        Slip::Spaces
    })
}

/// The words of a store, by hashes that nearly matching words share.
#[derive(Clone)]
pub(crate) struct Spellings {
    entries: Vec<(u32, Term)>,
    /// Those of the words that were added to the store since.
    later: BTreeSet<(u32, Term)>,
    /// For each term of the store, whether it shares a hash with another. Most do not.
    has_neighbours: Vec<bool>,
}

impl Spellings {
    pub fn of(terms: &Terms) -> Spellings {
        let kinds = [Kind::Text, Kind::Name, Kind::Uri, Kind::Property, Kind::Right, Kind::QName, Kind::Element];
        let mut entries = Vec::new();
        for (term, word) in terms.of_kinds(kinds).filter_map(|term| Some((term, word(terms, term)?))) {
            keys(word, term, terms, |key| entries.push((key, term)));
        }
        entries.sort_unstable();
        entries.dedup();
        let mut has_neighbours = vec![false; terms.count()];
        for sharing in entries.chunk_by(|a, b| a.0 == b.0).filter(|sharing| sharing.len() > 1) {
            sharing.iter().for_each(|(_, term)| has_neighbours[term.index()] = true);
        }
        Spellings { entries, later: BTreeSet::new(), has_neighbours }
    }

    pub fn extend(&mut self, terms: &Terms, added: impl Iterator<Item = Term>) {
        for (term, word) in added.filter_map(|term| Some((term, word(terms, term)?))) {
            keys(word, term, terms, |key| {
                let first = self.entries.get(self.entries.partition_point(|entry| entry.0 < key));
                first
                    .filter(|entry| entry.0 == key)
                    .iter()
                    .for_each(|entry| self.has_neighbours[entry.1.index()] = true);
                self.later.insert((key, term));
            });
        }
    }

    /// The other words that a slip would make of this one. `terms` may be layered on the store.
    pub fn near(&self, terms: &Terms, term: Term) -> Vec<Term> {
        let mut near = Vec::new();
        if self.has_neighbours.get(term.index()) == Some(&false) {
            return near;
        }
        keys(word(terms, term).unwrap_or_default(), term, terms, |key| {
            let from = &self.entries[self.entries.partition_point(|entry| entry.0 < key)..];
            let has_key = |entry: &&(u32, Term)| entry.0 == key;
            let later = self.later.range((key, Term::ABSENT)..).take_while(has_key);
            near.extend(from.iter().take_while(has_key).chain(later).take(MOST_NEAR).map(|entry| entry.1));
        });
        near.sort_unstable();
        near.dedup();
        near.retain(|&other| {
            other != term && class(terms, other) == class(terms, term) && slip(terms, [other, term]).is_some()
        });
        near.truncate(MOST_NEAR);
        near
    }
}
