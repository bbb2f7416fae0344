//! The objects of a PDF.

use crate::bytes::{Allowance, Bytes};
use crate::error::{CUT_SHORT, Limit, Result, UnpackError};
use crate::limits;

pub(super) const MALFORMED: UnpackError = UnpackError::Damaged("an object of the PDF is malformed");
const POINTERS: [&str; 14] = [
    "AF",
    "AFRelationship",
    "EF",
    "EP",
    "EmbeddedFiles",
    "Encrypt",
    "F",
    "Names",
    "Prev",
    "PublishingLicense",
    "Root",
    "UF",
    "WrapperOffset",
    "XRefStm",
];
const DEPTH: usize = 32;
const ITEMS: usize = 1 << 16;

#[derive(Clone, Default)]
pub(super) enum Object {
    #[default]
    Null,
    Number(u64),
    /// A keyword, or a number that is no offset or count.
    Word(Vec<u8>),
    Name(Vec<u8>),
    String(Vec<u8>),
    Reference(u64),
    Array(Vec<Object>),
    /// Keys and values by turns.
    Dictionary(Vec<Object>),
    /// Its dictionary, and the offset of its data.
    Stream(Vec<Object>, u64),
}

impl Object {
    pub fn get(&self, key: &str) -> &Object {
        let (Object::Dictionary(items) | Object::Stream(items, _)) = self else { return &Object::Null };
        items.as_chunks().0.iter().find(|[name, _]| name.is_name(key)).map_or(&Object::Null, |[_, value]| value)
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Object::Null)
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(self, Object::Name(own) if own == name.as_bytes())
    }

    pub fn is_word(&self, word: &str) -> bool {
        matches!(self, Object::Word(own) if own == word.as_bytes())
    }

    pub fn number(&self) -> Option<u64> {
        if let Object::Number(number) = self { Some(*number) } else { None }
    }

    /// Where an array may stand, one object often does.
    pub fn items(&self) -> &[Object] {
        match self {
            Object::Array(items) => items,
            Object::Null => &[],
            one => std::slice::from_ref(one),
        }
    }
}

fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !b"()<>[]{}/%".contains(&byte)
}

pub(super) struct Parser<'a> {
    file: Bytes<'a>,
    allowance: Allowance,
    pub offset: u64,
    buffer: Vec<u8>,
    buffer_start: u64,
    items: usize,
}

impl<'a> Parser<'a> {
    pub fn new(file: &Bytes<'a>, offset: u64, allowance: &Allowance) -> Self {
        Parser {
            file: file.clone(),
            allowance: allowance.clone(),
            offset,
            buffer: vec![],
            buffer_start: offset,
            items: 0,
        }
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        if self.offset.wrapping_sub(self.buffer_start) >= self.buffer.len() as u64 {
            self.buffer.resize(512, 0);
            let count = self.file.read_at(self.offset, &mut self.buffer)?;
            self.buffer.truncate(count);
            self.buffer_start = self.offset;
            self.allowance.spend(count)?;
        }
        Ok(self.buffer.get((self.offset - self.buffer_start) as usize).copied())
    }

    fn next_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        let byte = self.peek()?.filter(|&byte| is_wanted(byte));
        self.offset += u64::from(byte.is_some());
        Ok(byte)
    }

    fn next(&mut self) -> Result<u8> {
        self.next_if(|_| true)?.ok_or(CUT_SHORT)
    }

    fn skip(&mut self, wanted: u8) -> Result<bool> {
        Ok(self.next_if(|byte| byte == wanted)?.is_some())
    }

    pub fn skip_space(&mut self) -> Result<()> {
        while let Some(byte) = self.next_if(|byte| is_space(byte) || byte == b'%')? {
            while byte == b'%' && self.next_if(|byte| !b"\r\n".contains(&byte))?.is_some() {}
        }
        Ok(())
    }

    /// Passes the line end after the keyword `stream`, and gives the offset of the data.
    fn start_of_data(&mut self) -> Result<u64> {
        while self.skip(b' ')? {}
        self.skip(b'\r')?;
        self.skip(b'\n')?;
        Ok(self.offset)
    }

    pub fn number(&mut self) -> Result<u64> {
        self.object()?.number().ok_or(MALFORMED)
    }

    /// `N G obj` and what follows. Gives N too.
    pub fn indirect(&mut self) -> Result<(u64, Object)> {
        let (number, _generation) = (self.number()?, self.number()?);
        if !self.object()?.is_word("obj") {
            return Err(MALFORMED);
        }
        let object = self.object()?;
        self.skip_space()?;
        Ok(match object {
            Object::Dictionary(items) if self.word()? == b"stream" => {
                (number, Object::Stream(items, self.start_of_data()?))
            }
            object => (number, object),
        })
    }

    pub fn object(&mut self) -> Result<Object> {
        self.items = 0;
        self.nested(0)
    }

    fn nested(&mut self, depth: usize) -> Result<Object> {
        self.items += 1;
        if depth > DEPTH || self.items > ITEMS {
            return Err(MALFORMED);
        }
        self.skip_space()?;
        Ok(match self.next()? {
            b'/' => Object::Name(unescape_name(&self.word()?)),
            b'(' => Object::String(self.literal_string()?),
            b'[' => Object::Array(self.items_until(b"]", depth)?),
            b'<' if self.skip(b'<')? => dictionary(self.items_until(b">>", depth)?)?,
            b'<' => Object::String(self.hex_string()?),
            first if is_regular(first) => {
                let word = [vec![first], self.word()?].concat();
                let number = str::from_utf8(&word).ok().and_then(|word| word.parse().ok());
                number.map_or(Object::Word(word), Object::Number)
            }
            _ => return Err(MALFORMED),
        })
    }

    fn items_until(&mut self, end: &[u8], depth: usize) -> Result<Vec<Object>> {
        let mut items = Vec::new();
        loop {
            self.skip_space()?;
            if self.skip(end[0])? {
                return if end.len() == 1 || self.skip(end[1])? { Ok(items) } else { Err(MALFORMED) };
            }
            let item = self.nested(depth + 1)?;
            match items[..] {
                [.., Object::Number(number), Object::Number(_)] if item.is_word("R") => {
                    items.truncate(items.len() - 2);
                    items.push(Object::Reference(number));
                }
                _ => items.push(item),
            }
        }
    }

    fn word(&mut self) -> Result<Vec<u8>> {
        let mut word = Vec::new();
        while let Some(byte) = self.next_if(is_regular)? {
            push(&mut word, byte)?;
        }
        Ok(word)
    }

    /// Line ends are kept as they stand, against the standard: the licence's signature is over its literal text.
    fn literal_string(&mut self) -> Result<Vec<u8>> {
        let (mut string, mut open) = (Vec::new(), 0_usize);
        loop {
            let byte = match self.next()? {
                b')' if open == 0 => return Ok(string),
                b'\\' => self.escape()?,
                byte => {
                    open = open + usize::from(byte == b'(') - usize::from(byte == b')');
                    Some(byte)
                }
            };
            byte.map_or(Ok(()), |byte| push(&mut string, byte))?;
        }
    }

    fn escape(&mut self) -> Result<Option<u8>> {
        Ok(Some(match self.next()? {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'b' => 8,
            b'f' => 12,
            b'\n' => return Ok(None),
            b'\r' => return self.skip(b'\n').map(|_| None),
            first @ b'0'..=b'7' => {
                let mut value = first - b'0';
                for _ in 0..2 {
                    let digit = self.next_if(|byte| matches!(byte, b'0'..=b'7'))?;
                    value = digit.map_or(value, |digit| value << 3 | (digit - b'0'));
                }
                value
            }
            other => other,
        }))
    }

    fn hex_string(&mut self) -> Result<Vec<u8>> {
        let (mut string, mut high) = (Vec::new(), None);
        loop {
            match self.next()? {
                b'>' => return Ok(string.into_iter().chain(high).collect()),
                byte if is_space(byte) => {}
                byte => match (high.take(), hex_digit(byte).ok_or(MALFORMED)?) {
                    (Some(high), low) => push(&mut string, high | low)?,
                    (None, digit) => high = Some(digit << 4),
                },
            }
        }
    }
}

/// Readers disagree on which of two equal keys counts, so none that leads to a licence may repeat.
fn dictionary(items: Vec<Object>) -> Result<Object> {
    let times = |key: &str| items.iter().step_by(2).filter(|name| name.is_name(key)).count();
    if POINTERS.iter().any(|key| times(key) > 1) { Err(MALFORMED) } else { Ok(Object::Dictionary(items)) }
}

/// No string that we need is longer than a licence.
fn push(string: &mut Vec<u8>, byte: u8) -> Result<()> {
    string.push(byte);
    if string.len() as u64 > limits::LICENSE_BYTES { Err(Limit::License.into()) } else { Ok(()) }
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

fn unescape_name(mut written: &[u8]) -> Vec<u8> {
    let mut name = Vec::new();
    while let [first, rest @ ..] = written {
        let escaped = match written {
            [b'#', high, low, rest @ ..] => hex_digit(*high).zip(hex_digit(*low)).map(|(h, l)| (h << 4 | l, rest)),
            _ => None,
        };
        let (byte, rest) = escaped.unwrap_or((*first, rest));
        name.push(byte);
        written = rest;
    }
    name
}
