//! The checker's own reading of a grant: groups, patterns, conditions and delegation.

use super::data::Use;
use super::premises::Checker;
use crate::decide::{holds_at, is_time_condition, needs_no_check};
use crate::terms::literal::Status;
use xrml_syntax::internal::{Grant, Kind, Term, TermList};

fn holds(condition: bool) -> Option<Status> {
    condition.then_some(Status::Yes)
}

impl Checker<'_> {
    fn every<T>(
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
        let (affirmed, perm) = self.terms.polarity(claim);
        let [asker, right, resource] = self.terms.parts(perm);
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
            let [control, condition, head] =
                [written.control, written.condition, written.head].map(|part| self.terms.instantiate(part, &own));
            let grant = Grant { binders: Term::EMPTY_LIST, control, condition, head };
            holders.extend(
                Some(self.terms.child(self.terms.polarity(grant.head).1, 0)).filter(|&who| who != Term::ANYONE),
            );
            conditions.extend(Some(grant.condition).filter(|&condition| condition != Term::TRUE));
            match next {
                Some(place) if self.terms.kind(grant.head) == Kind::Group => {
                    member = self.terms.child(grant.head, self.terms.number(place) as usize)
                }
                Some(_) => return None,
                None => break Grant { condition: self.terms.all_of(&conditions), ..grant },
            }
        };
        let holder = self.terms.set(&holders);
        let is_part = self.terms.members(&holder).iter().all(|member| self.terms.members(&asker).contains(member));
        holds(holders.is_empty() || holder == asker || (subsets && is_part))?;

        let mut conjuncts = TermList::new();
        self.terms.conjuncts(grant.condition, &mut conjuncts);
        conjuncts.retain(|conjunct| conjunct.is_ground());
        status = status.min(self.every(conjuncts, |checker, conjunct| checker.met(conjunct))?);
        let (head_affirmed, head) = self.terms.polarity(grant.head);
        Some(
            status.min(match used.delegates {
                true => holds(affirmed && head_affirmed && right == Term::ISSUE)
                    .and_then(|_| self.opened(resource, &kept))
                    .and_then(|copy| self.may_copy(grant, copy, values)),
                false => holds(
                    self.terms.kind(head) == Kind::Perm
                        && affirmed == head_affirmed
                        && self.terms.children(head)[1..] == [right, resource],
                ),
            }?),
        )
    }

    /// Whether the value has its variable's sort, and matches its patterns. `values` are those of the whole block.
    fn admits(&mut self, binder: Term, value: Term, values: &[Term]) -> Option<Status> {
        let parts = self.terms.child_list(binder);
        holds(self.terms.is_closed(value) && value.is_ground() && self.terms.admits(parts[0], value))?;
        self.every(&parts[1..], |checker, &pattern| {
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

    fn met(&mut self, condition: Term) -> Option<Status> {
        let [subject, root] = self.terms.parts(condition);
        match self.terms.kind(condition) {
            Kind::Requires => self.cited(root, subject),
            Kind::Exists if root == Term::ABSENT => None,
            Kind::Exists if self.terms.kind(subject) == Kind::Grant => self.cited(root, subject),
            Kind::Exists => self
                .cited_grants(root)
                .into_iter()
                .filter_map(|grant| Some(self.cited(root, grant)?.min(self.matches(subject, grant)?)))
                .max(),
            Kind::Not => self.cited_denial(condition),
            Kind::Element if is_time_condition(self.terms, condition) => {
                holds(holds_at(self.terms, condition, self.judge.at)?)
            }
            Kind::Element if needs_no_check(self.terms, condition) => Some(Status::Yes),
            Kind::Element => self.judge.decision(self.terms, condition)?.status(),
            _ => None,
        }
    }

    fn matches(&mut self, pattern: Term, value: Term) -> Option<Status> {
        let parts = self.terms.child_list(pattern);
        let (pairs, whole): (Vec<_>, _) = match (self.terms.kind(pattern), self.terms.as_grant(value)) {
            (Kind::XPath, _) => return holds(self.judge.expressions.matches(self.terms, pattern, value, &mut 0)?),
            (Kind::Equals, _) => return holds(parts[0] == value),
            (Kind::Has, _) => {
                let conclusion = self.terms.perm(value, Term::POSSESS, parts[0]);
                return self.cited(parts[1], conclusion);
            }
            (Kind::Matching, _) => (Vec::new(), &parts[..]),
            (Kind::GrantPattern, Some(grant)) if self.terms.kind(grant.head) == Kind::Perm => {
                let [principal, right, resource] = self.terms.parts(grant.head);
                (parts.iter().copied().zip([principal, right, resource, grant.condition]).collect(), &parts[4..])
            }
            (Kind::GroupPattern, Some(group)) if self.terms.kind(group.head) == Kind::Group => {
                let wanted = [&parts[..2], self.terms.children(parts[2])].concat();
                let mut actual = self.terms.child_list(group.head);
                actual.insert(1, group.condition);
                holds(wanted.len() == actual.len())?;
                (wanted.into_iter().zip(actual).collect(), &parts[3..])
            }
            _ => return None,
        };
        let given = self.every(pairs, |checker, (part, actual)| match checker.terms.kind(part) {
            _ if part == actual || part == Term::ABSENT => Some(Status::Yes),
            Kind::Matching | Kind::GrantPattern | Kind::GroupPattern => checker.matches(part, actual),
            _ => None,
        })?;
        Some(given.min(self.every(whole, |checker, &part| checker.matches(part, value))?))
    }

    /// `values` are what is left of the step's: three for the copy, then those of each `to`.
    fn may_copy(&mut self, original: Grant, copy: Grant, values: &[Term]) -> Option<Status> {
        let (ours, theirs) = (self.terms.child_list(original.head), self.terms.child_list(copy.head));
        let same_kind = self.terms.kind(original.head) == self.terms.kind(copy.head);
        holds(same_kind && ours[1..] == theirs[1..])?;
        holds(
            self.terms.kind(original.control) == Kind::Control
                && theirs[0] != Term::ANYONE
                && !self.terms.members(&theirs[0]).is_empty()
                && theirs[0].is_ground()
                && original.control.is_ground(),
        )?;
        let (mut kept, mut required) = (TermList::new(), TermList::new());
        self.terms.conjuncts(copy.condition, &mut kept);
        self.terms.conjuncts(original.condition, &mut required);
        holds(required.iter().all(|condition| kept.contains(condition)))?;

        let mut values = values.get(3..)?;
        self.every(self.terms.child_list(original.control), |checker, constraint| {
            holds(copy.control == Term::ABSENT || checker.is_passed_on(constraint, copy.control))?;
            match checker.terms.kind(constraint) {
                Kind::Depth => holds(checker.terms.number(constraint) > 0),
                Kind::To => {
                    let parts = checker.terms.child_list(constraint);
                    let own = values.split_off(..checker.terms.children(parts[0]).len())?;
                    if parts[1..].contains(&theirs[0]) {
                        return Some(Status::Yes);
                    }
                    holds(parts[1..].iter().any(|&principal| checker.terms.instantiate(principal, own) == theirs[0]))?;
                    let binders = checker.terms.child_list(parts[0]).into_iter().zip(own);
                    checker.every(binders, |checker, (binder, &value)| checker.admits(binder, value, own))
                }
                _ => holds(constraint == Term::UNCHANGED && original.condition == copy.condition),
            }
        })
    }

    fn is_passed_on(&self, constraint: Term, control: Term) -> bool {
        let terms = &*self.terms;
        let mut same_kind = terms.children(control).iter().filter(|&&own| terms.kind(own) == terms.kind(constraint));
        same_kind.any(|&own| match (terms.kind(own), terms.children(own), terms.children(constraint)) {
            (Kind::Depth, ..) => terms.number(own) < terms.number(constraint),
            (Kind::To, [own_binders, receivers @ ..], [binders, allowed @ ..]) => receivers
                .iter()
                .all(|receiver| allowed.contains(receiver) && (own_binders == binders || terms.is_closed(*receiver))),
            _ => own == constraint,
        })
    }
}
