//! The conclusions that two policies answer differently.

use super::abduction::{abducing, ways};
use super::common::{Common, copy};
use crate::answer::{Evidence, begin};
use crate::list::{Filter, Listing};
use crate::report::Answer;
use crate::session::Session;
use crate::terms::literal::unheld;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use xrml_syntax::Error;
use xrml_syntax::internal::{Kind, Slot, Term};

/// A conclusion whose answer, or what it leaves to meet, differs between two policies. It serializes as `schemas/json/diff.schema.json` says.
#[derive(Debug, Clone, Serialize)]
pub struct AnswerChange {
    conclusion: String,
    before: Answer,
    after: Answer,
    conditions_before: Vec<String>,
    conditions_after: Vec<String>,
}

impl AnswerChange {
    /// In the notation, as a list has it.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// `Yes`, `Conditional` or `No`.
    pub fn before(&self) -> Answer {
        self.before
    }

    /// `Yes`, `Conditional` or `No`.
    pub fn after(&self) -> Answer {
        self.after
    }

    /// Each least set of conditions that would make a `Conditional` answer `Yes`, as a condition in the notation.
    pub fn conditions_before(&self) -> &[String] {
        &self.conditions_before
    }

    /// See [`Self::conditions_before`].
    pub fn conditions_after(&self) -> &[String] {
        &self.conditions_after
    }
}

/// What [`Session::diff`] found.
#[derive(Debug, Clone)]
pub struct AnswerChanges {
    changes: Vec<AnswerChange>,
    gap: Option<String>,
    conflict: bool,
}

impl AnswerChanges {
    /// Sorted by their conclusions.
    pub fn changes(&self) -> &[AnswerChange] {
        &self.changes
    }

    /// Why there may be other changes, or `None` if both lists are complete.
    pub fn incomplete(&self) -> Option<&str> {
        self.gap.as_deref()
    }

    /// Whether either policy contradicts itself.
    pub fn has_conflict(&self) -> bool {
        self.conflict
    }
}

/// What one policy says of a conclusion.
#[derive(Clone, PartialEq)]
struct Side {
    answer: Answer,
    /// The least sets of conditions left to meet.
    conditions: Vec<String>,
}

impl Session<'_> {
    /// The listed conclusions whose answers differ, or whose conditions do. One that only one side lists is asked of
    /// the other, where a general form may cover it.
    pub fn diff(&mut self, new: &mut Session) -> Result<AnswerChanges, Error> {
        let (mut common, all) = (Common::of([self.solver.work.program, new.solver.work.program]), Filter::default());
        let (listings, mut listed) =
            ([self.list(&all)?, new.list(&all)?], BTreeMap::<Term, [Option<Answer>; 2]>::new());
        for (side, (listing, terms)) in
            listings.iter().zip([&self.solver.work.terms, &new.solver.work.terms]).enumerate()
        {
            for conclusion in listing.conclusions() {
                listed.entry(copy(terms, &mut common.terms, conclusion.term)).or_default()[side] =
                    Some(conclusion.answer());
            }
        }
        listed.retain(|_, answers| *answers != [Some(Answer::Yes); 2]);
        let mut found = AnswerChanges {
            changes: Vec::new(),
            gap: listings.iter().find_map(|listing| listing.incomplete()).map(str::to_owned),
            conflict: listings.iter().any(|listing| listing.has_conflict()),
        };
        let of_side = |side: usize| Vec::from_iter(listed.iter().map(|(&term, answers)| (term, answers[side])));
        let sides = self.sides(&mut common, &of_side(0), &listings[0]).into_iter().zip(new.sides(
            &mut common,
            &of_side(1),
            &listings[1],
        ));
        for (&term, (before, after)) in listed.keys().zip(sides) {
            if [before.answer, after.answer].contains(&Answer::Conflict) {
                found.conflict = true;
            } else if [before.answer, after.answer].contains(&Answer::Unknown) {
                found.gap.get_or_insert_with(|| "a conclusion of one side is unknown on the other".into());
            } else if before != after {
                found.changes.push(AnswerChange {
                    conclusion: common.line(term, Slot::Grant),
                    before: before.answer,
                    after: after.answer,
                    conditions_before: before.conditions,
                    conditions_after: after.conditions,
                });
            }
        }
        found.changes.sort_by(|a, b| a.conclusion.cmp(&b.conclusion));
        Ok(found)
    }

    /// For each conclusion, with its answer if this side lists it.
    fn sides(&mut self, common: &mut Common, conclusions: &[(Term, Option<Answer>)], listing: &Listing) -> Vec<Side> {
        let is_complete = listing.incomplete().is_none() && !listing.has_conflict();
        let mut answers = Vec::new();
        for &(conclusion, listed) in conclusions {
            answers.push(match listed {
                Some(Answer::Yes) => (Answer::Yes, Vec::new()),
                _ if common.terms.kind(conclusion) == Kind::Grant => {
                    (listed.unwrap_or(if is_complete { Answer::No } else { Answer::Unknown }), Vec::new())
                }
                _ => self.answer_and_denials(common, conclusion),
            });
        }
        abducing(&mut self.solver, |solver| {
            let side = |(&(conclusion, _), (answer, denials)): (&(Term, _), (Answer, Vec<String>))| {
                let is_general = common.terms.kind(conclusion) == Kind::Grant;
                if answer != Answer::Conditional && !(is_general && answer != Answer::Yes) {
                    return Side { answer, conditions: Vec::new() };
                }
                let conclusion = copy(&common.terms, &mut solver.work.terms, conclusion);
                begin(solver, conclusion);
                let Ok(ways) = ways(solver, conclusion) else {
                    return Side { answer: Answer::Unknown, conditions: Vec::new() };
                };
                let mut line = |test| {
                    let test = copy(&solver.work.terms, &mut common.terms, test);
                    common.line(test, Slot::Condition)
                };
                let ways = Vec::from_iter(
                    ways.into_iter().map(|way| way.into_iter().map(&mut line).chain(denials.clone()).collect()),
                );
                match least(ways) {
                    sets if is_general && sets == [""] => Side { answer: Answer::Yes, conditions: Vec::new() },
                    sets if sets.is_empty() => Side { answer, conditions: denials },
                    conditions => Side { answer: Answer::Conditional, conditions },
                }
            };
            conclusions.iter().zip(answers).map(side).collect()
        })
    }

    /// The answer, and what must not be met if no denial is to contradict it.
    fn answer_and_denials(&mut self, common: &mut Common, conclusion: Term) -> (Answer, Vec<String>) {
        self.make_room();
        let question = copy(&common.terms, &mut self.solver.work.terms, conclusion);
        let evidence = self.evidence(question);
        let Evidence::ProvedByCases(.., denials) = &evidence else { return (evidence.answer(), Vec::new()) };
        let lines = denials.iter().map(|denial| {
            let open = denial.open_conditions().map(|test| {
                let test = unheld(&self.solver.work.terms, test);
                let test = copy(&self.solver.work.terms, &mut common.terms, test);
                common.line(test, Slot::Condition)
            });
            format!("not ({})", Vec::from_iter(BTreeSet::from_iter(open)).join(" & "))
        });
        (evidence.answer(), BTreeSet::from_iter(lines).into_iter().collect())
    }
}

/// The sets that hold no other, each as one condition, in order.
fn least(mut sets: Vec<BTreeSet<String>>) -> Vec<String> {
    sets.sort_by_key(BTreeSet::len);
    let mut kept: Vec<BTreeSet<String>> = Vec::new();
    for set in sets {
        if !kept.iter().any(|smaller| smaller.is_subset(&set)) {
            kept.push(set);
        }
    }
    BTreeSet::from_iter(kept.into_iter().map(|set| Vec::from_iter(set).join(" & "))).into_iter().collect()
}
