//! Questions, and parts of them, as they come from a command line or a batch.

use super::Slot;
use super::lexer::{Symbol, token_at};
use super::parser::{Parsed, Parser, QuestionScope};
use super::shape_cache::Shapes;
use crate::diagnostic::{Error, Findings};
use crate::term::{Term, Terms};

/// Reads a closed conclusion or a `Said` condition.
pub fn parse_question(terms: &mut Terms, names: &QuestionScope, text: &str) -> Result<Term, Error> {
    parse_whole(terms, names, text, |parser| parser.question())
}

/// Reads a principal, a right or a resource on its own.
pub fn parse_part(terms: &mut Terms, names: &QuestionScope, text: &str, slot: Slot) -> Result<Term, Error> {
    parse_whole(terms, names, text, |parser| parser.value(slot))
}

fn parse_whole(
    terms: &mut Terms,
    names: &QuestionScope,
    text: &str,
    read: impl FnOnce(&mut Parser) -> Parsed,
) -> Result<Term, Error> {
    let mut findings = Findings::default();
    let mut parser = Parser::new(text, token_at(text, 0), terms, names, &mut findings);
    let whole = read(&mut parser).and_then(|term| {
        parser.eat(Symbol::Semicolon);
        parser.expect(Symbol::End, "the end")?;
        parser.terms.check_limits(term, 0).map(|()| term)
    });
    whole.map_err(|finding| {
        let mut findings = Findings::default();
        findings.push(finding);
        Error::new(findings.into_diagnostics(&"question".into(), text), false)
    })
}

/// Reads several questions at once, which lets their cache misses overlap.
pub fn parse_questions<'a>(
    terms: &mut Terms,
    names: &QuestionScope,
    shapes: &mut Shapes<'a>,
    texts: &[&'a str],
) -> Vec<Result<Term, Error>> {
    let fits = |text: &&'a str| shapes.push(terms, names, (text, 0), |end| end == text.len()).is_some();
    let (fitted, mut made): (Vec<bool>, _) = (texts.iter().map(fits).collect(), Vec::with_capacity(texts.len()));
    shapes.finish(terms, &mut made);
    let mut made = made.into_iter();
    let read = |(fitted, text): (bool, &&str)| match fitted.then(|| made.next()).flatten() {
        Some([question, _]) => Ok(question),
        None => parse_question(terms, names, text).inspect(|_| {
            shapes
                .note_miss(terms, names, (text, 0..text.len()), |parser| Some([parser.question().ok()?, Term::ABSENT]));
        }),
    };
    fitted.into_iter().zip(texts).map(read).collect()
}
