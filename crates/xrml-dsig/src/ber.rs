//! Values in BER, of which DER is a part. Timestamps come in both.

use const_oid::ObjectIdentifier;

pub(crate) const BOOLEAN: u8 = 0x01;
pub(crate) const INTEGER: u8 = 0x02;
pub(crate) const BIT_STRING: u8 = 0x03;
pub(crate) const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
pub(crate) const UTC_TIME: u8 = 0x17;
pub(crate) const GENERALIZED_TIME: u8 = 0x18;
pub(crate) const SEQUENCE: u8 = 0x30;
pub(crate) const SET: u8 = 0x31;
const CONSTRUCTED: u8 = 0x20;
/// With these bits set, the tag's number follows in base 128.
const LONG_TAG: u8 = 0x1f;
const END_OF_CONTENTS: &[u8] = &[0, 0];
/// `[0]` around a primitive value.
pub(crate) const PRIMITIVE_0: u8 = 0x80;
/// `[0]` around other values. Add `n` for `[n]`.
pub(crate) const TAGGED: u8 = 0xa0;

#[derive(Debug, Clone, Copy)]
pub struct Value<'d> {
    pub tag: u8,
    pub content: &'d [u8],
    /// With its tag and length.
    pub encoded: &'d [u8],
}

impl<'d> Value<'d> {
    /// The value that the bytes start with.
    ///
    /// `asn1-rs` cannot do this, because it takes an empty `[0]` for the end of an indefinite length.
    pub fn first(bytes: &'d [u8]) -> Option<Self> {
        let (length, inside) = header(bytes)?;
        let (content, rest) = length.map_or_else(|| split_at_end(inside), |length| inside.split_at_checked(length))?;
        Some(Value { tag: *bytes.first()?, content, encoded: &bytes[..bytes.len() - rest.len()] })
    }

    pub fn all(mut bytes: &'d [u8]) -> Option<Vec<Self>> {
        let mut values = Vec::new();
        while !bytes.is_empty() {
            let value = Value::first(bytes)?;
            bytes = &bytes[value.encoded.len()..];
            values.push(value);
        }
        Some(values)
    }

    pub fn content_if(self, tag: u8) -> Option<&'d [u8]> {
        (self.tag == tag).then_some(self.content)
    }

    pub fn parts(self, tag: u8) -> Option<Vec<Self>> {
        Value::all(self.content_if(tag)?)
    }

    pub fn identifier(self) -> Option<ObjectIdentifier> {
        ObjectIdentifier::from_bytes(self.content_if(OBJECT_IDENTIFIER)?).ok()
    }

    /// An integer that is not negative. A huge one is the largest `usize`.
    pub fn count(self) -> Option<usize> {
        let digits = self.content_if(INTEGER).filter(|digits| digits.first().is_some_and(|first| *first < 0x80))?;
        Some(digits.iter().fold(0usize, |value, &digit| value.saturating_mul(256).saturating_add(digit.into())))
    }

    /// An octet string, which BER may cut into pieces.
    pub fn octets(self) -> Option<Vec<u8>> {
        let pieces = self.parts(OCTET_STRING | CONSTRUCTED).unwrap_or_else(|| vec![self]);
        let pieces: Option<Vec<_>> = pieces.iter().map(|piece| piece.content_if(OCTET_STRING)).collect();
        Some(pieces?.concat())
    }
}

/// The length of the first value, unless it is indefinite, and the bytes after its tag and length.
fn header(bytes: &[u8]) -> Option<(Option<usize>, &[u8])> {
    let (&tag, rest) = bytes.split_first()?;
    let number = if tag & LONG_TAG == LONG_TAG { rest.iter().position(|&digit| digit < 0x80)? + 1 } else { 0 };
    match rest[number..].split_first()? {
        (&short @ ..0x80, rest) => Some((Some(short.into()), rest)),
        (0x80, rest) => (tag & CONSTRUCTED != 0).then_some((None, rest)),
        (0xff, _) => None,
        (long, rest) => {
            let (digits, rest) = rest.split_at_checked(usize::from(long & 0x7f))?;
            let length = digits.iter().try_fold(0usize, |n, &digit| Some(n.checked_mul(256)? | usize::from(digit)))?;
            Some((Some(length), rest))
        }
    }
}

/// The content of a value of indefinite length, and what follows its end. It counts levels, so depth takes no stack.
fn split_at_end(inside: &[u8]) -> Option<(&[u8], &[u8])> {
    let (mut rest, mut depth) = (inside, 0usize);
    loop {
        match rest.strip_prefix(END_OF_CONTENTS) {
            Some(after) if depth == 0 => return Some((&inside[..inside.len() - rest.len()], after)),
            Some(after) => (rest, depth) = (after, depth - 1),
            None => match header(rest)? {
                (Some(length), after) => rest = after.get(length..)?,
                (None, after) => (rest, depth) = (after, depth + 1),
            },
        }
    }
}

/// A `SET` of the values in this order, with its length as DER writes it.
pub(crate) fn set_of(values: &[&[u8]]) -> Vec<u8> {
    let content = values.concat();
    let digits: Vec<u8> = content.len().to_be_bytes().into_iter().skip_while(|&digit| digit == 0).collect();
    match u8::try_from(content.len()) {
        Ok(short @ ..0x80) => [&[SET, short][..], &content].concat(),
        _ => [&[SET, 0x80 | digits.len() as u8][..], &digits, &content].concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_two_zeros_end_an_indefinite_length() {
        for empty in [&[TAGGED, 0][..], &[PRIMITIVE_0, 0], &[0x40, 0], &[0, 0x81, 0], &[LONG_TAG, 0, 0]] {
            let content = [&[SET, 0x80], empty, &[0, 0], empty, &[INTEGER, 1, 7]].concat();
            let bytes = [&[SEQUENCE, 0x80], &content[..], &[0, 0, BOOLEAN]].concat();
            let value = Value::first(&bytes).unwrap();
            assert_eq!((value.content, value.encoded), (&content[..], &bytes[..bytes.len() - 1]));
            assert_eq!(value.parts(SEQUENCE).unwrap().len(), 3);
        }
    }

    #[test]
    fn a_length_that_cannot_hold_is_refused() {
        let huge = [&[SET, 0x89, 1][..], &[0; 8]].concat();
        let reserved = [&[SET, 0xff][..], &[0; 127]].concat();
        let unended = [SET, 0x80].repeat(1 << 20);
        for bytes in [&[SET, 2, 0][..], &[SET, 0x82, 0], &[INTEGER, 0x80, 0, 0], &huge, &reserved, &unended] {
            assert!(Value::first(bytes).is_none(), "{:02x?}", &bytes[..3]);
        }
    }
}
