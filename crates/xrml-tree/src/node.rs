//! Walking a tree.

use crate::storage::{AttributeData, Document, Kind, NONE, NodeData, span};
use std::cell::Cell;
use std::ops::Range;

pub type NodeId = u32;

/// Nodes of one document compare by their order in it.
#[derive(Clone, Copy)]
pub struct Node<'a, 'i> {
    document: &'a Document<'i>,
    data: &'a NodeData<'i>,
    id: NodeId,
}

impl PartialEq for Node<'_, '_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.data, other.data)
    }
}

impl PartialOrd for Node<'_, '_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        std::ptr::eq(self.document, other.document).then(|| self.id.cmp(&other.id))
    }
}

#[derive(Clone, Copy)]
pub struct Attribute<'a, 'i> {
    document: &'a Document<'i>,
    data: &'a AttributeData<'i>,
}

impl<'a, 'i> Attribute<'a, 'i> {
    #[inline]
    pub fn name(&self) -> &'i str {
        self.data.name.local
    }

    #[inline]
    pub fn namespace(&self) -> Option<&'a str> {
        self.document.namespace(&self.data.name)
    }

    pub fn written_name(&self) -> &'i str {
        self.data.name.written
    }

    pub fn prefix(&self) -> &'i str {
        self.data.name.prefix()
    }

    #[inline]
    pub fn value(&self) -> &'a str {
        &self.data.value
    }

    pub fn offset(&self) -> usize {
        self.data.offset
    }
}

impl<'i> Document<'i> {
    pub fn root(&self) -> Node<'_, 'i> {
        Node::new(self, 0)
    }

    pub fn root_element(&self) -> Node<'_, 'i> {
        self.root().first_element_child().unwrap_or(self.root())
    }
}

impl<'a, 'i> Node<'a, 'i> {
    #[inline]
    fn new(document: &'a Document<'i>, id: NodeId) -> Self {
        Node { document, data: &document.nodes[id as usize], id }
    }

    pub fn id(&self) -> NodeId {
        self.id
    }

    pub fn document(&self) -> &'a Document<'i> {
        self.document
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        self.data.kind
    }

    pub fn is_root(&self) -> bool {
        self.kind() == Kind::Root
    }

    #[inline]
    pub fn is_element(&self) -> bool {
        self.kind() == Kind::Element
    }

    #[inline]
    pub fn is_text(&self) -> bool {
        self.kind() == Kind::Text
    }

    /// Where it stands in the document's text.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        span(&self.data.range)
    }

    /// The source that is canonical as it stands: all of a text, or a start tag up to its `>` or `/>`.
    #[inline]
    pub fn verbatim(&self) -> Option<Range<usize>> {
        (self.data.verbatim > 0).then(|| self.range().start..self.range().start + self.data.verbatim as usize)
    }

    /// What a text, a comment or an instruction says. It is empty for other nodes.
    #[inline]
    pub fn text(&self) -> &'a str {
        &self.data.text
    }

    /// An element's local name. It is empty for other nodes.
    #[inline]
    pub fn name(&self) -> &'i str {
        self.data.name.local
    }

    /// An element's name with its prefix, as the file spells it.
    #[inline]
    pub fn written_name(&self) -> &'i str {
        self.data.name.written
    }

    #[inline]
    pub fn prefix(&self) -> &'i str {
        self.data.name.prefix()
    }

    /// It is empty under `xmlns=""`.
    #[inline]
    pub fn namespace(&self) -> Option<&'a str> {
        self.document.namespace(&self.data.name)
    }

    /// What `classify` says of its namespace. It is asked once for each declaration, so it must always be the same.
    #[inline]
    pub fn namespace_class(&self, classify: impl FnOnce(&str) -> u8) -> Option<u8> {
        let declaration = self.document.declarations.get(self.data.name.declaration as usize)?;
        Some(*declaration.class.get_or_init(|| classify(&declaration.uri)))
    }

    /// Room for what the tree's user has worked out about the node. It is zero at first.
    #[inline]
    pub fn memo(&self) -> &'a Cell<u16> {
        &self.data.memo
    }

    #[inline]
    pub fn is_named(&self, namespace: &str, local: &str) -> bool {
        self.name() == local && self.namespace() == Some(namespace)
    }

    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'a, 'i>> + use<'a, 'i> {
        let document = self.document;
        document.attributes[span(&self.data.attributes)].iter().map(move |data| Attribute { document, data })
    }

    /// The prefix and namespace of each attribute that has them.
    pub fn attribute_prefixes(&self) -> impl Iterator<Item = (&'i str, &'a str)> + use<'a, 'i> {
        self.attributes().filter_map(|attribute| Some((attribute.prefix(), attribute.namespace()?)))
    }

    /// The value of an attribute that has no prefix.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes().find(|attribute| attribute.written_name() == name).map(|attribute| attribute.value())
    }

    /// The prefixes that its own start tag declares, with their namespaces. The default prefix is empty.
    #[inline]
    pub fn declarations(&self) -> impl Iterator<Item = (&'i str, &'a str)> + use<'a, 'i> {
        self.document.declarations[span(&self.data.declarations)].iter().map(|own| (own.prefix, &*own.uri))
    }

    /// What the file declares a prefix to mean here. The default prefix is empty.
    pub fn namespace_of(&self, prefix: &str) -> Option<&'a str> {
        let declared = self.ancestors().flat_map(|node| node.declarations()).find(|(known, _)| *known == prefix);
        declared.map(|(_, uri)| uri)
    }

    #[inline]
    pub fn parent(&self) -> Option<Self> {
        (self.data.parent != NONE).then(|| Node::new(self.document, self.data.parent))
    }

    pub fn parent_element(&self) -> Option<Self> {
        self.parent().filter(Node::is_element)
    }

    /// From the node itself up to the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<'a, 'i> {
        std::iter::successors(Some(*self), Node::parent)
    }

    /// The node itself, and all inside it.
    #[inline]
    pub fn descendants(&self) -> impl Iterator<Item = Self> + use<'a, 'i> {
        let document = self.document;
        let nodes = &document.nodes[self.id as usize..self.data.end as usize];
        (self.id..).zip(nodes).map(move |(id, data)| Node { document, data, id })
    }

    #[inline]
    pub fn children(&self) -> impl Iterator<Item = Self> + use<'a, 'i> {
        let (document, mut next, end) = (self.document, self.id + 1, self.data.end);
        std::iter::from_fn(move || {
            (next < end).then(|| Node::new(document, next)).inspect(|child| next = child.data.end)
        })
    }

    #[inline]
    pub fn elements(&self) -> impl Iterator<Item = Self> + use<'a, 'i> {
        self.children().filter(Node::is_element)
    }

    pub fn first_element_child(&self) -> Option<Self> {
        self.elements().next()
    }

    pub fn previous_element(&self) -> Option<Self> {
        let before = |node: &Self| {
            let last_inside = Node::new(self.document, node.id.checked_sub(1)?);
            last_inside.ancestors().find(|sibling| sibling.data.parent == self.data.parent)
        };
        std::iter::successors(before(self), before).find(Node::is_element)
    }
}
