//! Text to tokens.

use crate::text::is_hidden;
use std::borrow::Cow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Symbol {
    Word,
    /// `prefix:local`
    Qualified,
    Quoted,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    Comma,
    Semicolon,
    Colon,
    Equals,
    And,
    Arrow,
    Star,
    Forall,
    Not,
    Union,
    EmptySet,
    UnclosedQuote,
    Stray,
    End,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Token {
    pub symbol: Symbol,
    pub start: usize,
    pub end: usize,
}

/// Outside ASCII, everything is a letter but spaces and the blocks of punctuation, arrows and mathematical signs.
fn is_word_character(c: char) -> bool {
    match c {
        _ if c.is_ascii() => c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '-'),
        '¬' | '«' | '»' | '\u{2010}'..='\u{206f}' | '\u{2190}'..='\u{22ff}' => false,
        _ => !c.is_whitespace() && !is_hidden(c),
    }
}

/// Whether the text reads back as one `Word`.
pub(super) fn is_word(text: &str) -> bool {
    !text.is_empty() && !text.starts_with(['-', '.']) && text.chars().all(is_word_character)
}

#[inline]
fn word_end(text: &str, mut at: usize) -> usize {
    static PLAIN: [bool; 256] = {
        let (mut plain, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            plain[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.';
            byte += 1;
        }
        plain
    };
    let bytes = text.as_bytes();
    loop {
        match bytes.get(at) {
            Some(&byte) if PLAIN[usize::from(byte)] => at += 1,
            Some(b'-') if bytes.get(at + 1) != Some(&b'>') => at += 1,
            Some(0x80..) => match text[at..].chars().next() {
                Some(c) if is_word_character(c) => at += c.len_utf8(),
                _ => return at,
            },
            _ => return at,
        }
    }
}

#[inline]
fn word(text: &str, start: usize) -> Token {
    let end = word_end(text, start);
    if text.as_bytes().get(end) == Some(&b':') {
        let local_end = word_end(text, end + 1);
        if local_end > end + 1 {
            return Token { symbol: Symbol::Qualified, start, end: local_end };
        }
    }
    Token { symbol: Symbol::Word, start, end }
}

fn quoted(bytes: &[u8], start: usize) -> Token {
    let mut at = start + 1;
    loop {
        match bytes.get(at) {
            Some(b'"') => return Token { symbol: Symbol::Quoted, start, end: at + 1 },
            Some(b'\\') if matches!(bytes.get(at + 1), Some(b'"' | b'\\')) => at += 2,
            None | Some(b'\n' | b'\r') => return Token { symbol: Symbol::UnclosedQuote, start, end: at },
            Some(_) => at += 1,
        }
    }
}

/// The first token at or after `at`.
#[inline]
pub(super) fn token_at(text: &str, mut at: usize) -> Token {
    let bytes = text.as_bytes();
    loop {
        let Some(&byte) = bytes.get(at) else { return Token { symbol: Symbol::End, start: at, end: at } };
        let (symbol, length) = match byte {
            b' ' | b'\t' | b'\n' | b'\r' => {
                at += 1;
                continue;
            }
            b'#' => {
                at = memchr::memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |end| at + end);
                continue;
            }
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' => return word(text, at),
            b'"' => return quoted(bytes, at),
            b'(' => (Symbol::Open, 1),
            b')' => (Symbol::Close, 1),
            b'{' => (Symbol::OpenBrace, 1),
            b'}' => (Symbol::CloseBrace, 1),
            b'[' => (Symbol::OpenBracket, 1),
            b']' => (Symbol::CloseBracket, 1),
            b',' => (Symbol::Comma, 1),
            b';' => (Symbol::Semicolon, 1),
            b':' => (Symbol::Colon, 1),
            b'=' => (Symbol::Equals, 1),
            b'&' => (Symbol::And, 1),
            b'*' => (Symbol::Star, 1),
            b'-' if bytes.get(at + 1) == Some(&b'>') => (Symbol::Arrow, 2),
            ..0x80 => (Symbol::Stray, 1),
            _ => {
                let c = text[at..].chars().next().unwrap_or_default();
                let symbol = match c {
                    '∀' => Symbol::Forall,
                    '∧' => Symbol::And,
                    '→' | '⇒' => Symbol::Arrow,
                    '¬' => Symbol::Not,
                    '∪' => Symbol::Union,
                    '∅' => Symbol::EmptySet,
                    // Files that were joined carry their byte-order marks along.
                    _ if c.is_whitespace() || c == '\u{feff}' => {
                        at += c.len_utf8();
                        continue;
                    }
                    _ if is_word_character(c) => return word(text, at),
                    _ => Symbol::Stray,
                };
                (symbol, c.len_utf8())
            }
        };
        return Token { symbol, start: at, end: at + length };
    }
}

/// The text between a string's quotes, or `None` for a bad escape.
pub(super) fn unquote(inside: &str) -> Option<Cow<'_, str>> {
    if !inside.contains('\\') {
        return Some(inside.into());
    }
    let (mut text, mut rest) = (String::new(), inside.chars());
    while let Some(c) = rest.next() {
        if c != '\\' {
            text.push(c);
            continue;
        }
        text.push(match rest.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'u' => {
                let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
                rest = after.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            plain @ ('"' | '\\') => plain,
            _ => return None,
        });
    }
    Some(text.into())
}

pub(super) fn quote(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        if c == '"' || c == '\\' || is_hidden(c) { out.extend(c.escape_default()) } else { out.push(c) }
    }
    out + "\""
}
