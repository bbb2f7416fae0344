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
    /// Start and end in one word. A token then travels in two registers, and copying it never stalls.
    span: u64,
}

impl Token {
    #[inline]
    fn new(symbol: Symbol, start: usize, end: usize) -> Token {
        Token { symbol, span: (start as u64) << 32 | end as u64 }
    }

    #[inline]
    pub fn start(self) -> usize {
        (self.span >> 32) as usize
    }

    #[inline]
    pub fn end(self) -> usize {
        self.span as u32 as usize
    }
}

/// Outside ASCII, everything is a letter but spaces and the blocks of punctuation, arrows and mathematical signs.
pub(super) fn is_word_character(c: char) -> bool {
    match c {
        _ if c.is_ascii() => IN_WORD[c as usize],
        '¬' | '«' | '»' | '\u{2010}'..='\u{206f}' | '\u{2190}'..='\u{22ff}' => false,
        _ => !c.is_whitespace() && !is_hidden(c),
    }
}

/// Whether the text reads back as one `Word`.
pub(super) fn is_word(text: &str) -> bool {
    !text.is_empty() && !text.starts_with(['-', '.']) && text.chars().all(is_word_character)
}

/// The token that each ASCII character starts, where it can be told from that alone.
static STARTS: [Symbol; 256] = {
    let (mut starts, mut byte) = ([Symbol::Stray; 256], 0u8);
    while byte < 128 {
        starts[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' => Symbol::Word,
            b'(' => Symbol::Open,
            b')' => Symbol::Close,
            b'{' => Symbol::OpenBrace,
            b'}' => Symbol::CloseBrace,
            b'[' => Symbol::OpenBracket,
            b']' => Symbol::CloseBracket,
            b',' => Symbol::Comma,
            b';' => Symbol::Semicolon,
            b'=' => Symbol::Equals,
            b'&' => Symbol::And,
            b'*' => Symbol::Star,
            _ => Symbol::Stray,
        };
        byte += 1;
    }
    starts
};

/// The bytes that a word of ASCII may hold.
static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-');
        byte += 1;
    }
    table
};

/// The end of the run of ASCII word characters at `start`, if a word can start there.
#[inline(always)]
pub(super) fn plain_word_end(bytes: &[u8], start: usize) -> Option<usize> {
    let rest =
        bytes.get(start..).filter(|rest| rest.first().is_some_and(|&b| STARTS[usize::from(b)] == Symbol::Word))?;
    Some(start + rest.iter().position(|&byte| !IN_WORD[usize::from(byte)]).unwrap_or(rest.len()))
}

fn word_end(text: &str, start: usize) -> usize {
    let is_inside = |&(at, c): &(usize, char)| is_word_character(c) && !text[start + at..].starts_with("->");
    text[start..].char_indices().find(|next| !is_inside(next)).map_or(text.len(), |(length, _)| start + length)
}

fn word(text: &str, start: usize) -> Token {
    let end = word_end(text, start);
    if text.as_bytes().get(end) == Some(&b':') {
        let local_end = word_end(text, end + 1);
        if local_end > end + 1 {
            return Token::new(Symbol::Qualified, start, local_end);
        }
    }
    Token::new(Symbol::Word, start, end)
}

fn quoted(bytes: &[u8], start: usize) -> Token {
    let (mut at, quote) = (start + 1, bytes[start]);
    loop {
        match bytes.get(at) {
            Some(&byte) if byte == quote => return Token::new(Symbol::Quoted, start, at + 1),
            Some(b'\\') if matches!(bytes.get(at + 1), Some(b'"' | b'\'' | b'\\')) => at += 2,
            None | Some(b'\n' | b'\r') => return Token::new(Symbol::UnclosedQuote, start, at),
            Some(_) => at += 1,
        }
    }
}

/// The first token at or after `at`. Plain words and single signs, which are nearly all, are read here.
#[inline(always)]
pub(super) fn token_at(text: &str, at: usize) -> Token {
    let bytes = text.as_bytes();
    let symbol_at = |at: usize| bytes.get(at).map_or(Symbol::End, |&byte| STARTS[usize::from(byte)]);
    let start = at + usize::from(matches!(bytes.get(at), Some(b' ' | b'\n')));
    match symbol_at(start) {
        Symbol::Word => {
            let mut end = start + 1;
            while symbol_at(end) == Symbol::Word {
                end += 1;
            }
            let is_whole = symbol_at(end) != Symbol::Stray || bytes[end] == b' ';
            if is_whole { Token::new(Symbol::Word, start, end) } else { word(text, start) }
        }
        Symbol::Stray => any_token_at(text, start),
        symbol => Token::new(symbol, start, start + usize::from(symbol != Symbol::End)),
    }
}

#[inline(never)]
fn any_token_at(text: &str, mut at: usize) -> Token {
    let bytes = text.as_bytes();
    loop {
        let Some(&byte) = bytes.get(at) else { return Token::new(Symbol::End, at, at) };
        let (symbol, length) = match byte {
            b' ' | b'\t' | b'\n' | b'\r' => {
                at += 1;
                continue;
            }
            b'#' => {
                at = memchr::memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |end| at + end);
                continue;
            }
            // The shells of Windows drop double quotes from inside an argument.
            b'"' | b'\'' => return quoted(bytes, at),
            b':' => (Symbol::Colon, 1),
            b'-' if bytes.get(at + 1) == Some(&b'>') => (Symbol::Arrow, 2),
            _ if STARTS[usize::from(byte)] == Symbol::Word => return word(text, at),
            ..0x80 => (STARTS[usize::from(byte)], 1),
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
        return Token::new(symbol, at, at + length);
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
            plain @ ('"' | '\'' | '\\') => plain,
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
