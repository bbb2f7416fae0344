//! Where terms live: an append-only hash-consing table, which may sit on top of a shared one.
//!
//! A term is looked for first through its newest child, which the caller has just touched. Most terms are that
//! child's only parent, so they never enter the hash table, whose every use is a cache miss in a large store.

use super::atoms::{AtomKey, Atoms};
use super::node::{HAS_MORE_PARENTS, HAS_NOT, HAS_UNION, INLINE_CHILDREN, Node, padded};
use super::{Class, Kind, Term, TermList, vocabulary};
use crate::key::{KeyInfo, PublicKey};
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};
use std::sync::{Arc, LazyLock};

#[derive(Clone)]
pub struct Terms {
    base: Option<Arc<Terms>>,
    base_len: usize,
    nodes: Vec<Node>,
    children: Vec<Term>,
    text: String,
    /// Each entry keeps its hash, so that growing the table does not visit the nodes.
    table: HashTable<(u32, Term)>,
    atoms: Atoms,
    hasher: RandomState,
    keys: HashMap<Term, KeyInfo>,
}

impl Default for Terms {
    /// A store that holds the built-in vocabulary.
    fn default() -> Self {
        static BUILT_IN: LazyLock<Terms> = LazyLock::new(|| {
            let mut terms = Terms::empty(None, RandomState::default());
            vocabulary::intern(&mut terms);
            terms
        });
        BUILT_IN.clone()
    }
}

#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(7) ^ u64::from(hash)
}

impl Terms {
    fn empty(base: Option<Arc<Terms>>, hasher: RandomState) -> Self {
        Terms {
            base_len: base.as_ref().map_or(0, |base| base.nodes.len()),
            base,
            nodes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
            table: HashTable::new(),
            atoms: Atoms::new(),
            hasher,
            keys: HashMap::default(),
        }
    }

    /// A private store on top of a shared one, which must not itself be layered.
    pub fn over(base: Arc<Terms>) -> Self {
        debug_assert!(base.base.is_none());
        let hasher = base.hasher.clone();
        Terms::empty(Some(base), hasher)
    }

    /// Forgets the private terms of a layered store, and keeps its memory.
    pub fn clear_layer(&mut self) {
        debug_assert!(self.base.is_some());
        self.nodes.clear();
        self.children.clear();
        self.text.clear();
        self.table.clear();
        self.atoms.clear();
        self.keys.clear();
    }

    /// Makes room for the terms of this much notation. Room that is never touched costs nothing.
    pub fn reserve_for(&mut self, bytes: usize) {
        const MOST_NODES: usize = 8 << 20;
        self.nodes.reserve(MOST_NODES.min(bytes / 8));
        self.table.reserve(MOST_NODES.min(bytes / 64), |(hash, _)| spread(*hash));
    }

    /// One more than the greatest handle's index.
    pub fn count(&self) -> usize {
        self.base_len + self.nodes.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Term> {
        let unclassed = (0..self.count()).map(|index| Term::new(index, Class::Ground));
        unclassed.map(|term| Term::new(term.index(), self.node(term).class(self.children(term))))
    }

    #[inline(always)]
    fn owner(&self, term: Term) -> &Terms {
        match &self.base {
            Some(base) if term.index() < self.base_len => base,
            _ => self,
        }
    }

    #[inline(always)]
    fn node(&self, term: Term) -> &Node {
        match (self.nodes.get(term.index().wrapping_sub(self.base_len)), &self.base) {
            (None, Some(base)) => &base.nodes[term.index()],
            _ => &self.nodes[term.index() - self.base_len],
        }
    }

    /// A node with the term's kind and measures, though perhaps not its content.
    #[inline(always)]
    fn outline(&self, term: Term) -> &Node {
        if term.is(Class::ShortName) { &Node::SHORT_NAME } else { self.node(term) }
    }

    #[inline(always)]
    pub fn kind(&self, term: Term) -> Kind {
        self.outline(term).kind
    }

    #[inline(always)]
    pub fn number(&self, term: Term) -> u32 {
        self.node(term).number
    }

    /// The list of names that a block's variables had where the block was first read.
    pub fn labels(&self, block: Term) -> Term {
        Term(self.node(block).number)
    }

    #[inline(always)]
    pub fn children(&self, term: Term) -> &[Term] {
        self.node(term).children().unwrap_or_else(|| self.pooled_children(term))
    }

    #[cold]
    fn pooled_children(&self, term: Term) -> &[Term] {
        &self.owner(term).children[self.node(term).in_pool()]
    }

    /// The first `N` children, filled up with `ABSENT`.
    #[inline(always)]
    pub fn parts<const N: usize>(&self, term: Term) -> [Term; N] {
        let children = self.children(term);
        std::array::from_fn(|i| children.get(i).copied().unwrap_or(Term::ABSENT))
    }

    #[inline(always)]
    pub fn child(&self, term: Term, place: usize) -> Term {
        self.children(term).get(place).copied().unwrap_or(Term::ABSENT)
    }

    /// A copy of the children, for callers that make terms while they walk them.
    #[inline(always)]
    pub fn child_list(&self, term: Term) -> TermList {
        let children = self.children(term);
        // A copy of fixed length needs no call to `memcpy`.
        let few = std::array::from_fn(|place| padded(children).get(place).copied().unwrap_or(Term::ABSENT));
        if children.len() <= INLINE_CHILDREN {
            TermList::from_buf_and_len(few, children.len())
        } else {
            children.into()
        }
    }

    #[inline(always)]
    fn bytes(&self, atom: Term) -> &[u8] {
        self.node(atom).bytes().unwrap_or_else(|| &self.owner(atom).text.as_bytes()[self.node(atom).in_pool()])
    }

    /// An atom's text. It is empty for other terms.
    pub fn text(&self, term: Term) -> &str {
        match self.node(term).bytes() {
            _ if !self.kind(term).is_atom() => "",
            Some(bytes) => str::from_utf8(bytes).unwrap_or_default(),
            None => &self.owner(term).text[self.node(term).in_pool()],
        }
    }

    /// Whether every `Var` in the term is declared inside it.
    #[inline(always)]
    pub fn is_closed(&self, term: Term) -> bool {
        self.outline(term).reach == 0
    }

    #[inline(always)]
    pub(super) fn reach(&self, term: Term) -> u32 {
        self.outline(term).reach.into()
    }

    #[inline(always)]
    pub fn has_not(&self, term: Term) -> bool {
        self.node(term).has(HAS_NOT)
    }

    pub fn has_union(&self, term: Term) -> bool {
        self.node(term).has(HAS_UNION)
    }

    #[inline(always)]
    pub fn height(&self, term: Term) -> usize {
        self.node(term).height()
    }

    /// The number of nodes with shared parts expanded.
    #[inline(always)]
    pub fn size(&self, term: Term) -> usize {
        self.node(term).size()
    }

    #[inline(always)]
    fn find(&self, hash: u32, same: impl Fn(Term) -> bool) -> Option<Term> {
        self.table.find(spread(hash), |&(known, term)| known == hash && same(term)).map(|entry| entry.1)
    }

    #[inline(always)]
    fn push(&mut self, node: Node, class: Class) -> Term {
        self.nodes.push(node);
        Term::new(self.count() - 1, class)
    }

    #[inline(always)]
    fn lookup_atom(&self, key: AtomKey, text: &str) -> Option<Term> {
        let hash = key.hash(&self.hasher);
        let same =
            |&(known, atom): &(AtomKey, Term)| known == key && (key.is_exact() || self.bytes(atom) == text.as_bytes());
        let found = self.base.as_ref().and_then(|base| base.atoms.find(hash, same));
        found.or_else(|| self.atoms.find(hash, same)).map(|entry| entry.1)
    }

    pub fn find_atom(&self, kind: Kind, text: &str) -> Option<Term> {
        self.lookup_atom(AtomKey::new(kind, text, &self.hasher), text)
    }

    pub fn atom(&mut self, kind: Kind, text: &str) -> Term {
        let key = AtomKey::new(kind, text, &self.hasher);
        self.lookup_atom(key, text).unwrap_or_else(|| {
            let (node, class) = Node::atom(kind, text, &mut self.text);
            let atom = self.push(node, class);
            self.atoms.insert_unique(key.hash(&self.hasher), (key, atom), |(key, _)| key.hash(&self.hasher));
            atom
        })
    }

    /// Interns a node just as given. The constructors in `build` keep terms in normal form.
    pub fn numbered(&mut self, kind: Kind, number: u32, children: &[Term]) -> Term {
        // The same code for each small count, so that its loops unroll.
        match *children {
            [a] => self.intern(kind, number, &[a]),
            [a, b] => self.intern(kind, number, &[a, b]),
            [a, b, c] => self.intern(kind, number, &[a, b, c]),
            [a, b, c, d] => self.intern(kind, number, &[a, b, c, d]),
            _ => self.intern(kind, number, children),
        }
    }

    #[inline(always)]
    fn is_made_of(&self, term: Term, kind: Kind, number: u32, children: &[Term]) -> bool {
        let node = self.node(term);
        node.kind == kind
            && (kind.is_block() || node.number == number)
            && if children.len() <= INLINE_CHILDREN { node.holds(children) } else { self.children(term) == children }
    }

    #[inline(always)]
    fn intern(&mut self, kind: Kind, number: u32, children: &[Term]) -> Term {
        let same = |term| self.is_made_of(term, kind, number, children);
        let newest = children.iter().copied().max();
        let (first_parent, has_more) = newest.map_or((Term::ABSENT, true), |newest| {
            (self.node(newest).first_parent, self.node(newest).has(HAS_MORE_PARENTS))
        });
        if first_parent != Term::ABSENT && self.is_made_of(first_parent, kind, number, children) {
            return first_parent;
        }
        // The base is shared, so a term made here over one of its nodes is found only through our table.
        let own = newest.and_then(|newest| newest.index().checked_sub(self.base_len));
        let first_of = own.filter(|_| first_parent == Term::ABSENT);
        let mut hash = 0;
        if first_of.is_none() {
            let mut hasher = self.hasher.build_hasher();
            hasher.write_u64(u64::from(if kind.is_block() { 0 } else { number }) << 8 | kind as u64);
            children.iter().for_each(|child| hasher.write_u32(child.0));
            hash = hasher.finish() as u32;
            let base = self.base.as_ref().filter(|_| own.is_none() && has_more);
            if let Some(term) = base.and_then(|base| base.find(hash, same)).or_else(|| self.find(hash, same)) {
                return term;
            }
        }
        let node = Node::compound(kind, number, children, self.children.len(), |child| self.outline(child));
        if children.len() > INLINE_CHILDREN {
            self.children.extend(children);
        }
        let term = self.push(node, node.class(children));
        match first_of {
            Some(place) => self.nodes[place].first_parent = term,
            None => {
                own.into_iter().for_each(|place| self.nodes[place].flags_and_size |= HAS_MORE_PARENTS);
                self.table.insert_unique(spread(hash), (hash, term), |(hash, _)| spread(*hash));
            }
        }
        term
    }

    /// The principal who holds a key.
    pub fn key(&mut self, key: PublicKey, subject: Option<String>) -> Term {
        let term = self.atom(Kind::Key, &key.fingerprint());
        self.note_key(term, KeyInfo { key, subject });
        term
    }

    fn note_key(&mut self, term: Term, info: KeyInfo) {
        let known = self.keys.entry(term).or_insert(KeyInfo { key: info.key, subject: None });
        known.subject = known.subject.take().or(info.subject);
    }

    pub fn key_info(&self, term: Term) -> Option<&KeyInfo> {
        self.base.as_ref().and_then(|base| base.keys.get(&term)).or_else(|| self.keys.get(&term))
    }

    /// Copies every term of another store. The result maps its handles, by index, to ours.
    pub fn import(&mut self, other: &Terms) -> Vec<Term> {
        let mut map: Vec<Term> = other.all().take(vocabulary::COUNT as usize).collect();
        map.reserve(other.count());
        for term in other.all().skip(map.len()) {
            let kind = other.kind(term);
            let mut children = other.child_list(term);
            children.iter_mut().for_each(|child| *child = map[child.index()]);
            map.push(match kind {
                _ if kind.is_atom() => self.atom(kind, other.text(term)),
                _ if kind.is_block() => self.numbered(kind, map[other.labels(term).index()].0, &children),
                Kind::Set => self.set(&children),
                _ => self.numbered(kind, other.number(term), &children),
            });
        }
        other.keys.iter().for_each(|(term, info)| self.note_key(map[term.index()], info.clone()));
        map
    }
}
