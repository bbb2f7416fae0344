//! Findings as the annotations of GitHub Actions. It shows only the first few, so there is one for each cause.

use super::findings::notes;
use super::format::portable;
use crate::output::Output;
use xrml::text::printable;
use xrml::{Diagnostic, Severity};
use xrml_render::causes;

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(&printable(text)).replace(':', "%3A").replace(',', "%2C")
}

/// Every line is a command, so no text from a file can start one.
pub fn notice(text: &str, out: &mut Output) {
    out.write(format!("::notice::{}\n", data(text)));
}

pub fn write<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>, out: &mut Output) {
    for cause in causes(diagnostics) {
        let first = cause.first;
        let level = if first.severity() == Severity::Error { "error" } else { "warning" };
        let place = format!("file={},line={},col={}", property(&portable(first.file())), first.line(), first.column());
        let lines = [vec![first.message().into()], notes(&cause), vec![format!("help: {}", first.hint())]].concat();
        out.write(format!("::{level} {place},title={}::{}\n", first.code(), data(&lines.join("\n"))));
    }
}
