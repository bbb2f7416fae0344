//! A term index for long lists: a decision tree that looks as deep into conclusions as it must to tell them apart.
//!
//! A node splits its entries by the most telling place at which the goal is ground. Splits are made on first use.

use super::paths::{Path, Subject};
use foldhash::HashMap;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};
use xrml_syntax::internal::{Term, Terms};

/// A list this short is tried as it is.
const FEW: usize = 8;
/// How many entries suggest places, and on how many those are weighed.
const SUGGESTING: usize = 16;
const WEIGHED: usize = 64;
const MOST_SPLITS: usize = 64;
const DEPTH: usize = 24;

pub(super) trait Describe: Fn(u32) -> Subject {}
impl<F: Fn(u32) -> Subject> Describe for F {}

#[derive(Default)]
struct Node {
    entries: Vec<u32>,
    /// The most telling first.
    splits: OnceLock<Vec<(Path, OnceLock<Split>)>>,
}

#[derive(Default)]
struct Split {
    by_key: HashMap<Term, Node>,
    /// The entries that could have anything there.
    open: Node,
}

/// The tree of each list that has needed one, by the list's address. The lists last as long as the index.
#[derive(Default)]
pub(super) struct Trees(RwLock<HashMap<(usize, usize), Arc<Node>>>);

impl Trees {
    /// Gives `out` those of the entries that may fit the goal, and perhaps some others.
    #[inline]
    pub fn select(
        &self,
        terms: &Terms,
        entries: &[u32],
        goal: Subject,
        describe: impl Describe,
        out: &mut impl FnMut(&[u32]),
    ) {
        if entries.len() <= FEW { out(entries) } else { self.root(entries).select(terms, goal, &describe, out, 0) }
    }

    fn root(&self, entries: &[u32]) -> Arc<Node> {
        let address = (entries.as_ptr().addr(), entries.len());
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&address).cloned();
        known.unwrap_or_else(|| {
            let node = Arc::new(Node { entries: entries.into(), ..Node::default() });
            self.0.write().unwrap_or_else(PoisonError::into_inner).entry(address).or_insert(node).clone()
        })
    }
}

/// An entry whose holder is a set is filed under one member. The latest to be read is likely to be the rarest.
fn key(terms: &Terms, entry: Subject, path: &[u8]) -> Option<Term> {
    match entry.holder(terms, path) {
        Some(Term::ANYONE) => None,
        Some(holder) => terms.members(&holder).iter().copied().filter(|member| member.is_ground()).max(),
        None => entry.at(terms, path),
    }
}

impl Node {
    fn select(
        &self,
        terms: &Terms,
        goal: Subject,
        describe: &impl Describe,
        out: &mut impl FnMut(&[u32]),
        depth: usize,
    ) {
        if self.entries.len() <= FEW || depth == DEPTH {
            return out(&self.entries);
        }
        let splits = self.splits.get_or_init(|| self.places(terms, describe));
        let Some((path, split, wanted)) =
            splits.iter().find_map(|(path, split)| Some((path, split, goal.at(terms, path)?)))
        else {
            return out(&self.entries);
        };
        let split = split.get_or_init(|| self.split(terms, path, describe));
        let keys =
            if goal.holder(terms, path).is_some() { terms.members(&wanted) } else { std::slice::from_ref(&wanted) };
        for node in keys.iter().filter_map(|key| split.by_key.get(key)).chain([&split.open]) {
            node.select(terms, goal, describe, out, depth + 1);
        }
    }

    fn sample(&self, count: usize) -> impl Iterator<Item = u32> {
        self.entries.iter().copied().step_by(self.entries.len().div_ceil(count))
    }

    /// The places at which the entries differ, by how few a goal would be left with.
    fn places(&self, terms: &Terms, describe: &impl Describe) -> Vec<(Path, OnceLock<Split>)> {
        let mut paths: Vec<Path> = self.sample(SUGGESTING).flat_map(|entry| describe(entry).paths(terms)).collect();
        paths.sort_unstable();
        paths.dedup();
        let (sample, mut keys): (Vec<Subject>, _) = (self.sample(WEIGHED).map(describe).collect(), Vec::new());
        let weigh = |path: Path| {
            keys.clear();
            keys.extend(sample.iter().filter_map(|&entry| key(terms, entry, &path)));
            keys.sort_unstable();
            let alike: usize = keys.chunk_by(|a, b| a == b).map(|same| same.len() * same.len()).sum();
            let left = (sample.len() - keys.len()) * sample.len() + alike;
            (left < sample.len() * sample.len()).then_some((left, path.len(), path))
        };
        let mut weighed: Vec<_> = paths.into_iter().filter_map(weigh).collect();
        weighed.sort_unstable();
        weighed.into_iter().take(MOST_SPLITS).map(|(.., path)| (path, OnceLock::new())).collect()
    }

    fn split(&self, terms: &Terms, path: &[u8], describe: &impl Describe) -> Split {
        let mut split = Split::default();
        for &entry in &self.entries {
            match key(terms, describe(entry), path) {
                Some(key) => split.by_key.entry(key).or_default().entries.push(entry),
                None => split.open.entries.push(entry),
            }
        }
        split
    }
}
