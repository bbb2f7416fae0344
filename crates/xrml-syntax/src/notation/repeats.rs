//! The parts that stand several times in converted files, so that a `let` can name each once.

use super::lexer::is_word;
use super::{Names, Printer, Slot};
use crate::content::Content;
use crate::term::{Kind, Term, Terms, name};
use foldhash::HashMap;
use std::collections::BTreeMap;

/// A part wider than a line is named if it stands twice.
const WIDE: usize = 100;
/// A narrower one is easier to read in place, unless one file holds it this often.
const OFTEN: usize = 3;
const NARROWEST: usize = 48;

pub(super) struct Repeat {
    pub name: String,
    /// The first file that holds it, and its term there.
    pub file: usize,
    pub term: Term,
}

pub(super) struct Repeats {
    /// Each comes after those that it holds.
    pub definitions: Vec<Repeat>,
    /// For each file, the names of its terms.
    pub names: Vec<HashMap<Term, String>>,
}

/// Each file that holds a part, with the term there and how often it stands.
type Holders = Vec<(usize, Term, usize)>;

fn can_be_named(terms: &Terms, term: Term) -> bool {
    let has_own_form = || matches!(terms.child(term, 0), name::VALIDITY_INTERVAL | name::VALIDITY_TIME_PERIODIC);
    match terms.kind(term) {
        Kind::Element => terms.is_closed(term) && terms.children(term).len() > 1 && !has_own_form(),
        Kind::Grant => terms.is_closed(term),
        _ => false,
    }
}

pub(super) fn slot_of(terms: &Terms, part: Term) -> Slot {
    if terms.kind(part) == Kind::Grant { Slot::Grant } else { Slot::Content }
}

/// By the terms of one store for all the files, in which a part comes before whatever holds it.
fn tally(files: &[&Content]) -> BTreeMap<usize, Holders> {
    let (mut common, mut tallies) = (Terms::default(), BTreeMap::<usize, Holders>::new());
    for (place, file) in files.iter().enumerate() {
        let terms = &file.terms;
        let map = (files.len() > 1).then(|| common.import(terms));
        let mut count = |part: Term| {
            if !can_be_named(terms, part) {
                return terms.kind(part) != Kind::Encrypted;
            }
            let index = map.as_ref().map_or(part, |map| map[part.index()]).index();
            let holders = tallies.entry(index).or_default();
            let is_new = holders.is_empty();
            match holders.last_mut() {
                Some((holder, _, times)) if *holder == place => *times += 1,
                _ => holders.push((place, part, 1)),
            }
            is_new
        };
        for issued in file.licenses.iter().flat_map(|license| file.grants_of(license)) {
            terms.children(issued.grant).iter().for_each(|&part| terms.walk(part, &mut count));
        }
    }
    tallies
}

impl Repeats {
    pub fn of(files: &[&Content], names: &Names) -> Repeats {
        let mut repeats = Repeats { definitions: Vec::new(), names: vec![HashMap::default(); files.len()] };
        let mut numbers = HashMap::<&str, usize>::default();
        for holders in tally(files).into_values() {
            let (file, term, times) = holders[0];
            if holders.len() == 1 && times == 1 {
                continue;
            }
            let terms = &files[file].terms;
            let width = Printer::new(terms, names).value(term, slot_of(terms, term)).width;
            if width <= WIDE && (width < NARROWEST || holders.iter().all(|&(.., times)| times < OFTEN)) {
                continue;
            }
            let stem = if terms.kind(term) == Kind::Grant { "grant" } else { terms.local_name(terms.child(term, 0)) };
            let stem = if is_word(stem) && stem.is_ascii() && stem.len() <= 40 { stem } else { "part" };
            let number = numbers.entry(stem).and_modify(|number| *number += 1).or_insert(1);
            let name = format!("{stem}_{number}");
            holders.iter().for_each(|&(holder, term, _)| drop(repeats.names[holder].insert(term, name.clone())));
            repeats.definitions.push(Repeat { name, file, term });
        }
        repeats
    }
}
