//! What is found where a manifest or a licence should be.

use xrml_syntax::internal::{Code, Finding};

pub(crate) fn is_web_page(text: &str) -> bool {
    let start = text[..text.floor_char_boundary(1024)].to_ascii_lowercase();
    let mut tags = start.split('<').skip(1).filter(|tag| !tag.starts_with('?') && !tag.starts_with("!--"));
    let name = |tag: &'_ str| tag.trim_start_matches("!doctype").trim_start().to_owned();
    tags.next().map(name).is_some_and(|tag| {
        matches!(tag.split(|c: char| c.is_whitespace() || c == '>').next(), Some("html" | "head" | "body"))
    })
}

pub(crate) fn not_xml(text: &str) -> Box<Finding> {
    let what = if text.trim().is_empty() { "the file is empty" } else { "it is text, and not XML" };
    Finding::new(Code::NoLicense, 0, format!("this is no manifest: {what}"), "download or publish it again")
}
