//! Errors and warnings, in one form.

use crate::wording::Controls;
use serde::Serialize;
use xrml::text::printable;
use xrml::{Diagnostic, Error, Policy, Severity, Warning};

#[derive(Serialize)]
pub struct Problem {
    severity: Severity,
    message: String,
    code: Option<String>,
    place: Option<String>,
    /// The line of source, cut at the place.
    excerpt: Option<(String, String)>,
    hint: Option<String>,
    /// What Windows would say, and the other files with the same fault.
    windows: Option<String>,
    likewise: Option<String>,
}

impl Problem {
    pub fn plain(severity: Severity, message: impl ToString) -> Problem {
        let message = printable(&message.to_string()).into_owned();
        Problem { severity, message, code: None, place: None, excerpt: None, hint: None, windows: None, likewise: None }
    }

    pub fn hint(self, hint: &str) -> Problem {
        Problem { hint: Some(hint.into()), ..self }
    }

    pub fn likewise(self, likewise: Option<String>) -> Problem {
        Problem { likewise, ..self }
    }
}

impl From<&Diagnostic> for Problem {
    fn from(diagnostic: &Diagnostic) -> Problem {
        let diagnostic = diagnostic.clone().worded(&Controls);
        let excerpt = diagnostic.excerpt().and_then(|(text, offset)| text.split_at_checked(offset));
        Problem {
            code: Some(diagnostic.code().into()),
            place: Some(format!("{}:{}:{}", printable(diagnostic.file()), diagnostic.line(), diagnostic.column())),
            excerpt: excerpt.map(|(before, after)| (before.into(), after.into())),
            windows: diagnostic.windows_says().map(|text| printable(text).into()),
            hint: Some(diagnostic.hint().into()),
            ..Problem::plain(diagnostic.severity(), diagnostic.message())
        }
    }
}

impl From<&Warning> for Problem {
    fn from(warning: &Warning) -> Problem {
        match warning {
            Warning::Diagnostic(diagnostic) => diagnostic.into(),
            Warning::Skipped { error, .. } => {
                Problem::plain(Severity::Warning, format!("skipped a file: {}", error.worded(&Controls)))
            }
            _ => Problem::plain(Severity::Warning, warning),
        }
    }
}

/// Why a request has no result.
pub struct Failure(pub Vec<Problem>);

impl From<&Error> for Failure {
    fn from(error: &Error) -> Failure {
        Failure(match error {
            Error::Input(error) => error.diagnostics().iter().map(Problem::from).collect(),
            _ => vec![Problem::plain(Severity::Error, error)],
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::from(&error)
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Failure {
        Failure(vec![Problem::plain(Severity::Error, error)])
    }
}

pub fn warnings(policy: &Policy) -> Vec<Problem> {
    const SHOWN: usize = 20;
    policy.warnings().iter().take(SHOWN).map(Problem::from).collect()
}
