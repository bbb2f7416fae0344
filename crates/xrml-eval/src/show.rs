//! A search's terms and grants, in words.

use crate::engine::Search;
use crate::ids::SourceId;
use crate::report::{Cited, Shown};
use crate::terms::literal::{Goal, split_context};
use foldhash::HashMap;
use xrml_syntax::internal::{Kind, Printer, Slot, Term, Terms};

pub(crate) fn printer<'s>(search: &'s Search) -> Printer<'s> {
    Printer::new(&search.terms, &search.policy.names)
}

pub(crate) fn show(search: &Search, term: Term, slot: Slot) -> Shown {
    Shown::new(|| printer(search), term, slot)
}

pub(crate) fn cite(search: &Search, source: SourceId) -> Cited {
    Cited::new(search.policy, &search.terms, search.policy.source(source))
}

/// The licences that a session has cited lately. Those near the roots come up in question after question.
#[derive(Default)]
pub(crate) struct Citations(HashMap<SourceId, Cited>);

impl Citations {
    pub fn cite(&mut self, search: &Search, source: SourceId) -> Cited {
        const MOST: usize = 1024;
        if self.0.len() == MOST {
            self.0.clear();
        }
        self.0.entry(source).or_insert_with(|| cite(search, source)).clone()
    }
}

/// The goal as a condition that asks for it.
pub(crate) fn as_condition(terms: &mut Terms, goal: Goal) -> Term {
    let kind = if goal.asks_issuance(terms) { Kind::Exists } else { Kind::Requires };
    let scope = split_context(terms, goal.context).0;
    terms.make(kind, &[goal.conclusion, scope])
}
