//! Findings as text.

use crate::flags::ELSEWHERE;
use crate::output::Output;
use xrml::Diagnostic;
use xrml_render::{Cause, causes};

/// What is said of a cause besides its first finding.
pub fn notes(cause: &Cause) -> Vec<String> {
    let shown = cause.first.windows_says().map(|message| format!("Windows says: {message}"));
    cause.likewise(ELSEWHERE.facts).into_iter().chain(shown).collect()
}

pub fn write<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>, out: &mut Output) {
    let causes = causes(diagnostics);
    out.write(if causes.is_empty() { "" } else { "\n" });
    for cause in causes {
        out.write(out.palette.diagnostic(cause.first, &notes(&cause)));
    }
}
