//! A tree from the parts of a document, given in order. It resolves prefixes, and checks nothing else.

use crate::storage::{AttributeData, Declaration, Document, Kind, NONE, Name, NodeData, XML_NAMESPACE, is_same_prefix};
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::ops::Range;

pub(crate) struct Builder<'i> {
    document: Document<'i>,
    /// The innermost open node.
    current: u32,
    /// The declarations that are in scope, the innermost last.
    scope: Vec<u32>,
    /// Where the attributes and the declarations of the next element start.
    attributes_from: u32,
    declarations_from: u32,
}

const NO_NAME: Name = Name { written: "", local: "", declaration: NONE };

/// A name, and where its local part starts.
pub(crate) type Written<'i> = (&'i str, usize);

#[inline(always)]
fn unresolved((written, local): Written) -> Name {
    Name { written, local: &written[local..], declaration: NONE }
}

impl<'i> Builder<'i> {
    pub fn new(text: &'i str) -> Self {
        // Enough for most licence files, which would otherwise be copied as they grow.
        let nodes = (text.len() / if text.len() < 64 << 10 { 40 } else { 16 }).min(4096);
        let mut declarations = Vec::with_capacity(nodes / 8);
        declarations.push(Declaration { prefix: "xml", uri: XML_NAMESPACE.into(), class: OnceCell::new() });
        let (nodes, attributes) = crate::spare::lists(nodes);
        let document = Document { text, nodes, attributes, declarations };
        let mut builder = Builder { document, current: NONE, scope: vec![0], attributes_from: 0, declarations_from: 1 };
        builder.leaf(Kind::Root, 0..text.len(), "".into(), false);
        builder.current = 0;
        builder
    }

    #[inline(always)]
    pub fn leaf(&mut self, kind: Kind, range: Range<usize>, text: Cow<'i, str>, is_verbatim: bool) {
        self.document.nodes.push(NodeData {
            kind,
            memo: Cell::new(0),
            parent: self.current,
            end: self.document.nodes.len() as u32 + 1,
            verbatim: if is_verbatim { range.len() as u32 } else { 0 },
            range: range.start as u32..range.end as u32,
            name: NO_NAME,
            text,
            attributes: 0..0,
            declarations: 0..0,
        });
    }

    /// For the element that is opened next.
    pub fn declare(&mut self, prefix: &'i str, uri: Cow<'i, str>) {
        self.scope.push(self.document.declarations.len() as u32);
        self.document.declarations.push(Declaration { prefix, uri, class: OnceCell::new() });
    }

    /// For the element that is opened next.
    #[inline(always)]
    pub fn attribute(&mut self, name: Written<'i>, value: Cow<'i, str>, offset: usize) {
        self.document.attributes.push(AttributeData { name: unresolved(name), value, offset });
    }

    /// `None` if the name has a prefix that is not declared.
    #[inline(always)]
    fn resolve(&self, name: &Name) -> Option<u32> {
        let prefix = name.prefix();
        let declares = |&place: &u32| is_same_prefix(self.document.declarations[place as usize].prefix, prefix);
        self.scope.iter().copied().rfind(declares).or(prefix.is_empty().then_some(NONE))
    }

    /// `None` if a prefix is not declared.
    #[inline(always)]
    pub fn open(&mut self, name: Written<'i>, start: usize, verbatim: usize) -> Option<()> {
        let attributes = self.attributes_from..self.document.attributes.len() as u32;
        let declarations = self.declarations_from..self.document.declarations.len() as u32;
        (self.attributes_from, self.declarations_from) = (attributes.end, declarations.end);
        for place in crate::storage::span(&attributes) {
            let name = self.document.attributes[place].name;
            if name.written.len() > name.local.len() {
                self.document.attributes[place].name.declaration = self.resolve(&name)?;
            }
        }
        let name = unresolved(name);
        self.document.nodes.push(NodeData {
            kind: Kind::Element,
            memo: Cell::new(0),
            parent: self.current,
            end: NONE,
            range: start as u32..NONE,
            verbatim: verbatim as u32,
            name: Name { declaration: self.resolve(&name)?, ..name },
            text: "".into(),
            attributes,
            declarations,
        });
        self.current = self.document.nodes.len() as u32 - 1;
        Some(())
    }

    #[inline(always)]
    pub fn close(&mut self, end: usize) {
        let count = self.document.nodes.len() as u32;
        let element = &mut self.document.nodes[self.current as usize];
        (element.end, element.range.end, self.current) = (count, end as u32, element.parent);
        self.scope.truncate(self.scope.len() - element.declarations.len());
    }

    /// The name of the innermost open element.
    #[inline(always)]
    pub fn open_name(&self) -> &'i str {
        self.document.nodes[self.current as usize].name.written
    }

    pub fn namespaces_in_scope(&self) -> usize {
        self.scope.len() - 1
    }

    pub fn finish(mut self) -> Document<'i> {
        self.close(self.document.text.len());
        self.document
    }
}
