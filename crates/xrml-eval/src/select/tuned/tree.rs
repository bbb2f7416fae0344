//! A discrimination tree. A node splits its entries by their keys at one place, and a goal visits only the children
//! whose keys it has there. Which places tell a node's entries apart, and each split, is worked out on first use.

use super::places::Place;
use foldhash::quality::RandomState;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use xrml_syntax::internal::ProbeTable;

/// How many entries suggest places, and on how many those are weighed.
const SUGGESTING: usize = 16;
const WEIGHED: usize = 64;
const MOST_SPLITS: usize = 64;
const DEPTH: usize = 24;
/// A split for which a goal has no more keys than this comes before any other.
const FEW_KEYS: usize = 16;
/// Marks a place in `Split::nodes`, as opposed to a lone entry.
const NODE: u32 = 1 << 31;

pub(super) type Keys = SmallVec<[u32; 4]>;

pub(super) trait Entries: Copy {
    fn places(self, entry: u32) -> Vec<Place>;
    /// The entry is worth trying only for a goal that has one of these keys. If there are none, it is for any goal.
    fn keys(self, entry: u32, place: &Place) -> Keys;
}

pub(super) trait Visitor {
    /// A list this short is taken as it is.
    fn few(&self) -> usize;
    /// The goal's keys, if it has some there, and if finding them costs no more than trying so many entries.
    fn keys(&mut self, place: &Place, most: usize) -> Option<Keys>;
    /// A long list comes with a number that no other has.
    fn take(&mut self, entries: &[u32], serial: Option<u64>);
    /// The same for the only entry that has some key in a split.
    fn take_lone(&mut self, entry: u32, place: &Place, split: &Split);
}

#[derive(Default, Clone)]
pub(super) struct Node {
    entries: SmallVec<[u32; 4]>,
    plan: OnceLock<Box<Plan>>,
}

#[derive(Clone)]
struct Plan {
    serial: u64,
    /// How many entries it was made for.
    size: usize,
    /// The most telling first.
    splits: Vec<(Place, OnceLock<Split>)>,
}

#[derive(Default, Clone)]
pub(super) struct Split {
    /// No two keys have the same hash.
    by_key: ProbeTable,
    seed: u32,
    nodes: Vec<Node>,
    /// The entries with no key.
    open: Node,
}

/// The way down to a node.
struct Trail<'a> {
    place: &'a Place,
    above: Option<&'a Trail<'a>>,
}

impl Node {
    pub fn of(entries: impl Iterator<Item = u32>) -> Node {
        Node { entries: entries.collect(), plan: OnceLock::new() }
    }

    /// Files a new entry in each split that has been made. A node that has doubled is planned again, when it is next visited.
    pub fn insert(&mut self, entry: u32, entries: impl Entries) {
        self.entries.push(entry);
        if self.plan.get().is_some_and(|plan| self.entries.len() > 2 * plan.size) {
            self.plan.take();
        }
        for (place, split) in self.plan.get_mut().into_iter().flat_map(|plan| &mut plan.splits) {
            if let Some(split) = split.get_mut() {
                split.add(entry, entries.keys(entry, place), |node| node.insert(entry, entries));
            }
        }
    }

    pub fn visit(&self, entries: impl Entries, visitor: &mut impl Visitor) {
        self.visit_below(None, entries, visitor);
    }

    fn visit_below(&self, above: Option<&Trail>, entries: impl Entries, visitor: &mut impl Visitor) {
        if self.entries.len() <= visitor.few() {
            return visitor.take(&self.entries, None);
        }
        let plan = self.plan.get_or_init(|| self.plan(above, entries));
        let mut first_with = |most| plan.splits.iter().find_map(|split| Some((split, visitor.keys(&split.0, most)?)));
        let Some(((place, split), keys)) = first_with(FEW_KEYS).or_else(|| first_with(self.entries.len())) else {
            return visitor.take(&self.entries, Some(plan.serial));
        };
        let (split, trail) = (split.get_or_init(|| self.split(place, entries)), Trail { place, above });
        for child in keys.iter().filter_map(|&key| split.child(key)) {
            match child.checked_sub(NODE) {
                Some(node) => split.nodes[node as usize].visit_below(Some(&trail), entries, visitor),
                None => visitor.take_lone(child, place, split),
            }
        }
        split.open.visit_below(Some(&trail), entries, visitor);
    }

    /// The split by whole conclusions, once it has been made.
    pub fn by_whole(&self) -> Option<&Split> {
        self.plan.get()?.splits.first().filter(|(place, _)| *place == Place::Whole)?.1.get()
    }

    fn sample(&self, count: usize) -> impl Iterator<Item = u32> {
        self.entries.iter().copied().step_by(self.entries.len().div_ceil(count))
    }

    /// The places at which the entries differ, by how few a goal would be left with.
    fn plan(&self, above: Option<&Trail>, entries: impl Entries) -> Box<Plan> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let used = Vec::from_iter(std::iter::successors(above, |trail| trail.above).map(|trail| trail.place));
        let mut places: Vec<Place> = self.sample(SUGGESTING).flat_map(|entry| entries.places(entry)).collect();
        places.sort_unstable();
        places.dedup();
        places.retain(|place| used.len() < DEPTH && !used.contains(&place));
        let (sample, mut keys) = (Vec::from_iter(self.sample(WEIGHED)), Vec::new());
        let weigh = |place: Place| {
            keys.clear();
            keys.extend(sample.iter().filter_map(|&entry| entries.keys(entry, &place).first().copied()));
            keys.sort_unstable();
            let alike: usize = keys.chunk_by(|a, b| a == b).map(|same| same.len() * same.len()).sum();
            let left = (sample.len() - keys.len()) * sample.len() + alike;
            // No sample shows how much better the whole is than a part that differs nearly as often.
            let rank = (place != Place::Whole, left, place.cost());
            (left < sample.len() * sample.len() || place.may_rule_out_all()).then_some((rank, place))
        };
        let mut weighed: Vec<_> = places.into_iter().filter_map(weigh).collect();
        weighed.sort_unstable();
        let splits = weighed.into_iter().take(MOST_SPLITS).map(|(.., place)| (place, OnceLock::new())).collect();
        Box::new(Plan { serial: SERIAL.fetch_add(1, Ordering::Relaxed), size: self.entries.len(), splits })
    }

    fn split(&self, place: &Place, entries: impl Entries) -> Split {
        let mut split = Split { seed: RandomState::default().hash_one(()) as u32, ..Split::default() };
        if *place == Place::Whole {
            split.by_key.reserve(self.entries.len());
        }
        self.entries
            .iter()
            .for_each(|&entry| split.add(entry, entries.keys(entry, place), |node| node.entries.push(entry)));
        split
    }
}

impl Split {
    fn hash(&self, key: u32) -> u32 {
        let mixed = (key ^ self.seed).wrapping_mul(0x85eb_ca6b);
        (mixed ^ mixed >> 15).wrapping_mul(0xc2b2_ae35)
    }

    fn child(&self, key: u32) -> Option<u32> {
        self.by_key.with_hash(self.hash(key)).next()
    }

    pub fn prefetch(&self, key: u32) {
        self.by_key.prefetch(self.hash(key));
    }

    pub fn lone_entry(&self, key: u32) -> Option<u32> {
        self.child(key).filter(|&child| child < NODE)
    }
    fn add(&mut self, entry: u32, keys: Keys, mut add_to: impl FnMut(&mut Node)) {
        if keys.is_empty() {
            add_to(&mut self.open);
        }
        for key in keys {
            match self.child(key) {
                None => self.by_key.insert(self.hash(key), entry),
                Some(node @ NODE..) => add_to(&mut self.nodes[(node - NODE) as usize]),
                Some(first) => {
                    self.by_key.replace(self.hash(key), first, NODE + self.nodes.len() as u32);
                    self.nodes.push(Node::of([first, entry].into_iter()));
                }
            }
        }
    }
}
