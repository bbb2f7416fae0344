//! The limits on XML. `roxmltree` recurses on depth and is quadratic in attributes, so a scan goes first.

use crate::error::{XmlError, dtd, limit, malformed};
use quick_xml::events::{BytesStart, Event};
use std::ops::Range;

pub(crate) const NESTING: usize = 256;
const ATTRIBUTES: usize = 256;
pub(crate) const NAMESPACES: usize = 256;
pub(crate) const TREE_BYTES: usize = 32 << 20;

/// Where a text can be cut into pieces that parse on their own.
#[derive(Debug, Default)]
pub struct Outline {
    /// The elements at the top. XrML 1.2 puts several there.
    pub roots: Vec<Range<usize>>,
    /// The end of the first root's start tag, and then of each of its children.
    pub cuts: Vec<usize>,
}

/// How many namespaces a start tag declares.
fn declarations(tag: &BytesStart, offset: usize) -> Result<usize, XmlError> {
    let raw = tag.attributes_raw();
    if raw.len() < " xmlns=''".len() {
        return Ok(0);
    }
    let (raw, mut mentions, mut is_prefixed) = (raw.as_bytes(), 0, false);
    for at in memchr::memchr_iter(b'x', raw).filter(|&at| raw[at..].starts_with(b"xmlns")) {
        (mentions, is_prefixed) = (mentions + 1, is_prefixed || raw[..at].ends_with(b":"));
    }
    // Each attribute takes at least five bytes, so most tags need no exact count.
    if raw.len() < 5 * ATTRIBUTES && !is_prefixed {
        return Ok(mentions);
    }
    let mut attributes = tag.attributes();
    let names = attributes.with_checks(false).map_while(Result::ok).map(|attribute| attribute.key);
    let (namespaces, others): (Vec<_>, Vec<_>) =
        names.take(ATTRIBUTES + NAMESPACES + 1).partition(|name| name.as_namespace_binding().is_some());
    if others.len() > ATTRIBUTES {
        return Err(limit(offset, ATTRIBUTES, "attributes on an element"));
    }
    // `roxmltree` would take it for a declaration of the default namespace.
    if others.iter().any(|name| name.local_name().as_ref() == "xmlns") {
        return Err(malformed(offset, "an attribute with a prefix cannot be named `xmlns`"));
    }
    Ok(namespaces.len())
}

/// Also gives the length of a byte-order mark, which the reader skips and leaves out of its positions.
fn reader_of(text: &str) -> (quick_xml::Reader<&[u8]>, usize) {
    (quick_xml::Reader::from_str(text), if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 })
}

/// Where the first tag is, if it is a start tag.
pub fn root_start_tag(text: &str) -> Option<Range<usize>> {
    let (mut reader, mark) = reader_of(text);
    loop {
        let start = mark + reader.buffer_position() as usize;
        match reader.read_event().ok()? {
            Event::Start(_) => return Some(start..mark + reader.buffer_position() as usize),
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::Text(_) => {}
            _ => return None,
        }
    }
}

/// Enforces the limits in one pass, without building a tree.
pub fn prescan(text: &str) -> Result<Outline, XmlError> {
    let (mut reader, mark) = reader_of(text);
    let mut outline = Outline::default();
    // For each open element, where it starts and how many namespaces are in scope.
    let mut open: Vec<(usize, usize)> = Vec::new();
    loop {
        let start = mark + reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| malformed(mark + reader.error_position() as usize, error))?;
        let end = mark + reader.buffer_position() as usize;
        let closed = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let in_scope = open.last().map_or(0, |(_, outer)| *outer) + declarations(tag, start)?;
                if in_scope > NAMESPACES {
                    return Err(limit(start, NAMESPACES, "namespaces in scope"));
                } else if open.len() >= NESTING {
                    return Err(limit(start, NESTING, "levels of nesting"));
                } else if matches!(event, Event::Empty(_)) {
                    start
                } else {
                    if open.is_empty() && outline.roots.is_empty() {
                        outline.cuts.push(end);
                    }
                    open.push((start, in_scope));
                    continue;
                }
            }
            Event::End(_) => open.pop().map_or(start, |(start, _)| start),
            Event::DocType(_) => return Err(dtd(start)),
            Event::Eof if open.is_empty() => return Ok(outline),
            Event::Eof => return Err(malformed(text.trim_end().len(), "the file ends before its elements are closed")),
            _ => continue,
        };
        match open.len() {
            0 => outline.roots.push(closed..end),
            1 if outline.roots.is_empty() => outline.cuts.push(end),
            _ => {}
        }
    }
}
