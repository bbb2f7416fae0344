//! The encoding of an Outlook message's strings, where they are not Unicode.

use crate::bytes::little_endian;
use encoding_rs::{Encoding, WINDOWS_1252};

/// PidTagMessageCodepage, and PidTagInternetCodepage, which is that of the body.
const MESSAGE: u64 = 0x3ffd_0003;
const INTERNET: u64 = 0x3fde_0003;

/// From the entries of a property stream ([MS-OXMSG] 2.4): each is a tag, flags and a value.
/// Of a tag that is repeated, the last counts.
pub(super) fn stated(entries: &[u8]) -> Option<&'static Encoding> {
    let value = |tag| {
        let entry = entries.as_chunks::<16>().0.iter().rfind(|entry| little_endian(&entry[..4]) == tag)?;
        Some(little_endian(&entry[8..12]))
    };
    // A body may be in UTF-8 or KOI8 while the names are not, so it counts only if it is in a code page of Windows.
    value(MESSAGE).and_then(|page| of_windows(page).or(other(page))).or_else(|| of_windows(value(INTERNET)?))
}

fn of_windows(page: u64) -> Option<&'static Encoding> {
    match page {
        874 | 1250..=1258 => Encoding::for_label(format!("windows-{page}").as_bytes()),
        932 => Some(encoding_rs::SHIFT_JIS),
        936 => Some(encoding_rs::GBK),
        949 => Some(encoding_rs::EUC_KR),
        950 => Some(encoding_rs::BIG5),
        _ => None,
    }
}

fn other(page: u64) -> Option<&'static Encoding> {
    match page {
        866 => Some(encoding_rs::IBM866),
        20866 => Some(encoding_rs::KOI8_R),
        21866 => Some(encoding_rs::KOI8_U),
        28591..=28605 => Encoding::for_label(format!("iso-8859-{}", page - 28590).as_bytes()),
        51932 => Some(encoding_rs::EUC_JP),
        54936 => Some(encoding_rs::GB18030),
        65001 => Some(encoding_rs::UTF_8),
        _ => None,
    }
}

/// With no encoding, or one that does not fit, the sender's is most often UTF-8 or the Western one.
pub(super) fn decode(bytes: &[u8], encoding: Option<&'static Encoding>) -> String {
    let stated = encoding.and_then(|encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes));
    let text = stated.or_else(|| str::from_utf8(bytes).ok().map(Into::into));
    text.unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0).into_owned()
}
