//! Unification with sorts. Sets have several unifiers, so those are handed back as `Within` literals.

use super::literal::{Test, is_set_variable};
use super::view::{Perm, is_conclusion};
use xrml_syntax::internal::{Kind, Term, TermList, Terms, limits, name};

/// Terms that a search makes may be somewhat larger than input, but recursion over them must stay bounded.
const HEIGHT: usize = limits::TERM_HEIGHT + 160;
const SIZE: usize = 4 * limits::GRANT_SIZE;

/// A term whose variable `n` lives in slot `offset + n`. This keeps two terms' variables apart without copying.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Placed {
    pub term: Term,
    pub offset: u32,
}

pub(crate) fn at(term: Term, offset: usize) -> Placed {
    Placed { term, offset: offset as u32 }
}

impl Placed {
    fn part(self, term: Term) -> Placed {
        Placed { term, ..self }
    }
}

#[derive(Default)]
pub(crate) struct Bindings {
    slots: Vec<Option<Placed>>,
    /// The unbound slots that `rename` has met, with their sorts, in order.
    renamed: Vec<(usize, Term)>,
    /// What must still hold for the unifications so far.
    pub equations: Vec<Term>,
    /// Nodes visited, ever.
    pub work: u64,
    work_at_reset: u64,
    /// A term grew too large, so the results since the last reset mean nothing.
    pub overflowed: bool,
}

impl Bindings {
    #[inline]
    pub fn reset(&mut self, slots: usize) {
        self.slots.clear();
        self.slots.resize(slots, None);
        self.equations.clear();
        (self.work_at_reset, self.overflowed) = (self.work, false);
    }

    pub fn fresh(&mut self, terms: &mut Terms, sort: Term) -> Term {
        self.slots.push(None);
        terms.meta(self.slots.len() - 1, sort)
    }

    pub fn assign(&mut self, slot: usize, value: Placed) {
        self.slots[slot] = Some(value);
    }

    fn slot(terms: &Terms, meta: Placed) -> usize {
        (meta.offset + terms.number(meta.term)) as usize
    }

    #[inline]
    fn follow(&self, terms: &Terms, mut placed: Placed) -> Placed {
        while placed.term.is_meta()
            && let Some(value) = self.slots[Self::slot(terms, placed)]
        {
            placed = value;
        }
        placed
    }

    /// Counts a visit, and says whether to go on.
    fn visit(&mut self, depth: usize) -> bool {
        self.work += 1;
        self.overflowed |= depth > HEIGHT || self.work - self.work_at_reset > 4 * SIZE as u64;
        !self.overflowed
    }

    /// Whether the variable has a ground value.
    pub fn is_ground(&self, terms: &Terms, variable: Term) -> bool {
        self.follow(terms, at(variable, 0)).term.is_ground()
    }

    #[inline]
    pub fn unify(&mut self, terms: &mut Terms, a: Placed, b: Placed) -> bool {
        self.unify_at(terms, a, b, 0)
    }

    /// Unifies a grant's conclusion with a goal. `*` fits any principal, and with `subsets` so does any part of it.
    #[inline]
    pub fn conclude(&mut self, terms: &mut Terms, head: Placed, goal: Placed, subsets: bool) -> bool {
        if head.term == goal.term && head.term.is_ground() {
            return true;
        }
        if terms.kind(head.term) != terms.kind(goal.term) || !is_conclusion(terms, head.term) {
            return self.unify(terms, head, goal);
        }
        let (ours, theirs) = (Perm::of(terms, head.term), Perm::of(terms, goal.term));
        if !self.unify(terms, head.part(ours.right), goal.part(theirs.right))
            || !self.unify(terms, head.part(ours.resource), goal.part(theirs.resource))
        {
            return false;
        }
        let (holder, asker) = (head.part(ours.holder), goal.part(theirs.holder));
        if holder.term == Term::ANYONE {
            return true;
        }
        let may_be_part = || {
            let [holder, asker] = [holder, asker].map(|side| self.follow(terms, side).term);
            // A variable with no sort asks who holds the right, which is the least such set.
            terms.sort_of(asker) == name::ALL_PRINCIPALS
                || (terms.kind(holder) == Kind::Set && terms.sort_of(asker) != Term::ABSENT)
        };
        if subsets && may_be_part() {
            self.require_within(terms, holder, asker);
            return true;
        }
        self.unify(terms, holder, asker)
    }

    pub fn require_within(&mut self, terms: &mut Terms, part: Placed, whole: Placed) {
        let (part, whole) = (self.flatten(terms, part), self.flatten(terms, whole));
        self.equations.push(Test::Within { part, whole }.term(terms));
    }

    fn unify_at(&mut self, terms: &mut Terms, a: Placed, b: Placed, depth: usize) -> bool {
        if a.term.is_ground() && b.term.is_ground() {
            return a.term == b.term;
        }
        let (a, b) = (self.follow(terms, a), self.follow(terms, b));
        if a.term.is_ground() && b.term.is_ground() {
            return a.term == b.term;
        }
        if a == b || !self.visit(depth) {
            return true;
        }
        match (terms.kind(a.term), terms.kind(b.term)) {
            (Kind::Meta, Kind::Meta) if Self::slot(terms, a) == Self::slot(terms, b) => true,
            (Kind::Meta, _) if self.bind(terms, a, b) => true,
            (_, Kind::Meta) if self.bind(terms, b, a) => true,
            _ if terms.is_closed(a.term) != terms.is_closed(b.term) && (a.term.is_meta() || b.term.is_meta()) => false,
            // A set with variables in it may turn out to be a single principal.
            (Kind::Set, _) | (_, Kind::Set) => {
                self.require_within(terms, a, b);
                self.require_within(terms, b, a);
                true
            }
            (Kind::Meta, _) => false,
            (kind, other) => {
                let length = terms.children(a.term).len();
                kind == other
                    && length == terms.children(b.term).len()
                    && (kind.is_block() || terms.number(a.term) == terms.number(b.term))
                    && (0..length).all(|place| {
                        let [a, b] = [a, b].map(|side| Placed { term: terms.child(side.term, place), ..side });
                        self.unify_at(terms, a, b, depth + 1)
                    })
            }
        }
    }

    /// A value must be closed: a variable never captures one that is bound inside the term around it.
    #[inline]
    fn bind(&mut self, terms: &mut Terms, meta: Placed, value: Placed) -> bool {
        let slot = Self::slot(terms, meta);
        let fits = terms.is_closed(value.term)
            && terms.admits(terms.sort_of(meta.term), value.term)
            && !self.occurs(terms, slot, value, 0);
        if fits {
            self.assign(slot, value);
            if !value.term.is_ground() && terms.kind(value.term) == Kind::Set && is_set_variable(terms, meta.term) {
                let value = self.flatten(terms, value);
                self.equations.push(Test::StaysASet { value }.term(terms));
            }
        }
        fits
    }

    fn occurs(&mut self, terms: &Terms, slot: usize, placed: Placed, depth: usize) -> bool {
        let placed = self.follow(terms, placed);
        if placed.term.is_ground() || !self.visit(depth) {
            return false;
        }
        match terms.kind(placed.term) {
            Kind::Meta => Self::slot(terms, placed) == slot,
            _ => terms
                .children(placed.term)
                .iter()
                .any(|&term| self.occurs(terms, slot, Placed { term, ..placed }, depth + 1)),
        }
    }

    /// The term with its bindings put in, and each unbound variable numbered by its slot.
    #[inline]
    pub fn flatten(&mut self, terms: &mut Terms, placed: Placed) -> Term {
        self.resolve(terms, placed, false)
    }

    /// Like `flatten`, but numbers variables in order of appearance since `start_renaming`.
    #[inline]
    pub fn rename(&mut self, terms: &mut Terms, placed: Placed) -> Term {
        self.resolve(terms, placed, true)
    }

    pub fn start_renaming(&mut self) {
        self.renamed.clear();
    }

    pub fn keep_renamed(&mut self, count: usize) {
        self.renamed.truncate(count);
    }

    /// The slots that have been renamed, with their sorts. A slot's place is its new number.
    pub fn renamed(&self) -> &[(usize, Term)] {
        &self.renamed
    }

    #[inline]
    fn resolve(&mut self, terms: &mut Terms, placed: Placed, renaming: bool) -> Term {
        if placed.term.is_ground() {
            return placed.term;
        }
        let term = self.resolve_at(terms, placed, renaming, 0);
        self.overflowed |= terms.height(term) > HEIGHT || terms.size(term) > SIZE;
        term
    }

    fn resolve_at(&mut self, terms: &mut Terms, placed: Placed, renaming: bool, depth: usize) -> Term {
        let placed = self.follow(terms, placed);
        if placed.term.is_ground() || !self.visit(depth) {
            return placed.term;
        }
        if placed.term.is_meta() {
            let (slot, sort) = (Self::slot(terms, placed), terms.sort_of(placed.term));
            let number = if renaming { self.number_for(slot, sort) } else { slot };
            return if number == terms.number(placed.term) as usize { placed.term } else { terms.meta(number, sort) };
        }
        let mut children = terms.child_list(placed.term);
        for child in &mut children {
            if !child.is_ground() {
                *child = self.resolve_at(terms, Placed { term: *child, ..placed }, renaming, depth + 1);
            }
        }
        if *children == *terms.children(placed.term) { placed.term } else { terms.rebuild(placed.term, &children) }
    }

    fn number_for(&mut self, slot: usize, sort: Term) -> usize {
        self.renamed.iter().position(|(known, _)| *known == slot).unwrap_or_else(|| {
            self.renamed.push((slot, sort));
            self.renamed.len() - 1
        })
    }
}

/// The term with `value(n)` in the place of each variable `n`.
pub(crate) fn fill(terms: &mut Terms, term: Term, value: &mut impl FnMut(&mut Terms, Term) -> Term) -> Term {
    match terms.kind(term) {
        _ if term.is_ground() => term,
        Kind::Meta => value(terms, term),
        _ => {
            let mut children = terms.child_list(term);
            children
                .iter_mut()
                .filter(|child| !child.is_ground())
                .for_each(|child| *child = fill(terms, *child, value));
            terms.rebuild(term, &children)
        }
    }
}

/// The term with `values[n]` in the place of each variable `n`.
pub(crate) fn substitute(terms: &mut Terms, term: Term, values: &[Term]) -> Term {
    if term.is_ground() {
        return term;
    }
    fill(terms, term, &mut |terms, meta| values.get(terms.number(meta) as usize).copied().unwrap_or(meta))
}

/// The term with `new` in the place of each `old`.
pub(crate) fn replace(terms: &mut Terms, term: Term, old: Term, new: Term) -> Term {
    if term == old {
        return new;
    } else if term.index() < old.index() || term.is_meta() || terms.kind(term) == Kind::QName {
        return term;
    }
    let children: TermList = terms.child_list(term).into_iter().map(|child| replace(terms, child, old, new)).collect();
    if *children == *terms.children(term) { term } else { terms.rebuild(term, &children) }
}

/// The term with a bound variable in the place of each of these, for use `depth` blocks inside their own.
pub(crate) fn close(terms: &mut Terms, term: Term, variables: &[Term], depth: usize) -> Term {
    if let Some(place) = variables.iter().position(|&variable| variable == term) {
        return terms.variable(depth, place);
    } else if term.is_ground() || term.is_meta() {
        return term;
    }
    let (mut children, depth) = (terms.child_list(term), depth + usize::from(terms.kind(term).is_block()));
    children.iter_mut().for_each(|child| *child = close(terms, *child, variables, depth));
    terms.rebuild(term, &children)
}

/// One more than the greatest number of a variable in these terms.
pub(crate) fn slots_for(terms: &Terms, parts: &[Term]) -> usize {
    parts.iter().flat_map(|&part| terms.metas(part)).map(|meta| terms.number(meta) as usize + 1).max().unwrap_or(0)
}
