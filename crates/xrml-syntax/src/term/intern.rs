//! Finding a term in a store, or adding it.
//!
//! A term is looked for first through its newest child, which the caller has just touched. Most terms are that
//! child's only parent, so they never enter the hash table, whose every use is a cache miss in a large store.

use super::atoms::AtomKey;
use super::node::{HAS_MORE_PARENTS, INLINE_CHILDREN, Node, padded};
use super::{Class, Kind, Term, Terms};
use crate::datatype::collapse;
use std::hash::BuildHasher;

/// What tells a compound term from all others.
#[derive(Clone, Copy)]
pub(super) struct Identity<'a> {
    kind: Kind,
    number: u32,
    count: usize,
    /// The first children, filled up with `ABSENT`.
    few: [Term; INLINE_CHILDREN],
    /// The children after those.
    more: &'a [Term],
}

impl<'a> Identity<'a> {
    #[inline(always)]
    fn new(kind: Kind, number: u32, children: &'a [Term]) -> Self {
        let more = children.get(INLINE_CHILDREN..).unwrap_or_default();
        Identity { kind, number, count: children.len(), few: padded(children), more }
    }

    #[inline(always)]
    pub(super) fn like(model: &Node, few: [Term; INLINE_CHILDREN]) -> Self {
        Identity { kind: model.kind, number: model.number, count: model.inline_count(), few, more: &[] }
    }

    /// `ABSENT` if there is none.
    #[inline(always)]
    fn newest_child(&self) -> Term {
        self.few.iter().chain(self.more).fold(Term::ABSENT, |newest, &child| newest.max(child))
    }

    /// The child through which the term is looked for first. A name has many parents, and is seldom at hand.
    #[inline(always)]
    pub(super) fn anchor(&self) -> Option<Term> {
        Some(self.newest_child()).filter(|&newest| newest != Term::ABSENT && !newest.is(Class::ShortName))
    }
}

/// Where a new term goes. The places are among the store's own nodes.
enum Vacancy {
    FirstParentOf(usize),
    InTable { hash: u32, anchor: Option<usize> },
}

impl Terms {
    /// The store that may be too large for the cache.
    #[inline(always)]
    pub(super) fn shared(&self) -> &Terms {
        self.base.as_deref().unwrap_or(self)
    }

    #[inline(always)]
    fn push(&mut self, node: Node, class: Class) -> Term {
        let index = self.count();
        self.kind_ends[node.kind as usize] = index as u32 + 1;
        self.nodes.push(node);
        Term::new(index, class)
    }

    #[inline(always)]
    fn lookup_atom(&self, key: AtomKey) -> Option<Term> {
        let mut store = self.shared();
        loop {
            for atom in store.atoms.with_hash(key.hash).map(Term) {
                let node = self.node(atom);
                if node.kind == key.kind
                    && key
                        .inline
                        .map_or_else(|| self.text(atom) == key.text, |inline| node.spells(inline, key.text.len()))
                {
                    return Some(atom);
                }
            }
            if std::ptr::eq(store, self) {
                return None;
            }
            store = self;
        }
    }

    pub fn find_atom(&self, kind: Kind, text: &str) -> Option<Term> {
        self.lookup_atom(AtomKey::new(kind, text, &self.hasher))
    }

    /// Resources, properties and rights are URIs, in which spare white space does not count.
    pub fn atom(&mut self, kind: Kind, text: &str) -> Term {
        let text = if matches!(kind, Kind::Uri | Kind::Property | Kind::Right) { collapse(text) } else { text.into() };
        self.keyed_atom(AtomKey::new(kind, &text, &self.hasher))
    }

    #[inline(always)]
    pub(crate) fn keyed_atom(&mut self, key: AtomKey) -> Term {
        if let Some(known) = self.lookup_atom(key) {
            return known;
        }
        let (node, class) = Node::atom(key, &mut self.text);
        let atom = self.push(node, class);
        self.atoms.insert(key.hash, atom.0);
        atom
    }

    /// An atom with no text, which equals no other.
    pub(crate) fn placeholder(&mut self, kind: Kind) -> Term {
        let (node, class) = Node::atom(AtomKey::new(kind, "", &self.hasher), &mut self.text);
        self.push(node, class)
    }

    /// Interns a node just as given. The constructors in `build` keep terms in normal form.
    pub fn numbered(&mut self, kind: Kind, number: u32, children: &[Term]) -> Term {
        let vacancy = match self.lookup(Identity::new(kind, number, children)) {
            Ok(known) => return known,
            Err(vacancy) => vacancy,
        };
        let node = Node::compound(kind, number, children, self.children.len(), |child| self.outline(child));
        if children.len() > INLINE_CHILDREN {
            self.children.extend(children);
        }
        self.add(vacancy, node, node.class(children))
    }

    /// Interns a ground term that differs from `model` only in atoms of the same size, so needs no measuring.
    #[inline(always)]
    pub(crate) fn like(&mut self, model: Term, children: [Term; INLINE_CHILDREN]) -> Term {
        match self.lookup(Identity::like(self.node(model), children)) {
            Ok(known) => known,
            Err(vacancy) => self.add(vacancy, self.node(model).with_children(children), Class::Ground),
        }
    }

    #[inline(always)]
    pub(super) fn hash(&self, identity: Identity) -> u32 {
        let number = u64::from(if identity.kind.is_block() { 0 } else { identity.number }) << 8 | identity.kind as u64;
        let more = if identity.more.is_empty() { 0 } else { self.hasher.hash_one(identity.more) };
        self.hasher.hash_one((bytemuck::cast::<_, u128>(identity.few), number ^ more)) as u32
    }

    #[inline(always)]
    fn is(&self, term: Term, identity: Identity) -> bool {
        let (node, Identity { kind, number, count, few, more }) = (self.node(term), identity);
        node.kind == kind
            && (kind.is_block() || node.number == number)
            && match more {
                [] => node.holds(count, few),
                _ => self.children(term).strip_prefix(&few) == Some(more),
            }
    }

    /// `store` is this one or its base.
    #[inline(always)]
    fn find(&self, store: &Terms, hash: u32, identity: Identity) -> Option<Term> {
        let mut hits = store.table.with_hash(hash).map(Term);
        // `Iterator::find` is not inlined here.
        loop {
            match hits.next() {
                Some(term) if !self.is(term, identity) => {}
                found => return found,
            }
        }
    }

    /// The term, or else how a new one is to be made findable.
    #[inline(always)]
    fn lookup(&self, identity: Identity) -> Result<Term, Vacancy> {
        let anchor = identity.anchor();
        // The base is shared, so a term made here over one of its nodes is found only through our table.
        let own = anchor.and_then(|anchor| anchor.index().checked_sub(self.base_len));
        let mut may_be_in_base = identity.newest_child().index() < self.base_len;
        if let Some(node) = anchor.map(|anchor| self.node(anchor)) {
            match (node.first_parent, own) {
                (Term::ABSENT, Some(place)) => return Err(Vacancy::FirstParentOf(place)),
                (parent, _) if parent != Term::ABSENT && self.is(parent, identity) => return Ok(parent),
                _ => may_be_in_base &= node.has(HAS_MORE_PARENTS),
            }
        }
        let hash = self.hash(identity);
        if may_be_in_base && let Some(term) = self.find(self.shared(), hash, identity) {
            return Ok(term);
        }
        self.find(self, hash, identity).ok_or(Vacancy::InTable { hash, anchor: own })
    }

    #[inline(always)]
    fn add(&mut self, vacancy: Vacancy, node: Node, class: Class) -> Term {
        let term = self.push(node, class);
        match vacancy {
            Vacancy::FirstParentOf(place) => self.nodes[place].first_parent = term,
            Vacancy::InTable { hash, anchor } => {
                anchor.into_iter().for_each(|place| self.nodes[place].flags_and_size |= HAS_MORE_PARENTS);
                self.table.insert(hash, term.0);
            }
        }
        term
    }

    /// Whether a term with this as its newest child can be made with no visit to the hash table.
    #[inline]
    pub fn is_cheap_to_hold(&self, child: Term) -> bool {
        self.node(child).first_parent == Term::ABSENT
    }
}
