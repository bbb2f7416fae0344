//! Standard output, standard error, files that are written whole or not at all, and progress.

use crate::failure::Failure;
use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;
use std::fs;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use xrml_eval::Answer;
use xrml_syntax::internal::printable;
use xrml_syntax::{Diagnostic, Severity};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// Standard output. A closed pipe is not an error, and does not change the exit code: that must stay the answer's.
pub struct Output {
    sink: BufWriter<Box<dyn Write>>,
    error: Option<io::Error>,
    pub palette: Palette,
}

/// Whether standard output takes colour.
#[derive(Clone, Copy)]
pub struct Palette(bool);

impl Palette {
    pub fn paint(self, style: Style, text: &str) -> String {
        if self.0 { format!("{style}{text}{style:#}") } else { text.into() }
    }

    /// Colours the answer that a text starts with.
    pub fn answer(self, answer: Answer, text: &str) -> String {
        let style = match answer {
            Answer::Yes => GOOD,
            Answer::No | Answer::Conflict => BAD,
            _ => DOUBTFUL,
        };
        let (word, rest) = text.split_at(text.find([':', ' ']).unwrap_or(0));
        self.paint(style, word) + rest
    }

    pub fn diagnostic(self, diagnostic: &Diagnostic) -> String {
        let styled = render(diagnostic);
        if self.0 { styled } else { anstream::adapter::strip_str(&styled).to_string() }
    }
}

impl Output {
    pub fn new() -> Output {
        let coloured = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        let sink: Box<dyn Write> = if coloured { Box::new(anstream::stdout()) } else { Box::new(io::stdout()) };
        Output { sink: BufWriter::with_capacity(32 << 10, sink), error: None, palette: Palette(coloured) }
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) {
        if self.error.is_none() {
            self.error = self.sink.write_all(bytes.as_ref()).err();
        }
    }

    pub fn json(&mut self, value: &impl Serialize) {
        let mut line = Vec::new();
        json_line(&mut line, value);
        self.write(line);
    }

    pub fn is_closed(&self) -> bool {
        self.error.is_some()
    }

    /// Sends what has been written, so that a remark on standard error comes after it.
    pub fn flush(&mut self) {
        self.error = self.error.take().or_else(|| self.sink.flush().err());
    }

    pub fn finish(&mut self) -> Result<(), Failure> {
        self.flush();
        let error = self.error.take().filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
        error.map_or(Ok(()), |error| Err(Failure::writing("standard output")(error)))
    }

    /// Writes a command's whole result to the file, if one is given.
    pub fn deliver(&mut self, text: &str, file: Option<&Path>) -> Result<(), Failure> {
        match file.filter(|path| !is_dash(path)) {
            Some(path) => replace_file(path, text).map_err(Failure::writing(&path.to_string_lossy())),
            None => {
                self.write(text);
                Ok(())
            }
        }
    }
}

/// Whether the path stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn json_line(line: &mut Vec<u8>, value: &impl Serialize) {
    // Our records have only string keys, and a vector takes every write, so this cannot fail.
    let _ = serde_json::to_writer(&mut *line, value);
    line.push(b'\n');
}

/// Writes beside the file and then renames, so that the file is never partial.
fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, text);
    }
    let path = if existing.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let create = |name: &Path| fs::File::create_new(name);
    let mut draft = tempfile::Builder::new().prefix(".xrml-").make_in(path.parent().unwrap_or(&path), create)?;
    existing.map_or(Ok(()), |metadata| draft.as_file().set_permissions(metadata.permissions()))?;
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

pub fn to_stderr(styled: &str) {
    // There is nowhere left to report a failure to report.
    let _ = anstream::stderr().write_all(styled.as_bytes());
}

pub fn remark(severity: Severity, message: &str) {
    let (style, word) = if severity == Severity::Error { (BAD, "error") } else { (DOUBTFUL, "warning") };
    to_stderr(&format!("{style}{word}{style:#}: {}\n", printable(message)));
}

/// The message, the source line with a caret, and the hint, with colour codes.
pub fn render(diagnostic: &Diagnostic) -> String {
    let level = if diagnostic.severity() == Severity::Error { Level::ERROR } else { Level::WARNING };
    let (file, line) = (printable(diagnostic.file()), diagnostic.line() as usize);
    let (title, help) =
        (level.primary_title(diagnostic.message()).id(diagnostic.code()), Level::HELP.message(diagnostic.hint()));
    let Some((text, offset)) = diagnostic.excerpt() else {
        let origin = Origin::path(&*file).line(line).char_column(diagnostic.column() as usize);
        return Renderer::styled().render(&[title.element(origin).element(help)]) + "\n\n";
    };
    let snippet =
        Snippet::source(text).path(&*file).line_start(line).annotation(AnnotationKind::Primary.span(offset..offset));
    // The excerpt is only a window on its line, so the column that the renderer counts is replaced by the true one.
    let [counted, true_place] =
        [text[..offset].chars().count() + 1, diagnostic.column() as usize].map(|column| format!(":{line}:{column}\n"));
    Renderer::styled().render(&[title.element(snippet).element(help)]).replacen(&counted, &true_place, 1) + "\n\n"
}

/// A bar on standard error, if that is a terminal and the work is at least `long`.
pub fn progress(work: usize, long: usize, what: &'static str) -> Option<ProgressBar> {
    (work >= long && io::stderr().is_terminal()).then(|| {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(work as u64).with_style(style).with_message(what).with_finish(ProgressFinish::AndClear)
    })
}
