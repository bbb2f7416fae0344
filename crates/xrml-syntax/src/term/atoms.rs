//! Finding an atom by its text. Short text is its own key, so a lookup need not visit the atom's node.

use super::{Kind, Term};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::BuildHasher;

const EXACT_BYTES: usize = 11;

/// Up to 11 bytes of text, or else a hash of it, and a last byte for the kind and the length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct AtomKey([u32; 3]);

impl AtomKey {
    #[inline(always)]
    pub fn new(kind: Kind, text: &str, hasher: &RandomState) -> AtomKey {
        let (bytes, length) = (text.as_bytes(), text.len());
        // The words may overlap. With the length they still fix the text.
        let word = |at: usize| bytes[at..].first_chunk().map_or(0, |four| u32::from_le_bytes(*four));
        let [first, second, third] = match length {
            0..4 => [bytes.iter().fold(0, |all, &byte| all << 8 | u32::from(byte)), 0, 0],
            4..8 => [word(0), word(length - 4), 0],
            8..=EXACT_BYTES => [word(0), word(4), word(length - 4) >> 8],
            _ => [hasher.hash_one(bytes) as u32, length as u32, 0],
        };
        AtomKey([first, second, third | (kind as u32) << 28 | (length.min(EXACT_BYTES + 1) as u32) << 24])
    }

    /// Whether no other text has this key.
    #[inline(always)]
    pub fn is_exact(self) -> bool {
        (self.0[2] >> 24 & 15) as usize <= EXACT_BYTES
    }

    #[inline(always)]
    pub fn hash(self, hasher: &RandomState) -> u64 {
        hasher.hash_one((u64::from(self.0[0]) << 32 | u64::from(self.0[1]), self.0[2]))
    }
}

pub(super) type Atoms = HashTable<(AtomKey, Term)>;

#[cfg(test)]
mod tests {
    use crate::term::{Kind, Terms};

    #[test]
    fn every_byte_the_length_and_the_kind_tell_atoms_apart() {
        let with_one_b =
            |length| (0..=length).map(move |at| (0..length).map(|i| if i == at { 'b' } else { '\0' }).collect());
        let texts: Vec<String> = (0..20).flat_map(with_one_b).collect();
        let mut terms = Terms::default();
        for kind in [Kind::Text, Kind::Name, Kind::Right, Kind::Text] {
            for text in &texts {
                let atom = terms.atom(kind, text);
                assert_eq!(
                    (terms.kind(atom), terms.text(atom), terms.find_atom(kind, text)),
                    (kind, &**text, Some(atom))
                );
            }
        }
    }
}
