//! Loading early what is about to be read or interned, so that cache misses overlap. Nothing here changes a store.

use super::atoms::AtomKey;
use super::intern::Identity;
use super::node::INLINE_CHILDREN;
use super::{Kind, Term, Terms};
use prefetch_index::prefetch_index;

impl Terms {
    /// Starts to load a term that is about to be read.
    #[inline(always)]
    pub fn prefetch(&self, term: Term) {
        prefetch_index(&self.shared().nodes, term.index());
    }

    /// Starts to load what interning this atom will read first.
    #[inline(always)]
    pub(crate) fn prefetch_atom<'a>(&self, kind: Kind, text: &'a str) -> AtomKey<'a> {
        let key = AtomKey::new(kind, text, &self.hasher);
        self.shared().atoms.prefetch(key.hash);
        key
    }

    /// Starts to load the atom itself, if it is likely to be there.
    #[inline(always)]
    pub(crate) fn prefetch_keyed(&self, key: &AtomKey) {
        self.shared().atoms.with_hash(key.hash).next().into_iter().for_each(|atom| self.prefetch(Term(atom)));
    }

    /// Starts to load what interning `model` with other children will read first, and gives that term's hash.
    #[inline(always)]
    pub fn prefetch_like(&self, model: Term, children: [Term; INLINE_CHILDREN]) -> u32 {
        let identity = Identity::like(self.node(model), children);
        let hash = self.hash(identity);
        self.shared().table.prefetch(hash);
        identity.anchor().into_iter().for_each(|anchor| self.prefetch(anchor));
        hash
    }

    /// Starts to load the term with this hash, if there is one, and gives it.
    #[inline(always)]
    pub fn prefetch_hashed(&self, hash: u32) -> Option<Term> {
        self.shared().table.with_hash(hash).next().map(Term).inspect(|&term| self.prefetch(term))
    }
}
