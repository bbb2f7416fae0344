//! The few fixed features by which the index describes a conclusion. A ground feature is one interned term.

use xrml_syntax::internal::{Kind, Term, Terms};

/// The features are principal, right and resource, for a conclusion and for two grants nested in it. Then the issuer.
pub(super) const ISSUER: usize = 9;
const RIGHT: usize = 1;
/// The value of a feature that could fit anything.
pub(super) const WILD: Term = Term::ANYONE;

#[inline(always)]
pub(super) fn key(terms: &Terms, term: Term) -> Term {
    if term.is_ground() && terms.is_closed(term) && terms.kind(term) != Kind::Set { term } else { WILD }
}

/// The parts of a conclusion, or of a grant's. If it has none, the value of every feature from there on.
#[inline(always)]
fn subject(terms: &Terms, mut part: Term) -> Result<[Term; 3], Term> {
    loop {
        match terms.kind(part) {
            Kind::Perm => return Ok(terms.parts(part)),
            Kind::Grant => part = terms.child(part, 3),
            Kind::Not => part = terms.child(part, 0),
            Kind::Meta | Kind::Var => return Err(WILD),
            _ => return Err(Term::ABSENT),
        }
    }
}

#[inline(always)]
pub(super) fn feature(terms: &Terms, (conclusion, issuer): (Term, Term), place: usize) -> Term {
    if place == ISSUER {
        return issuer;
    }
    let (mut parts, mut place) = (subject(terms, conclusion), place);
    while place >= 3 {
        (parts, place) = (parts.and_then(|parts| subject(terms, parts[2])), place - 3);
    }
    parts.map_or_else(|value| value, |parts| key(terms, parts[place]))
}

/// A bit for each feature that could fit anything, and what `issues` says.
pub(super) type Label = (u16, Option<bool>);

#[inline(always)]
pub(super) fn label(terms: &Terms, (conclusion, issuer): (Term, Term)) -> Label {
    let (mut wild, mut part) = (u16::from(issuer == WILD) << ISSUER, conclusion);
    for first in (0..ISSUER).step_by(3) {
        let found = subject(terms, part);
        wild |= if found == Err(WILD) { (1 << ISSUER) - (1 << first) } else { 0 };
        let Ok(parts) = found else { break };
        (first..).zip(parts).for_each(|(place, part)| wild |= u16::from(key(terms, part) == WILD) << place);
        part = parts[2];
    }
    (wild, issues(terms, (conclusion, issuer)))
}

/// Whether the conclusion's right is `issue`, if that is fixed.
#[inline(always)]
pub(super) fn issues(terms: &Terms, described: (Term, Term)) -> Option<bool> {
    Some(feature(terms, described, RIGHT)).filter(|&right| right != WILD).map(|right| right == Term::ISSUE)
}

/// Whether the conclusion fits only itself, or a superset of its principal.
#[inline(always)]
pub(super) fn is_exact(terms: &Terms, conclusion: Term) -> bool {
    conclusion.is_ground() && key(terms, terms.child(terms.polarity(conclusion).1, 0)) != WILD
}
