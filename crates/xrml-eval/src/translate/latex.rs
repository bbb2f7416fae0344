//! The formula as a LaTeX document.

use super::formula::{Atom, Formula, Implication, Literal, Sequent};
use crate::engine::Workspace;
use crate::show::printer;
use crate::terms::view::Perm;
use xrml_syntax::internal::{Kind, Slot, Term, shorten};

/// Only letters, digits and harmless signs pass unchanged, so text from a licence can never be a command.
fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || " .,;:()[]/=+*!?@'".contains(c) || (c.is_alphabetic() && c < '\u{100}') => {
            c.to_string()
        }
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '-' => "-{}".into(),
        '…' => "\\dots{}".into(),
        _ if c.is_ascii_graphic() => format!("\\symbol{{{}}}", u32::from(c)),
        _ => format!("[U+{:04X}]", u32::from(c)),
    };
    shorten(text, 600).chars().map(escaped).collect()
}

struct Writer<'s, 'p> {
    work: &'s Workspace<'p>,
    /// The grants that have a constant so far.
    constants: Vec<Term>,
    numbers: foldhash::HashMap<Term, usize>,
}

pub(super) fn write(work: &Workspace, formula: &Formula) -> String {
    let mut writer = Writer { work, constants: Vec::new(), numbers: Default::default() };
    let mut out = String::from(
        "\\documentclass{article}\n\\usepackage[T1]{fontenc}\n\\usepackage{amsmath}\n\\allowdisplaybreaks\n",
    );
    out += &format!(
        "\\begin{{document}}\n\\raggedright\n{} follows exactly when this formula is valid:\n",
        writer.code(formula.question)
    );
    out += &format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", writer.sequent(&formula.whole));
    for (place, (said, sequent)) in formula.vals.iter().enumerate().rev() {
        out += &format!("\n$V_{{{}}}$ translates {}:\n", place + 1, writer.code(*said));
        out +=
            &format!("\\begin{{align*}}\n\\mathbf{{Val}}\\bigl({}\\bigr)\n\\end{{align*}}\n", writer.sequent(sequent));
    }
    for (place, &grant) in writer.constants.iter().enumerate() {
        out += &format!("\n$c_{{{}}}$ is the grant {}.\n", place + 1, writer.code(grant));
    }
    out + "\\end{document}\n"
}

impl Writer<'_, '_> {
    fn text(&self, term: Term, slot: Slot) -> String {
        escape(&printer(self.work).folding().line(term, slot))
    }

    fn code(&self, term: Term) -> String {
        format!("\\texttt{{{}}}", self.text(term, Slot::Grant))
    }

    fn argument(&mut self, term: Term, slot: Slot) -> String {
        if self.work.terms.kind(term) != Kind::Grant {
            return format!("\\textit{{{}}}", self.text(term, slot));
        }
        let number = self.numbers.entry(term).or_insert_with(|| {
            self.constants.push(term);
            self.constants.len()
        });
        format!("c_{{{number}}}")
    }

    fn conclusion(&mut self, perm: Term) -> String {
        let terms = &self.work.terms;
        let Perm { holder: principal, right, resource } = Perm::of(terms, perm);
        if right == Term::POSSESS && terms.kind(resource) == Kind::Property {
            return format!(
                "\\textbf{{{}}}({})",
                self.text(resource, Slot::Property),
                self.argument(principal, Slot::Principal)
            );
        }
        let parts = [(principal, Slot::Principal), (right, Slot::Right), (resource, Slot::Resource)];
        let arguments: Vec<_> = parts
            .into_iter()
            .filter(|part| part.0 != Term::ABSENT)
            .map(|(term, slot)| self.argument(term, slot))
            .collect();
        format!("\\textbf{{Perm}}({})", arguments.join(", "))
    }

    fn literal(&mut self, (affirmed, atom): Literal) -> String {
        let atom = match atom {
            Atom::Conclusion(perm) => self.conclusion(perm),
            Atom::Open(condition) => format!("\\texttt{{{}}}", self.text(condition, Slot::Condition)),
            Atom::Val(place) => format!("V_{{{}}}", place + 1),
            Atom::False => "\\textbf{false}".into(),
        };
        if affirmed { atom } else { format!("\\neg {atom}") }
    }

    fn implication(&mut self, grant: &Implication) -> String {
        let authority = grant.authority.map(|authority| self.conclusion(authority));
        let conditions: Vec<_> = grant.conditions.iter().map(|&literal| self.literal(literal)).collect();
        let premises = authority.into_iter().chain((!conditions.is_empty()).then(|| conditions.join(" \\land ")));
        premises.rev().fold(self.literal(grant.conclusion), |rest, premise| format!("({premise} \\Rightarrow {rest})"))
    }

    fn sequent(&mut self, sequent: &Sequent) -> String {
        let grants: Vec<_> = sequent.grants.iter().map(|grant| self.implication(grant)).collect();
        let grants = if grants.is_empty() { "\\textbf{true}".into() } else { grants.join(" \\\\\n{}\\land{} & ") };
        format!("& {grants} \\\\\n{{}}\\Rightarrow{{}} & {}", self.literal(sequent.conclusion))
    }
}
