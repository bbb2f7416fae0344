//! Which grants a goal's context has, and what gives each its force there.

use super::workspace::Workspace;
use crate::ids::RuleId;
use crate::policy::Semantics;
use crate::rules::{Origin, Rule, lower};
use crate::select::{Need, Wanted};
use crate::terms::inherited::is_on_state;
use crate::terms::literal::{Context, Goal, Test, hold, hypothesis};
use crate::terms::unify::at;
use crate::terms::view::{Perm, is_member, is_single, issuers_of};
use xrml_syntax::internal::{Kind, Term, TermList};

/// Why a rule holds in a context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Force {
    /// It is one of the context's roots, or was issued by one whose word is asked for.
    Outright,
    IfAuthorised,
}

impl Workspace<'_> {
    /// The issuers whose word the goal asks for, if their grants need no authority.
    #[inline]
    pub fn speakers(&self, goal: Goal) -> Option<Term> {
        goal.issuers(&self.terms).filter(|_| self.hears_only_the_issuers() || goal.asks_issuance(&self.terms))
    }

    /// Whether a `Said` looks at its issuers' own grants, and at none that they authorise.
    pub fn hears_only_the_issuers(&self) -> bool {
        self.semantics != Semantics::Mpeg21
    }

    pub fn is_said(&self, goal: Goal) -> bool {
        self.speakers(goal).is_some()
    }

    pub fn assumes_subsets(&self, goal: Goal) -> bool {
        self.semantics != Semantics::Corrected && !self.is_said(goal)
    }

    /// Issuers who are to act together, if the goal's trust root has some. That has no defined meaning.
    pub fn joint_issuers(&self, goal: Goal) -> Option<Term> {
        // A set of names is too low to hold any.
        let issuers = goal
            .issuers(&self.terms)
            .filter(|&issuers| self.terms.has_union(issuers) && self.terms.height(issuers) > 2)?;
        self.terms.members(&issuers).iter().copied().find(|&issuer| self.terms.kind(issuer) == Kind::Jointly)
    }

    /// The goal that a licence's issuer had the authority. The original algorithm sets the licence aside for it.
    pub fn authority(&mut self, rule: &Rule, context: Term) -> Goal {
        let mut inherited = rule.inherited(&mut self.terms);
        let (mut context, from_a_copy) = Context::apart(&self.terms, context);
        if rule.delegates {
            inherited.extend_from_slice(from_a_copy);
        }
        if self.semantics == Semantics::Original {
            let Context { root, set_aside } = Context::of(&self.terms, context);
            self.judge.work += set_aside.len() as u64;
            context = Context::inside(&mut self.terms, context, root, Some(rule.authority));
        }
        Goal { context: Context::inheriting(&mut self.terms, context, inherited), conclusion: rule.authority }
    }

    /// What a rule must meet beside its body: if it delegates, the conditions that the copy inherits from its licence.
    pub fn inherited_tests(&mut self, rule: &Rule, context: Term) -> TermList {
        if !rule.delegates {
            return TermList::new();
        }
        let conditions = TermList::from(Context::apart(&self.terms, context).1);
        let license = rule.source.and_then(|id| self.program.source(id).license);
        conditions.into_iter().map(|one| license.map_or(one, |license| hold(&mut self.terms, one, license))).collect()
    }

    /// Whether the rule has conditions that it may have inherited, from a licence whose state may differ.
    pub fn may_inherit(&mut self, rule: &Rule, context: Term) -> bool {
        let authority = Goal { context, conclusion: rule.authority };
        let is_passed_on = |work: &mut Self| {
            work.fitting(authority)
                .into_iter()
                .any(|id| work.rule(id).delegates && work.fits(&work.rule(id), authority, 0))
        };
        // Facts tell licences apart only by their state, and the caller's function by anything.
        let may_differ = |work: &mut Self| {
            let inherited = rule.inherited(&mut work.terms);
            inherited.iter().any(|&one| work.judge.inquiry.is_some() || is_on_state(&work.terms, one))
        };
        self.judge.may_meet_open_conditions()
            && rule.origin == Origin::License
            && !self.is_said(authority)
            && may_differ(self)
            && self.aside(is_passed_on)
    }

    /// What makes a licence's rule one of a context's, as a condition: that its issuer has the authority, or is the
    /// one that the context's variables stand for.
    pub fn force_as_condition(&mut self, rule: &Rule, context: Term) -> Option<Term> {
        match self.is_said(Goal { context, conclusion: rule.head }) {
            _ if rule.origin != Origin::License => None,
            true => {
                (!context.is_ground()).then(|| Goal { context, conclusion: rule.grant }.as_condition(&mut self.terms))
            }
            false => Some(hypothesis(&mut self.terms, rule.authority)),
        }
    }

    /// The rules of the roots that a trust root brings in.
    pub fn roots_of(&mut self, root: Term) -> Vec<RuleId> {
        let mut shared = self.terms.metas(root);
        shared.sort_by_key(|&variable| self.terms.number(variable));
        self.own_rules([root, Term::ABSENT, Term::ABSENT], |terms, _, rules| {
            let grants: TermList = match issuers_of(terms, root) {
                Some(issuers) => TermList::from(terms.members(&issuers))
                    .into_iter()
                    .map(|one| terms.may_issue_anything(one))
                    .collect(),
                None => terms.child_list(root),
            };
            grants.into_iter().for_each(|grant| lower(terms, Rule::fact(grant), &shared, rules));
        })
    }

    /// Appends the rules that may give a goal, and gives the number left for a larger `most`.
    pub fn candidates(&mut self, goal: Goal, need: Need, most: usize, out: &mut Vec<RuleId>) -> usize {
        if let Some(Test::Conjunction { rule, .. }) = Test::of(&self.terms, goal.conclusion) {
            out.push(RuleId::new(self.terms.number(rule) as usize));
            return 0;
        }
        let (root, speakers) = (goal.root(&self.terms), self.speakers(goal));
        let wanted = Wanted { subject: goal.conclusion, issuers: speakers.unwrap_or(Term::ANYONE), need, most };
        if speakers.is_some() && goal.asks_issuance(&self.terms) {
            return self.issuances(wanted, out);
        } else if root != Term::ABSENT && speakers.is_none() {
            let root = self.root_for(root, Perm::of(&self.terms, goal.conclusion));
            out.extend(root.into_iter().flat_map(|root| self.roots_of(root)));
        }
        self.selecting(|select, setting, _| select.rules(setting, wanted, out))
    }

    /// Trusted issuers' roots give only each one's own right to issue.
    fn root_for(&mut self, root: Term, wanted: Perm) -> Option<Term> {
        match issuers_of(&self.terms, root) {
            Some(_) if !wanted.may_be_to_issue() => None,
            Some(issuers) if issuers.is_ground() && is_single(&self.terms, wanted.holder) => {
                is_member(&self.terms, wanted.holder, issuers).then(|| self.terms.make(Kind::Issuers, &[wanted.holder]))
            }
            _ => Some(root),
        }
    }

    /// For each licence, a rule whose conclusion is its whole grant.
    fn issuances(&mut self, wanted: Wanted, out: &mut Vec<RuleId>) -> usize {
        let (program, mut sources) = (self.program, Vec::new());
        let left = self.selecting(|select, setting, _| select.licenses(setting, wanted, &mut sources));
        for (id, source) in sources.into_iter().map(|id| (id, program.source(id))) {
            let purpose = [self.terms.numbered(Kind::Depth, id.index() as u32, &[]), Term::ABSENT, Term::ABSENT];
            out.extend(self.own_rules(purpose, |terms, _, rules| rules.push(source.model(terms, id))));
        }
        left
    }

    /// Unifies a rule with a goal whose variables come after the rule's. `None` if it does not fit, or is none of the
    /// context's. Whether its licence counts is not looked at.
    pub fn apply(&mut self, rule: &Rule, goal: Goal, goal_slots: usize) -> Option<Force> {
        let (speakers, offset) = (self.speakers(goal), rule.slots(&self.terms));
        let subsets = self.semantics != Semantics::Corrected && speakers.is_none();
        let Workspace { terms, bindings, .. } = self;
        let Context { root, set_aside } = Context::of(terms, goal.context);
        set_aside.binary_search(&rule.authority).is_err().then_some(())?;
        bindings.reset(offset + goal_slots);
        let (is_its, force) = match (rule.origin, speakers) {
            (Origin::Orphan, _) => return None,
            (Origin::Root, _) => (root == Term::ABSENT, Force::Outright),
            (Origin::License, None) => (true, Force::IfAuthorised),
            (Origin::License, Some(issuers)) if issuers.is_ground() => {
                (is_member(terms, rule.issuer, issuers), Force::Outright)
            }
            (Origin::License, Some(issuers)) if terms.kind(issuers) == Kind::Set => {
                bindings.require_within(terms, at(rule.issuer, 0), at(issuers, offset));
                (true, Force::Outright)
            }
            (Origin::License, Some(issuer)) => {
                (bindings.unify(terms, at(rule.issuer, 0), at(issuer, offset)), Force::Outright)
            }
            // It has the context's variables as its first ones.
            (Origin::Search, _) => (
                terms.metas(goal.context).iter().all(|&one| bindings.unify(terms, at(one, 0), at(one, offset))),
                Force::Outright,
            ),
        };
        (is_its && bindings.conclude(terms, at(rule.head, 0), at(goal.conclusion, offset), subsets)).then_some(force)
    }

    /// Whether the rule applies, and counts.
    pub fn fits(&mut self, rule: &Rule, goal: Goal, goal_slots: usize) -> bool {
        self.apply(rule, goal, goal_slots).is_some() && self.counts(rule)
    }

    /// Every rule whose conclusion may fit the goal, in order.
    pub fn fitting(&mut self, goal: Goal) -> Vec<RuleId> {
        let mut rules = Vec::new();
        self.candidates(goal, Need::Fitting, usize::MAX, &mut rules);
        rules.sort_unstable();
        rules.dedup();
        rules
    }
}
