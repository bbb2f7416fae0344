//! A rule: a conclusion, the literals that it needs, and where it came from.

use crate::ids::{LicenseId, SourceId};
use crate::terms::inherited::inherited;
use crate::terms::literal::{Prerequisite, Test, bare, hold, is_for_the_caller, literals};
use xrml_syntax::internal::{Kind, Term, TermList, Terms};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// One of the user's roots.
    Root,
    License,
    /// A grant in a licence file that nobody issued. It counts for nothing.
    Orphan,
    /// A search made it: a root that a trust root brings in, a conjunction that is asked, or a supposition.
    Search,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rule {
    pub head: Term,
    pub body: Term,
    /// A list of the rule's variables, by number: those of each group around it, its own, any for delegation, then
    /// one for each `issued` with a pattern.
    pub variables: Term,
    pub origin: Origin,
    pub source: Option<SourceId>,
    /// For a licence, its issuer, and the conclusion that this issuer may issue it. Otherwise both are `ABSENT`.
    pub issuer: Term,
    pub authority: Term,
    pub grant: Term,
    /// How many variables come before all the others, because the grant is part of a goal and shares them with it.
    pub shared: u16,
    /// A list of numbers that lead through `grant`'s groups to the member.
    pub path: Term,
    /// The rule gives the right to delegate the member, as opposed to the member's own conclusion.
    pub delegates: bool,
    /// A list of the variables that the delegated copy keeps. Their values mean nothing.
    pub kept: Term,
}

impl Rule {
    /// A search's own rule, which states `head` outright.
    pub fn fact(head: Term) -> Rule {
        Rule {
            head,
            body: Term::TRUE,
            variables: Term::EMPTY_LIST,
            origin: Origin::Search,
            source: None,
            issuer: Term::ABSENT,
            authority: Term::ABSENT,
            grant: head,
            shared: 0,
            path: Term::EMPTY_LIST,
            delegates: false,
            kept: Term::EMPTY_LIST,
        }
    }

    pub fn literals<'a>(&'a self, terms: &'a Terms) -> &'a [Term] {
        literals(terms, &self.body)
    }

    /// The conclusions of its bare conditions, and `ABSENT` for each variable or pattern that may stand for one.
    pub fn hypotheses<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = Term> {
        let may_hide_one = |literal: Term| match (Test::of(terms, literal), Prerequisite::of(terms, literal)) {
            (Some(Test::Matches { pattern, .. }), _) => {
                let mut has_one = pattern.is_meta();
                terms.walk(pattern, &mut |part| {
                    has_one |= terms.kind(part) == Kind::Has;
                    !has_one
                });
                has_one
            }
            (_, Some(prerequisite)) => prerequisite.root.is_meta() || prerequisite.asks_by_pattern(terms),
            _ => literal.is_meta(),
        };
        self.literals(terms)
            .iter()
            .filter_map(move |&one| bare(terms, one).or(may_hide_one(one).then_some(Term::ABSENT)))
    }

    /// Marks the conditions that no file can settle as this licence's.
    pub fn give_conditions_to(&mut self, terms: &mut Terms, license: LicenseId) {
        if !self.literals(terms).iter().any(|&literal| is_for_the_caller(terms, literal)) {
            return;
        }
        let mut body = TermList::from(self.literals(terms));
        for literal in &mut body {
            *literal = if is_for_the_caller(terms, *literal) { hold(terms, *literal, license) } else { *literal };
        }
        self.body = terms.all_of(&body);
    }

    /// See [`inherited`].
    pub fn inherited(&self, terms: &mut Terms) -> TermList {
        let has_one = || self.literals(terms).iter().any(|&literal| is_for_the_caller(terms, literal));
        match self.body != Term::TRUE && (self.path != Term::EMPTY_LIST || !self.body.is_ground()) && has_one() {
            true => inherited(terms, self.grant, self.path),
            false => TermList::new(),
        }
    }

    /// How many variables it has.
    pub fn slots(&self, terms: &Terms) -> usize {
        terms.children(self.variables).len()
    }
}
