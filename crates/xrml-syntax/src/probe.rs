//! A hash table that can start to load an entry before it is needed.
//!
//! In a large table a lookup is a cache miss, and misses that overlap cost a tenth of those that do not. `hashbrown`
//! takes two misses for a lookup, and cannot be asked ahead.

use prefetch_index::prefetch_index;

/// Fresh memory is dear, so a table goes through few sizes while its spare room is small.
const FAST_GROWTH_UNTIL: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry {
    hash: u32,
    id: u32,
}

/// Not zero, since reading a fresh page of zeros and then writing it takes two page faults.
const VACANT: Entry = Entry { hash: u32::MAX, id: u32::MAX };

/// Numbers that stand for keys which are kept elsewhere, by those keys' hashes.
///
/// It probes linearly. Entries lie in the order of their hashes, so growth copies them in order.
#[derive(Clone, Default)]
pub struct ProbeTable {
    slots: Vec<Entry>,
    count: usize,
}

impl ProbeTable {
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, place: usize) -> usize {
        if place + 1 == self.slots.len() { 0 } else { place + 1 }
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        prefetch_index(&self.slots, self.home(hash));
    }

    /// The numbers that were inserted with this hash.
    #[inline(always)]
    pub fn with_hash(&self, hash: u32) -> WithHash<'_> {
        WithHash { table: self, hash, place: self.home(hash) }
    }

    #[inline(always)]
    pub fn insert(&mut self, hash: u32, id: u32) {
        if self.count * 8 >= self.slots.len() * 5 {
            self.reserve((self.count * if self.count < FAST_GROWTH_UNTIL { 4 } else { 2 }).max(8));
        }
        self.overwrite(VACANT, Entry { hash, id });
        self.count += 1;
    }

    /// `old` must be there, with this hash.
    pub fn replace(&mut self, hash: u32, old: u32, id: u32) {
        self.overwrite(Entry { hash, id: old }, Entry { hash, id });
    }

    #[inline(always)]
    fn overwrite(&mut self, old: Entry, new: Entry) {
        let mut place = self.home(new.hash);
        while self.slots[place] != old {
            place = self.after(place);
        }
        self.slots[place] = new;
    }

    /// Makes room for this many entries in all.
    #[cold]
    pub fn reserve(&mut self, entries: usize) {
        // A search ends at a vacant slot, so even the smallest table must grow before it is full.
        let length = entries.max(4) * 8 / 5 + 1;
        if length > self.slots.len() {
            let old = std::mem::replace(&mut self.slots, vec![VACANT; length]);
            old.into_iter().filter(|&entry| entry != VACANT).for_each(|entry| self.overwrite(VACANT, entry));
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.count) > 0 {
            self.slots.fill(VACANT);
        }
    }
}

pub struct WithHash<'a> {
    table: &'a ProbeTable,
    hash: u32,
    place: usize,
}

impl Iterator for WithHash<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        loop {
            let entry = self.table.slots.get(self.place).filter(|entry| entry.id != VACANT.id)?;
            self.place = self.table.after(self.place);
            if entry.hash == self.hash {
                return Some(entry.id);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_found_through_collisions_growth_and_the_end_of_the_table() {
        let hash = |id: u32| [0, u32::MAX, id.wrapping_mul(0x9e37_79b9)][id as usize % 3];
        let holds = |table: &ProbeTable, id| table.with_hash(hash(id)).any(|found| found == id);
        let mut table = ProbeTable::default();
        table.reserve(0);
        for id in 0..300 {
            assert!(!holds(&table, id));
            table.insert(hash(id), id);
            assert!((0..=id).all(|earlier| holds(&table, earlier)));
        }
        table.replace(hash(1), 1, 301);
        assert_eq!([1, 301].map(|id| holds(&table, id)), [false, true]);
        table.clear();
        assert!(!holds(&table, 7));
    }
}
