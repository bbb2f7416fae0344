//! Findings as one SARIF 2.1.0 log.

use super::format::portable;
use crate::output::Output;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::Path;
use xrml::{Diagnostic, Severity};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

fn uri(file: &str) -> String {
    let path = utf8_percent_encode(&portable(file), ESCAPED).to_string();
    match path.strip_prefix('/') {
        _ if !Path::new(file).is_absolute() => path,
        Some(share) if cfg!(windows) => format!("file:/{share}"),
        Some(rest) => format!("file:///{rest}"),
        None => format!("file:///{}", path.replacen("%3A", ":", 1)),
    }
}

/// In a message, brackets would make a link and braces a placeholder.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]").replace('{', "{{").replace('}', "}}") })
}

fn result(diagnostic: &Diagnostic) -> Value {
    let shown = diagnostic.windows_says().map(|shown| format!(" Windows says: {shown}")).unwrap_or_default();
    json!({
        "ruleId": diagnostic.code(),
        "level": if diagnostic.severity() == Severity::Error { "error" } else { "warning" },
        "message": message(&format!("{}; {}.{shown}", diagnostic.message(), diagnostic.hint())),
        "locations": [{ "physicalLocation": {
            "artifactLocation": { "uri": uri(diagnostic.file()) },
            "region": { "startLine": diagnostic.line(), "startColumn": diagnostic.column() },
        }}],
    })
}

/// `failures` are what kept files from being checked, so that a log with no result is not taken for a clean one.
pub fn write<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>, failures: &[String], out: &mut Output) {
    let diagnostics = Vec::from_iter(diagnostics.filter(|diagnostic| !diagnostic.is_minor()));
    let codes = BTreeSet::from_iter(diagnostics.iter().map(|diagnostic| diagnostic.code()));
    let notifications =
        Vec::from_iter(failures.iter().map(|text| json!({ "level": "error", "message": message(text) })));
    out.json(&json!({
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "xrml",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(codes.into_iter().map(|code| json!({ "id": code }))),
            }},
            "invocations": [{ "executionSuccessful": failures.is_empty(), "toolExecutionNotifications": notifications }],
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(diagnostics.into_iter().map(result)),
        }],
    }));
}
