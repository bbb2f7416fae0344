//! Whether markup that cannot be read is a damaged licence file, or some other file that quotes a licence.

use crate::dialect::mentions_a_dialect;
use crate::manifest::is_web_page;

/// How markup starts and ends that holds no elements.
const ASIDES: [(&str, &str); 4] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<script", "</script")];

/// A program's source, which may be well-formed XML by chance.
pub fn is_source_code(text: &str) -> bool {
    ["<?php", "<?=", "<%", "<#", "<script"].iter().any(|start| text.trim_start().starts_with(start))
}

/// Whether a licence stands in the text as an element, or the text breaks off in the start tag of one.
pub(crate) fn shows_a_license(text: &str) -> bool {
    let mut tags = start_tags(text).peekable();
    let Some(&(root, after_name)) = tags.peek() else { return false };
    let is_license = |name: &str| matches!(name, "license" | "licenseGroup");
    if root == "XrML" || is_license(root) {
        return root != "license" || !after_name.contains('>') || mentions_a_dialect(text);
    }
    let is_template = is_web_page(text) || matches!(root, "stylesheet" | "transform") || text.contains("<%");
    let has_dialect = mentions_a_dialect(text);
    !is_template && tags.any(|(name, _)| name == "XrML" || (has_dialect && is_license(name)))
}

/// The local name of each, and the text after it.
fn start_tags(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        loop {
            text = &text[text.find('<')?..];
            if let Some((start, end)) = ASIDES.iter().find(|(start, _)| text.starts_with(start)) {
                text = text[start.len()..].split_once(end)?.1;
                continue;
            }
            let end =
                text[1..].find(|c: char| c.is_whitespace() || "<>/".contains(c)).map_or(text.len(), |end| end + 1);
            let name = &text[1..end];
            text = &text[end..];
            if !name.is_empty() && !name.starts_with('!') {
                return Some((name.rsplit(':').next()?, text));
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::shows_a_license;

    #[test]
    fn a_quoted_licence_is_none() {
        let license = r#"<r:license xmlns:r="urn:mpeg:mpeg21:2003:01-REL-R-NS"><r:grant>"#;
        for damaged in [license, &license[..30], &format!("<?xml?><!-- a --><Envelope><Body>{license}"), "<XrML v"] {
            assert!(shows_a_license(damaged), "{damaged}");
        }
        for around in
            ["<a><![CDATA[@]]><b>", "<a><!-- @ -->", "<html><pre>@", "<a><%= b %>@", "<a><script>'@'</script>"]
        {
            assert!(!shows_a_license(&around.replace('@', license)), "{around}");
        }
        assert!(!shows_a_license(&format!("<a>{}", license.replace('<', "&lt;"))));
        assert!(!shows_a_license("<project><license>MIT</project>"));
    }
}
