//! No changed token gives a time that nobody signed, and each BER value ends where X.690 says.
//!
//! Seeds: *.timestamp
#![no_main]

use base64::prelude::{BASE64_STANDARD, Engine};
use std::sync::LazyLock;
use xrml_dsig::internal::{Authorities, BerValue, Credentials, Moment, Purpose, decode_base64};
use xrml_tree::internal::parse;

const SIGNED: &str = include_str!("../../fixtures/certificates/signed.xml");
const CERTIFICATES: &str = include_str!("../../fixtures/certificates/certificates.pem");
const TOKENS: &str = include_str!("../../fixtures/certificates/timestamps.txt");
/// In 2050, when the publisher's certificate has expired, so that only a timestamp can make it count.
const LATE: Moment = Moment(2_530_000_000);
const CONSTRUCTED: u8 = 0x20;

static ROOT: LazyLock<Authorities> = LazyLock::new(|| {
    let mut authorities = Authorities::default();
    authorities.add_file(&certificate("root")).expect("it is a certificate");
    authorities
});

/// What each of the fixture's own tokens shows. The fuzzer has no key, so it can add nothing to these.
static GENUINE: LazyLock<Vec<(Moment, bool)>> = LazyLock::new(|| {
    let tokens = TOKENS.lines().filter(|row| !row.starts_with('#')).filter_map(|row| row.rsplit(' ').next());
    let shown = Vec::from_iter(tokens.filter_map(shown_by));
    assert!(shown.iter().any(|&(_, is_trusted)| is_trusted), "no token of the fixture is believed");
    shown
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert_extents(bytes, 0);
    if let Some((time, is_trusted)) = shown_by(&BASE64_STANDARD.encode(bytes)) {
        assert!(GENUINE.contains(&(time, true)) || GENUINE.contains(&(time, is_trusted)), "{time} {is_trusted}");
    }
});

fn certificate(name: &str) -> Vec<u8> {
    let block = CERTIFICATES.split("# ").find(|block| block.lines().next() == Some(name));
    block.and_then(|block| decode_base64(block.split("-----").nth(2)?.as_bytes())).expect("the fixture has it")
}

/// The time that a token in base64 gives the fixture's signature, and whether its publisher is then trusted.
fn shown_by(token: &str) -> Option<(Moment, bool)> {
    static PUBLISHER: LazyLock<String> = LazyLock::new(|| BASE64_STANDARD.encode(certificate("publisher-direct")));
    let added = format!(
        "<X509Data><X509Certificate>{}</X509Certificate></X509Data></KeyInfo><Object>\
         <Timestamp xmlns='http://schemas.microsoft.com/windows/pki/2005/Authenticode'>{token}</Timestamp></Object>",
        *PUBLISHER
    );
    let text = SIGNED.replace("</KeyInfo>", &added);
    let document = parse(&text).expect("the fixture is XML");
    let signature = document.root().descendants().find(|node| node.name() == "Signature").expect("it is signed");
    let credentials = Credentials::of(signature, Purpose::License, |_| 0).expect("it has a certificate");
    let dates = credentials.dates(LATE);
    assert_eq!(dates.timestamp.is_some(), dates.timestamp_errors.is_empty());
    Some((dates.timestamp?, credentials.lead_to(&ROOT, LATE).is_ok()))
}

/// Compares each value, down to the depth of a token's deepest.
fn assert_extents(mut bytes: &[u8], depth: usize) {
    loop {
        let value = BerValue::first(bytes);
        assert_eq!(value.map(|value| (value.content, value.encoded.len())), extent(bytes));
        let Some(value) = value else { return };
        if value.tag & CONSTRUCTED != 0 && depth < 16 {
            assert_extents(value.content, depth + 1);
        }
        bytes = &bytes[value.encoded.len()..];
    }
}

/// The content and the whole length of the first value, by X.690, 8.1.
fn extent(bytes: &[u8]) -> Option<(&[u8], usize)> {
    let has_long_tag = bytes.first()? & 0x1f == 0x1f;
    let at = if has_long_tag { 2 + bytes[1..].iter().position(|&byte| byte < 0x80)? } else { 1 };
    let (start, length) = match usize::from(*bytes.get(at)?) {
        short @ ..0x80 => (at + 1, short),
        0xff => return None,
        0x80 if bytes[0] & CONSTRUCTED == 0 => return None,
        0x80 => {
            let mut end = at + 1;
            while !bytes[end..].starts_with(&[0, 0]) {
                end += extent(&bytes[end..])?.1;
            }
            return Some((&bytes[at + 1..end], end + 2));
        }
        long => {
            let digits = bytes[at + 1..].get(..long - 0x80)?;
            let length = digits.iter().try_fold(0usize, |n, &digit| Some(n.checked_mul(256)? | usize::from(digit)))?;
            (at + 1 + digits.len(), length)
        }
    };
    Some((bytes[start..].get(..length)?, start + length))
}
