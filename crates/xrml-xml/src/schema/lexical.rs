//! How names, URIs and language tags are spelt.

/// An `xsd:NCName`. XML Schema keeps to letters, marks and digits, where XML's own names also take symbols.
pub(super) fn is_name(text: &str) -> bool {
    let is_in_xml = |c: char| {
        matches!(c, '\0'..='\x7f' | '\u{b7}' | '\u{c0}'..='\u{1fff}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}')
            || matches!(c, '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{effff}')
    };
    let starts = |c: char| c == '_' || c.is_alphabetic() || unicode_ident::is_xid_start(c);
    let goes_on = |c: char| starts(c) || matches!(c, '-' | '.') || unicode_ident::is_xid_continue(c);
    text.starts_with(starts) && text.chars().all(|c| goes_on(c) && is_in_xml(c))
}

/// A name but for letters and digits that XML does not know, such as `²`.
pub(super) fn resembles_name(text: &str) -> bool {
    let goes_on = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '·' | '\u{300}'..='\u{36f}');
    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text.chars().all(goes_on)
}

pub(super) fn is_language(text: &str) -> bool {
    let is_part =
        |part: &str, allowed: fn(&u8) -> bool| (1..=8).contains(&part.len()) && part.as_bytes().iter().all(allowed);
    let mut parts = text.split('-');
    parts.next().is_some_and(|first| is_part(first, u8::is_ascii_alphabetic))
        && parts.all(|part| is_part(part, u8::is_ascii_alphanumeric))
}

/// XML Schema escapes spaces and the like itself, so only what escaping cannot mend is wrong.
pub(super) fn is_uri(text: &str) -> bool {
    let reference = text.split_once('#').map_or(text, |(reference, _)| reference);
    let after_scheme = split_scheme(reference).map_or(reference, |(_, rest)| rest);
    let (authority, path) = after_scheme
        .strip_prefix("//")
        .map_or(("", after_scheme), |rest| rest.split_once(['/', '?']).unwrap_or((rest, "")));
    resembles_uri(text) && is_authority(authority) && !has_brackets(path)
}

/// A URI but for its brackets and its authority.
pub(super) fn resembles_uri(text: &str) -> bool {
    let is_escape = |after: &str| after.get(..2).is_some_and(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()));
    split_scheme(text).is_none_or(|(scheme, _)| is_scheme(scheme))
        && memchr::memchr_iter(b'#', text.as_bytes()).nth(1).is_none()
        && (memchr::memchr(b'%', text.as_bytes()).is_none() || text.split('%').skip(1).all(is_escape))
}

fn split_scheme(text: &str) -> Option<(&str, &str)> {
    let (scheme, rest) = text.split_at(text.bytes().position(|b| matches!(b, b':' | b'/' | b'?' | b'#'))?);
    Some((scheme, rest.strip_prefix(':')?))
}

fn has_brackets(text: &str) -> bool {
    memchr::memchr2(b'[', b']', text.as_bytes()).is_some()
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"+-.".contains(&b))
}

/// `user@host:port`, where only an IPv6 host stands in brackets.
fn is_authority(text: &str) -> bool {
    let (user, rest) = text.split_once('@').unwrap_or(("", text));
    let port = match rest.strip_prefix('[').and_then(|inside| inside.split_once(']')) {
        Some((_, after)) => after,
        None => rest.trim_start_matches(|c| !matches!(c, ':' | '@' | '[' | ']')),
    };
    let is_port = port.strip_prefix(':').is_some_and(|digits| digits.bytes().all(|b| b.is_ascii_digit()));
    !has_brackets(user) && (port.is_empty() || is_port)
}
