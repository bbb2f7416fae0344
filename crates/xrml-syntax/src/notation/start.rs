//! Whether text starts a statement, without the names that the rest of its file would declare.

use super::lexer::{Symbol, Token, token_at};
use super::parser::{Parser, QuestionScope};
use crate::code::Code;
use crate::diagnostic::Findings;
use crate::term::Terms;

const KEYWORDS: [&str; 5] = ["license", "licence", "grant", "let", "namespace"];

pub(crate) enum Start {
    Sound,
    /// The text ends before the statement does.
    Unfinished,
    /// There are only comments.
    Blank,
    Other,
}

pub(crate) fn first_statement(text: &str) -> Start {
    let first = token_at(text, 0);
    if first.end() == text.len() { Start::Blank } else { statement_at(text, first.start()) }
}

pub(crate) fn statement_at(text: &str, line: usize) -> Start {
    let rest = text[line..].trim_start_matches([' ', '\t']);
    if !KEYWORDS.iter().any(|keyword| rest.starts_with(keyword)) {
        return Start::Other;
    }
    let (first, mut terms, names) = (token_at(rest, 0), Terms::default(), QuestionScope::default());
    let mut findings = Findings::default();
    let mut parser = Parser::new(rest, first, &mut terms, &names, &mut findings);
    match parser.statement() {
        Ok(_) => Start::Sound,
        Err(_) if parser.next.end() == rest.len() => Start::Unfinished,
        Err(finding) if finding.code != Code::Syntax && rest.starts_with("lic") => bracketed(rest, first),
        Err(_) => Start::Other,
    }
}

/// For a licence with a name or a value that only its file can judge: whether its bracket closes before a `;`.
fn bracketed(text: &str, keyword: Token) -> Start {
    let (mut token, mut open) = (token_at(text, keyword.end()), 0usize);
    if token.symbol == Symbol::Quoted {
        token = token_at(text, token.end());
    }
    loop {
        match token.symbol {
            Symbol::Open => open += 1,
            Symbol::Close if open > 0 => open -= 1,
            Symbol::Semicolon if open == 0 => return Start::Sound,
            _ if token.end() == text.len() => return Start::Unfinished,
            Symbol::Stray | Symbol::UnclosedQuote => return Start::Other,
            _ if open == 0 => return Start::Other,
            _ => {}
        }
        token = token_at(text, token.end());
    }
}
