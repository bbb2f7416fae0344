//! Which shapes are kept, and reading texts with them.
//!
//! A run of texts is read in stages. Each stage prefetches what the next one needs, so loads from memory overlap.

use super::shape::Shape;
use crate::diagnostic::Findings;
use crate::notation::lexer::token_at;
use crate::notation::parser::{Parser, QuestionScope};
use crate::term::{AtomKey, Term, Terms};
use std::ops::Range;

const MOST_SHAPES: usize = 16;
/// Finding a shape costs a second parse, so misses are only sampled, and text with no repeated shapes pays for few.
const MISSES_PER_SAMPLE: usize = 8;
const MOST_SAMPLES: usize = 256;
/// In bytes. A shape notes the variables in scope at each name, which is quadratic.
const LONGEST_SAMPLE: usize = 1024;

/// The cached shapes. They hold terms of one store, and the meanings of one [`QuestionScope`].
#[derive(Default)]
pub struct Shapes<'a> {
    known: Vec<Shape>,
    /// Places in `known`. Shapes that fit often move to the front.
    order: Vec<usize>,
    hits: usize,
    misses: usize,
    // The run: the shape of each text, and all their names.
    run: Vec<usize>,
    names: Vec<AtomKey<'a>>,
    atoms: Vec<Term>,
    hashes: Vec<u32>,
}

impl<'a> Shapes<'a> {
    /// How many texts have been read without the parser.
    pub fn hits(&self) -> usize {
        self.hits
    }

    /// Forgets every shape, for when a word changes its meaning.
    pub(in crate::notation) fn invalidate(&mut self) {
        *self = Shapes { hits: self.hits, ..Shapes::default() };
    }

    /// Notes that `text[span]` went to the parser, and now and then caches its shape. `parse` reads it again.
    /// It must come between runs.
    pub(in crate::notation) fn note_miss(
        &mut self,
        terms: &mut Terms,
        scope: &QuestionScope,
        (text, span): (&str, Range<usize>),
        parse: impl FnOnce(&mut Parser) -> Option<[Term; 2]>,
    ) {
        if span.len() > LONGEST_SAMPLE {
            return;
        }
        self.misses += 1;
        if !self.misses.is_multiple_of(MISSES_PER_SAMPLE) || self.misses > MOST_SAMPLES * MISSES_PER_SAMPLE {
            return;
        }
        let mut findings = Findings::default();
        let mut parser = Parser::new(text, token_at(text, span.start), terms, scope, &mut findings);
        parser.holes = Some(Vec::new());
        // A text that draws a warning has no shape, so that each one like it draws its own.
        if let (Some(results), Some(holes)) = (parse(&mut parser), parser.holes)
            && findings.is_empty()
            && results.iter().all(|&result| terms.check_limits(result, 0).is_ok())
            && let Some(shape) = Shape::new(terms, text, span, &holes, results)
        {
            self.insert(shape);
        }
    }

    fn insert(&mut self, shape: Shape) {
        match self.order.get(MOST_SHAPES - 1) {
            Some(&rarest) => self.known[rarest] = shape,
            None => {
                self.order.push(self.known.len());
                self.known.push(shape);
            }
        }
    }

    /// Adds the text at `start` to the run, if it has a known shape that `may_end` where it does. Gives that end.
    #[inline]
    pub(in crate::notation) fn push(
        &mut self,
        terms: &Terms,
        scope: &QuestionScope,
        (text, start): (&'a str, usize),
        may_end: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let earlier = self.names.len();
        for (rank, &shape) in self.order.iter().enumerate() {
            let note = |kind, name| self.names.push(terms.prefetch_atom(kind, name));
            if let Some(end) = self.known[shape].fit(text, start, scope, note).filter(|&end| may_end(end)) {
                self.run.push(shape);
                self.order.swap(rank, rank.saturating_sub(1));
                return Some(end);
            }
            self.names.truncate(earlier);
        }
        None
    }

    /// Makes the terms of each text in the run, and ends the run.
    pub(in crate::notation) fn finish(&mut self, terms: &mut Terms, results: &mut Vec<[Term; 2]>) {
        self.hits += self.run.len();
        self.names.iter().for_each(|key| terms.prefetch_keyed(key));
        for key in self.names.drain(..) {
            self.atoms.push(terms.keyed_atom(key));
        }
        let mut atoms = self.atoms.iter().copied();
        for &shape in &self.run {
            self.known[shape].fill(&mut atoms);
            self.known[shape]
                .first_terms()
                .for_each(|(model, children)| self.hashes.push(terms.prefetch_like(model, children)));
        }
        for hash in self.hashes.drain(..) {
            terms.prefetch_hashed(hash);
        }
        let mut atoms = self.atoms.drain(..);
        for shape in self.run.drain(..) {
            self.known[shape].fill(&mut atoms);
            results.push(self.known[shape].make(terms));
        }
    }
}
