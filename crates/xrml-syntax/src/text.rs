//! Small helpers for text that comes from a licence.

use std::borrow::Cow;

pub fn is_xml_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Characters that a terminal or an editor would act on, or would not show.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// The text on one line, with hidden characters spelt out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// At most `most` characters of the text, so that a message never echoes input at length.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// The lines of a text, however they end.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]);
    let mut start = 0;
    ends.filter_map(move |end| {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        (!(line.is_empty() && text[..end].ends_with('\r') && text[end..].starts_with('\n'))).then_some(line)
    })
}

/// "1 file", "2 files".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The candidate that `word` is most likely a slip for.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > 200 {
        return None;
    }
    let most = (word.len() / 3).clamp(1, 3);
    let lower = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= most)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= most && *distance < word.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// How alike two texts are, from 0 to 1, in any letter case. One that holds the other is nearly the same.
pub fn likeness(word: &str, candidate: &str) -> f64 {
    let [word, candidate] = [word, candidate].map(|text| shorten(text, 200).to_lowercase());
    match candidate.contains(&word) {
        true => 0.9 + 0.1 * word.len() as f64 / candidate.len().max(1) as f64,
        false => 0.9 * strsim::normalized_damerau_levenshtein(&word, &candidate),
    }
}

/// The namespace prefixes that an XPath expression uses, sorted.
pub fn xpath_prefixes(expression: &str) -> Vec<&str> {
    let mut prefixes = Vec::new();
    let (mut quote, mut start) = (None, None);
    for (at, c) in expression.char_indices() {
        match (quote, c) {
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '\'') => (quote, start) = (Some(c), None),
            (None, ':') => {
                let is_axis = expression[at + 1..].starts_with(':');
                prefixes.extend(start.take().filter(|_| !is_axis).map(|start| &expression[start..at]));
            }
            (None, '-' | '.' | '0'..='9') => {}
            (None, _) if c.is_alphabetic() || c == '_' || !c.is_ascii() => start = start.or(Some(at)),
            (None, _) => start = None,
        }
    }
    prefixes.sort_unstable();
    prefixes.dedup();
    prefixes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_skip_axes_and_literals() {
        assert_eq!(xpath_prefixes("child::a:b[@c='d:e']/f-g:* = 1-h:i"), ["a", "f-g", "h"]);
    }

    #[test]
    fn escape_sequences_are_spelt_out() {
        assert_eq!(printable("a\u{1b}[2J\n\u{202e}"), r"a\u{1b}[2J\n\u{202e}");
    }

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(closest("keyholdr", ["keyHolder", "grant"]), Some("keyHolder"));
        assert_eq!(closest("x", ["y", "grant"]), None);
    }
}
