//! The variables in scope while a grant is read, from XML or from the notation.

use crate::code::Code;
use crate::diagnostic::{Finding, Findings};
use crate::limits;
use crate::term::{Kind, Term, TermList, Terms, name};
use crate::text::closest;
use smallvec::SmallVec;

/// A term records in one byte how far up its variables reach.
const BLOCKS: usize = 250;

struct Variable<'a> {
    name: &'a str,
    offset: usize,
    block: usize,
    place: usize,
    /// The narrowest sort that any of its uses asks for.
    sort: Term,
    used: bool,
    patterns: SmallVec<[Term; 2]>,
}

#[derive(Default)]
pub struct Scope<'a> {
    variables: Vec<Variable<'a>>,
    blocks: usize,
}

pub type ScopeError = Box<Finding>;

impl<'a> Scope<'a> {
    #[inline]
    pub fn open(&mut self, offset: usize) -> Result<(), ScopeError> {
        self.blocks += 1;
        if self.blocks > BLOCKS { Err(Finding::limit(offset, format_args!("{BLOCKS} nested grants"))) } else { Ok(()) }
    }

    fn own(&self) -> impl Iterator<Item = &Variable<'a>> {
        self.variables.iter().rev().take_while(|variable| variable.block == self.blocks)
    }

    pub fn declare(&mut self, name: &'a str, offset: usize, sort: Term, patterns: &[Term]) -> Result<(), ScopeError> {
        if self.variables.len() >= limits::VARIABLES {
            return Err(Finding::limit(offset, format_args!("{} variables in scope", limits::VARIABLES)));
        }
        if self.own().any(|variable| variable.name == name) {
            let message = format!("the variable `{name}` is declared twice in one grant");
            return Err(Finding::new(Code::DuplicateName, offset, message, "rename or remove one of them"));
        }
        let (block, place) = (self.blocks, self.own().count());
        self.variables.push(Variable { name, offset, block, place, sort, used: false, patterns: patterns.into() });
        Ok(())
    }

    #[inline]
    pub fn declares(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable.name == name)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(|variable| variable.name)
    }

    /// A use of a variable at a place that holds the given sort.
    pub fn refer(&mut self, terms: &mut Terms, name: &str, offset: usize, sort: Term) -> Result<Term, ScopeError> {
        let Some(variable) = self.variables.iter_mut().rev().find(|variable| variable.name == name) else {
            let hint = match closest(name, self.names()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "declare it at the start of this grant, or of one around it".into(),
            };
            let message = format!("the variable `{name}` is not declared");
            return Err(Finding::new(Code::UndeclaredVariable, offset, message, hint));
        };
        // A variable that is declared to be a whole set may stand where a principal does.
        let sort = if (variable.sort, sort) == (name::ALL_PRINCIPALS, name::PRINCIPAL) { variable.sort } else { sort };
        variable.sort = terms.meet(variable.sort, sort).ok_or_else(|| {
            let [here, before] = [sort, variable.sort].map(|sort| terms.local_name(sort));
            let message = format!("the variable `{name}` stands for `{here}` here, but for `{before}` elsewhere");
            Finding::new(Code::VariableKind, offset, message, "use a separate variable for each")
        })?;
        variable.used = true;
        Ok(terms.variable(self.blocks - variable.block, variable.place))
    }

    /// Ends the innermost block. Gives its list of binders, and the list of their names.
    #[inline]
    pub fn close(&mut self, terms: &mut Terms, findings: &mut Findings) -> (Term, Term) {
        let first = self.variables.len() - self.own().count();
        self.blocks -= 1;
        let (mut binders, mut labels) = (TermList::new(), TermList::new());
        for Variable { name, offset, sort, used, patterns, .. } in self.variables.drain(first..) {
            if !used {
                let message = format!("the variable `{name}` is never used");
                findings.push(Finding::new(Code::UnusedVariable, offset, message, "remove it, or refer to it"));
            }
            let mut parts = TermList::from_slice(&[sort]);
            parts.extend(patterns);
            binders.push(terms.make(Kind::Binder, &parts));
            labels.push(terms.atom(Kind::Text, name));
        }
        (terms.list(&binders), terms.list(&labels))
    }

    /// Forgets the blocks that an error left open.
    pub fn clear(&mut self) {
        self.variables.clear();
        self.blocks = 0;
    }
}

/// The names of the variables in scope while a grant is written. No name hides another.
#[derive(Default)]
pub(crate) struct Labels {
    blocks: Vec<Vec<Label>>,
}

pub(crate) struct Label {
    pub name: String,
    pub sort: Term,
    /// The sort that a reader would infer from the uses written so far.
    pub implied: Term,
}

impl Labels {
    pub fn open(&mut self, terms: &Terms, block: Term, is_reserved: impl Fn(&str) -> bool) {
        let mut own: Vec<Label> = Vec::new();
        for (place, &binder) in terms.children(terms.child(block, 0)).iter().enumerate() {
            let label = terms.text(terms.child(terms.labels(block), place));
            let mut stem: String = label.chars().filter(|&c| c.is_ascii_alphanumeric() || c == '_').collect();
            if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
                stem.insert(0, 'x');
            }
            let (mut name, mut tries) = (stem.clone(), 1);
            while is_reserved(&name) || self.declares(&name) || own.iter().any(|label| label.name == name) {
                tries += 1;
                name = format!("{stem}_{tries}");
            }
            own.push(Label { name, sort: terms.child(binder, 0), implied: name::LICENSE_PART });
        }
        self.blocks.push(own);
    }

    pub fn close(&mut self) -> Vec<Label> {
        self.blocks.pop().unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.blocks.iter().flatten().map(|label| label.name.as_str())
    }

    pub fn declares(&self, name: &str) -> bool {
        self.names().any(|known| known == name)
    }

    pub fn get(&mut self, (blocks_up, place): (usize, usize)) -> Option<&mut Label> {
        self.blocks.iter_mut().rev().nth(blocks_up)?.get_mut(place)
    }
}
