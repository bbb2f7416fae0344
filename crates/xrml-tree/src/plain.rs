//! Plain XML: elements with ASCII names, attributes, text, comments, and references to characters.
//!
//! Office licences are plain, and hold long runs of text, which `roxmltree` reads a character at a time.
//! This reader never reports an error. At anything that it is not sure of, it gives up.

use crate::builder::{Builder, Written};
use crate::prescan::{NAMESPACES, NESTING, TREE_BYTES};
use crate::storage::{Document, Kind};
use crate::strict::declaration_end;
use memchr::memchr3;
use smallvec::SmallVec;
use std::borrow::Cow;

/// On one element, with its declarations. Each is compared with those before it.
const MOST_ATTRIBUTES: usize = 32;
/// `roxmltree` has a limit of its own, on distinct ones.
const MOST_DECLARATIONS: usize = 60_000;

/// The tree of a plain, well-formed document that is within the limits.
pub fn parse_if_plain(text: &str) -> Option<Document<'_>> {
    if text.len() > TREE_BYTES {
        return None;
    }
    let has_returns = check_characters(text)?;
    let at = declaration_end(text).ok()?;
    let mut reader = Reader { text, at, has_returns, declarations: 0, tree: Builder::new(text) };
    reader.margin()?;
    reader.root_element()?;
    reader.margin()?;
    (reader.at == text.len()).then(|| reader.tree.finish())
}

/// Whether the text holds a carriage return. `None` if it holds a character that XML forbids.
fn check_characters(text: &str) -> Option<bool> {
    let mut has_returns = false;
    // Folds have no early exit, so they are vectorised. As a signed byte, all that is not ASCII is below a space.
    let is_ordinary = |chunk: &[u8]| chunk.iter().fold(true, |all, &byte| all & (byte as i8 >= 0x20));
    for (place, chunk) in text.as_bytes().chunks(256).enumerate().filter(|(_, chunk)| !is_ordinary(chunk)) {
        let holds = |test: fn(u8) -> bool| chunk.iter().fold(false, |any, &byte| any | test(byte));
        has_returns |= holds(|byte| byte == b'\r');
        let reach = &text.as_bytes()[place * 256..text.len().min(place * 256 + 258)];
        let is_no_character = || reach.windows(3).any(|bytes| matches!(bytes, [0xef, 0xbf, 0xbe | 0xbf]));
        if holds(|byte| (byte < 0x20) & (byte != b'\t') & (byte != b'\n') & (byte != b'\r'))
            || (holds(|byte| byte == 0xef) && is_no_character())
        {
            return None;
        }
    }
    Some(has_returns)
}

/// For each byte: 2 if a name can start with it, 1 if it can only go on with it.
static IN_NAME: [u8; 256] = {
    let (mut table, mut byte) = ([0; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => 2,
            b'0'..=b'9' | b'-' | b'.' => 1,
            _ => 0,
        };
        byte += 1;
    }
    table
};

/// The character that `#10;` or `#xA;` at the start of `rest` stands for, and what follows it.
fn numbered_character(rest: &str) -> Option<(char, &str)> {
    let (number, after) = rest.strip_prefix('#')?.split_once(';')?;
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    let meaning = char::from_u32(u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?)?;
    let is_usual = matches!(meaning, '\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'..) && !after.starts_with('\r');
    is_usual.then_some((meaning, after))
}

/// Text with its entities put in, and its line ends made line feeds.
#[cold]
fn decode(raw: &str) -> Option<String> {
    const ENTITIES: [(&str, char); 5] = [("amp;", '&'), ("lt;", '<'), ("gt;", '>'), ("quot;", '"'), ("apos;", '\'')];
    let (mut text, mut rest) = (String::with_capacity(raw.len()), raw);
    while let Some(at) = memchr::memchr2(b'&', b'\r', rest.as_bytes()) {
        let (sign, after) = (rest.as_bytes()[at], &rest[at + 1..]);
        let entity = || ENTITIES.iter().find_map(|&(name, meaning)| Some((meaning, after.strip_prefix(name)?)));
        let reference = || entity().or_else(|| numbered_character(after));
        let (meaning, after) = if sign == b'&' { reference()? } else { ('\n', after.strip_prefix('\n')?) };
        text.push_str(&rest[..at]);
        text.push(meaning);
        rest = after;
    }
    Some(text + rest)
}

struct Reader<'i> {
    text: &'i str,
    at: usize,
    has_returns: bool,
    declarations: usize,
    tree: Builder<'i>,
}

impl<'i> Reader<'i> {
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn rest(&self) -> &'i [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline(always)]
    fn eat(&mut self, expected: &str) -> bool {
        let is_there = self.rest().starts_with(expected.as_bytes());
        self.at += if is_there { expected.len() } else { 0 };
        is_there
    }

    #[inline(always)]
    fn expect(&mut self, expected: &str) -> Option<()> {
        self.eat(expected).then_some(())
    }

    #[inline(always)]
    fn skip_space(&mut self) {
        while matches!(self.peek(), b' ' | b'\t' | b'\n' | b'\r') {
            self.at += 1;
        }
    }

    /// The white space and comments before or after the root.
    fn margin(&mut self) -> Option<()> {
        self.skip_space();
        while self.rest().starts_with(b"<!") {
            self.comment()?;
            self.skip_space();
        }
        Some(())
    }

    #[cold]
    fn comment(&mut self) -> Option<()> {
        let start = self.at;
        self.expect("<!--")?;
        let said = self.text.get(self.at..self.at + memchr::memmem::find(self.rest(), b"--")?)?;
        self.at += said.len();
        self.expect("-->")?;
        self.tree.leaf(Kind::Comment, start..self.at, said.into(), false);
        Some(())
    }

    fn root_element(&mut self) -> Option<()> {
        let mut depth = 0usize;
        loop {
            if self.eat("</") {
                depth = depth.checked_sub(1)?;
                self.expect(self.tree.open_name())?;
                self.expect(">")?;
                self.tree.close(self.at);
            } else if self.rest().starts_with(b"<!") {
                self.comment()?;
            } else if depth >= NESTING {
                return None;
            } else {
                depth += usize::from(self.start_tag()?);
            }
            if depth == 0 {
                return Some(());
            } else if self.peek() != b'<' {
                self.characters()?;
            }
        }
    }

    #[inline(always)]
    fn simple_name(&mut self) -> Option<()> {
        let rest = Some(self.rest()).filter(|_| IN_NAME[usize::from(self.peek())] == 2)?;
        self.at += rest.iter().position(|&byte| IN_NAME[usize::from(byte)] == 0)?;
        Some(())
    }

    #[inline(always)]
    fn name(&mut self) -> Option<Written<'i>> {
        let (start, mut local) = (self.at, 0);
        self.simple_name()?;
        if self.eat(":") {
            local = self.at - start;
            self.simple_name()?;
        }
        Some((self.text.get(start..self.at)?, local))
    }

    /// An attribute's value, and whether it is written as canonical XML writes it.
    #[inline(always)]
    fn quoted(&mut self) -> Option<(Cow<'i, str>, bool)> {
        let quote = Some(self.peek()).filter(|quote| matches!(quote, b'"' | b'\''))?;
        let start = self.at + 1;
        let raw = self.text.get(start..start + memchr::memchr(quote, &self.text.as_bytes()[start..])?)?;
        self.at = start + raw.len() + 1;
        if !raw.bytes().fold(false, |any, byte| any | (byte < b' ') | (byte == b'<') | (byte == b'&')) {
            return Some((raw.into(), quote == b'"'));
        }
        decode(Some(raw).filter(|raw| raw.bytes().all(|byte| byte >= b' ' && byte != b'<'))?)
            .map(|value| (value.into(), false))
    }

    /// Says whether the element is left open.
    #[inline(always)]
    fn start_tag(&mut self) -> Option<bool> {
        let start = self.at;
        self.expect("<")?;
        let name = self.name().filter(|(name, _)| !name.starts_with("xml"))?;
        let (mut end, mut is_verbatim) = (self.at, true);
        if !matches!(self.peek(), b'>' | b'/') {
            (end, is_verbatim) = self.attributes()?;
        }
        self.tree.open(name, start, if is_verbatim { end - start } else { 0 })?;
        if self.eat("/>") {
            self.tree.close(self.at);
            return Some(false);
        }
        self.expect(">").map(|()| true)
    }

    /// Gives where they end, and whether canonical XML writes them just so.
    fn attributes(&mut self) -> Option<(usize, bool)> {
        let (mut seen, mut is_verbatim) = (SmallVec::<[(bool, &str); 8]>::new(), true);
        loop {
            let end = self.at;
            self.skip_space();
            if matches!(self.peek(), b'>' | b'/') {
                return Some((end, is_verbatim));
            }
            let (offset, (name, local)) = (Some(self.at).filter(|&at| at > end)?, self.name()?);
            self.expect("=")?;
            let (value, is_canonical) = self.quoted()?;
            let prefix = if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") };
            // Two attributes with one local name may be the same attribute.
            let key = (prefix.is_some(), prefix.unwrap_or(&name[local..]));
            if seen.len() >= MOST_ATTRIBUTES || seen.contains(&key) || (local > 0 && &name[local..] == "xmlns") {
                return None;
            }
            is_verbatim &= is_canonical && local == 0 && prefix.is_none() && self.text.as_bytes()[end..offset] == *b" ";
            is_verbatim &= seen.last().is_none_or(|&last| last < key);
            seen.push(key);
            match prefix {
                Some(prefix) => self.declare(prefix, value)?,
                None => self.tree.attribute((name, local), value, offset),
            }
        }
    }

    fn declare(&mut self, prefix: &'i str, uri: Cow<'i, str>) -> Option<()> {
        let is_reserved = prefix.starts_with("xml")
            || [crate::storage::XML_NAMESPACE, "http://www.w3.org/2000/xmlns/", ""].contains(&&*uri);
        self.tree.declare(prefix, uri);
        self.declarations += 1;
        (!is_reserved && self.tree.namespaces_in_scope() <= NAMESPACES && self.declarations <= MOST_DECLARATIONS)
            .then_some(())
    }

    #[inline(always)]
    fn characters(&mut self) -> Option<()> {
        let (start, rest) = (self.at, self.rest());
        let sign = memchr3(b'<', b'&', b'>', rest)?;
        let length = if rest[sign] == b'<' { sign } else { sign + memchr::memchr(b'<', &rest[sign..])? };
        let raw = self.text.get(start..start + length)?;
        let is_verbatim = length == sign && !(self.has_returns && raw.contains('\r'));
        let text = if is_verbatim { raw.into() } else { decode(Some(raw).filter(|raw| !raw.contains("]]>"))?)?.into() };
        self.at += length;
        self.tree.leaf(Kind::Text, start..self.at, text, is_verbatim);
        Some(())
    }
}
