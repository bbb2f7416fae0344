//! Reading statements and questions that differ only in their names, as those that a program writes do.
//!
//! A run of them is read in stages. Each stage starts the loads that the next one needs, so cache misses overlap.

use super::parser::QuestionScope;
use super::shape::Shape;
use crate::term::{AtomKey, Term, Terms};

const MOST_SHAPES: usize = 16;
/// Learning costs a second parse, so text with no repeated shapes pays for few.
const MISSES_PER_LESSON: usize = 8;
const MOST_LESSONS: usize = 256;
/// In bytes. A lesson notes the variables in scope at each name, which is quadratic.
const LONGEST_LESSON: usize = 1024;

/// The shapes that have been learnt. They hold terms of one store, and the meanings of one [`QuestionScope`].
#[derive(Default)]
pub struct Shapes<'a> {
    known: Vec<Shape>,
    /// Places in `known`. Shapes that fit often move to the front.
    order: Vec<usize>,
    misses: usize,
    lessons: usize,
    // The run: the shape of each text, and all their names.
    run: Vec<usize>,
    names: Vec<AtomKey<'a>>,
    atoms: Vec<Term>,
    hashes: Vec<u32>,
}

impl<'a> Shapes<'a> {
    /// Notes a text of this length that no shape fitted, and says whether to learn from it.
    pub(super) fn wants_lesson(&mut self, bytes: usize) -> bool {
        if bytes > LONGEST_LESSON {
            return false;
        }
        self.misses += 1;
        let is_due = self.misses.is_multiple_of(MISSES_PER_LESSON) && self.lessons < MOST_LESSONS;
        self.lessons += usize::from(is_due);
        is_due
    }

    /// It must come between runs.
    pub(super) fn add(&mut self, shape: Shape) {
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
    pub(super) fn push(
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
    pub(super) fn finish(&mut self, terms: &mut Terms, results: &mut Vec<[Term; 2]>) {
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
