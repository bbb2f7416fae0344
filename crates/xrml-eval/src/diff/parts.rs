//! The parts in which two grants differ.

use super::common::Common;
use super::pairs::declare_alike;
use foldhash::HashMap;
use serde::Serialize;
use std::collections::VecDeque;
use xrml_syntax::internal::{Grant, Kind, Printer, Slot, Term};

/// A part that is no wider is shown whole.
pub(super) const WIDTH: usize = 100;

/// A part of a grant that was taken out, put in or changed.
#[derive(Debug, Clone, Serialize)]
pub struct PartChange {
    within: Option<String>,
    before: Option<String>,
    after: Option<String>,
    moved: bool,
}

impl PartChange {
    /// The name of the nearest element that holds the part.
    pub fn within(&self) -> Option<&str> {
        self.within.as_deref()
    }

    /// In the notation, on several lines if it is long. `None` for a part that was put in.
    pub fn before(&self) -> Option<&str> {
        self.before.as_deref()
    }

    /// The same. `None` for a part that was taken out.
    pub fn after(&self) -> Option<&str> {
        self.after.as_deref()
    }

    /// Whether only the order changed. The two parts are then those at the first place that differs.
    pub fn is_move(&self) -> bool {
        self.moved
    }
}

struct Comparison<'a> {
    common: &'a Common,
    /// On each side, the grants whose variables are in scope.
    blocks: [Vec<Term>; 2],
    within: Option<Term>,
    found: Vec<PartChange>,
}

pub(super) fn differing_parts(common: &Common, grants: [Term; 2]) -> Vec<PartChange> {
    let mut comparison = Comparison { common, blocks: Default::default(), within: None, found: Vec::new() };
    comparison.grants(grants);
    comparison.found
}

/// What each list has more often than the other, in its own order.
fn leftovers(lists: [&[Term]; 2]) -> [Vec<Term>; 2] {
    [0, 1].map(|side| {
        let mut others = HashMap::<Term, usize>::default();
        lists[1 - side].iter().for_each(|&part| *others.entry(part).or_default() += 1);
        let mut is_matched = |part| others.get_mut(part).filter(|left| **left > 0).map(|left| *left -= 1).is_some();
        lists[side].iter().filter(|&part| !is_matched(part)).copied().collect()
    })
}

impl<'a> Comparison<'a> {
    fn printer(&self, side: usize) -> Printer<'a> {
        self.common.printer().inside(&self.blocks[side])
    }

    fn note(&mut self, parts: [Term; 2], slot: Slot, moved: bool) {
        let [before, after] =
            [0, 1].map(|side| (parts[side] != Term::ABSENT).then(|| self.printer(side).lines(parts[side], slot)));
        let within = self.within.map(|name| self.printer(0).qname(name));
        self.found.push(PartChange { within, before, after, moved });
    }

    fn grants(&mut self, grants: [Term; 2]) {
        let terms = &self.common.terms;
        let ([Some(old), Some(new)], true) = (grants.map(|one| terms.as_grant(one)), declare_alike(terms, grants))
        else {
            return self.note(grants, Slot::Grant, false);
        };
        self.blocks.iter_mut().zip(grants).for_each(|(blocks, grant)| blocks.push(grant));
        for (&old, &new) in terms.children(old.binders).iter().zip(terms.children(new.binders)) {
            self.lists([old, new].map(|binder| &terms.children(binder)[1..]), Slot::Pattern);
        }
        let conditions = |grant: Grant| match terms.kind(grant.condition) {
            Kind::All => terms.children(grant.condition).to_vec(),
            _ => vec![grant.condition],
        };
        self.lists([&conditions(old), &conditions(new)], Slot::Condition);
        self.parts([old.head, new.head], Slot::Condition);
        self.parts([old.control, new.control], Slot::Content);
        self.blocks.iter_mut().for_each(|blocks| blocks.truncate(blocks.len() - 1));
    }

    fn parts(&mut self, parts: [Term; 2], slot: Slot) {
        let terms = &self.common.terms;
        if parts[0] == parts[1] {
            return;
        }
        let is_long = |side: usize| self.printer(side).line(parts[side], slot).chars().count() > WIDTH;
        if terms.kind(parts[0]) != terms.kind(parts[1]) || !is_long(0) && !is_long(1) {
            return self.note(parts, slot, false);
        }
        let [old, new] = parts.map(|part| terms.children(part));
        let holds_elements = || old.iter().chain(new).any(|&part| terms.kind(part) == Kind::Element);
        match terms.kind(parts[0]) {
            Kind::Grant => self.grants(parts),
            Kind::All => self.lists([old, new], Slot::Condition),
            Kind::Element if old[0] == new[0] && holds_elements() => {
                let outer = self.within.replace(old[0]);
                self.lists([&old[1..], &new[1..]], Slot::Content);
                self.within = outer;
            }
            Kind::Perm if old[..2] == new[..2] => self.parts([old[2], new[2]], Slot::Resource),
            Kind::Perm if old[1..] == new[1..] => self.parts([old[0], new[0]], Slot::Principal),
            Kind::Group if old[0] == new[0] => self.lists([&old[1..], &new[1..]], Slot::Grant),
            _ => self.note(parts, slot, false),
        }
    }

    /// What tells a part from its siblings, though its content has changed.
    fn identity(&self, part: Term) -> (Kind, Vec<Term>) {
        let terms = &self.common.terms;
        let (kind, parts) = (terms.kind(part), terms.children(part));
        let is_name = |&&part: &&Term| matches!(terms.kind(part), Kind::QName | Kind::Attribute);
        let names = match kind {
            Kind::Element if parts.iter().all(|part| is_name(&part)) => vec![parts[0]],
            Kind::Element => parts.iter().take_while(is_name).copied().collect(),
            Kind::Attribute => vec![parts[0]],
            _ => Vec::new(),
        };
        (kind, names)
    }

    fn lists(&mut self, lists: [&[Term]; 2], slot: Slot) {
        let [old, new] = leftovers(lists);
        if old.is_empty() && new.is_empty() {
            let first = lists[0].iter().zip(lists[1]).find(|(old, new)| old != new);
            return first.map_or((), |(&old, &new)| self.note([old, new], slot, true));
        }
        let mut waiting = HashMap::<_, VecDeque<usize>>::default();
        new.iter()
            .enumerate()
            .for_each(|(place, &part)| waiting.entry(self.identity(part)).or_default().push_back(place));
        let mut is_shown = vec![false; new.len()];
        for part in old {
            let place = waiting.get_mut(&self.identity(part)).and_then(VecDeque::pop_front);
            place.iter().for_each(|&place| is_shown[place] = true);
            self.parts([part, place.map_or(Term::ABSENT, |place| new[place])], slot);
        }
        for (part, _) in new.into_iter().zip(is_shown).filter(|(_, is_shown)| !is_shown) {
            self.note([Term::ABSENT, part], slot, false);
        }
    }
}
