//! A content model as a position automaton. A state is a set of positions, since a vendor's element may fit several.

use crate::dialect::Space;
use std::iter::Peekable;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Particle {
    Element(usize),
    Other(Space),
    Any,
}

/// A bit for each position.
pub(super) type Positions = u32;

/// The bit that stands for the end of the content.
pub(super) const END: Positions = 1 << 31;

#[derive(Default)]
pub(super) struct Automaton {
    particles: Vec<Particle>,
    /// What may come after each position.
    follow: Vec<Positions>,
    pub start: Positions,
}

#[derive(Clone, Copy)]
struct Fragment {
    first: Positions,
    last: Positions,
    optional: bool,
}

fn members(positions: Positions) -> impl Iterator<Item = usize> {
    let next = |rest: &Positions| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
    std::iter::successors(Some(positions & !END).filter(|&all| all != 0), next)
        .map(|rest| rest.trailing_zeros() as usize)
}

impl Automaton {
    pub fn compile(model: &str, particle: impl Fn(&str) -> Option<Particle>) -> Self {
        let spaced: String =
            model.chars().flat_map(|c| if "()|?*+".contains(c) { vec![' ', c, ' '] } else { vec![c] }).collect();
        let mut automaton = Automaton::default();
        let whole = automaton.choice(&mut spaced.split_ascii_whitespace().peekable(), &particle);
        automaton.link(whole.last, END);
        automaton.start = whole.first | if whole.optional { END } else { 0 };
        automaton
    }

    fn link(&mut self, from: Positions, to: Positions) {
        members(from).for_each(|position| self.follow[position] |= to);
    }

    fn choice<'a>(
        &mut self,
        words: &mut Peekable<impl Iterator<Item = &'a str>>,
        particle: &impl Fn(&str) -> Option<Particle>,
    ) -> Fragment {
        let mut sequence = Fragment { first: 0, last: 0, optional: true };
        while let Some(word) = words.next().filter(|word| *word != ")") {
            let mut item = match (word, particle(word)) {
                ("|", _) => {
                    let Fragment { first, last, optional } = self.choice(words, particle);
                    let optional = optional || sequence.optional;
                    return Fragment { first: first | sequence.first, last: last | sequence.last, optional };
                }
                ("(", _) => self.choice(words, particle),
                (_, None) => continue,
                (_, Some(particle)) => {
                    let position = 1 << self.particles.len();
                    self.particles.push(particle);
                    self.follow.push(0);
                    Fragment { first: position, last: position, optional: false }
                }
            };
            if let Some(repeat) = words.next_if(|word| matches!(*word, "?" | "*" | "+")) {
                item.optional |= repeat != "+";
                self.link(item.last, if repeat == "?" { 0 } else { item.first });
            }
            self.link(sequence.last, item.first);
            sequence = Fragment {
                first: sequence.first | if sequence.optional { item.first } else { 0 },
                last: item.last | if item.optional { sequence.last } else { 0 },
                optional: sequence.optional && item.optional,
            };
        }
        sequence
    }

    pub fn particles(&self) -> &[Particle] {
        &self.particles
    }

    pub fn everywhere(&self) -> Positions {
        (1 << self.particles.len()) - 1
    }

    pub fn expected(&self, positions: Positions) -> impl Iterator<Item = Particle> {
        members(positions).map(|position| self.particles[position])
    }

    /// What may come next, after a child that `fits` some of these positions. Empty if it fits none.
    #[inline]
    pub fn step(&self, positions: Positions, fits: impl Fn(Particle) -> bool) -> Positions {
        members(positions).filter(|&at| fits(self.particles[at])).fold(0, |next, at| next | self.follow[at])
    }
}
