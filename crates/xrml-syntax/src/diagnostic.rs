//! Problems with input, and where they are.

use crate::code::{Code, Severity};
use crate::limits;
use crate::remedy::{Remedy, Setting, Wording};
use crate::text::{count, is_hidden, printable, shorten};
use serde::Serialize;
use std::fmt;
use std::sync::Arc;

/// A line and a column in characters, both counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };
}

/// Turns byte offsets into positions, in time proportional to the distance from the previous offset.
#[derive(Clone)]
pub struct Locator<'a> {
    bytes: &'a [u8],
    offset: usize,
    position: Position,
}

impl<'a> Locator<'a> {
    pub fn new(text: &'a str) -> Self {
        Locator { bytes: text.as_bytes(), offset: 0, position: Position::START }
    }

    /// Going back starts again from the top, so callers ask in order.
    pub fn locate(&mut self, offset: usize) -> Position {
        let offset = offset.min(self.bytes.len());
        if offset < self.offset {
            (self.offset, self.position) = (0, Position::START);
        }
        let mut line_start = self.offset;
        for at in memchr::memchr2_iter(b'\n', b'\r', &self.bytes[self.offset..offset]) {
            let at = self.offset + at;
            if self.bytes[at] == b'\n' || self.bytes.get(at + 1) != Some(&b'\n') {
                self.position = Position { line: self.position.line + 1, column: 1 };
                line_start = at + 1;
            }
        }
        let rest = &self.bytes[line_start..offset];
        let characters = if rest.is_ascii() { rest.len() } else { rest.iter().filter(|&&b| b & 0xc0 != 0x80).count() };
        self.position.column += characters as u32;
        self.offset = offset;
        self.position
    }

    /// The offset of a position, which must not be before the previous one.
    pub fn seek(&mut self, position: Position) -> usize {
        while self.offset < self.bytes.len() && self.position < position {
            let rest = &self.bytes[self.offset..];
            let step = match position.line > self.position.line {
                true => memchr::memchr2(b'\n', b'\r', rest).map_or(rest.len(), |at| at + 1),
                false => (position.column - self.position.column) as usize,
            };
            let within_character = rest.iter().skip(step).take_while(|&&b| b & 0xc0 == 0x80).count();
            self.locate(self.offset + step + within_character);
        }
        self.offset
    }
}

/// A problem at a byte offset, before its line and column are worked out.
#[derive(Debug, Clone)]
pub struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub offset: usize,
    pub message: String,
    pub hint: String,
    pub remedy: Option<Remedy>,
    pub subject: Option<Box<str>>,
    pub windows_says: Option<Box<str>>,
    /// It needs no action, or another finding tells of its cause.
    pub is_minor: bool,
}

impl Finding {
    pub fn new(code: Code, offset: usize, message: impl Into<String>, hint: impl Into<String>) -> Box<Self> {
        let (severity, message, hint) = (code.severity(), message.into(), hint.into());
        Box::new(Finding {
            code,
            severity,
            offset,
            message,
            hint,
            remedy: None,
            subject: None,
            windows_says: None,
            is_minor: false,
        })
    }

    /// The same, with the remedy that its hint stands for.
    pub fn cured_by(mut self: Box<Self>, remedy: impl Into<Option<Remedy>>) -> Box<Self> {
        self.remedy = remedy.into();
        self
    }

    /// The same, about one of the files that a manifest declares.
    pub fn about(mut self: Box<Self>, file: &str) -> Box<Self> {
        self.subject = Some(shorten(file, 260).into());
        self
    }

    /// The same, with the message of Windows' installer.
    pub fn shown_by_windows(mut self: Box<Self>, message: impl Into<Box<str>>) -> Box<Self> {
        self.windows_says = Some(message.into());
        self
    }

    pub fn mild(mut self: Box<Self>) -> Box<Self> {
        self.severity = Severity::Warning;
        self
    }

    /// The same, for a person only if `is_told`.
    pub fn told_if(mut self: Box<Self>, is_told: bool) -> Box<Self> {
        self.is_minor |= !is_told;
        self
    }

    pub fn limit(offset: usize, what: impl fmt::Display) -> Box<Self> {
        let hint = "real licences stay far below this limit; check where the file came from";
        Finding::new(Code::Limit, offset, format!("past the limit of {what}"), hint)
    }
}

/// The findings of one file, up to a limit.
#[derive(Debug, Clone, Default)]
pub struct Findings {
    kept: Vec<Finding>,
    errors: usize,
    warnings: usize,
}

impl Findings {
    #[expect(clippy::boxed_local, reason = "findings are boxed from the start, to keep results small")]
    pub fn push(&mut self, finding: Box<Finding>) {
        let seen = if finding.severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        // A manifest's size limits the findings about its files, and they are told as one, with their true number.
        if finding.subject.is_some() {
            *seen = (*seen).max(1);
            return self.kept.push(*finding);
        }
        *seen += 1;
        if *seen <= limits::FINDINGS {
            self.kept.push(*finding);
        } else if *seen == limits::FINDINGS + 1 {
            let message = format!("past the limit of {} findings in a file; the rest are not shown", limits::FINDINGS);
            let hint = "mend the earlier ones, and run again".into();
            self.kept.push(Finding { code: Code::Limit, message, hint, remedy: None, subject: None, ..*finding });
        }
    }

    /// Adds findings whose places are known by line and column.
    pub fn push_at(&mut self, text: &str, mut located: Vec<(Position, Box<Finding>)>) {
        located.sort_by_key(|(position, _)| *position);
        let mut locator = Locator::new(text);
        for (position, mut finding) in located {
            finding.offset = locator.seek(position);
            self.push(finding);
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Finding> {
        self.kept.iter_mut()
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.errors > limits::FINDINGS
    }

    /// The findings in file order, each with the part of its line that surrounds it.
    pub fn into_diagnostics(mut self, file: &Arc<str>, text: &str) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|finding| finding.offset);
        self.kept.dedup_by(|a, b| a.offset == b.offset && a.message == b.message);
        let mut locator = Locator::new(text);
        let diagnose = |finding: Finding| {
            let excerpt = excerpt(text, finding.offset).filter(|_| !finding.code.is_about_a_whole());
            let position = locator.locate(finding.offset);
            Diagnostic { excerpt, ..Diagnostic::new(file, position, finding) }
        };
        self.kept.into_iter().map(diagnose).collect()
    }
}

/// Vendor files are one long line, so only a window of it is kept.
fn excerpt(text: &str, offset: usize) -> Option<(String, usize)> {
    const BEFORE: usize = 50;
    const AFTER: usize = 60;
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let in_line = |c: &char| !matches!(c, '\n' | '\r');
    let visible = |c: char| match c {
        '\t' => ' ',
        _ if is_hidden(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    let before: String = before.chars().rev().take_while(in_line).take(BEFORE + 1).map(visible).collect();
    let after: String = after.chars().take_while(in_line).take(AFTER + 1).map(visible).collect();
    let before: String = shorten(&before, BEFORE).chars().rev().collect();
    (!text.is_empty()).then(|| (format!("{before}{}", shorten(&after, AFTER)), before.len()))
}

/// One problem in a file. Its texts hold no control characters, so they are safe to show on a terminal.
#[derive(Debug, Clone, Serialize)]
pub struct Diagnostic {
    #[serde(skip)]
    file: Arc<str>,
    severity: Severity,
    code: Code,
    message: String,
    line: u32,
    column: u32,
    hint: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<Remedy>,
    #[serde(skip_serializing_if = "Option::is_none")]
    subject: Option<Box<str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    windows_says: Option<Box<str>>,
    #[serde(skip)]
    excerpt: Option<(String, usize)>,
    #[serde(skip)]
    is_minor: bool,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn new(file: &Arc<str>, position: Position, finding: Finding) -> Self {
        let clean = |text: &str| printable(&shorten(text, 600)).into_owned();
        Diagnostic {
            file: file.clone(),
            severity: finding.severity,
            code: finding.code,
            message: clean(&finding.message),
            line: position.line,
            column: position.column,
            hint: clean(&finding.hint),
            remedy: finding.remedy,
            subject: finding.subject.map(|subject| clean(&subject).into()),
            windows_says: finding.windows_says.map(|message| clean(&message).into()),
            excerpt: None,
            is_minor: finding.is_minor,
        }
    }

    /// The name that the file was read under, as it was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// A stable name for the kind of problem, such as `unknown-element`.
    pub fn code(&self) -> &str {
        self.code.as_str()
    }

    /// The same as a type.
    pub fn kind(&self) -> Code {
        self.code
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// What would cure the problem.
    pub fn hint(&self) -> &str {
        &self.hint
    }

    /// What the hint stands for, where the cure is something to do in the program around the library.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    /// The file that it is about, as a manifest declares it. Findings that differ only in this have one cause.
    pub fn subject(&self) -> Option<&str> {
        self.subject.as_deref()
    }

    /// What Windows' installer would show in its log, in English, where that is known.
    pub fn windows_says(&self) -> Option<&str> {
        self.windows_says.as_deref()
    }

    #[doc(hidden)]
    pub fn with_windows_message(self, message: &str) -> Self {
        Diagnostic { windows_says: Some(printable(message).into()), ..self }
    }

    /// The same, with a front end's words for its remedy, and for the setting that it is about.
    #[must_use]
    pub fn worded(mut self, wording: &dyn Wording) -> Self {
        if let Some(advice) = self.remedy.as_ref().and_then(|remedy| wording.advice(remedy)) {
            self.hint = printable(&advice).into_owned();
        }
        if let Some(name) = Setting::named(&self.file).and_then(|setting| wording.setting(setting)) {
            self.file = name.into();
        }
        self
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    /// Counted in characters, from 1.
    pub fn column(&self) -> u32 {
        self.column
    }

    /// Whether a person need not be shown it: it needs no action, or another diagnostic tells of its cause.
    pub fn is_minor(&self) -> bool {
        self.is_minor
    }

    /// The source around the problem, and the problem's byte offset in it.
    pub fn excerpt(&self) -> Option<(&str, usize)> {
        self.excerpt.as_ref().map(|(text, offset)| (text.as_str(), *offset))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Diagnostic { line, column, message, hint, .. } = self;
        write!(f, "{}:{line}:{column}: {message} [{}]; {hint}", printable(&self.file), self.code())
    }
}

/// Input that cannot be used, with every problem found in it.
#[derive(Debug, Clone)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
    unrelated: bool,
}

impl Error {
    #[doc(hidden)]
    pub fn new(diagnostics: Vec<Diagnostic>, unrelated: bool) -> Self {
        Error { diagnostics, unrelated }
    }

    #[doc(hidden)]
    pub fn single(file: &str, position: Position, finding: Finding) -> Self {
        Error::new(vec![Diagnostic::new(&file.into(), position, finding)], false)
    }

    /// The same problems in text that stood on `line` of `file`.
    #[doc(hidden)]
    pub fn moved_to(mut self, file: &str, line: u32) -> Self {
        for diagnostic in &mut self.diagnostics {
            diagnostic.file = file.into();
            diagnostic.line += line - 1;
        }
        self
    }

    /// See [`Diagnostic::worded`].
    #[must_use]
    pub fn worded(self, wording: &dyn Wording) -> Self {
        Error { diagnostics: self.diagnostics.into_iter().map(|one| one.worded(wording)).collect(), ..self }
    }

    /// In file order. At least one is an error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the input is some other kind of file, as opposed to a faulty licence file.
    pub fn is_unrelated_file(&self) -> bool {
        self.unrelated
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut errors = self.diagnostics.iter().filter(|d| d.severity == Severity::Error);
        errors.next().map_or(Ok(()), |first| first.fmt(f))?;
        match errors.count() {
            0 => Ok(()),
            more => write!(f, " (and {})", count(more, "more error")),
        }
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once() {
        let text = "a\r\nb\rc\né€x";
        let position = Locator::new(text).locate(text.len() - 1);
        assert_eq!(position, Position { line: 4, column: 3 });
        assert_eq!(Locator::new(text).seek(position), text.len() - 1);
    }
}
