//! Whether each application will install, as far as the page was given the files to tell.

use crate::problem::{Failure, Problem};
use crate::shelf::Judged;
use crate::wording::Controls;
use serde_json::{Value, json};
use xrml::text::printable;
use xrml::{Code, Diagnostic, Installs, Release, Severity};
use xrml_render::{Cause, application, causes, installs};

const NOT_SEEN: &str = "it was chosen without its folder, so the page cannot see all the files that it names";
const CURE: &str = "choose the whole published folder";

pub struct Seen<'j> {
    pub release: &'j Release,
    /// The library misses files that the browser never handed over.
    is_partial: bool,
}

fn is_missing(diagnostic: &Diagnostic) -> bool {
    diagnostic.kind() == Code::FileMissing
}

pub fn all(judged: &Judged) -> Result<impl Iterator<Item = Seen<'_>>, Failure> {
    Ok(judged.releases()?.iter().map(|release| {
        let is_partial = judged.is_loose(release.file()) && release.diagnostics().iter().any(is_missing);
        Seen { release, is_partial }
    }))
}

impl Seen<'_> {
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.release.diagnostics().iter().filter(|one| !(self.is_partial && is_missing(one)))
    }

    pub fn doubt(&self) -> Option<&'static str> {
        self.is_partial.then_some(NOT_SEEN)
    }

    pub fn verdict(&self) -> (Installs, &'static str) {
        if self.is_partial && self.diagnostics().all(|one| one.severity() != Severity::Error) {
            return (Installs::Unknown, "cannot tell");
        }
        (self.release.installs(), installs(self.release))
    }

    pub fn shown(&self) -> Value {
        let cause =
            |cause: Cause| Problem::from(cause.first).likewise(cause.likewise("the saved verdict has them all"));
        let doubt = self.doubt().map(|why| Problem::plain(Severity::Warning, why).hint(CURE));
        let (installs, verdict) = self.verdict();
        json!({
            "name": application(self.release),
            "file": printable(self.release.file()),
            "installs": installs,
            "verdict": verdict,
            "causes": Vec::from_iter(causes(self.diagnostics()).into_iter().map(cause).chain(doubt)),
        })
    }

    /// As the command has it, with what was not looked for as unchecked.
    pub fn saved(&self) -> Value {
        let mut record = json!(self.release.clone().worded(&Controls));
        record["installs"] = json!(self.verdict().0);
        let all = record["diagnostics"].as_array_mut().into_iter().flatten().zip(self.release.diagnostics());
        for (saved, own) in all.filter(|(_, own)| self.is_partial && is_missing(own)) {
            *saved = json!({
                "severity": Severity::Warning,
                "code": "files-unchecked",
                "message": NOT_SEEN,
                "line": own.line(),
                "column": own.column(),
                "hint": CURE,
                "file": own.file(),
            });
        }
        record
    }
}
