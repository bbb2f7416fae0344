//! Where a grant's conclusion differs from a goal.

use crate::engine::Workspace;
use crate::report::Shown;
use crate::rules::Rule;
use crate::show::printer;
use crate::terms::spelling::{Slip, slip};
use crate::terms::unify::{at, slots_for};
use crate::terms::view::{atom_of, holder_of};
use xrml_syntax::internal::{Kind, Slot, Term, Terms};

/// The pairs of terms from the top down, each with the place of the child that is being compared.
type Trail = Vec<([Term; 2], usize)>;

/// The most telling of the places where the two differ.
pub(super) struct Difference {
    /// `None` unless every difference is a slip.
    pub slip: Option<Slip>,
    /// How many places differ, and how many agree.
    pub places: usize,
    pub likeness: usize,
    /// What the grant has there, and what the goal has.
    pub pair: [Term; 2],
    trail: Trail,
}

struct Comparison<'s, 'p> {
    work: &'s mut Workspace<'p>,
    offset: usize,
    likeness: usize,
    trail: Trail,
    found: Vec<(Trail, [Term; 2], Option<Slip>)>,
}

/// `None` if they are the same, or so unlike that the grant is simply for someone or something else. It leaves the
/// rule's variables bound as far as the two agree.
pub(super) fn compare(work: &mut Workspace, rule: Rule, goal: Term) -> Option<Difference> {
    let (head, offset) = (atom_of(&work.terms, rule.head), rule.slots(&work.terms));
    work.bindings.reset(offset + slots_for(&work.terms, &[goal]));
    let is_open_to_all = holder_of(&work.terms, head) == Term::ANYONE;
    let mut comparison = Comparison { work, offset, likeness: 0, trail: Vec::new(), found: Vec::new() };
    (usize::from(is_open_to_all)..3).for_each(|part| comparison.child([head, goal], part));
    let Comparison { found, likeness, .. } = comparison;
    let terms = &work.terms;

    let mut parts = Vec::new();
    for (trail, ..) in found.iter().filter(|(.., slip)| slip.is_none()) {
        // In the conclusion itself or in that of a grant to be issued, as opposed to in a condition.
        let concludes = |&&([parent, _], place): &&([Term; 2], usize)| match terms.kind(parent) {
            Kind::Grant => place == 3,
            kind => matches!(kind, Kind::Perm | Kind::Group | Kind::Not),
        };
        for (depth, &([parent, _], place)) in trail.iter().take_while(concludes).enumerate() {
            let is_holder = matches!(terms.kind(parent), Kind::Perm | Kind::Group) && place == 0;
            if is_holder || (terms.kind(parent) == Kind::Perm && place == 1 && depth > 0) {
                return None;
            }
        }
        parts.push(trail[0].1);
    }
    if parts.iter().any(|&part| part != parts[0]) {
        return None;
    }
    let (places, are_slips) = (found.len(), parts.is_empty());
    let (trail, pair, slip) = found.into_iter().find(|(.., slip)| slip.is_some() == are_slips)?;
    Some(Difference { slip, places, likeness, pair, trail })
}

impl Comparison<'_, '_> {
    fn child(&mut self, pair: [Term; 2], place: usize) {
        self.trail.push((pair, place));
        self.same(pair.map(|term| self.work.terms.child(term, place)));
        self.trail.pop();
    }

    fn differ(&mut self, pair: [Term; 2], slip: Option<Slip>) {
        self.found.push((self.trail.clone(), pair, slip));
    }

    /// It goes on past a difference, to learn how alike the rest is.
    fn same(&mut self, pair @ [ours, theirs]: [Term; 2]) {
        let Workspace { terms, bindings, .. } = &mut *self.work;
        let (kind, lengths) = (terms.kind(ours), pair.map(|term| terms.children(term).len()));
        let names = pair.map(|term| terms.child(term, 0));
        let is_named = matches!(kind, Kind::Element | Kind::Attribute);
        let goes_inside = kind == terms.kind(theirs)
            && ours != theirs
            && match kind {
                Kind::Element | Kind::Attribute => {
                    lengths[0] > 1 && (names[0] == names[1] || slip(terms, names).is_some())
                }
                Kind::Set => ours.is_ground() && theirs.is_ground() && lengths[0] == lengths[1],
                Kind::Perm | Kind::Grant | Kind::Group | Kind::All | Kind::Not => true,
                _ => matches!(kind, Kind::Requires | Kind::Exists | Kind::Issuers),
            };
        if !goes_inside {
            let equations = bindings.equations.len();
            if bindings.unify(terms, at(ours, 0), at(theirs, self.offset)) && bindings.equations.len() == equations {
                self.likeness += terms.size(theirs);
            } else {
                let slip = slip(terms, pair);
                self.differ(pair, slip);
            }
        } else if kind == Kind::All && is_reordered(terms, pair) {
            self.differ(pair, Some(Slip::Order));
        } else if kind == Kind::Set {
            let terms = &*terms;
            let only_in = |[own, other]: [Term; 2]| {
                terms
                    .children(own)
                    .iter()
                    .copied()
                    .filter(move |m| !terms.children(other).contains(m))
                    .collect::<Vec<_>>()
            };
            let slip = match (&only_in(pair)[..], &only_in([theirs, ours])[..]) {
                (&[a], &[b]) => slip(terms, [a, b]),
                _ => None,
            };
            self.differ(pair, slip);
        } else if kind == Kind::Grant {
            // What a grant concludes says most about it, and its variables least.
            [3, 2, 1, 0].into_iter().for_each(|place| self.child(pair, place));
        } else {
            let (before, first) = (self.found.len(), usize::from(is_named && names[0] == names[1]));
            (first..lengths[0].min(lengths[1])).for_each(|place| self.child(pair, place));
            if lengths[0] != lengths[1] && self.found[before..].iter().all(|(.., slip)| slip.is_some()) {
                self.differ(pair, None);
            }
        }
    }
}

/// Whether the two could be made the same, if each variable could take anything of its sort.
fn may_agree(terms: &Terms, ours: Term, theirs: Term) -> bool {
    let (our_parts, their_parts) = (terms.children(ours), terms.children(theirs));
    match (ours.is_meta(), theirs.is_meta()) {
        (true, _) => terms.admits(terms.sort_of(ours), theirs),
        (_, true) => true,
        _ if ours.is_ground() && theirs.is_ground() => ours == theirs,
        _ => {
            (terms.kind(ours), our_parts.len()) == (terms.kind(theirs), their_parts.len())
                && our_parts.iter().zip(their_parts).all(|(&ours, &theirs)| may_agree(terms, ours, theirs))
        }
    }
}

fn is_reordered(terms: &Terms, [ours, theirs]: [Term; 2]) -> bool {
    const MOST_CONDITIONS: usize = 64;
    let (mut wanted, mut left) = (terms.child_list(ours), terms.child_list(theirs));
    if wanted.len() != left.len() || wanted.len() > MOST_CONDITIONS || may_agree(terms, ours, theirs) {
        return false;
    }
    // The pickiest conditions choose first.
    wanted
        .sort_by_key(|&condition| (!condition.is_ground(), condition.is_meta() && terms.sort_of(condition).is_role()));
    wanted.into_iter().all(|condition| {
        left.iter().position(|&other| may_agree(terms, condition, other)).map(|place| left.remove(place)).is_some()
    })
}

impl Difference {
    /// Whether it lies in the condition of a grant to be issued.
    pub fn is_in_a_condition(&self, terms: &Terms) -> bool {
        self.trail.iter().any(|&([parent, _], place)| terms.kind(parent) == Kind::Grant && place != 3)
    }

    fn steps(&self, work: &Workspace) -> Vec<(String, Slot)> {
        self.trail.iter().filter_map(|&([parent, _], place)| step(work, parent, place)).collect()
    }

    /// Such as "condition 2 of the grant to be issued".
    pub fn place(&self, work: &Workspace) -> String {
        let words: Vec<String> = self.steps(work).into_iter().rev().map(|(words, _)| words).collect();
        words.join(" of ").replace(" of the condition of ", " of ")
    }

    /// What the grant has, and what the goal has.
    pub fn sides(&self, work: &Workspace, names: &[String]) -> [Shown; 2] {
        let (terms, slot) = (&work.terms, self.steps(work).last().map_or(Slot::Content, |(_, slot)| *slot));
        [(0, names), (1, &[][..])].map(|(side, names)| {
            let around = self.trail.iter().map(|(pair, _)| pair[side]);
            let mut blocks: Vec<Term> = around.filter(|&term| terms.kind(term).is_block()).collect();
            // Variables are shown in the grant that declares them.
            let whole = if terms.kind(self.pair[side]) == Kind::List { blocks.pop() } else { None };
            let (term, slot) = whole.map_or((self.pair[side], slot), |grant| (grant, Slot::Grant));
            match terms.kind(term) {
                Kind::Meta if !terms.sort_of(term).is_role() && terms.sort_of(term) != Term::ABSENT => {
                    Shown::plain(format!("any {}", printer(work).qname(terms.sort_of(term))))
                }
                Kind::QName => Shown::plain(printer(work).qname(term)),
                _ => Shown::new(|| printer(work).with_meta_names(names).inside(&blocks), term, slot),
            }
        })
    }
}

/// What to call a child of a term, and how it is printed.
fn step(work: &Workspace, parent: Term, place: usize) -> Option<(String, Slot)> {
    let terms = &work.terms;
    let name = || printer(work).qname(terms.child(parent, 0));
    let (words, slot) = match (terms.kind(parent), place) {
        (Kind::Perm | Kind::Group, 0) => ("the principal", Slot::Principal),
        (Kind::Perm, 1) => ("the right", Slot::Right),
        (Kind::Perm, _) if terms.child(parent, 1) == Term::ISSUE => ("the grant to be issued", Slot::Issued),
        (Kind::Perm, _) if terms.kind(terms.child(parent, 2)) == Kind::Property => ("the property", Slot::Property),
        (Kind::Perm, _) => ("the resource", Slot::Resource),
        (Kind::Grant, 0) => ("the variables", Slot::Content),
        (Kind::Grant, 1) => ("the delegation control", Slot::Content),
        (Kind::Grant, 2) => ("the condition", Slot::Condition),
        (Kind::Requires | Kind::Exists, 1) => ("the trust root", Slot::TrustRoot),
        (Kind::Issuers, _) => ("the issuers", Slot::Principal),
        (Kind::Group, _) => return Some((format!("member {place}"), Slot::Grant)),
        (Kind::All, _) => return Some((format!("condition {}", place + 1), Slot::Condition)),
        (Kind::Element | Kind::Attribute, 0) => ("the name", Slot::Content),
        (Kind::Element, _) if terms.children(parent).len() > 2 => {
            return Some((format!("part {place} of {}", name()), Slot::Content));
        }
        (Kind::Element | Kind::Attribute, _) => return Some((name(), Slot::Content)),
        _ => return None,
    };
    Some((words.into(), slot))
}
