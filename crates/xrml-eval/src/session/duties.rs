//! What an answer leaves to the caller, and the search for a proof that has no duties.

use super::state::Session;
use crate::answer::Evidence;
use crate::engine::Record;
use crate::explain;
use crate::negation::checked;
use crate::policy::Decision;
use crate::report::{Answer, Explanation};
use crate::terms::literal::{Goal, Status};
use xrml_syntax::internal::Term;

pub(super) type Conclusion = (Answer, Option<Box<Explanation>>);

impl Session<'_> {
    /// The answer with all that is to be said of it. Of several proofs, one with no duties is preferred.
    pub(super) fn conclude(&mut self, question: Term, evidence: Evidence) -> Conclusion {
        let by_engine = if let Evidence::Proved(status, goal, _) = evidence { Some((status, goal)) } else { None };
        let (answer, explanation) = self.describe(question, evidence);
        let is_free =
            |explanation: &Option<Box<Explanation>>| explanation.as_ref().is_none_or(|one| one.duties.is_none());
        let is_better = |(other, spared): &Conclusion| *other == answer && is_free(spared);
        let mut spared = None;
        if !is_free(&explanation) {
            spared =
                by_engine.and_then(|(status, goal)| self.spare_by_engine(question, status, goal)).filter(is_better);
            let may_need_cases = by_engine.is_none() || self.solver.bounds_may_differ();
            if spared.is_none() && answer == Answer::Yes && may_need_cases {
                spared = self.spare_by_cases(question).filter(is_better);
            }
        }
        let (answer, mut explanation) = spared.unwrap_or((answer, explanation));
        if self.solver.work.judge.facts.is_some() && matches!(answer, Answer::Yes | Answer::Conditional) {
            explanation.get_or_insert_default().duties.get_or_insert_default();
        }
        (answer, explanation)
    }

    fn spare_by_engine(&mut self, question: Term, status: Status, goal: Goal) -> Option<Conclusion> {
        self.solver.swap_sparing_tables();
        let found = self.solver.off_budget(|solver| checked(solver, |solver| solver.query_sparing(goal)));
        let proved = found.ok().filter(|found| found.status == Some(status)).and_then(|found| found.answer);
        let spared = proved.and_then(|id| self.described_as_it_is(question, Evidence::Proved(status, goal, id)));
        self.solver.swap_sparing_tables();
        spared
    }

    /// By cases, a condition may stand on either side of a `not`. Only leaving it open is safe on both.
    fn spare_by_cases(&mut self, question: Term) -> Option<Conclusion> {
        let outer = self.solver.set_apart();
        self.solver.work.judge.for_duties = Decision::Open;
        let evidence = Some(self.evidence(question)).filter(|evidence| evidence.answer() == Answer::Yes);
        let spared = evidence.map(|evidence| self.describe(question, evidence));
        self.solver.work.judge.for_duties = Decision::Met;
        self.solver.rejoin(outer);
        spared
    }

    /// Where that takes a proof and none was kept, the session keeps proofs from now on.
    fn describe(&mut self, question: Term, evidence: Evidence) -> Conclusion {
        self.described_as_it_is(question, evidence).unwrap_or_else(|| {
            self.solver.forget_tables();
            self.solver.tables.record = Record::Proofs;
            let evidence = self.evidence(question);
            self.described_as_it_is(question, evidence).unwrap_or((Answer::Unknown, None))
        })
    }

    fn described_as_it_is(&mut self, question: Term, evidence: Evidence) -> Option<Conclusion> {
        let (answer, solver) = (evidence.answer(), &mut self.solver);
        if !self.explains {
            let leaves_some =
                |status| status == Status::Conditional || status == Status::Yes && solver.work.judge.facts.is_some();
            let noted = match evidence {
                Evidence::Proved(status, _, id) if leaves_some(status) => {
                    explain::noted(&solver.work, &solver.tables, id)
                }
                Evidence::ProvedByCases(status, ..) if leaves_some(status) => None,
                _ => return Some((answer, None)),
            };
            if noted.is_some() || !solver.keeps_proofs() {
                return noted.map(|noted| (answer, Some(Box::new(noted))));
            }
        }
        let (answer, whole) = solver.off_budget(|solver| explain::explain(solver, &mut self.cited, question, evidence));
        let brief =
            |Explanation { conditions, duties, .. }| Explanation { conditions, duties, ..Explanation::default() };
        Some((answer, Some(Box::new(if self.explains { whole } else { brief(whole) }))))
    }
}
