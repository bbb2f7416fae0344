//! Values in BER, of which DER is a part. Timestamps come in both.

use const_oid::ObjectIdentifier;
use x509_parser::asn1_rs::{Any, FromBer};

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
    pub fn first(bytes: &'d [u8]) -> Option<Self> {
        let (rest, any) = Any::from_ber(bytes).ok()?;
        Some(Value { tag: *bytes.first()?, content: any.data, encoded: &bytes[..bytes.len() - rest.len()] })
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

/// A `SET` of the values in this order, with its length as DER writes it.
pub(crate) fn set_of(values: &[&[u8]]) -> Vec<u8> {
    let content = values.concat();
    let digits: Vec<u8> = content.len().to_be_bytes().into_iter().skip_while(|&digit| digit == 0).collect();
    match u8::try_from(content.len()) {
        Ok(short @ ..0x80) => [&[SET, short][..], &content].concat(),
        _ => [&[SET, 0x80 | digits.len() as u8][..], &digits, &content].concat(),
    }
}
