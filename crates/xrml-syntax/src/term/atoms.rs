//! What an atom is looked for by. Short text is hashed, compared and stored as one wide number.

use super::Kind;
use foldhash::quality::RandomState;
use std::hash::BuildHasher;

#[derive(Clone, Copy)]
pub(crate) struct AtomKey<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    /// The text filled up with zeros, if it fits.
    pub(super) inline: Option<[u8; 16]>,
    pub(super) hash: u32,
}

/// Two reads that may overlap, since a copy of unknown length would be a call.
#[inline(always)]
fn padded(bytes: &[u8]) -> Option<u128> {
    let length = bytes.len();
    Some(match length {
        0..4 => bytes.iter().rfold(0, |all, &byte| all << 8 | u64::from(byte)).into(),
        4..=8 => {
            let [first, last] =
                [bytes.first_chunk()?, bytes.last_chunk()?].map(|four| u64::from(u32::from_le_bytes(*four)));
            (first | last << (8 * (length - 4))).into()
        }
        9..=16 => {
            let [first, last] = [bytes.first_chunk()?, bytes.last_chunk()?].map(|eight| u64::from_le_bytes(*eight));
            u128::from(first) | u128::from(last >> (8 * (16 - length))) << 64
        }
        _ => return None,
    })
}

impl<'a> AtomKey<'a> {
    #[inline(always)]
    pub(super) fn new(kind: Kind, text: &'a str, hasher: &RandomState) -> Self {
        let inline = padded(text.as_bytes());
        let hash = inline.map_or_else(|| hasher.hash_one(text), |inline| hasher.hash_one(inline));
        AtomKey { kind, text, inline: inline.map(u128::to_le_bytes), hash: hash as u32 ^ kind as u32 }
    }
}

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
