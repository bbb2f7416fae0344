//! One store for both sides of a comparison.

use crate::policy::Program;
use xrml_syntax::internal::{Grant, Kind, Names, Printer, QuestionScope, Slot, Term, TermList, Terms};

/// The terms of two policies in one store, where equal ones are the same, and one way to print them.
pub(super) struct Common {
    pub terms: Terms,
    /// For each policy, its terms by their indexes.
    pub maps: [Vec<Term>; 2],
    names: Names,
}

impl Common {
    pub fn of(programs: [&Program; 2]) -> Common {
        let (mut terms, mut scope) = (Terms::default(), QuestionScope::default());
        let maps = programs.map(|program| terms.import(&program.terms));
        for (program, map) in programs.iter().zip(&maps) {
            scope.prefixes.extend(program.scope.prefixes.clone());
            scope.lets.extend(program.scope.lets.iter().map(|(name, value)| (name.clone(), map[value.index()])));
        }
        let names = Names::for_questions(&terms, &mut scope);
        Common { terms, maps, names }
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(&self.terms, &self.names)
    }

    pub fn line(&self, term: Term, slot: Slot) -> String {
        self.printer().line(term, slot)
    }
}

pub(super) fn copy(from: &Terms, to: &mut Terms, term: Term) -> Term {
    let kind = from.kind(term);
    if kind.is_atom() {
        return to.atom(kind, from.text(term));
    }
    let children: TermList = from.children(term).iter().map(|&child| copy(from, to, child)).collect();
    let labels = if kind.is_block() { copy(from, to, from.labels(term)) } else { Term::ABSENT };
    match (kind, &children[..]) {
        (Kind::Set, _) => to.set(&children),
        (Kind::To, [binders, principals @ ..]) => to.receivers(*binders, labels, principals),
        (Kind::Grant, &[binders, control, condition, head]) => {
            to.grant(Grant { binders, control, condition, head }, labels)
        }
        _ => to.numbered(kind, from.number(term), &children),
    }
}
