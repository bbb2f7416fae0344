//! Parts of a file that are parsed on their own, so that a large group never becomes one tree.

use std::borrow::Cow;
use std::ops::Range;
use xrml_dsig::XmlError;
use xrml_dsig::internal::{Fault, Node, Outline};
use xrml_syntax::internal::{Code, Finding, Findings};

/// A group larger than this is cut up.
const WHOLE_BYTES: usize = 2 << 20;
const PIECE_BYTES: usize = 64 << 10;

/// Some of the root's children, with a copy of the root's tags around them where they lack their own.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    start_tag: Range<usize>,
    body: Range<usize>,
    end_tag: Range<usize>,
}

impl Piece {
    pub fn whole(range: Range<usize>) -> Piece {
        Piece { start_tag: 0..0, body: range, end_tag: 0..0 }
    }

    /// `body`, inside the tags of the element at `root`, whose start tag ends at `content`.
    pub fn within(text: &str, root: Range<usize>, content: usize, body: Range<usize>) -> Piece {
        let end_tag = text[..root.end].rfind('<').unwrap_or(root.end)..root.end;
        Piece { start_tag: root.start..content, body, end_tag }
    }

    /// Whether a file is read as one tree, whatever it holds.
    pub fn is_small(text: &str) -> bool {
        text.len() <= WHOLE_BYTES
    }

    /// The pieces of `text[start..]`, which `outline` describes. `is_group` is asked about the root's bare tags.
    pub fn cut(text: &str, start: usize, outline: &Outline, is_group: impl Fn(&str) -> bool) -> Vec<Piece> {
        let whole = vec![Piece::whole(start..text.len())];
        let (Some(root), [content, cuts @ ..]) = (outline.roots.first(), &outline.cuts[..]) else { return whole };
        let tags = Piece::within(text, start + root.start..start + root.end, start + content, 0..0);
        if Piece::is_small(text) || !is_group(&tags.text(text)) {
            return whole;
        }
        let (mut pieces, mut from) = (Vec::new(), start);
        let after = |from| if from == start { 0..0 } else { tags.start_tag.clone() };
        for cut in cuts.iter().map(|cut| start + cut) {
            if cut - from >= PIECE_BYTES.max(tags.start_tag.len()) {
                pieces.push(Piece { start_tag: after(from), body: from..cut, end_tag: tags.end_tag.clone() });
                from = cut;
            }
        }
        pieces.push(Piece { start_tag: after(from), body: from..text.len(), end_tag: 0..0 });
        pieces
    }

    pub fn is_whole(&self) -> bool {
        self.start_tag.is_empty() && self.end_tag.is_empty()
    }

    pub fn text<'t>(&self, file: &'t str) -> Cow<'t, str> {
        let parts = [&self.start_tag, &self.body, &self.end_tag].map(|range| &file[range.clone()]);
        if self.is_whole() { parts[1].into() } else { parts.concat().into() }
    }

    /// Where an offset in the piece lies in the file.
    pub fn in_file(&self, offset: usize) -> usize {
        offset.checked_sub(self.start_tag.len()).map_or(self.start_tag.start + offset, |rest| self.body.start + rest)
    }

    pub fn finding(&self, error: &XmlError) -> Box<Finding> {
        let (code, hint) = match error.fault() {
            Fault::Malformed => {
                (Code::MalformedXml, "mend the XML here, or get a fresh copy if the file was cut short")
            }
            Fault::Dtd => (Code::Dtd, "remove the DOCTYPE and write entities out; no DTD is ever processed"),
            Fault::Limit => (Code::Limit, "real licences stay far below this limit; check where the file came from"),
        };
        Finding::new(code, self.in_file(error.offset()), error.to_string(), hint)
    }
}

/// Collects findings about a piece, at their places in the file.
pub(crate) struct Reporter<'f> {
    pub piece: &'f Piece,
    pub findings: &'f mut Findings,
}

impl Reporter<'_> {
    pub fn offset(&self, node: Node) -> usize {
        self.piece.in_file(node.range().start)
    }

    pub fn report(&mut self, code: Code, node: Node, message: impl Into<String>, hint: impl Into<String>) {
        self.report_at(code, node.range().start, message, hint);
    }

    pub fn report_at(&mut self, code: Code, offset: usize, message: impl Into<String>, hint: impl Into<String>) {
        self.findings.push(Finding::new(code, self.piece.in_file(offset), message, hint));
    }
}
