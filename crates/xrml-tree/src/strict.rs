//! The rules of XML and of its namespaces that `roxmltree` does not hold a document to.

use crate::error::{XmlError, malformed};

const SPACE: [char; 4] = [' ', '\t', '\r', '\n'];

/// Whether the text starts with an XML declaration, sound or not.
pub fn starts_with_declaration(text: &str) -> bool {
    text.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(SPACE) || rest.starts_with('?'))
}

/// The value of ` name="value"` at the start of the text, and what follows it.
fn setting<'t>(text: &'t str, name: &str) -> Option<(&'t str, &'t str)> {
    let after_name = text.strip_prefix(SPACE)?.trim_start_matches(SPACE).strip_prefix(name)?;
    let quoted = after_name.trim_start_matches(SPACE).strip_prefix('=')?.trim_start_matches(SPACE);
    let quote = quoted.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    quoted[1..].split_once(quote)
}

fn is_version(value: &str) -> bool {
    value.strip_prefix("1.").is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit()))
}

fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|b| b.is_ascii_alphanumeric() || b"._-".contains(&b))
}

/// Where the XML declaration ends, which is 0 if there is none.
pub(crate) fn declaration_end(text: &str) -> Result<usize, XmlError> {
    if !starts_with_declaration(text) {
        return Ok(0);
    }
    let refuse = |rest: &str, what: &str| {
        malformed(text.len() - rest.trim_start_matches(SPACE).len(), format_args!("the XML declaration {what}"))
    };
    let mut rest = &text["<?xml".len()..];
    rest = match setting(rest, "version") {
        Some((version, after)) if is_version(version) => after,
        _ => return Err(refuse(rest, "must start with version=\"1.0\"")),
    };
    if let Some((name, after)) = setting(rest, "encoding") {
        rest = is_encoding_name(name).then_some(after).ok_or_else(|| refuse(rest, "names no encoding here"))?;
    }
    if let Some((answer, after)) = setting(rest, "standalone") {
        let is_answer = matches!(answer, "yes" | "no");
        rest = is_answer.then_some(after).ok_or_else(|| refuse(rest, "takes `yes` or `no` here"))?;
    }
    let after = rest.trim_start_matches(SPACE).strip_prefix("?>").ok_or_else(|| refuse(rest, "must end here"))?;
    // `roxmltree` is given the rest, at whose start it would allow either.
    if after.starts_with('\u{feff}') || starts_with_declaration(after) {
        return Err(refuse(after, "is followed by a second one, or by a byte-order mark"));
    }
    Ok(text.len() - after.len())
}

/// `source` is the whole processing instruction, which stands at `offset`.
pub(crate) fn check_instruction(source: &str, target: &str, offset: usize) -> Result<(), XmlError> {
    let rest = source.get("<?".len() + target.len()..).unwrap_or_default();
    if target.contains(':') {
        Err(malformed(offset, "a processing instruction cannot have a colon in its name"))
    } else if rest != "?>" && !rest.starts_with(SPACE) {
        Err(malformed(offset, "a processing instruction needs a space after its name"))
    } else {
        Ok(())
    }
}

/// One namespace declaration of the element at `offset`. The default prefix is empty.
pub(crate) fn check_binding(prefix: &str, uri: &str, offset: usize) -> Result<(), XmlError> {
    if prefix == "xmlns" {
        Err(malformed(offset, "the prefix `xmlns` cannot be declared"))
    } else if uri.is_empty() && !prefix.is_empty() {
        Err(malformed(offset, "a prefix cannot be bound to an empty namespace"))
    } else {
        Ok(())
    }
}
