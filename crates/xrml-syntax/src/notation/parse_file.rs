//! A file of notation, statement by statement. A large one is read in two halves at once.

use super::lexer::{Symbol, Token, token_at};
use super::parser::{Parsed, Parser, QuestionScope, Statement};
use crate::diagnostic::{Code, Finding, Findings, Locator};
use crate::document::{Content, Issuer};
use crate::limits;
use crate::term::{Kind, Term, namespace};

const SHARED_FROM_BYTES: usize = 256 << 10;

struct FileReader<'a> {
    text: &'a str,
    content: Content,
    names: QuestionScope,
    locator: Locator<'a>,
    /// The first token of the next statement.
    next: Token,
    /// A limit was passed, so nothing more is read.
    has_stopped: bool,
}

/// Reads a file. After an error it goes on at the next statement, so that every problem is reported.
pub fn parse_document(name: &str, text: &str, findings: &mut Findings) -> Content {
    let mut reader = FileReader::new(text, Content::new(name, text.len()), QuestionScope::default(), 0);
    reader.content.terms.reserve_for(text.len());
    if text.len() >= SHARED_FROM_BYTES {
        reader.read_in_halves(findings);
    }
    reader.read_until(text.len(), findings);
    reader.content
}

impl<'a> FileReader<'a> {
    fn new(text: &'a str, content: Content, names: QuestionScope, start: usize) -> Self {
        FileReader {
            text,
            content,
            names,
            locator: Locator::new(text),
            next: token_at(text, start),
            has_stopped: false,
        }
    }

    fn declarations(&self) -> usize {
        self.content.lets.len() + self.content.prefixes.len()
    }

    /// No token spans lines, so the second half can start at any line, with the names declared before the first
    /// licence. Its work is kept only if that proves right and it finds nothing. Otherwise it is read again in turn.
    fn read_in_halves(&mut self, findings: &mut Findings) {
        let line_after = |at: usize| Some(at + memchr::memmem::find(&self.text.as_bytes()[at..], b"\nlicen")? + 1);
        let (Some(first), Some(middle)) = (line_after(0), line_after(self.text.len() / 2)) else { return };
        self.read_until(first, findings);
        let (text, declarations, names) = (self.text, self.declarations(), self.names.clone());
        let mut content = Content::new("", text.len() - middle);
        content.terms = self.content.terms.clone();
        let read_second_half = move || {
            content.terms.reserve_for(text.len() - middle);
            let (mut reader, mut findings) = (FileReader::new(text, content, names, middle), Findings::default());
            reader.read_until(text.len(), &mut findings);
            (reader.declarations() == 0 && findings.is_empty()).then_some(reader.content)
        };
        std::thread::scope(|scope| {
            let second =
                std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, read_second_half);
            self.read_until(middle, findings);
            if let Some(content) = second.ok().and_then(|thread| thread.join().ok()).flatten()
                && !self.has_stopped
                && (self.next.start(), self.declarations()) == (middle, declarations)
                && self.content.append(content)
            {
                self.next = token_at(text, text.len());
            }
        });
    }

    /// Reads the statements that start before `end`.
    fn read_until(&mut self, end: usize, findings: &mut Findings) {
        let mut scope = Default::default();
        while self.next.symbol != Symbol::End && self.next.start() < end && !self.has_stopped {
            let mut parser = Parser::new(self.text, self.next, &mut self.content.terms, &self.names, findings);
            std::mem::swap(&mut parser.scope, &mut scope);
            let (start, statement) = (self.next.start(), parser.statement());
            if statement.is_err() {
                parser.recover(start);
            }
            (self.next, scope) = (parser.token, parser.scope);
            if let Err(finding) = statement.and_then(|statement| self.record(statement, start, findings)) {
                self.has_stopped = finding.code == Code::Limit || findings.is_full();
                findings.push(finding);
            }
        }
    }

    #[inline]
    fn record(&mut self, statement: Statement, start: usize, findings: &mut Findings) -> Parsed<()> {
        let content = &mut self.content;
        match statement {
            Statement::Namespace(prefix, uri) => self.declare_prefix(prefix, namespace::neutral(&uri)),
            Statement::Let(name, value) => self.define(name, value, findings),
            Statement::License(issuers, grant) => {
                let position = self.locator.locate(start);
                for &principal in content.terms.members(&issuers).iter().filter(|&&issuer| issuer != Term::ABSENT) {
                    content.issuers.push(Issuer { principal, seal: None });
                }
                content.push_grant(grant, position, start)?;
                content.close_license(position, None);
                Ok(())
            }
        }
    }

    fn declare_prefix(&mut self, at: Token, uri: &str) -> Parsed<()> {
        let prefix = &self.text[at.start()..at.end()];
        if self.names.prefixes.insert(prefix.into(), Some(uri.into())).flatten().is_some_and(|earlier| earlier != uri) {
            let message = format!("the prefix `{prefix}` is already bound to another namespace");
            return Err(Finding::new(
                Code::DuplicateName,
                at.start(),
                message,
                "give each namespace a prefix of its own",
            ));
        }
        self.content.prefixes.push((prefix.into(), uri.into()));
        Ok(())
    }

    fn define(&mut self, at: Token, value: Term, findings: &mut Findings) -> Parsed<()> {
        let (name, terms) = (&self.text[at.start()..at.end()], &self.content.terms);
        terms.check_limits(value, at.start())?;
        if self.names.lets.insert(name.into(), value).is_some_and(|earlier| earlier != value) {
            let message = format!("`{name}` is already defined");
            return Err(Finding::new(Code::DuplicateName, at.start(), message, "give each `let` a name of its own"));
        }
        if terms.kind(value) == Kind::Key && terms.find_atom(Kind::Name, name).is_some() {
            let message = format!("`{name}` is used above, where it is a plain name and not this key");
            findings.push(Finding::new(Code::LateName, at.start(), message, "move the `let` to the top of the file"));
        }
        self.content.lets.push((name.into(), value));
        Ok(())
    }
}
