//! Where terms live: an append-only hash-consing table, which may sit on top of a shared one.

use super::{Kind, Term, TermList, vocabulary};
use crate::key::{KeyInfo, PublicKey};
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};
use std::sync::{Arc, LazyLock};

const INLINE_CHILDREN: usize = 4;
const INLINE_BYTES: usize = 18;

#[derive(Clone, Copy)]
enum Body {
    Few(u8, [Term; INLINE_CHILDREN]),
    Many { start: u32, len: u32 },
    Short(u8, [u8; INLINE_BYTES]),
    Long { start: u32, len: u32 },
}

const HAS_META: u16 = 1 << 15;
const HAS_NOT: u16 = 1 << 14;
const HAS_UNION: u16 = 1 << 13;
const HEIGHT: u16 = HAS_UNION - 1;

/// 32 bytes, so that most steps of a search touch one cache line a term.
#[derive(Clone, Copy)]
struct Node {
    body: Body,
    /// For a block, its variables' names, which do not count in equality. Otherwise the kind's number.
    number: u32,
    size: u32,
    height_and_flags: u16,
    /// How many enclosing blocks the term's variables reach up through.
    reach: u8,
    kind: Kind,
}

#[derive(Clone)]
pub struct Terms {
    base: Option<Arc<Terms>>,
    base_len: u32,
    nodes: Vec<Node>,
    children: Vec<Term>,
    text: String,
    /// Each entry keeps its hash, so that growing the table does not visit the nodes.
    table: HashTable<(u32, Term)>,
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

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(7) ^ u64::from(hash)
}

impl Terms {
    fn empty(base: Option<Arc<Terms>>, hasher: RandomState) -> Self {
        Terms {
            base_len: base.as_ref().map_or(0, |base| base.nodes.len() as u32),
            base,
            nodes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
            table: HashTable::new(),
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
        self.keys.clear();
    }

    pub fn reserve(&mut self, terms: usize) {
        self.nodes.reserve(terms);
        self.table.reserve(terms, |(hash, _)| spread(*hash));
    }

    /// One more than the greatest handle's index.
    pub fn count(&self) -> usize {
        self.base_len as usize + self.nodes.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.count() as u32).map(Term)
    }

    #[inline]
    fn owner(&self, term: Term) -> &Terms {
        match &self.base {
            Some(base) if term.0 < self.base_len => base,
            _ => self,
        }
    }

    #[inline]
    fn node(&self, term: Term) -> &Node {
        let owner = self.owner(term);
        &owner.nodes[(term.0 - owner.base_len) as usize]
    }

    #[inline]
    pub fn kind(&self, term: Term) -> Kind {
        self.node(term).kind
    }

    #[inline]
    pub fn number(&self, term: Term) -> u32 {
        self.node(term).number
    }

    /// The list of names that a block's variables had where the block was first read.
    pub fn labels(&self, block: Term) -> Term {
        Term(self.node(block).number)
    }

    #[inline]
    pub fn children(&self, term: Term) -> &[Term] {
        match &self.node(term).body {
            Body::Few(len, children) => &children[..usize::from(*len)],
            Body::Many { start, len } => &self.owner(term).children[*start as usize..][..*len as usize],
            _ => &[],
        }
    }

    /// The first `N` children, filled up with `ABSENT`.
    #[inline]
    pub fn parts<const N: usize>(&self, term: Term) -> [Term; N] {
        let children = self.children(term);
        std::array::from_fn(|i| children.get(i).copied().unwrap_or(Term::ABSENT))
    }

    #[inline]
    pub fn child(&self, term: Term, place: usize) -> Term {
        self.children(term).get(place).copied().unwrap_or(Term::ABSENT)
    }

    /// A copy of the children, for callers that make terms while they walk them.
    pub fn child_list(&self, term: Term) -> TermList {
        TermList::from_slice(self.children(term))
    }

    #[inline]
    fn bytes(&self, term: Term) -> &[u8] {
        match &self.node(term).body {
            Body::Short(len, bytes) => &bytes[..usize::from(*len)],
            Body::Long { start, len } => &self.owner(term).text.as_bytes()[*start as usize..][..*len as usize],
            _ => &[],
        }
    }

    /// An atom's text. It is empty for other terms.
    pub fn text(&self, term: Term) -> &str {
        match &self.node(term).body {
            Body::Long { start, len } => &self.owner(term).text[*start as usize..][..*len as usize],
            _ => str::from_utf8(self.bytes(term)).unwrap_or_default(),
        }
    }

    /// Whether the term holds no `Meta`.
    #[inline]
    pub fn is_ground(&self, term: Term) -> bool {
        self.node(term).height_and_flags & HAS_META == 0
    }

    /// Whether every `Var` in the term is declared inside it.
    #[inline]
    pub fn is_closed(&self, term: Term) -> bool {
        self.node(term).reach == 0
    }

    #[inline]
    pub(super) fn reach(&self, term: Term) -> u32 {
        self.node(term).reach.into()
    }

    #[inline]
    pub fn has_not(&self, term: Term) -> bool {
        self.node(term).height_and_flags & HAS_NOT != 0
    }

    pub fn has_union(&self, term: Term) -> bool {
        self.node(term).height_and_flags & HAS_UNION != 0
    }

    #[inline]
    pub fn height(&self, term: Term) -> usize {
        usize::from(self.node(term).height_and_flags & HEIGHT)
    }

    /// The number of nodes with shared parts expanded. Long text counts as several.
    #[inline]
    pub fn size(&self, term: Term) -> usize {
        self.node(term).size as usize
    }

    #[inline]
    fn find(&self, hash: u32, in_base: bool, same: impl Fn(Term) -> bool) -> Option<Term> {
        let search = |terms: &Terms| terms.table.find(spread(hash), |&(h, term)| h == hash && same(term)).map(|e| e.1);
        self.base.as_deref().filter(|_| in_base).and_then(search).or_else(|| search(self))
    }

    #[inline]
    fn insert(&mut self, hash: u32, node: Node) -> Term {
        let term = Term(self.count() as u32);
        self.nodes.push(node);
        self.table.insert_unique(spread(hash), (hash, term), |(hash, _)| spread(*hash));
        term
    }

    #[inline]
    fn lookup_atom(&self, kind: Kind, text: &str) -> (u32, Option<Term>) {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text.as_bytes());
        hasher.write_u8(kind as u8);
        let hash = hasher.finish() as u32;
        (hash, self.find(hash, true, |term| self.kind(term) == kind && self.bytes(term) == text.as_bytes()))
    }

    pub fn find_atom(&self, kind: Kind, text: &str) -> Option<Term> {
        self.lookup_atom(kind, text).1
    }

    pub fn atom(&mut self, kind: Kind, text: &str) -> Term {
        let (hash, found) = self.lookup_atom(kind, text);
        if let Some(term) = found {
            return term;
        }
        let body = if text.len() <= INLINE_BYTES {
            let mut bytes = [0; INLINE_BYTES];
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            Body::Short(text.len() as u8, bytes)
        } else {
            self.text.push_str(text);
            Body::Long { start: (self.text.len() - text.len()) as u32, len: text.len() as u32 }
        };
        let size = 1 + (text.len() / 64) as u32;
        self.insert(hash, Node { body, number: 0, size, height_and_flags: 1, reach: 0, kind })
    }

    /// Interns a node just as given. The constructors in `build` keep terms in normal form.
    pub fn numbered(&mut self, kind: Kind, number: u32, children: &[Term]) -> Term {
        let counted = if kind.is_block() { 0 } else { number };
        let mut hasher = self.hasher.build_hasher();
        hasher.write_u64(u64::from(counted) << 32 | (children.len() as u64) << 8 | kind as u64);
        children.iter().for_each(|child| hasher.write_u32(child.0));
        let hash = hasher.finish() as u32;
        let in_base = children.iter().all(|child| child.0 < self.base_len);
        let same = |term| {
            let node = self.node(term);
            node.kind == kind && (kind.is_block() || node.number == number) && self.children(term) == children
        };
        match self.find(hash, in_base, same) {
            Some(term) => term,
            None => {
                let node = self.new_node(kind, number, children);
                self.insert(hash, node)
            }
        }
    }

    #[inline]
    fn new_node(&mut self, kind: Kind, number: u32, children: &[Term]) -> Node {
        let (mut flags, mut height, mut reach, mut size) = (0, 0, 0, 1u32);
        for &child in children {
            let child = self.node(child);
            flags |= child.height_and_flags & !HEIGHT;
            height = height.max(child.height_and_flags & HEIGHT);
            reach = reach.max(child.reach);
            size = size.saturating_add(child.size);
        }
        match kind {
            Kind::Meta => (flags, height, size) = (HAS_META, 0, 1),
            Kind::QName => (height, size) = (0, 1),
            Kind::Not => flags |= HAS_NOT,
            Kind::Set if !children.is_empty() => flags |= HAS_UNION,
            Kind::Var => reach = u8::try_from((number >> 16) + 1).unwrap_or(u8::MAX),
            Kind::Grant | Kind::To => reach = reach.saturating_sub(1),
            _ => {}
        }
        let body = if children.len() <= INLINE_CHILDREN {
            Body::Few(children.len() as u8, std::array::from_fn(|i| children.get(i).copied().unwrap_or(Term::ABSENT)))
        } else {
            self.children.extend(children);
            Body::Many { start: (self.children.len() - children.len()) as u32, len: children.len() as u32 }
        };
        Node { body, number, size, height_and_flags: flags | (height + 1).min(HEIGHT), reach, kind }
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
        let mut map: Vec<Term> = (0..vocabulary::COUNT).map(Term).collect();
        for term in other.all().skip(map.len()) {
            let kind = other.kind(term);
            let children: TermList = other.children(term).iter().map(|child| map[child.index()]).collect();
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
