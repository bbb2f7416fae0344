//! Forward chaining: the guards that may hold of one principal, from the facts about it on.
//!
//! It gets steps in proportion to the rules that the search is offered for that principal, and goes on where it
//! stopped. So it never costs much more than the search from the other end, and whichever is short ends the work.

use super::guards::{ANY, Dependencies, Exceptions, Predicate};
use crate::ids::RuleId;
use foldhash::HashMap;
use xrml_syntax::internal::Term;

/// Following an edge is this many times cheaper than trying a rule.
const EDGES_FOR_A_RULE: usize = 16;

#[derive(Default)]
pub(super) struct Forward {
    principal: Option<Term>,
    /// The rules that have been offered for it, and the edges that have been followed.
    offered: usize,
    followed: usize,
    /// In the order in which they were reached. The edges from the first `done` have been followed.
    reached: Vec<Predicate>,
    done: usize,
    first_rules: HashMap<Predicate, RuleId>,
}

impl Forward {
    /// Counts rules towards a principal, and gives their number since the last other one.
    pub fn credit(&mut self, principal: Term, rules: usize) -> usize {
        if self.principal != Some(principal) {
            if !self.reached.is_empty() {
                *self = Forward::default();
            }
            (self.principal, self.offered) = (Some(principal), 0);
        }
        self.offered += rules;
        self.offered
    }

    /// Goes as far as its credit allows. Gives all that may hold, if it has come to the end.
    pub fn advance(
        &mut self,
        dependencies: &Dependencies,
        exceptions: &Exceptions,
        work: &mut u64,
    ) -> Option<&[Predicate]> {
        if self.reached.is_empty() {
            self.reached.extend([self.principal?, ANY].map(Predicate::of_being));
        }
        while let Some(&predicate) = self.reached.get(self.done) {
            let (edges, by) = (dependencies.from(predicate), self.first_rule(predicate));
            let authorisers =
                exceptions.authorisers.get(&predicate.issuer).filter(|_| by.is_some()).map_or(&[][..], Vec::as_slice);
            let steps = edges.len() + authorisers.len();
            (self.followed + steps <= self.offered.saturating_mul(EDGES_FOR_A_RULE)).then_some(())?;
            (self.followed, self.done, *work) = (self.followed + steps, self.done + 1, *work + steps as u64);
            edges.iter().for_each(|edge| self.reach(edge.gives, edge.rule));
            if let Some(rule) = by {
                authorisers
                    .iter()
                    .chain(&[ANY])
                    .for_each(|&issuer| self.reach(Predicate { issuer, ..predicate }, rule));
            }
        }
        Some(&self.reached)
    }

    fn reach(&mut self, predicate: Predicate, rule: RuleId) {
        self.first_rules.entry(predicate).or_insert_with(|| {
            self.reached.push(predicate);
            rule
        });
    }

    /// The rule on the shortest way to a predicate, if that has been reached.
    pub fn first_rule(&self, predicate: Predicate) -> Option<RuleId> {
        self.first_rules.get(&predicate).copied()
    }
}
