//! RSA public keys, and the base64 that they come in.

use base64::Engine;
use std::ops::RangeInclusive;
use xrml_tree::internal::{Node, text_of};

/// Big-endian numbers without leading zeros.
#[derive(Debug, Clone)]
pub struct Key {
    pub modulus: Vec<u8>,
    pub exponent: Vec<u8>,
    /// Of the certificate that came with the key. Nothing here checks who issued that.
    pub subject: Option<String>,
}

impl Key {
    pub(crate) const BITS: RangeInclusive<usize> = 512..=16_384;

    pub(crate) fn new(modulus: &[u8], exponent: &[u8]) -> Self {
        let trimmed = |number: &[u8]| number[number.iter().take_while(|&&b| b == 0).count()..].to_vec();
        Key { modulus: trimmed(modulus), exponent: trimmed(exponent), subject: None }
    }

    pub fn bits(&self) -> usize {
        self.modulus.first().map_or(0, |first| self.modulus.len() * 8 - first.leading_zeros() as usize)
    }

    pub(crate) fn same_as(&self, other: &Key) -> bool {
        self.modulus == other.modulus && self.exponent == other.exponent
    }

    /// Why no signature can be good under this key.
    pub(crate) fn flaw(&self) -> Option<String> {
        let is_even = |number: &[u8]| number.last().is_none_or(|last| last % 2 == 0);
        let exponent = self.exponent.iter().fold(0u64, |value, &b| value.saturating_mul(256).saturating_add(b.into()));
        if is_even(&self.exponent) || !(3..1 << 33).contains(&exponent) {
            Some("its exponent is not an odd number from 3 to 2^33".into())
        } else if is_even(&self.modulus) {
            Some("its modulus is even".into())
        } else {
            let (least, most) = Key::BITS.into_inner();
            (!Key::BITS.contains(&self.bits())).then(|| format!("it has {} bits, not {least} to {most}", self.bits()))
        }
    }
}

/// Base64 with white space anywhere, as XML allows.
pub fn decode_base64(text: &[u8]) -> Option<Vec<u8>> {
    #[cfg(target_arch = "x86_64")]
    static BASE64: std::sync::LazyLock<base64::engine::Simd> =
        std::sync::LazyLock::new(|| base64::engine::Simd::standard(base64::engine::general_purpose::PAD));
    #[cfg(not(target_arch = "x86_64"))]
    use base64::prelude::BASE64_STANDARD as BASE64;

    let without_spaces = || text.iter().copied().filter(|b| !b.is_ascii_whitespace()).collect::<Vec<_>>();
    BASE64.decode(text).or_else(|_| BASE64.decode(without_spaces())).ok()
}

/// An element's text, read as base64.
pub fn base64_in(element: Node) -> Option<Vec<u8>> {
    decode_base64(text_of(element).as_bytes())
}

/// The label and the body of each block in a PEM file. A block that does not end has an empty body.
pub(crate) fn pem_blocks(bytes: &[u8]) -> Vec<(String, String)> {
    // PEM is ASCII, so dropping the other bytes reads it in UTF-16 too.
    let text: String = bytes.iter().filter(|b| (1..0x80).contains(*b)).map(|&b| char::from(b)).collect();
    let blocks = text.split("-----BEGIN ").skip(1).filter_map(|block| block.split_once("-----"));
    blocks
        .map(|(label, rest)| (label.into(), rest.split_once("-----END").map_or("", |(body, _)| body).into()))
        .collect()
}
