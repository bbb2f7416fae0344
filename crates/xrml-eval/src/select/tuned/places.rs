//! The places at which rules are told apart, and what a conclusion has at a path inside it.

use crate::terms::literal::{literals, patterns_on};
use crate::terms::view::{Pattern, Perm, atom_of, holder_of, is_conclusion, is_single};
use smallvec::SmallVec;
use xrml_syntax::internal::{Kind, Term, Terms};

/// The children that lead to a part.
pub(super) type Path = SmallVec<[u8; 16]>;

/// Of one conclusion.
const MOST_PATHS: usize = 128;
/// The children of a permission, and two of a grant's.
const HOLDER: u8 = 0;
const RIGHT: u8 = 1;
const RESOURCE: u8 = 2;
const CONDITION: u8 = 2;
const HEAD: u8 = 3;
/// In the right to issue a copy.
pub(super) const RECEIVER_OF_COPY: &[u8] = &[RESOURCE, HEAD, HOLDER];
pub(super) const CONDITION_OF_COPY: &[u8] = &[RESOURCE, CONDITION];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// A conclusion that fits only itself.
    Whole,
    /// A set is filed under one member, and a goal has the keys of all its own.
    Holder,
    Part(Path),
    Issuer,
    /// The issuer again. A goal has the keys of all who may have authority under its trust root.
    Authority,
    /// A rule's nth guard on the principal at a path. A goal has the keys of all that may hold of that principal.
    Guard(Path, u8),
    /// The nth condition that a delegated copy must keep.
    Kept(u8),
    /// Those to whom a grant may be delegated.
    Receiver,
    /// A rule that leaves a condition to meet has a key here. A goal has none, once it needs a firm answer.
    Open,
}

impl Place {
    /// Whether it is worth a look even where all entries have one key.
    pub fn may_rule_out_all(&self) -> bool {
        matches!(self, Place::Authority | Place::Open | Place::Guard(..))
    }

    /// Of finding a goal's keys.
    pub fn cost(&self) -> usize {
        match self {
            Place::Part(path) => path.len(),
            Place::Authority | Place::Guard(..) => usize::MAX,
            _ => 0,
        }
    }
}

/// What is indexed or looked for.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    /// A conclusion, a grant, or for a goal, a pattern for a grant.
    pub term: Term,
    /// Literals, whose patterns say more about the variables of `term`.
    pub body: Term,
}

impl Subject {
    pub fn of(term: Term) -> Subject {
        Subject { term, body: Term::TRUE }
    }

    pub fn whole(self, terms: &Terms) -> Option<Term> {
        let fits_only_itself = || match is_conclusion(terms, self.term) {
            true => is_single(terms, holder_of(terms, self.term)),
            false => terms.kind(self.term) == Kind::Grant,
        };
        (self.term.is_ground() && fits_only_itself()).then_some(self.term)
    }

    /// The holder of a conclusion, unless that is `*`, which fits anyone.
    pub fn holder(self, terms: &Terms) -> Option<Term> {
        Perm::try_of(terms, self.term).map(|perm| perm.holder).filter(|&holder| holder != Term::ANYONE)
    }

    /// The ground term at a path, or `None` if that could be anything.
    pub fn at(self, terms: &Terms, path: &[u8]) -> Option<Term> {
        match terms.kind(self.term) {
            Kind::GrantPattern => self.in_pattern(terms, self.term, path),
            Kind::Perm | Kind::Not if path.first() == Some(&HOLDER) && self.holder(terms).is_none() => None,
            _ => self.inside(terms, atom_of(terms, self.term), path),
        }
    }

    fn pattern_on(self, terms: &Terms, variable: Term) -> Option<Term> {
        let is_telling = |&pattern: &Term| matches!(terms.kind(pattern), Kind::GrantPattern | Kind::Equals);
        patterns_on(terms, variable, literals(terms, &self.body)).find(is_telling)
    }

    fn inside(self, terms: &Terms, mut term: Term, mut path: &[u8]) -> Option<Term> {
        while let (false, [place, rest @ ..]) = (term.is_meta(), path) {
            // Sets do not unify child by child.
            (!matches!(terms.kind(term), Kind::Set | Kind::Jointly)).then_some(())?;
            (term, path) = (terms.child(term, usize::from(*place)), rest);
        }
        if term.is_meta() {
            self.in_pattern(terms, self.pattern_on(terms, term)?, path)
        } else {
            term.is_ground().then_some(term)
        }
    }

    fn in_pattern(self, terms: &Terms, pattern: Term, path: &[u8]) -> Option<Term> {
        let (steps, part) = given_parts(terms, pattern).into_iter().find(|(steps, _)| path.starts_with(steps))?;
        // Patterns may refer to each other's variables, so those are not followed.
        Subject::of(self.term).inside(terms, part, &path[steps.len()..])
    }

    /// The parts that it says something about, the shallowest first.
    pub fn places(self, terms: &Terms) -> Vec<Place> {
        let (mut parts, mut done) = (vec![(Path::new(), atom_of(terms, self.term))], 0);
        while let Some((path, term)) = parts.get(done).filter(|_| parts.len() < MOST_PATHS).cloned() {
            let below = |steps: &[u8], part: Term| ([&path[..], steps].concat().into(), part);
            match (terms.kind(term), self.pattern_on(terms, term)) {
                (_, Some(pattern)) => {
                    parts.extend(given_parts(terms, pattern).into_iter().map(|(steps, part)| below(steps, part)))
                }
                (Kind::Meta | Kind::Set | Kind::Jointly | Kind::QName, _) => {}
                _ => parts.extend((0..=u8::MAX).zip(terms.children(term)).map(|(place, &part)| below(&[place], part))),
            }
            done += 1;
        }
        let place = |(path, _): (Path, Term)| match path[..] {
            [] => Place::Whole,
            [HOLDER] if is_conclusion(terms, self.term) => Place::Holder,
            _ => Place::Part(path),
        };
        parts.into_iter().map(place).collect()
    }
}

/// The parts of a value that a pattern gives exactly, each with its path.
fn given_parts(terms: &Terms, pattern: Term) -> SmallVec<[(&'static [u8], Term); 4]> {
    let parts: &[(&[u8], Term)] = match Pattern::of(terms, pattern) {
        Pattern::Equals(value) => &[(&[], value)],
        Pattern::Grant { perm, condition, .. } => &[
            (&[HEAD, HOLDER], perm.holder),
            (&[HEAD, RIGHT], perm.right),
            (&[HEAD, RESOURCE], perm.resource),
            (&[CONDITION], condition),
        ],
        _ => &[],
    };
    parts.iter().copied().filter(|&(_, part)| !matches!(terms.kind(part), Kind::Absent | Kind::Matching)).collect()
}

/// The way down to a variable of a conclusion, through permissions and grants.
pub(super) fn path_to(terms: &Terms, variable: Term, within: Term) -> Option<Path> {
    if within == variable {
        return Some(Path::new());
    } else if within.is_ground() || !matches!(terms.kind(within), Kind::Perm | Kind::Grant) {
        return None;
    }
    let (place, mut path) = (0..)
        .zip(terms.children(within))
        .find_map(|(place, &child)| Some((place, path_to(terms, variable, child)?)))?;
    path.insert(0, place);
    Some(path)
}
