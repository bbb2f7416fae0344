//! A file of facts.

use crate::error::Error;
use crate::files::{Files, text_of};
use xrml_eval::Facts;
use xrml_syntax::internal::{Code, Finding, Findings, shorten};

const FORM: &str = r#"facts look like {"territory": {"country": "DE"}, "licenses": {"urn:shop:17": {"uses": 2}}}"#;

pub(crate) fn read(file: Files) -> Result<Facts, Error> {
    let input = file.single("a file of facts", Code::BadFacts)?;
    let (text, _) = text_of(input.name(), input.bytes()?)?;
    serde_json::from_str(&text).map_err(|error| {
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let offset = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
        let (message, mut findings) = (error.to_string(), Findings::default());
        let message = message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what);
        findings.push(Finding::new(Code::BadFacts, offset, shorten(message, 300), FORM));
        xrml_syntax::Error::new(findings.into_diagnostics(&input.name().into(), &text), false).into()
    })
}
