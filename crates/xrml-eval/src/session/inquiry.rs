//! Answering one question with the help of the caller's function.

use super::state::Session;
use crate::answer::{begin, lacks_a_license};
use crate::decide::Inquiry;
use crate::negation::{clashes, withheld};
use crate::policy::{Decision, normal_id};
use crate::report::{Answer, OpenElement, Outcome};
use foldhash::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use xrml_syntax::Error;
use xrml_syntax::internal::{Term, Terms};

/// A search goes on past an open condition, so the first meets nearly all. Any that outlast these stay open.
const ROUNDS: usize = 8;

/// A question in any of its forms.
#[derive(Clone, Copy)]
pub enum Asked<'a> {
    Notation(&'a str),
    Request(&'a xrml_syntax::Document),
    Built(&'a dyn Fn(&mut Terms) -> Result<Term, Error>),
}

impl Session<'_> {
    /// Answers a question, and lets `decide` settle the conditions that are left open, for this question alone.
    #[doc(hidden)]
    pub fn ask_with(
        &mut self,
        asked: Asked,
        mut decide: impl FnMut(OpenElement) -> Decision,
    ) -> Result<Outcome, Error> {
        self.make_room();
        let (text, question) = match asked {
            Asked::Notation(text) => (text.trim().into(), self.parse(text)?),
            Asked::Request(request) => self.request(request)?,
            Asked::Built(build) => self.built(build)?,
        };
        // What holds for every question is worked out first, with no decision in it.
        if lacks_a_license(&mut self.solver, question) {
            self.refuse_gap()?;
        }
        withheld(&mut self.solver);
        begin(&mut self.solver, question);
        self.solver.has_not.then(|| clashes(&mut self.solver));
        // The session holds no decision while the function runs, so none is left behind if that unwinds.
        let mut inquiry = Inquiry::default();
        // By the condition and, where the function asked for that, by the id of its licence.
        let mut said = HashMap::default();
        for _ in 0..ROUNDS {
            let answer;
            (answer, inquiry) = self.during(inquiry, |session| session.evidence(question).answer());
            let (terms, program) = (&self.solver.work.terms, self.solver.work.program);
            let known = inquiry.decisions.len();
            // A `yes` or a `no` holds however the open conditions turn out.
            for (term, holder) in inquiry.unasked.drain(..).filter(|_| !matches!(answer, Answer::Yes | Answer::No)) {
                let (license, is_by_license) = (program.id_of(holder), &AtomicBool::new(false));
                let own = license.map(normal_id);
                let decision = said.get(&(term, None)).or(said.get(&(term, Some(own.clone())))).copied();
                let decision = decision.unwrap_or_else(|| {
                    let decision = decide(OpenElement { terms, names: &program.names, term, license, is_by_license });
                    said.insert((term, is_by_license.load(Ordering::Relaxed).then_some(own)), decision);
                    decision
                });
                inquiry.decisions.insert((term, holder), decision);
            }
            if inquiry.decisions.len() == known {
                break;
            }
        }
        self.during(inquiry, |session| session.outcome(text, question)).0
    }

    /// Tables that were made without these decisions are not read, and none that is made with them is kept.
    fn during<T>(&mut self, inquiry: Inquiry, work: impl FnOnce(&mut Self) -> T) -> (T, Inquiry) {
        let outer = self.solver.set_apart();
        self.solver.work.judge.inquiry = Some(inquiry);
        let result = work(self);
        self.solver.rejoin(outer);
        (result, self.solver.work.judge.inquiry.take().unwrap_or_default())
    }
}
