//! Colours, and diagnostics with their source lines.

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use xrml::text::printable;
use xrml::{Answer, Diagnostic, Severity};

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// Whether standard output takes colour.
#[derive(Clone, Copy)]
pub struct Palette(pub bool);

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

    pub fn diagnostic(self, diagnostic: &Diagnostic, notes: &[String]) -> String {
        let styled = render(diagnostic, notes);
        if self.0 { styled } else { anstream::adapter::strip_str(&styled).to_string() }
    }
}

/// The message, the source line with a caret, and the hint, with colour codes.
pub fn render(diagnostic: &Diagnostic, notes: &[String]) -> String {
    let notes = notes.iter().map(|note| Level::NOTE.message(note));
    let level = if diagnostic.severity() == Severity::Error { Level::ERROR } else { Level::WARNING };
    let (file, line) = (printable(diagnostic.file()), diagnostic.line() as usize);
    let (title, help) =
        (level.primary_title(diagnostic.message()).id(diagnostic.code()), Level::HELP.message(diagnostic.hint()));
    let Some((text, offset)) = diagnostic.excerpt() else {
        let origin = Origin::path(&*file).line(line).char_column(diagnostic.column() as usize);
        return Renderer::styled().render(&[title.element(origin).elements(notes).element(help)]) + "\n\n";
    };
    let snippet =
        Snippet::source(text).path(&*file).line_start(line).annotation(AnnotationKind::Primary.span(offset..offset));
    // The excerpt is only a window on its line, so the column that the renderer counts is replaced by the true one.
    let [counted, true_place] =
        [text[..offset].chars().count() + 1, diagnostic.column() as usize].map(|column| format!(":{line}:{column}\n"));
    Renderer::styled().render(&[title.element(snippet).elements(notes).element(help)]).replacen(
        &counted,
        &true_place,
        1,
    ) + "\n\n"
}
