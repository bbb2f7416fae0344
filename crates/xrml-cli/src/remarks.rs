//! Standard error: failures, warnings and progress.

use crate::failure::{Failure, UNUSABLE};
use crate::flags::Flags;
use crate::palette::{BAD, DOUBTFUL, render};
use crate::windows::{Care, care_for, expand, has_wildcard};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};
use xrml::text::{count, printable};
use xrml::{Code, Diagnostic, Error, Passed, Severity, Warning};

fn to_stderr(styled: &str) {
    static CARE: LazyLock<Mutex<Care>> = LazyLock::new(|| Mutex::new(care_for(&io::stderr())));
    let bytes = CARE.lock().unwrap_or_else(PoisonError::into_inner).apply(styled.as_bytes());
    // There is nowhere left to report a failure to report.
    let _ = anstream::stderr().write_all(&bytes);
}

pub fn remark(severity: Severity, message: &str) {
    let (style, word) = if severity == Severity::Error { (BAD, "error") } else { (DOUBTFUL, "warning") };
    to_stderr(&format!("{style}{word}{style:#}: {}\n", printable(message)));
}

/// The system's own words for a file that cannot be read say little.
fn with_cure(error: &Error) -> String {
    match error {
        Error::Unreadable { file, .. } if cfg!(windows) && has_wildcard(Path::new(file)) => {
            match expand(Path::new(file)).len() {
                1 => format!("no file matches {file}"),
                count => format!("{count} files match {file}; give one"),
            }
        }
        Error::Unreadable { file, source, .. } if source.kind() == io::ErrorKind::PermissionDenied => {
            let cure = if cfg!(windows) { "run as administrator" } else { "run as a user who may" };
            format!("cannot read {file}: permission denied; {cure}, or leave it out")
        }
        Error::StdinReadTwice => "standard input can be read only once; give `-` once".into(),
        Error::NoFiles => format!("{NO_FILES}; if they are in a zip archive, add --deep or give that by name"),
        _ => error.worded(&Flags),
    }
}

/// Tells the user, and gives the exit code.
pub fn fail(failure: Failure) -> u8 {
    match &failure {
        Failure::Library(error) => return report(error),
        _ => remark(Severity::Error, &failure.to_string()),
    }
    UNUSABLE
}

/// The same, for an error of the library.
pub fn report(error: &Error) -> u8 {
    const SHOWN: usize = 10;
    let Error::Input(error) = error else {
        remark(Severity::Error, &with_cure(error));
        return UNUSABLE;
    };
    let error = error.clone().worded(&Flags);
    let mut errors = error.diagnostics().iter().filter(|diagnostic| diagnostic.severity() == Severity::Error);
    errors.by_ref().take(SHOWN).for_each(|diagnostic| to_stderr(&render(diagnostic, &[])));
    let more = errors.count();
    if more > 0 {
        remark(Severity::Error, &format!("{more} more errors are not shown"));
    }
    UNUSABLE
}

/// Shows warnings on one line each. Those that are only about style are left to `validate`.
pub fn warn<'a>(warnings: impl Iterator<Item = &'a Diagnostic>) {
    const SHOWN: usize = 20;
    let mut warnings = warnings.filter(|warning| warning.kind() != Code::UnusedVariable);
    warnings
        .by_ref()
        .take(SHOWN)
        .for_each(|warning| remark(Severity::Warning, &warning.clone().worded(&Flags).to_string()));
    let more = warnings.count();
    if more > 0 {
        remark(Severity::Warning, &format!("{more} more warnings; `xrml validate` shows them"));
    }
}

/// Shows every warning about a whole file, and the first few others.
pub fn warn_of_loading(warnings: &[Warning]) {
    let mut diagnostics = Vec::new();
    for warning in warnings {
        match warning {
            Warning::Diagnostic(diagnostic) => diagnostics.push(diagnostic),
            Warning::Archives { .. } => {}
            Warning::NoFiles => remark(Severity::Warning, &sentences(NO_FILES, &not_read(0, archives_in(warnings)))),
            Warning::Skipped { error, .. } => {
                remark(Severity::Warning, &format!("skipped a file: {}", with_cure(error)))
            }
            _ => remark(Severity::Warning, &warning.to_string()),
        }
    }
    warn(diagnostics.into_iter());
}

pub const NO_FILES: &str = "no licence files were found";

fn archives_in(warnings: &[Warning]) -> usize {
    warnings.iter().map(|warning| if let Warning::Archives { count, .. } = warning { *count } else { 0 }).sum()
}

const OPEN_ARCHIVES: &str = "--deep opens those that are not inside another";

/// For a result that has no summary to say it in.
pub fn warn_of_archives(archives: usize) {
    if archives > 0 {
        let verb = if archives == 1 { "was" } else { "were" };
        remark(Severity::Warning, &format!("{} {verb} not opened; {OPEN_ARCHIVES}", count(archives, "archive")));
    }
}

/// The same for a policy. Where it has no files at all, [`warn_of_loading`] has said it.
pub fn warn_of_archives_in(warnings: &[Warning]) {
    if !warnings.iter().any(|warning| matches!(warning, Warning::NoFiles)) {
        warn_of_archives(archives_in(warnings));
    }
}

fn sentences(first: &str, second: &str) -> String {
    [first, second].join(if first.is_empty() || second.is_empty() { "" } else { ". " })
}

fn not_read(files: usize, archives: usize) -> String {
    let files = (files > 0).then(|| format!("Passed over: {}", count(files, "other file")));
    let archives = (archives > 0).then(|| format!("Not opened: {}; {OPEN_ARCHIVES}", count(archives, "archive")));
    sentences(&files.unwrap_or_default(), &archives.unwrap_or_default())
}

/// The line of a summary that says what was not read, if anything.
pub fn passed_over(passed: Passed) -> String {
    let line = not_read(passed.files(), passed.archives());
    if line.is_empty() { line } else { line + "\n" }
}

/// The message that stands in for a summary where nothing was found.
pub fn found_nothing(message: &str, passed: Passed) -> String {
    sentences(message, &not_read(passed.files(), passed.archives()))
}

/// A bar on standard error, if that is a terminal and the work is at least `long`.
pub fn progress(work: usize, long: usize, what: &'static str) -> Option<ProgressBar> {
    (work >= long && io::stderr().is_terminal()).then(|| {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(work as u64).with_style(style).with_message(what).with_finish(ProgressFinish::AndClear)
    })
}
