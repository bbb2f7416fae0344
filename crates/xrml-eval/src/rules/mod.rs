//! Grants lowered to the rules that the engine runs. Each rule keeps the way back to its grant.

mod delegation;
mod index;
mod lower;

pub(crate) use index::{Among, Index};
pub(crate) use lower::lower;

use xrml_syntax::internal::{Position, Seal, Term};

pub(crate) const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Root,
    License,
    /// A grant in a licence file that nobody issued. It counts for nothing.
    Orphan,
}

/// One grant by one issuer: the paper's licence, or one of its roots.
pub(crate) struct Source {
    pub grant: Term,
    pub issuer: Term,
    pub origin: Origin,
    pub file: u32,
    pub position: Position,
    pub seal: Option<Seal>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    pub head: Term,
    pub body: Term,
    /// A list of the rule's variables, by number: those of each group around it, its own, then any for delegation.
    pub variables: Term,
    /// How many variables come before all those, because the grant is part of a goal and shares them with it.
    pub shared: u16,
    /// `NONE` for a grant that a trust root brought in.
    pub source: u32,
    pub grant: Term,
    /// A list of `Depth` numbers that lead through `grant`'s groups to the member.
    pub path: Term,
    /// The rule gives the right to delegate the member, as opposed to the member's own conclusion.
    pub delegates: bool,
}

impl Rule {
    pub fn fact(head: Term, source: u32, grant: Term) -> Rule {
        let none = Term::EMPTY_LIST;
        Rule { head, body: Term::TRUE, variables: none, shared: 0, source, grant, path: none, delegates: false }
    }
}
