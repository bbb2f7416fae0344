//! The first place where a grant's conclusion differs from a goal.

use crate::engine::Search;
use crate::report::Shown;
use crate::rules::Rule;
use crate::show::printer;
use crate::terms::unify::{at, slots_for};
use xrml_syntax::internal::{Kind, Slot, Term, count};

pub(super) struct Difference {
    /// Principal, right or resource: 0, 1 or 2. The other two agree.
    pub part: usize,
    /// How much of the two does agree.
    pub likeness: usize,
    pub place: String,
    sides: [Side; 2],
    slot: Slot,
}

struct Side {
    term: Term,
    /// The grants around it.
    blocks: Vec<Term>,
}

impl Difference {
    /// What the grant has, and what the goal has.
    pub fn sides(&self, search: &Search, names: &[String]) -> [Shown; 2] {
        let terms = &search.terms;
        [(&self.sides[0], names), (&self.sides[1], &[][..])].map(|(side, names)| match terms.kind(side.term) {
            Kind::List => Shown::plain(count(terms.children(side.term).len(), "variable")),
            Kind::Meta if !terms.sort_of(side.term).is_role() && terms.sort_of(side.term) != Term::ABSENT => {
                Shown::plain(format!("any {}", printer(search).qname(terms.sort_of(side.term))))
            }
            _ => Shown::new(|| printer(search).with_meta_names(names).inside(&side.blocks), side.term, self.slot),
        })
    }
}

/// The pairs of terms from the top down, each with the place of the child that is being compared.
type Trail = Vec<([Term; 2], usize)>;

struct Comparison<'s, 'p> {
    search: &'s mut Search<'p>,
    offset: usize,
    likeness: usize,
    trail: Trail,
    first: Option<(Trail, [Term; 2])>,
}

/// `None` unless exactly one of principal, right and resource differs.
pub(super) fn compare(search: &mut Search, rule: Rule, goal: Term) -> Option<Difference> {
    let (head, offset) = (search.terms.polarity(rule.head).1, search.terms.children(rule.variables).len());
    search.bindings.reset(offset + slots_for(&search.terms, &[goal]));
    let mut comparison = Comparison { search, offset, likeness: 0, trail: Vec::new(), first: None };
    let is_open_to_all = comparison.search.terms.child(head, 0) == Term::ANYONE;
    let differing: Vec<usize> =
        (usize::from(is_open_to_all)..3).filter(|&part| !comparison.child([head, goal], part)).collect();
    let ([part], Some((trail, terms))) = (&differing[..], comparison.first) else { return None };
    let store = &comparison.search.terms;
    let side = |which: usize| {
        let blocks = trail.iter().map(|(pair, _)| pair[which]).filter(|&term| store.kind(term).is_block()).collect();
        Side { term: terms[which], blocks }
    };
    let steps: Vec<_> =
        trail.iter().filter_map(|&([parent, _], place)| step(comparison.search, parent, place)).collect();
    let slot = steps.last().map_or(Slot::Content, |(_, slot)| *slot);
    let words: Vec<&str> = steps.iter().rev().map(|(words, _)| words.as_str()).collect();
    let place = words.join(" of ").replace(" of the condition of ", " of ");
    Some(Difference { part: *part, likeness: comparison.likeness, place, sides: [side(0), side(1)], slot })
}

/// What to call a child of a term, and how it is printed.
fn step(search: &Search, parent: Term, place: usize) -> Option<(String, Slot)> {
    let (words, slot) = match (search.terms.kind(parent), place) {
        (Kind::Perm | Kind::Group, 0) => ("the principal", Slot::Principal),
        (Kind::Perm, 1) => ("the right", Slot::Right),
        (Kind::Perm, _) if search.terms.child(parent, 1) == Term::ISSUE => ("the grant to be issued", Slot::Issued),
        (Kind::Perm, _) => ("the resource", Slot::Resource),
        (Kind::Grant, 0) => ("the variables", Slot::Content),
        (Kind::Grant, 1) => ("the delegation control", Slot::Content),
        (Kind::Grant, 2) => ("the condition", Slot::Condition),
        (Kind::Requires | Kind::Exists, 1) => ("the trust root", Slot::TrustRoot),
        (Kind::Issuers, _) => ("the issuers", Slot::Principal),
        (Kind::Group, _) => return Some((format!("member {place}"), Slot::Grant)),
        (Kind::All, _) => return Some((format!("condition {}", place + 1), Slot::Condition)),
        (Kind::Element, _) => {
            return Some((
                format!("part {place} of {}", printer(search).qname(search.terms.child(parent, 0))),
                Slot::Content,
            ));
        }
        _ => return None,
    };
    Some((words.into(), slot))
}

impl Comparison<'_, '_> {
    fn child(&mut self, pair: [Term; 2], place: usize) -> bool {
        self.trail.push((pair, place));
        let same = self.same(pair.map(|term| self.search.terms.child(term, place)));
        self.trail.pop();
        same
    }

    /// It goes on past a difference, to learn how alike the rest is.
    fn same(&mut self, pair @ [ours, theirs]: [Term; 2]) -> bool {
        let Search { terms, bindings, .. } = &mut *self.search;
        let [kind, other] = pair.map(|term| terms.kind(term));
        let lengths = pair.map(|term| terms.children(term).len());
        let same_name = kind != Kind::Element || terms.child(ours, 0) == terms.child(theirs, 0);
        let is_compound = matches!(
            kind,
            Kind::Perm
                | Kind::Grant
                | Kind::Group
                | Kind::All
                | Kind::Requires
                | Kind::Exists
                | Kind::Issuers
                | Kind::Element
        );
        let same = if kind == other && same_name && is_compound {
            let agreeing =
                (usize::from(kind == Kind::Element)..lengths[0].min(lengths[1])).map(|place| self.child(pair, place));
            agreeing.fold(lengths[0] == lengths[1], |all, same| all & same)
        } else {
            let equations = bindings.equations.len();
            bindings.unify(terms, at(ours, 0), at(theirs, self.offset)) && bindings.equations.len() == equations
        };
        self.likeness += usize::from(same);
        if !same && self.first.is_none() {
            self.first = Some((self.trail.clone(), pair));
        }
        same
    }
}
