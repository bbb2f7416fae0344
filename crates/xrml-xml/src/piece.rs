//! Parts of a file that are parsed on their own, so that a large group never becomes one tree.

use crate::dialect::is_core;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use xrml_dsig::internal::Pieces;
use xrml_syntax::internal::{Code, Finding, Findings};
use xrml_tree::XmlError;
use xrml_tree::internal::{Fault, Node, Outline, parse, prescan, root_start_tag};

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
    fn within(text: &str, root: Range<usize>, content: usize, body: Range<usize>) -> Piece {
        let end_tag = text[..root.end].rfind('<').unwrap_or(root.end)..root.end;
        Piece { start_tag: root.start..content, body, end_tag }
    }

    /// Whether a file is read as one tree, whatever it holds.
    pub fn is_small(text: &str) -> bool {
        text.len() <= WHOLE_BYTES
    }

    /// The pieces of `text[start..]`, which `outline` describes.
    pub fn cut(text: &str, start: usize, outline: &Outline) -> Vec<Piece> {
        let is_cut = |(tags, _): &(Piece, _)| !Piece::is_small(text) && tags.is_group(text);
        let Some((tags, cuts)) = Piece::root_tags(text, start, outline).filter(is_cut) else {
            return vec![Piece::whole(start..text.len())];
        };
        tags.cut_at(text, start, cuts, PIECE_BYTES)
    }

    /// The pieces of a large group, cut after what look like the end tags of its licences, with no scan.
    ///
    /// A wrong guess, as in a comment or at a licence within a licence, gives a piece that is not well-formed.
    pub fn guess(text: &str, start: usize) -> Option<Vec<Piece>> {
        let tag = Some(&text[start..]).filter(|_| !Piece::is_small(text)).and_then(root_start_tag)?;
        let start_tag = start + tag.start..start + tag.end;
        let name = text[start_tag.start + 1..start_tag.end].split(|c: char| c <= ' ' || c == '>').next()?;
        let end_tag = format!("</{name}>");
        let last = memchr::memmem::rfind(text.as_bytes(), end_tag.as_bytes()).filter(|&at| at >= start_tag.end)?;
        let tags = Piece { start_tag, body: 0..0, end_tag: last..last + end_tag.len() };
        if prescan(&tags.text(text)).is_err() || !tags.is_group(text) {
            return None;
        }
        let least = PIECE_BYTES.max(tags.start_tag.len());
        let next = |&cut: &usize| {
            let from = (start + cut + least).max(tags.start_tag.end);
            Some(license_end(text.as_bytes().get(..last)?, from)? - start)
        };
        let pieces = tags.cut_at(text, start, &std::iter::successors(next(&0), next).collect::<Vec<_>>(), least);
        pieces.iter().all(|piece| piece.body.len() <= WHOLE_BYTES).then_some(pieces)
    }

    fn is_group(&self, text: &str) -> bool {
        parse(&self.text(text)).is_ok_and(|tree| is_core(tree.root_element(), "licenseGroup"))
    }

    /// Pieces with these tags, each as short as it can be without being under `least` bytes or mostly tags.
    fn cut_at(&self, text: &str, start: usize, cuts: &[usize], least: usize) -> Vec<Piece> {
        let (mut pieces, mut from) = (Vec::new(), start);
        let after = |from| if from == start { 0..0 } else { self.start_tag.clone() };
        for cut in cuts.iter().map(|cut| start + cut) {
            if cut - from >= least.max(self.start_tag.len()) {
                pieces.push(Piece { start_tag: after(from), body: from..cut, end_tag: self.end_tag.clone() });
                from = cut;
            }
        }
        pieces.push(Piece { start_tag: after(from), body: from..text.len(), end_tag: 0..0 });
        pieces
    }

    /// The root's bare tags, and the ends of its children.
    fn root_tags<'o>(text: &str, start: usize, outline: &'o Outline) -> Option<(Piece, &'o [usize])> {
        let (root, (content, cuts)) = (outline.roots.first()?, outline.cuts.split_first()?);
        Some((Piece::within(text, start + root.start..start + root.end, start + content, 0..0), cuts))
    }

    /// One child of this piece's root, inside the root's tags.
    pub fn narrowed_to(&self, text: &str, child: Node) -> Piece {
        let root = child.document().root_element();
        let content = root.children().next().unwrap_or(child).range().start;
        let start = self.in_file(root.range().start);
        let body = self.in_file(child.range().start)..self.in_file(child.range().end);
        let end = if self.end_tag.is_empty() { self.in_file(root.range().end) } else { self.end_tag.end };
        Piece::within(text, start..end, start + content - root.range().start, body)
    }

    fn is_whole(&self) -> bool {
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

/// The first place, at `from` or later, that follows what looks like a licence's end tag with any prefix.
fn license_end(text: &[u8], from: usize) -> Option<usize> {
    const ENDING: &[u8] = b"license>";
    let from = from.checked_sub(ENDING.len())?;
    let is_end_tag = |before: &[u8]| {
        let prefix = before.iter().rev().take(64).take_while(|byte| !b"</> ".contains(byte)).count();
        before[..before.len() - prefix].ends_with(b"</") && (prefix == 0 || before.ends_with(b":"))
    };
    let found = memchr::memmem::find_iter(text.get(from..)?, ENDING).find(|at| is_end_tag(&text[..from + at]))?;
    Some(from + found + ENDING.len())
}

/// A group licence by licence, for signatures that reach beyond their own. It is cut when one first does.
pub(crate) struct Members {
    text: Arc<String>,
    group: Range<usize>,
    pieces: OnceLock<Vec<Piece>>,
}

impl Members {
    pub fn of(text: Arc<String>, group: Range<usize>) -> Self {
        Members { text, group, pieces: OnceLock::new() }
    }

    fn pieces(&self) -> &[Piece] {
        self.pieces.get_or_init(|| {
            let text = &self.text[..self.group.end];
            let start = self.group.start + text[self.group.start..].find('<').unwrap_or_default();
            let outline = prescan(&text[start..]).unwrap_or_default();
            let cut = |(tags, cuts): (Piece, _)| tags.cut_at(text, start, cuts, 0);
            Piece::root_tags(text, start, &outline).map(cut).unwrap_or_default()
        })
    }
}

impl Pieces for Members {
    fn count(&self) -> usize {
        self.pieces().len()
    }

    fn text(&self, piece: usize) -> Cow<'_, str> {
        self.pieces()[piece].text(&self.text)
    }

    fn in_file(&self, piece: usize, offset: usize) -> usize {
        self.pieces()[piece].in_file(offset)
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
