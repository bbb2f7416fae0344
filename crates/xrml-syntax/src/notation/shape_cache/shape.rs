//! One form of statement or question, with blanks for its names.
//!
//! A shape is made by parsing a text again, with a placeholder for each name of a principal or a resource. Text that
//! fits the shape then needs no parser: its names are put in the placeholders' places.

use crate::datatype::collapse;
use crate::notation::lexer::plain_word_end;
use crate::notation::parser::{Hole, QuestionScope};
use crate::notation::words::KEYWORDS;
use crate::term::{Kind, SHORT_TEXT, Term, Terms};
use std::ops::Range;

/// Names, fixed parts and the terms made of them.
const MOST_VALUES: usize = 64;

/// Where `fixed` ends, if it stands at `start`.
#[inline(always)]
fn end_of(fixed: &[u8], text: &[u8], start: usize) -> Option<usize> {
    text.get(start..)?.starts_with(fixed).then_some(start + fixed.len())
}

struct Blank {
    kind: Kind,
    is_quoted: bool,
    /// The bare words that are not plain names here.
    reserved: Vec<String>,
    /// A bit for the length of each.
    reserved_lengths: u64,
    /// The text up to the next name.
    after: Box<[u8]>,
}

impl Blank {
    fn new(terms: &Terms, hole: &Hole, after: &[u8]) -> Blank {
        let reserved: Vec<String> = KEYWORDS.map(String::from).into_iter().chain(hole.variables.clone()).collect();
        let reserved_lengths = reserved.iter().fold(0, |all, word| all | 1 << (word.len() % 64));
        let (kind, after) = (terms.kind(hole.placeholder), after.into());
        Blank { kind, is_quoted: hole.is_quoted, reserved, reserved_lengths, after }
    }

    /// The end of the name at `start`, if the parser would take it as nothing but that name.
    #[inline(always)]
    fn name_end(&self, text: &str, start: usize, scope: &QuestionScope) -> Option<usize> {
        let bytes = text.as_bytes();
        if self.is_quoted {
            let end =
                start + bytes[start..].iter().position(|byte| matches!(byte, b'"' | b'\'' | b'\\' | b'\n' | b'\r'))?;
            let name = text.get(start..end)?;
            return (self.kind != Kind::Uri || collapse(name) == name).then_some(end);
        }
        let end = plain_word_end(bytes, start)?;
        let is_it =
            |word: &String| word.as_bytes().first() == bytes.get(start) && *word.as_bytes() == bytes[start..end];
        let is_reserved = self.reserved_lengths >> ((end - start) % 64) & 1 == 1 && self.reserved.iter().any(is_it);
        (!is_reserved && (scope.lets.is_empty() || !scope.lets.contains_key(&text[start..end]))).then_some(end)
    }
}

/// One term to make. Its children and its result are places among the values.
struct Step {
    /// The same term, made of placeholders.
    model: Term,
    children: [u8; 4],
    result: u8,
}

pub(super) struct Shape {
    /// The text before the first name.
    start: Box<[u8]>,
    blanks: Vec<Blank>,
    /// The names come first. The fixed parts stay from one use to the next.
    values: [Term; MOST_VALUES],
    used: usize,
    steps: Vec<Step>,
    /// The steps that need only names and fixed parts.
    first_steps: Vec<usize>,
    results: [u8; 2],
}

impl Shape {
    /// The shape of `text[span]`, which parsed as `results` with these holes.
    pub fn new(terms: &Terms, text: &str, span: Range<usize>, holes: &[Hole], results: [Term; 2]) -> Option<Shape> {
        let (bytes, mut starts) = (text.as_bytes(), holes.iter().map(|hole| hole.span.start).chain([span.end]));
        let blank = |(hole, next): (&Hole, usize)| Blank::new(terms, hole, &bytes[hole.span.end..next]);
        let mut shape = Shape {
            start: bytes[span.start..starts.next()?].into(),
            used: Some(holes.len()).filter(|&count| count < MOST_VALUES)?,
            blanks: holes.iter().zip(starts).map(blank).collect(),
            values: [Term::ABSENT; MOST_VALUES],
            steps: Vec::new(),
            first_steps: Vec::new(),
            results: [0; 2],
        };
        shape.results = [shape.plan(terms, holes, results[0])?, shape.plan(terms, holes, results[1])?];
        Some(shape)
    }

    /// Adds the steps that make a term, and gives its place among the values.
    fn plan(&mut self, terms: &Terms, holes: &[Hole], term: Term) -> Option<u8> {
        use Kind::*;
        let hole = |term| holes.iter().position(|hole| hole.placeholder == term);
        if let Some(place) = hole(term) {
            return Some(place as u8);
        }
        let (result, mut has_hole) = (self.used as u8, false);
        *self.values.get_mut(self.used)? = term;
        self.used += 1;
        // Only a term that is newer than a placeholder can hold one.
        terms.walk(term, &mut |part| {
            has_hole |= hole(part).is_some();
            holes.first().is_some_and(|first| part > first.placeholder)
        });
        if !has_hole {
            return Some(result);
        } else if !matches!(terms.kind(term), Perm | Not | All | Requires | Issuers | Grant | Group) {
            // Others, such as sets, have a normal form that depends on what they hold.
            return None;
        }
        // The last value is never filled, so it stays `ABSENT`.
        let (mut children, steps_before) = ([MOST_VALUES as u8 - 1; 4], self.steps.len());
        for (place, &child) in terms.children(term).iter().enumerate() {
            *children.get_mut(place)? = self.plan(terms, holes, child)?;
        }
        self.first_steps.extend((self.steps.len() == steps_before).then_some(steps_before));
        self.steps.push(Step { model: term, children, result });
        (self.used < MOST_VALUES).then_some(result)
    }

    /// Where the text at `start` ends, if it has this shape. `each` gets its names as they are met.
    #[inline(always)]
    pub fn fit<'a>(
        &self,
        text: &'a str,
        start: usize,
        scope: &QuestionScope,
        mut each: impl FnMut(Kind, &'a str),
    ) -> Option<usize> {
        let mut at = end_of(&self.start, text.as_bytes(), start)?;
        for blank in &self.blanks {
            // A long name makes the terms that hold it larger than their models.
            let name = at..blank.name_end(text, at, scope).filter(|end| end - at <= SHORT_TEXT)?;
            at = end_of(&blank.after, text.as_bytes(), name.end)?;
            each(blank.kind, text.get(name)?);
        }
        Some(at)
    }

    /// Puts in as many names as it has blanks.
    #[inline(always)]
    pub fn fill(&mut self, atoms: &mut impl Iterator<Item = Term>) {
        self.values[..self.blanks.len()].iter_mut().zip(atoms).for_each(|(value, atom)| *value = atom);
    }

    #[inline(always)]
    fn value(&self, place: u8) -> Term {
        self.values[usize::from(place) % MOST_VALUES]
    }

    /// The model and the children of each term that needs only the names.
    #[inline(always)]
    pub fn first_terms(&self) -> impl Iterator<Item = (Term, [Term; 4])> {
        let steps = self.first_steps.iter().map(|&place| &self.steps[place]);
        steps.map(|step| (step.model, step.children.map(|place| self.value(place))))
    }

    #[inline(always)]
    pub fn make(&mut self, terms: &mut Terms) -> [Term; 2] {
        for step in &self.steps {
            let term = terms.like(step.model, step.children.map(|place| self.value(place)));
            self.values[usize::from(step.result) % MOST_VALUES] = term;
        }
        self.results.map(|place| self.value(place))
    }
}
