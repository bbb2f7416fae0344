//! A file of notation, statement by statement.

use super::lexer::{Symbol, Token, token_at};
use super::parser::{Parsed, Parser, QuestionScope, Statement};
use super::shape_cache::Shapes;
use crate::code::Code;
use crate::content::{Content, Issuer};
use crate::diagnostic::{Finding, Findings, Locator};
use crate::scope::Scope;
use crate::term::{Kind, Term, namespace};

/// How many statements of known shapes are read together.
const RUN: usize = 32;

struct FileReader<'a, 's> {
    text: &'a str,
    content: Content,
    names: QuestionScope,
    locator: Locator<'a>,
    shapes: &'s mut Shapes<'a>,
    /// The first token of the next statement.
    next: Token,
    /// A limit was passed, so nothing more is read.
    has_stopped: bool,
}

/// Reads a file. After an error it goes on at the next statement, so that every problem is reported.
pub fn parse_document(name: &str, text: &str, findings: &mut Findings) -> Content {
    parse_document_with(name, text, &mut Shapes::default(), findings)
}

/// The same, with a cache whose hits the caller can count.
pub fn parse_document_with<'a>(name: &str, text: &'a str, shapes: &mut Shapes<'a>, findings: &mut Findings) -> Content {
    shapes.invalidate();
    let mut reader = FileReader {
        text,
        content: Content::new(name, text.len()),
        names: QuestionScope::default(),
        locator: Locator::new(text),
        shapes,
        next: token_at(text, 0),
        has_stopped: false,
    };
    reader.content.terms.reserve_for(text.len());
    // Semicolons in comments and strings must not claim more room than lines of `grant P(A);` would.
    reader.content.reserve(memchr::memchr_iter(b';', text.as_bytes()).count().min(text.len() / 11));
    let (mut scope, mut results) = (Scope::default(), Vec::new());
    while reader.next.symbol != Symbol::End && !reader.has_stopped {
        if reader.read_run(&mut results, findings) == 0 {
            reader.read_statement(&mut scope, findings);
        }
    }
    if !reader.content.ids.is_empty() {
        reader.content.join_licenses();
    }
    reader.content
}

/// The issuers and the grant of the next statement, if it is a licence with no id.
fn license(parser: &mut Parser) -> Option<[Term; 2]> {
    let Ok(Statement::License(issuers, grant, None)) = parser.statement() else { return None };
    Some([issuers, grant])
}

impl<'a> FileReader<'a, '_> {
    /// Reads the next few statements, as far as they have known shapes, and counts them.
    fn read_run(&mut self, results: &mut Vec<[Term; 2]>, findings: &mut Findings) -> usize {
        let (mut starts, mut count) = ([0; RUN], 0);
        while count < RUN
            && let Some(end) =
                self.shapes.push(&self.content.terms, &self.names, (self.text, self.next.start()), |_| true)
        {
            (starts[count], self.next) = (self.next.start(), token_at(self.text, end));
            count += 1;
        }
        self.shapes.finish(&mut self.content.terms, results);
        let added = results
            .drain(..)
            .zip(starts)
            .try_for_each(|([issuers, grant], at)| self.add_license(issuers, grant, None, at));
        added.unwrap_or_else(|finding| self.fail(finding, findings));
        count
    }

    fn read_statement(&mut self, scope: &mut Scope<'a>, findings: &mut Findings) {
        let first = self.next;
        let mut parser = Parser::new(self.text, first, &mut self.content.terms, &self.names, findings);
        std::mem::swap(&mut parser.scope, scope);
        let statement = parser.statement();
        if statement.is_err() {
            parser.recover(first.start());
        }
        let span = first.start()..parser.previous_end;
        (self.next, *scope) = (parser.token, parser.scope);
        match statement {
            Ok(Statement::License(..)) => {
                self.shapes.note_miss(&mut self.content.terms, &self.names, (self.text, span), license)
            }
            Ok(Statement::Let(..) | Statement::Namespace(..)) => self.shapes.invalidate(),
            Err(_) => {}
        }
        let recorded = statement.and_then(|statement| match statement {
            Statement::Namespace(prefix, uri) => self.declare_prefix(prefix, namespace::neutral(&uri)),
            Statement::Let(name, value) => self.define(name, value, findings),
            Statement::License(issuers, grant, id) => self.add_license(issuers, grant, id.as_deref(), first.start()),
        });
        recorded.unwrap_or_else(|finding| self.fail(finding, findings));
    }

    fn fail(&mut self, finding: Box<Finding>, findings: &mut Findings) {
        self.has_stopped = finding.code == Code::Limit || findings.is_full();
        findings.push(finding);
    }

    #[inline]
    fn add_license(&mut self, issuers: Term, grant: Term, id: Option<&str>, start: usize) -> Parsed<()> {
        let (content, position) = (&mut self.content, self.locator.locate(start));
        for &principal in content.terms.members(&issuers).iter().filter(|&&issuer| issuer != Term::ABSENT) {
            content.issuers.push(Issuer { principal, signature: None });
        }
        content.push_grant(grant, position, start)?;
        content.close_license(position, id, None);
        Ok(())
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
