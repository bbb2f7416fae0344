//! The formula in SMT-LIB. Text from a licence appears only in comments, on one line.

use super::formula::{Atom, Formula, Implication, Literal, Sequent};
use crate::engine::Workspace;
use crate::show::printer;
use std::collections::BTreeSet;
use xrml_syntax::internal::{Slot, Term, shorten};

pub(super) fn write(work: &Workspace, formula: &Formula) -> String {
    let comment = |term| shorten(&printer(work).folding().line(term, Slot::Condition), 300).into_owned();
    let sequents = || formula.vals.iter().map(|(_, sequent)| sequent).chain([&formula.whole]);
    let mut constants: Vec<(Term, Atom)> = Vec::new();
    for atom in sequents().flat_map(Sequent::atoms) {
        if let Atom::Conclusion(term) | Atom::Open(term) = atom {
            constants.push((term, atom));
        }
    }
    constants.sort_by_key(|(term, _)| *term);
    constants.dedup();
    let names = Symbols(constants.iter().map(|(term, _)| *term).collect());

    let mut out =
        format!("; Unsatisfiable exactly when this follows: {}\n(set-logic UF)\n\n", comment(formula.question));
    constants
        .iter()
        .for_each(|&(term, atom)| out += &format!("(declare-const {} Bool) ; {}\n", names.atom(atom), comment(term)));
    for (place, (said, sequent)) in formula.vals.iter().enumerate() {
        // Val says that a formula holds in every model, so it binds every conclusion in it afresh.
        let bound: BTreeSet<_> =
            sequent.atoms().filter(|atom| matches!(atom, Atom::Conclusion(_))).map(|atom| names.atom(atom)).collect();
        let bound: Vec<_> = bound.into_iter().map(|name| format!("({name} Bool)")).collect();
        let grants = and(sequent.grants.iter().map(|grant| names.implication(grant)).collect());
        out += &format!("\n; {}\n(define-fun {} () Bool\n", comment(*said), names.atom(Atom::Val(place)));
        out += &format!("  (forall ({}) (=> {grants} {})))\n", bound.join(" "), names.literal(sequent.conclusion));
    }
    out.push('\n');
    formula.whole.grants.iter().for_each(|grant| out += &format!("(assert {})\n", names.implication(grant)));
    out + &format!("(assert (not {}))\n(check-sat)\n", names.literal(formula.whole.conclusion))
}

fn and(mut parts: Vec<String>) -> String {
    if parts.len() > 1 { format!("(and {})", parts.join(" ")) } else { parts.pop().unwrap_or_else(|| "true".into()) }
}

/// The sorted terms that have symbols.
struct Symbols(Vec<Term>);

impl Symbols {
    fn atom(&self, atom: Atom) -> String {
        let number = |term| self.0.partition_point(|known| *known < term) + 1;
        match atom {
            Atom::Conclusion(term) => format!("e{}", number(term)),
            Atom::Open(term) => format!("open{}", number(term)),
            Atom::Val(place) => format!("val{}", place + 1),
            Atom::False => "false".into(),
        }
    }

    fn literal(&self, (affirmed, atom): Literal) -> String {
        if affirmed { self.atom(atom) } else { format!("(not {})", self.atom(atom)) }
    }

    fn implication(&self, grant: &Implication) -> String {
        let mut text = self.literal(grant.conclusion);
        if !grant.conditions.is_empty() {
            text =
                format!("(=> {} {text})", and(grant.conditions.iter().map(|&literal| self.literal(literal)).collect()));
        }
        grant
            .authority
            .map_or(text.clone(), |authority| format!("(=> {} {text})", self.atom(Atom::Conclusion(authority))))
    }
}
