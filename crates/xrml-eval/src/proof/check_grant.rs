//! The checker's own reading of a grant: groups, patterns, conditions and delegation.

use super::data::Use;
use super::premises::Checker;
use crate::decide::holds_at;
use crate::terms::literal::{Prerequisite, Status, conjuncts, is_time_condition, needs_no_check};
use crate::terms::view::{
    Binder, Pattern, Perm, Receivers, holder_of, is_member, is_negated, is_pattern_for_grants, members_of, with_holder,
};
use xrml_syntax::internal::{Grant, Kind, Term, TermList};

fn holds(condition: bool) -> Option<Status> {
    condition.then_some(Status::Yes)
}

impl Checker<'_> {
    pub fn every<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Option<Status>,
    ) -> Option<Status> {
        items.into_iter().try_fold(Status::Yes, |status, item| Some(status.min(test(self, item)?)))
    }

    /// How firmly the used member of the grant gives the claim, its authority aside.
    pub fn gives(&mut self, used: &Use, claim: Term, subsets: bool) -> Option<Status> {
        let (mut member, mut values, mut status) = (used.grant, &used.values[..], Status::Yes);
        let (mut holders, mut conditions, mut kept) = (TermList::new(), TermList::new(), Vec::new());
        let mut path = self.terms.child_list(used.path).into_iter();
        let asked = Perm::try_of(self.terms, claim)?;
        let grant = loop {
            let (written, next) = (self.terms.as_grant(member)?, path.next());
            let (first, binders) = (used.values.len() - values.len(), self.terms.child_list(written.binders));
            let mut own = TermList::from_slice(values.split_off(..binders.len())?);
            let is_kept = |place: usize| used.delegates && used.kept.contains(&(first + place));
            // A variable that the copy keeps stands for any value, here and in the copy alike.
            for place in (0..own.len()).filter(|&place| is_kept(place)) {
                own[place] = self.terms.meta(first + place, Term::ABSENT);
            }
            for (place, &binder) in binders.iter().enumerate() {
                match is_kept(place) {
                    true => kept.push((own[place], self.terms.instantiate(binder, &own))),
                    false => status = status.min(self.admits(binder, own[place], &own)?),
                }
            }
            let [control, condition, holder] =
                [written.control, written.condition, holder_of(self.terms, written.head)]
                    .map(|part| self.terms.instantiate(part, &own));
            holders.extend(Some(holder).filter(|&who| who != Term::ANYONE));
            conditions.extend(Some(condition).filter(|&condition| condition != Term::TRUE));
            let Some(place) = next else {
                let (condition, head) = (self.terms.all_of(&conditions), self.terms.instantiate(written.head, &own));
                break Grant { binders: Term::EMPTY_LIST, control, condition, head };
            };
            member = *members_of(self.terms, written.head).get(self.terms.number(place) as usize)?;
            member = self.terms.instantiate(member, &own);
        };
        let holder = self.terms.set(&holders);
        let is_part = || self.terms.members(&holder).iter().all(|&member| is_member(self.terms, member, asked.holder));
        holds(holders.is_empty() || holder == asked.holder || (subsets && is_part()))?;
        let ground = conjuncts(self.terms, grant.condition).into_iter().filter(|conjunct| conjunct.is_ground());
        status = status.min(self.every(ground, |checker, conjunct| checker.met(conjunct))?);
        let [denies, is_denial] = [claim, grant.head].map(|conclusion| is_negated(self.terms, conclusion));
        let given = if used.delegates {
            holds(!denies && !is_denial && asked.right == Term::ISSUE)?;
            let copy = self.opened(asked.resource, &kept)?;
            self.may_copy(grant, copy, values)
        } else {
            holds(
                denies == is_denial && Perm { holder: asked.holder, ..Perm::try_of(self.terms, grant.head)? } == asked,
            )
        };
        Some(status.min(given?))
    }

    /// Whether the value has its variable's sort, and matches its patterns. `values` are those of the whole block.
    fn admits(&mut self, binder: Term, value: Term, values: &[Term]) -> Option<Status> {
        let Binder { sort, patterns } = Binder::of(self.terms, binder);
        holds(self.terms.is_closed(value) && value.is_ground() && self.terms.admits(sort, value))?;
        self.every(TermList::from(patterns), |checker, pattern| {
            let pattern = checker.terms.instantiate(pattern, values);
            holds(pattern.is_ground()).and_then(|_| checker.matches(pattern, value))
        })
    }

    /// The copy with these in the place of its variables, if it declares them as they are declared here.
    fn opened(&mut self, copy: Term, kept: &[(Term, Term)]) -> Option<Grant> {
        let (copy, (variables, binders)): (_, (TermList, TermList)) =
            (self.terms.as_grant(copy)?, kept.iter().copied().unzip());
        let [own, control, condition, head] = [copy.binders, copy.control, copy.condition, copy.head]
            .map(|part| self.terms.instantiate(part, &variables));
        (self.terms.children(own) == &binders[..]).then_some(Grant { binders: own, control, condition, head })
    }

    pub fn met(&mut self, condition: Term) -> Option<Status> {
        match (Prerequisite::of(self.terms, condition), self.terms.kind(condition)) {
            (Some(Prerequisite { subject, root, is_issued: false }), _) => self.cited(root, subject),
            (Some(Prerequisite { root: Term::ABSENT, .. }), _) => None,
            (Some(Prerequisite { subject, root, .. }), _) if self.terms.kind(subject) == Kind::Grant => {
                self.cited(root, subject)
            }
            (Some(Prerequisite { subject, root, .. }), _) => {
                let issued = self.cited_grants(root).into_iter();
                issued.filter_map(|grant| Some(self.cited(root, grant)?.min(self.matches(subject, grant)?))).max()
            }
            (_, Kind::Not) => self.cited_denial(condition),
            _ if is_time_condition(self.terms, condition) => {
                holds(holds_at(self.terms, condition, self.judge.clock.at)?)
            }
            _ if needs_no_check(self.terms, condition) => Some(Status::Yes),
            // One that is the value of a variable stands in no licence.
            (_, Kind::Element) => {
                let status = |license| self.judge.decision(self.terms, (condition, license))?.0.status();
                status(self.license).max(status(None))
            }
            _ => None,
        }
    }

    fn matches(&mut self, pattern: Term, value: Term) -> Option<Status> {
        let (pairs, whole) = match (Pattern::of(self.terms, pattern), self.terms.as_grant(value)) {
            (Pattern::XPath { .. }, _) => {
                return holds(self.judge.expressions.matches(self.terms, pattern, value, &mut 0)?);
            }
            (Pattern::Equals(wanted), _) => return holds(wanted == value),
            (Pattern::Has { property, root }, _) => {
                let conclusion = self.terms.perm(value, Term::POSSESS, property);
                return self.cited(root, conclusion);
            }
            (Pattern::Matching(patterns), _) => (Vec::new(), patterns),
            (Pattern::Grant { perm, condition, whole }, Some(grant)) if self.terms.kind(grant.head) == Kind::Perm => {
                let Perm { holder, right, resource } = Perm::of(self.terms, grant.head);
                (
                    vec![
                        (perm.holder, holder),
                        (perm.right, right),
                        (perm.resource, resource),
                        (condition, grant.condition),
                    ],
                    whole,
                )
            }
            (Pattern::Group { holder, condition, members, whole }, Some(group))
                if self.terms.kind(group.head) == Kind::Group =>
            {
                let actual = Some(members_of(self.terms, group.head)).filter(|actual| actual.len() == members.len())?;
                let own = [(holder, holder_of(self.terms, group.head)), (condition, group.condition)];
                (own.into_iter().chain(members.into_iter().zip(actual.iter().copied())).collect(), whole)
            }
            _ => return None,
        };
        let given = self.every(pairs, |checker, (part, actual)| match part {
            _ if part == actual || part == Term::ABSENT => Some(Status::Yes),
            _ if checker.terms.kind(part) == Kind::Matching || is_pattern_for_grants(checker.terms, part) => {
                checker.matches(part, actual)
            }
            _ => None,
        })?;
        Some(given.min(self.every(whole, |checker, part| checker.matches(part, value))?))
    }

    /// `values` are what is left of the step's: three for the copy, then those of each `to`.
    fn may_copy(&mut self, original: Grant, copy: Grant, values: &[Term]) -> Option<Status> {
        let receiver = holder_of(self.terms, copy.head);
        holds(with_holder(self.terms, original.head, receiver) == copy.head)?;
        holds(receiver != Term::ANYONE && !self.terms.members(&receiver).is_empty() && receiver.is_ground())?;
        holds(self.terms.kind(original.control) == Kind::Control && original.control.is_ground())?;
        let kept = conjuncts(self.terms, copy.condition);
        holds(conjuncts(self.terms, original.condition).iter().all(|condition| kept.contains(condition)))?;
        let mut values = values.get(3..)?;
        self.every(self.terms.child_list(original.control), |checker, constraint| {
            holds(copy.control == Term::ABSENT || checker.is_passed_on(constraint, copy.control))?;
            let Some(to @ Receivers { binders, principals }) = Receivers::of(checker.terms, constraint) else {
                return holds(match checker.terms.kind(constraint) {
                    Kind::Depth => checker.terms.number(constraint) > 0,
                    _ => constraint == Term::UNCHANGED && original.condition == copy.condition,
                });
            };
            let own = values.split_off(..checker.terms.children(binders).len())?;
            if to.names(receiver) {
                return Some(Status::Yes);
            }
            holds(
                TermList::from(principals)
                    .into_iter()
                    .any(|principal| checker.terms.instantiate(principal, own) == receiver),
            )?;
            let binders = checker.terms.child_list(binders).into_iter().zip(own);
            checker.every(binders, |checker, (binder, &value)| checker.admits(binder, value, own))
        })
    }

    fn is_passed_on(&self, constraint: Term, control: Term) -> bool {
        let terms = &*self.terms;
        let mut same_kind = terms.children(control).iter().filter(|&&own| terms.kind(own) == terms.kind(constraint));
        same_kind.any(|&own| match (Receivers::of(terms, own), Receivers::of(terms, constraint)) {
            (Some(ours), Some(allowed)) => ours.principals.iter().all(|receiver| {
                allowed.names(*receiver) && (ours.binders == allowed.binders || terms.is_closed(*receiver))
            }),
            _ if terms.kind(own) == Kind::Depth => terms.number(own) < terms.number(constraint),
            _ => own == constraint,
        })
    }
}
