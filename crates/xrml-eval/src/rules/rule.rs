//! A licence or a root, and the rules that it gives.

use crate::ids::{FileId, RuleId, SourceId};
use crate::revoked::Revocation;
use crate::terms::literal::{is_goal, literals};
use xrml_syntax::internal::{Kind, Position, Seal, Term, Terms};
use xrml_syntax::{SignatureState, Signatures};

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
    pub file: FileId,
    pub position: Position,
    pub seal: Option<Seal>,
    pub revocation: Option<Revocation>,
}

impl Source {
    /// Whether it may be used. This is what checks its signature, the first time that it matters.
    #[inline]
    pub fn counts(&self, terms: &Terms, signatures: Signatures) -> bool {
        match (self.origin, signatures, &self.seal) {
            _ if self.revocation.is_some() => false,
            (Origin::Root, ..) => true,
            (Origin::Orphan, ..) => false,
            (_, Signatures::Ignore, _) => true,
            (_, _, Some(seal)) => seal.state == SignatureState::Verified,
            (_, Signatures::Check, None) => terms.kind(self.issuer) == Kind::Name,
            _ => false,
        }
    }

    /// Whether it counts just if its signature verifies.
    #[inline]
    pub fn hangs_on_signature(&self, signatures: Signatures) -> bool {
        self.seal.is_some()
            && self.origin == Origin::License
            && self.revocation.is_none()
            && signatures != Signatures::Ignore
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    pub head: Term,
    pub body: Term,
    /// A list of the rule's variables, by number: those of each group around it, its own, any for delegation, then
    /// one for each `issued` with a pattern.
    pub variables: Term,
    /// How many variables come before all those, because the grant is part of a goal and shares them with it.
    pub shared: u16,
    /// `None` for a grant that a trust root brought in.
    pub source: Option<SourceId>,
    pub grant: Term,
    /// A list of `Depth` numbers that lead through `grant`'s groups to the member.
    pub path: Term,
    /// The rule gives the right to delegate the member, as opposed to the member's own conclusion.
    pub delegates: bool,
    /// A list of the variables that the delegated copy keeps. Their values mean nothing.
    pub kept: Term,
    /// The source's, kept here because the index and most steps need nothing else of it.
    pub issuer: Term,
    /// The goal that its issuer may issue it, if that was made ahead.
    pub authority: Term,
    /// One rule that may let its issuer issue something.
    pub authoriser: Option<RuleId>,
    /// It counts with no signature to check, its conclusion has no set and no `*`, and its body has only goals.
    pub is_plain: bool,
}

impl Rule {
    pub fn fact(head: Term, source: Option<SourceId>, grant: Term) -> Rule {
        let (body, variables, path, issuer) = (Term::TRUE, Term::EMPTY_LIST, Term::EMPTY_LIST, Term::ABSENT);
        Rule {
            head,
            body,
            variables,
            shared: 0,
            source,
            grant,
            path,
            delegates: false,
            kept: Term::EMPTY_LIST,
            issuer,
            authority: Term::ABSENT,
            authoriser: None,
            is_plain: false,
        }
    }

    /// Notes what the rule takes from its source.
    #[inline]
    pub fn attach(&mut self, terms: &Terms, source: &Source, signatures: Signatures) {
        self.issuer = source.issuer;
        self.is_plain = source.seal.is_none()
            && !terms.has_union(self.head)
            && terms.kind(self.head) == Kind::Perm
            && terms.child(self.head, 0) != Term::ANYONE
            && literals(terms, &self.body)
                .iter()
                .all(|&literal| is_goal(terms, literal) && !terms.child(literal, 0).is_meta())
            && source.counts(terms, signatures);
    }
}
