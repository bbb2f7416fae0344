//! Text from a licence, made fit for one line of a terminal.

use xrml::internal::{printable, shorten, without_opaque_runs};

const LONGEST: usize = 200;

fn is_plain(text: &str) -> bool {
    text.len() <= LONGEST && !text.contains("  ") && text.as_bytes().iter().all(|byte| matches!(byte, b' '..=b'~'))
}

/// Runs of white space become one space, so that no value can wrap into a line that passes for ours.
pub fn value(text: &str) -> String {
    if is_plain(text) {
        return without_opaque_runs(text);
    }
    let words: Vec<_> = text.split_whitespace().take(LONGEST).collect();
    printable(&shorten(&without_opaque_runs(&words.join(" ")), LONGEST)).into_owned()
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", value(text).replace('"', "\\\""))
}
