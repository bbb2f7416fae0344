//! Numbers grouped by a term. Most groups have one member, which is then found with one read.

use xrml_syntax::internal::Term;

/// Marks a slot that holds a place in `lists`, and not a member.
const LIST: u32 = 1 << 31;

pub(crate) struct Groups {
    /// By the term's index.
    slots: Vec<u32>,
    /// Each list follows its length. The first is empty.
    lists: Vec<u32>,
}

impl Groups {
    pub(super) fn new(entries: &[u32], key: impl Fn(u32) -> Term) -> Groups {
        let keys: Vec<Term> = entries.iter().map(|&entry| key(entry)).collect();
        let mut slots = vec![0u32; keys.iter().max().map_or(0, |most| most.index() + 1)];
        keys.iter().for_each(|key| slots[key.index()] += 1);
        let mut room = 1;
        for slot in &mut slots {
            (*slot, room) = match *slot {
                0 => (LIST, room),
                1 => (0, room),
                count => (LIST | room, room + count + 1),
            };
        }
        let mut lists = vec![0; room as usize];
        for (&entry, key) in entries.iter().zip(&keys) {
            match slots[key.index()].checked_sub(LIST).map(|start| &mut lists[start as usize..]) {
                None => slots[key.index()] = entry,
                Some(list) => {
                    list[0] += 1;
                    list[list[0] as usize] = entry;
                }
            }
        }
        Groups { slots, lists }
    }

    #[inline]
    pub fn get(&self, key: Term) -> &[u32] {
        match self.slots.get(key.index()) {
            None => &[],
            Some(only @ ..LIST) => std::slice::from_ref(only),
            Some(slot) => {
                let list = &self.lists[(slot - LIST) as usize..];
                &list[1..=list[0] as usize]
            }
        }
    }

    #[inline]
    pub fn prefetch(&self, key: Term) {
        prefetch_index::prefetch_index(&self.slots, key.index());
    }

    /// The groups that have several members.
    pub fn lists_mut(&mut self) -> impl Iterator<Item = &mut [u32]> {
        let mut rest = &mut self.lists[1..];
        std::iter::from_fn(move || {
            let length = *rest.split_off_first_mut()?;
            rest.split_off_mut(..length as usize)
        })
    }
}
