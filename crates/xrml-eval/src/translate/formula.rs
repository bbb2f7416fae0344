//! The paper's formula, as data.

use xrml_syntax::internal::Term;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Atom {
    Conclusion(Term),
    /// A condition that a file cannot settle. It means the same inside a `Val` and outside.
    Open(Term),
    /// By its place in the formula's list.
    Val(usize),
    /// A `Said` inside its own translation.
    False,
}

/// An atom, and whether it is affirmed.
pub(super) type Literal = (bool, Atom);

/// One instance of a grant.
pub(super) struct Implication {
    pub authority: Option<Term>,
    pub conditions: Vec<Literal>,
    pub conclusion: Literal,
}

/// Grants that are to imply a conclusion.
pub(super) struct Sequent {
    pub grants: Vec<Implication>,
    pub conclusion: Literal,
}

pub(super) struct Formula {
    pub question: Term,
    /// Each `Val` with the `Said` that it translates. It refers only to earlier ones.
    pub vals: Vec<(Term, Sequent)>,
    pub whole: Sequent,
}

impl Sequent {
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        let of = |grant: &Implication| {
            let authority = grant.authority.map(Atom::Conclusion);
            authority
                .into_iter()
                .chain(grant.conditions.iter().chain([&grant.conclusion]).map(|literal| literal.1))
                .collect::<Vec<_>>()
        };
        self.grants.iter().flat_map(of).chain([self.conclusion.1])
    }
}
