//! Where terms live: an append-only hash-consing table, which may sit on top of a shared one.

use super::node::{HAS_NOT, HAS_UNION, INLINE_CHILDREN, Node, padded};
use super::{Class, Kind, Term, TermList, name, namespace, vocabulary};
use crate::key::{KeyInfo, PublicKey};
use crate::probe::ProbeTable;
use foldhash::HashMap;
use foldhash::quality::RandomState;
use std::cell::Cell;
use std::sync::{Arc, LazyLock};

#[derive(Clone)]
pub struct Terms {
    pub(super) base: Option<Arc<Terms>>,
    pub(super) base_len: usize,
    pub(super) nodes: Vec<Node>,
    pub(super) children: Vec<Term>,
    pub(super) text: String,
    pub(super) table: ProbeTable,
    pub(super) atoms: ProbeTable,
    pub(super) hasher: RandomState,
    keys: HashMap<Term, KeyInfo>,
    /// For each kind, an index that no term of that kind reaches.
    pub(super) kind_ends: [u32; Kind::Tagged as usize + 1],
}

/// Makes the built-in terms in the order of their fixed handles.
fn intern_vocabulary(terms: &mut Terms) {
    for kind in [Kind::Absent, Kind::Anyone, Kind::List, Kind::All] {
        terms.make(kind, &[]);
    }
    for uri in ["", namespace::CORE, namespace::SX, namespace::MX, namespace::DSIG, namespace::NEGATION] {
        terms.atom(Kind::Text, uri);
    }
    for (namespace, local) in vocabulary::NAMES {
        terms.qname(*namespace, local);
    }
    for name in [name::ISSUE, name::POSSESS_PROPERTY, name::CONDITION_UNCHANGED] {
        terms.make(Kind::Element, &[name]);
    }
    for right in vocabulary::MULTIMEDIA_RIGHTS {
        let name = terms.qname(Term::MX, right);
        terms.make(Kind::Element, &[name]);
    }
    debug_assert_eq!(terms.count(), vocabulary::COUNT as usize, "two built-in names have the same text");
}

thread_local! {
    /// The empty lists of a store that was recycled.
    static SPARE: Cell<(Vec<Node>, String)> = const { Cell::new((Vec::new(), String::new())) };
}

impl Default for Terms {
    /// A store that holds the built-in vocabulary, and has room for a small file.
    fn default() -> Self {
        const ROOM: usize = 640;
        const ROOM_FOR_TEXT: usize = 24 << 10;
        static BUILT_IN: LazyLock<Terms> = LazyLock::new(|| {
            let mut terms = Terms::empty(None, RandomState::default());
            intern_vocabulary(&mut terms);
            terms.atoms.reserve(ROOM / 2);
            terms.table.reserve(ROOM / 4);
            terms
        });
        let Terms { nodes, children, text, table, atoms, hasher, kind_ends, .. } = &*BUILT_IN;
        let (spare_nodes, spare_text) = SPARE.try_with(Cell::take).unwrap_or_default();
        let mut terms = Terms {
            nodes: spare_nodes,
            children: children.clone(),
            text: spare_text,
            table: table.clone(),
            atoms: atoms.clone(),
            kind_ends: *kind_ends,
            ..Terms::empty(None, hasher.clone())
        };
        terms.nodes.reserve(nodes.len() + ROOM);
        terms.text.reserve(text.len() + ROOM_FOR_TEXT);
        terms.nodes.extend_from_slice(nodes);
        terms.text.push_str(text);
        terms
    }
}

impl Terms {
    fn empty(base: Option<Arc<Terms>>, hasher: RandomState) -> Self {
        Terms {
            base_len: base.as_ref().map_or(0, |base| base.nodes.len()),
            base,
            nodes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
            table: ProbeTable::default(),
            atoms: ProbeTable::default(),
            kind_ends: [0; _],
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

    /// Makes room for the terms of this much notation. Nodes that are never touched cost nothing.
    pub fn reserve_for(&mut self, bytes: usize) {
        const MOST_NODES: usize = 8 << 20;
        self.nodes.reserve(MOST_NODES.min(bytes / 8));
        self.table.reserve(MOST_NODES.min(bytes / 25));
    }

    /// One more than the greatest handle's index.
    pub fn count(&self) -> usize {
        self.base_len + self.nodes.len()
    }

    fn all(&self) -> impl Iterator<Item = Term> {
        (0..self.count()).map(|index| self.at(index))
    }

    fn at(&self, index: usize) -> Term {
        let unclassed = Term::new(index, Class::Ground);
        Term::new(index, self.node(unclassed).class(self.children(unclassed)))
    }

    /// The terms of these kinds, in a store that is not layered.
    pub fn of_kinds<const N: usize>(&self, kinds: [Kind; N]) -> impl Iterator<Item = Term> {
        let end = kinds.iter().map(|&kind| self.kind_ends[kind as usize]).max().unwrap_or(0);
        let nodes = self.nodes[..end as usize].iter().enumerate();
        nodes.filter(move |(_, node)| kinds.contains(&node.kind)).map(|(index, _)| self.at(index))
    }

    #[inline(always)]
    fn owner(&self, term: Term) -> &Terms {
        match &self.base {
            Some(base) if term.index() < self.base_len => base,
            _ => self,
        }
    }

    #[inline(always)]
    pub(super) fn node(&self, term: Term) -> &Node {
        match (self.nodes.get(term.index().wrapping_sub(self.base_len)), &self.base) {
            (None, Some(base)) => &base.nodes[term.index()],
            _ => &self.nodes[term.index() - self.base_len],
        }
    }

    /// A node with the term's kind and measures, though perhaps not its content.
    #[inline(always)]
    pub(super) fn outline(&self, term: Term) -> &Node {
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
        match self.node(term).padded_children() {
            Some(few) if N <= INLINE_CHILDREN => std::array::from_fn(|place| few[place]),
            _ => std::array::from_fn(|place| self.child(term, place)),
        }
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

    /// The principal who holds a key.
    pub fn key(&mut self, key: PublicKey, subject: Option<String>) -> Term {
        let term = self.atom(Kind::Key, &key.fingerprint());
        self.note_key(term, KeyInfo { key, subject, label: None });
        term
    }

    /// The same principal, with a name to show beside it.
    pub fn labelled_key(&mut self, key: PublicKey, label: Option<String>) -> Term {
        let term = self.atom(Kind::Key, &key.fingerprint());
        self.note_key(term, KeyInfo { key, subject: None, label });
        term
    }

    /// Gives a key that has no label this one.
    pub fn label_key(&mut self, key: Term, label: Option<String>) {
        self.keys.get_mut(&key).into_iter().for_each(|known| known.label = known.label.take().or(label.clone()));
    }

    fn note_key(&mut self, term: Term, info: KeyInfo) {
        let known = self.keys.entry(term).or_insert(KeyInfo { key: info.key, subject: None, label: None });
        known.label = known.label.take().or(info.label);
        known.subject = known.subject.take().or(info.subject);
    }

    pub fn key_info(&self, term: Term) -> Option<&KeyInfo> {
        self.base.as_ref().and_then(|base| base.keys.get(&term)).or_else(|| self.keys.get(&term))
    }

    /// Leaves a small store's memory for the thread's next. Freed, it would be cut up for the texts that signatures keep.
    pub fn recycle(self) {
        const MOST_BYTES: usize = 256 << 10;
        let Terms { mut nodes, mut text, .. } = self;
        if nodes.capacity() * size_of::<Node>() + text.capacity() <= MOST_BYTES {
            nodes.clear();
            text.clear();
            // It fails only while the thread ends.
            let _ = SPARE.try_with(|spare| spare.set((nodes, text)));
        }
    }

    /// Copies every term of another store. The result maps its handles, by index, to ours.
    pub fn import(&mut self, other: &Terms) -> Vec<Term> {
        self.import_replacing(other, |_| None)
    }

    /// The same, but an atom of theirs gives way to the term of ours that `replacement` has for it.
    pub fn import_replacing(&mut self, other: &Terms, replacement: impl Fn(Term) -> Option<Term>) -> Vec<Term> {
        const TERMS_IN_CACHE: usize = 1 << 14;
        static BUILT_IN: LazyLock<Vec<Term>> = LazyLock::new(|| Terms::default().all().collect());
        let (mut map, is_large) = (Vec::with_capacity(other.count()), self.count() > TERMS_IN_CACHE);
        map.extend_from_slice(&BUILT_IN);
        for term in (map.len()..other.count()).map(|index| other.at(index)) {
            let kind = other.kind(term);
            // Finding an atom in a large store is a cache miss, so those ahead are started early.
            if let Some(ahead) = other.nodes.get(term.index() + 24).filter(|ahead| is_large && ahead.kind.is_atom()) {
                self.prefetch_atom(ahead.kind, other.text(other.at(term.index() + 24)));
            }
            let mut children = other.child_list(term);
            children.iter_mut().for_each(|child| *child = map[child.index()]);
            map.push(match kind {
                _ if kind.is_atom() => replacement(term).unwrap_or_else(|| self.atom(kind, other.text(term))),
                _ if kind.is_block() => self.numbered(kind, map[other.labels(term).index()].0, &children),
                Kind::Set => self.set(&children),
                _ => self.numbered(kind, other.number(term), &children),
            });
        }
        other.keys.iter().for_each(|(term, info)| self.note_key(map[term.index()], info.clone()));
        map
    }
}
