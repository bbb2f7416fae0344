//! Any XML, by way of `roxmltree`.

use crate::builder::{Builder, Written};
use crate::error::{XmlError, limit, malformed};
use crate::prescan::TREE_BYTES;
use crate::storage::{Document, Kind};
use crate::strict::{check_binding, check_instruction, declaration_end};
use roxmltree::{NodeType, StringStorage};
use std::borrow::Cow;

/// The tree of text that has passed the scan for limits, plain or not.
pub fn parse_general(text: &str) -> Result<Document<'_>, XmlError> {
    if text.len() > TREE_BYTES {
        return Err(limit(0, TREE_BYTES >> 20, "MiB in one licence or manifest"));
    }
    let (body, mut builder) = (declaration_end(text)?, Builder::new(text));
    match without_bare_returns(text) {
        None => copy(their_tree(text, body)?.root(), text, kept, &mut builder)?,
        Some(mended) => copy(their_tree(&mended, body)?.root(), text, owned, &mut builder)?,
    }
    Ok(builder.finish())
}

/// XML makes a line feed of a lone carriage return, but `roxmltree` misses one beside a reference. `None` if the text
/// has none. No offset changes.
fn without_bare_returns(text: &str) -> Option<String> {
    let is_bare = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    let mended = || text.char_indices().map(|(at, c)| if c == '\r' && is_bare(at) { '\n' } else { c }).collect();
    memchr::memchr_iter(b'\r', text.as_bytes()).any(is_bare).then(mended)
}

/// Reads from the offset `body`, after the XML declaration.
fn their_tree(text: &str, body: usize) -> Result<roxmltree::Document<'_>, XmlError> {
    let text = &text[body..];
    roxmltree::Document::parse(text).map_err(|error| {
        let position = error.pos();
        let line_start: usize = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
        let column: usize = text[line_start..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
        match error {
            roxmltree::Error::NamespacesLimitReached => limit(0, usize::from(u16::MAX), "distinct namespaces"),
            _ => malformed(body + line_start + column, error.to_string().replace(&format!(" at {position}"), "")),
        }
    })
}

fn name_at(text: &str, start: usize) -> Written<'_> {
    let length = text.as_bytes()[start..].iter().position(|&b| b <= b' ' || matches!(b, b'/' | b'>' | b'='));
    let name = &text[start..start + length.unwrap_or(0)];
    (name, name.find(':').map_or(0, |colon| colon + 1))
}

/// `roxmltree` takes `:a` for `a`, which would give one name two spellings.
fn checked_name_at(text: &str, start: usize) -> Result<Written<'_>, XmlError> {
    let name = name_at(text, start);
    if name.0.starts_with(':') { Err(malformed(start, "a name cannot start with a colon")) } else { Ok(name) }
}

/// The prefixes that a start tag declares, from the text after its name. `roxmltree` only says which are in scope.
fn declared_prefixes(mut rest: &str) -> impl Iterator<Item = &str> {
    let attribute_names = std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let name = Some(name_at(rest, 0).0).filter(|name| !name.is_empty())?;
        let open = name.len() + rest[name.len()..].bytes().position(|b| b == b'"' || b == b'\'')?;
        let close = memchr::memchr(rest.as_bytes()[open], &rest.as_bytes()[open + 1..])?;
        rest = &rest[open + close + 2..];
        Some(name)
    });
    attribute_names.filter_map(|name| if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") })
}

fn kept<'i>(storage: &StringStorage<'i>) -> Cow<'i, str> {
    match storage {
        StringStorage::Borrowed(text) => Cow::Borrowed(text),
        _ => owned(storage),
    }
}

fn owned<'i>(storage: &StringStorage) -> Cow<'i, str> {
    storage.as_str().to_owned().into()
}

/// `text` is the whole document, of which `roxmltree` has read what follows the XML declaration.
fn copy<'i, 'r>(
    node: roxmltree::Node<'_, 'r>,
    text: &'i str,
    keep: fn(&StringStorage<'r>) -> Cow<'i, str>,
    builder: &mut Builder<'i>,
) -> Result<(), XmlError> {
    let body = text.len() - node.document().input_text().len();
    let range = body + node.range().start..body + node.range().end;
    match (node.node_type(), node.pi()) {
        (_, Some(pi)) => {
            check_instruction(&text[range.clone()], pi.target, range.start)?;
            let said = pi.value.map_or(pi.target.into(), |value| format!("{} {value}", pi.target));
            builder.leaf(Kind::Instruction, range, said.into(), false);
        }
        (NodeType::Text, _) => {
            builder.leaf(Kind::Text, range, node.text_storage().map(keep).unwrap_or_default(), false)
        }
        (NodeType::Comment, _) => {
            let said = &text[range.start + "<!--".len()..range.end - "-->".len()];
            builder.leaf(Kind::Comment, range, said.into(), false);
        }
        (NodeType::Element, _) => {
            let name = checked_name_at(text, range.start + 1)?;
            for prefix in declared_prefixes(&text[range.start + 1 + name.0.len()..]) {
                if let Some(uri) = node.lookup_namespace_uri(Some(prefix).filter(|prefix| !prefix.is_empty())) {
                    check_binding(prefix, uri, range.start)?;
                    builder.declare(prefix, uri.to_owned().into());
                }
            }
            for attribute in node.attributes() {
                let offset = body + attribute.range().start;
                builder.attribute(checked_name_at(text, offset)?, keep(attribute.value_storage()), offset);
            }
            builder.open(name, range.start, 0).ok_or_else(|| malformed(range.start, "a prefix is not declared"))?;
            node.children().try_for_each(|child| copy(child, text, keep, builder))?;
            builder.close(range.end);
        }
        _ => node.children().try_for_each(|child| copy(child, text, keep, builder))?,
    }
    Ok(())
}
