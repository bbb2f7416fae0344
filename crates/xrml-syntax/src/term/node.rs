//! How one term is stored: in 32 bytes, so that a step of a search touches one cache line for it.

use super::{AtomKey, Class, Kind, Term};
use std::ops::Range;

pub(super) const INLINE_CHILDREN: usize = 4;

/// An atom of up to this many bytes has size 1.
pub(crate) const SHORT_TEXT: usize = 63;

pub(super) const HAS_NOT: u32 = 1 << 31;
pub(super) const HAS_UNION: u32 = 1 << 30;
/// It is the newest child of more terms than its `first_parent`.
pub(super) const HAS_MORE_PARENTS: u32 = 1 << 29;
const SIZE: u32 = HAS_MORE_PARENTS - 1;

const COUNT_BITS: u16 = 3;
/// As a count of children, it says that `data` holds their place in the store's pool.
const POOLED: u16 = 7;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Node {
    /// The children, filled up with `ABSENT`, or an atom's text, or where in a pool either of those is.
    data: [Term; INLINE_CHILDREN],
    /// For a block, its variables' names, which do not count in equality. For an atom, its length.
    pub number: u32,
    /// The first term of which this is the newest child, or `ABSENT`.
    pub first_parent: Term,
    pub flags_and_size: u32,
    height_and_count: u16,
    /// How many enclosing blocks the term's variables reach up through.
    pub reach: u8,
    pub kind: Kind,
}

/// Up to four children as a node holds them.
#[inline(always)]
pub(super) fn padded(children: &[Term]) -> [Term; INLINE_CHILDREN] {
    std::array::from_fn(|place| children.get(place).copied().unwrap_or(Term::ABSENT))
}

fn place_in_pool(start: usize, length: usize) -> [Term; INLINE_CHILDREN] {
    [start, length, 0, 0].map(|number| Term(number as u32))
}

impl Node {
    /// What any `Class::ShortName` gives to the terms that hold it.
    pub const SHORT_NAME: Node = Node::leaf(Kind::Name, [Term::ABSENT; INLINE_CHILDREN], 0);

    /// Long text counts as several nodes.
    const fn leaf(kind: Kind, data: [Term; INLINE_CHILDREN], length: u32) -> Node {
        let (flags_and_size, height_and_count) = (1 + length / (SHORT_TEXT as u32 + 1), 1 << COUNT_BITS);
        Node { data, number: length, first_parent: Term::ABSENT, flags_and_size, height_and_count, reach: 0, kind }
    }

    /// Text that does not fit goes into the pool.
    #[inline(always)]
    pub fn atom(AtomKey { kind, text, inline, .. }: AtomKey, pool: &mut String) -> (Node, Class) {
        let data = inline.map(bytemuck::cast).unwrap_or_else(|| {
            pool.push_str(text);
            place_in_pool(pool.len() - text.len(), text.len())
        });
        let node = Node::leaf(kind, data, text.len() as u32);
        (node, node.class(&[]))
    }

    /// Whether an atom holds this short text.
    #[inline(always)]
    pub fn spells(&self, inline: [u8; 16], length: usize) -> bool {
        self.number as usize == length && bytemuck::cast::<_, u128>(self.data) == bytemuck::cast(inline)
    }

    /// If the children do not fit, `pool_length` is where they are about to go.
    #[inline(always)]
    pub fn compound<'a>(
        kind: Kind,
        number: u32,
        children: &[Term],
        pool_length: usize,
        node_of: impl Fn(Term) -> &'a Node,
    ) -> Node {
        let (mut flags, mut height, mut reach, mut size) = (0, 0, 0, 1u64);
        for child in children.iter().map(|&child| node_of(child)) {
            flags |= child.flags_and_size;
            height = height.max(child.height_and_count);
            reach = reach.max(child.reach);
            size += u64::from(child.flags_and_size & SIZE);
        }
        let mut size = size.min(SIZE.into()) as u32;
        (flags, height) = (flags & (HAS_NOT | HAS_UNION), height >> COUNT_BITS);
        match kind {
            Kind::Meta | Kind::QName => (height, size) = (0, 1),
            Kind::Not => flags |= HAS_NOT,
            Kind::Set if !children.is_empty() => flags |= HAS_UNION,
            Kind::Var => reach = u8::try_from((number >> 16) + 1).unwrap_or(u8::MAX),
            Kind::Grant | Kind::To => reach = reach.saturating_sub(1),
            _ => {}
        }
        let (data, count) = match children.len() {
            count @ 0..=INLINE_CHILDREN => (padded(children), count as u16),
            count => (place_in_pool(pool_length, count), POOLED),
        };
        let height_and_count = (height + 1).min(u16::MAX >> COUNT_BITS) << COUNT_BITS | count;
        Node { data, number, first_parent: Term::ABSENT, flags_and_size: flags | size, height_and_count, reach, kind }
    }

    #[inline(always)]
    pub fn class(&self, children: &[Term]) -> Class {
        match self.kind {
            Kind::Meta => Class::Meta,
            Kind::Name if self.size() == 1 => Class::ShortName,
            _ if children.iter().fold(true, |all, child| all & child.is_ground()) => Class::Ground,
            _ => Class::HoldsMeta,
        }
    }

    /// The first children, filled up with `ABSENT`. `None` for an atom, and if they are in the pool.
    #[inline(always)]
    pub fn padded_children(&self) -> Option<[Term; INLINE_CHILDREN]> {
        (1..=INLINE_CHILDREN).contains(&self.inline_count()).then_some(self.data)
    }

    /// `None` if they are in the pool.
    #[inline(always)]
    pub fn children(&self) -> Option<&[Term]> {
        self.data.get(..self.inline_count())
    }

    /// Whether the node holds exactly these few children.
    #[inline(always)]
    pub fn holds(&self, count: usize, padded: [Term; INLINE_CHILDREN]) -> bool {
        self.inline_count() == count && bytemuck::cast::<_, u128>(self.data) == bytemuck::cast(padded)
    }

    /// The number of children, if they are not in the pool.
    #[inline(always)]
    pub fn inline_count(&self) -> usize {
        usize::from(self.height_and_count & POOLED)
    }

    /// A new node with the same measures.
    #[inline(always)]
    pub fn with_children(self, data: [Term; INLINE_CHILDREN]) -> Node {
        Node { data, first_parent: Term::ABSENT, flags_and_size: self.flags_and_size & !HAS_MORE_PARENTS, ..self }
    }

    /// An atom's text, or `None` if it is in the pool.
    #[inline(always)]
    pub fn bytes(&self) -> Option<&[u8]> {
        bytemuck::bytes_of(&self.data).get(..self.number as usize)
    }

    pub fn in_pool(&self) -> Range<usize> {
        self.data[0].0 as usize..self.data[0].0 as usize + self.data[1].0 as usize
    }

    #[inline(always)]
    pub fn has(&self, flag: u32) -> bool {
        self.flags_and_size & flag != 0
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        usize::from(self.height_and_count >> COUNT_BITS)
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        (self.flags_and_size & SIZE) as usize
    }
}
