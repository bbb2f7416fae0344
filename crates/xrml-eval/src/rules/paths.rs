//! Places inside a conclusion, at any depth, and what a rule or a goal has there.

use crate::terms::literal::{Tag, literals};
use smallvec::SmallVec;
use xrml_syntax::internal::{Kind, Term, Terms};

/// The children that lead to a place. The empty path stands for the issuer.
pub(super) type Path = SmallVec<[u8; 16]>;

/// Of one conclusion.
const MOST_PATHS: usize = 128;
const CONDITION: u8 = 2;
const HEAD: u8 = 3;

/// What is indexed or looked for.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    /// A conclusion, a grant, or for a goal, a pattern for a grant.
    pub term: Term,
    /// Literals, whose patterns say more about the variables of `term`.
    pub body: Term,
    /// `ANYONE` if it is not fixed.
    pub issuer: Term,
}

impl Subject {
    fn pattern_of(self, terms: &Terms, variable: Term) -> Option<Term> {
        literals(terms, &self.body).iter().find_map(|&literal| {
            let [pattern, value] = terms.parts(literal);
            let is_its = Tag::of(terms, literal) == Some(Tag::Matches) && value == variable;
            (is_its && matches!(terms.kind(pattern), Kind::GrantPattern | Kind::Equals)).then_some(pattern)
        })
    }

    /// The ground term at a place, or `None` if that could be anything.
    pub fn at(self, terms: &Terms, path: &[u8]) -> Option<Term> {
        let top = terms.polarity(self.term).1;
        match (path, terms.kind(top)) {
            ([], _) => Some(self.issuer).filter(|&issuer| issuer != Term::ANYONE),
            (_, Kind::GrantPattern) => self.in_pattern(terms, top, path),
            // The top of a conclusion is matched loosely: `*` fits anyone, and a set may fit its supersets.
            ([0, ..], Kind::Perm) if terms.child(top, 0) == Term::ANYONE => None,
            _ => self.inside(terms, top, path),
        }
    }

    fn inside(self, terms: &Terms, term: Term, path: &[u8]) -> Option<Term> {
        match (path, terms.kind(term)) {
            (_, Kind::Meta) => self.in_pattern(terms, self.pattern_of(terms, term)?, path),
            ([], _) => term.is_ground().then_some(term),
            (_, Kind::Set | Kind::Jointly) => None,
            ([place, rest @ ..], _) => self.inside(terms, terms.child(term, usize::from(*place)), rest),
        }
    }

    fn in_pattern(self, terms: &Terms, pattern: Term, path: &[u8]) -> Option<Term> {
        let (part, rest) = match (terms.kind(pattern), path) {
            (Kind::Equals, _) => (0, path),
            (_, [HEAD, place @ 0..=2, rest @ ..]) => (usize::from(*place), rest),
            (_, [CONDITION, rest @ ..]) => (3, rest),
            _ => return None,
        };
        let part = Some(terms.child(pattern, part))
            .filter(|&part| part != Term::ABSENT && terms.kind(part) != Kind::Matching)?;
        // Patterns may refer to each other's variables, so those are not followed.
        Subject { body: Term::TRUE, ..self }.inside(terms, part, rest)
    }

    /// The holder of a conclusion, if that is the place.
    pub fn holder(self, terms: &Terms, path: &[u8]) -> Option<Term> {
        let top = terms.polarity(self.term).1;
        (path == [0] && terms.kind(top) == Kind::Perm).then(|| terms.child(top, 0))
    }

    /// The places that it says something about, the shallowest first.
    pub fn paths(self, terms: &Terms) -> Vec<Path> {
        let mut places = vec![(Path::new(), terms.polarity(self.term).1)];
        let mut done = 0;
        while let Some((path, term)) = places.get(done).filter(|_| places.len() < MOST_PATHS).cloned() {
            let below = |steps: &[u8], part: Term| ([&path[..], steps].concat().into(), part);
            match (terms.kind(term), term.is_meta().then(|| self.pattern_of(terms, term)).flatten()) {
                (_, Some(pattern)) if terms.kind(pattern) == Kind::Equals => {
                    places.push(below(&[], terms.child(pattern, 0)))
                }
                (_, Some(pattern)) => {
                    let steps = [&[HEAD, 0][..], &[HEAD, 1], &[HEAD, 2], &[CONDITION]];
                    places.extend(
                        steps.into_iter().zip(terms.children(pattern)).map(|(steps, &part)| below(steps, part)),
                    );
                }
                (Kind::Meta | Kind::Set | Kind::Jointly | Kind::QName, _) => {}
                _ => places.extend((0..=u8::MAX).zip(terms.children(term)).map(|(place, &part)| below(&[place], part))),
            }
            done += 1;
        }
        places.into_iter().map(|(path, _)| path).collect()
    }
}
