//! Many questions at once, which are parsed in runs.

use super::state::Session;
use crate::report::{Answer, Outcome};
use crate::terms::literal::bare;
use xrml_syntax::Error;
use xrml_syntax::internal::{Shapes, parse_questions};

/// How many questions are parsed together.
const RUN: usize = 32;
/// Nor is a run longer than this, unless it is one question, so that its own terms leave room for the search.
const RUN_BYTES: usize = 4096;

/// An outcome in a batch, where most hold only an answer.
pub enum Reply {
    Bare(Answer),
    Full(Outcome),
}

impl Session<'_> {
    /// Like [`Session::ask`] for each question in turn, but faster. `each` is also given the question's place.
    #[doc(hidden)]
    pub fn ask_each<'q>(
        &mut self,
        questions: impl Iterator<Item = &'q str>,
        mut each: impl FnMut(usize, Result<Reply, Error>),
    ) {
        let (mut questions, mut shapes, mut run, mut asked) = (questions.peekable(), Shapes::default(), Vec::new(), 0);
        loop {
            let mut bytes: usize = run.iter().copied().map(str::len).sum();
            while run.len() < RUN
                && let Some(question) = questions.next_if(|next| run.is_empty() || bytes + next.len() <= RUN_BYTES)
            {
                bytes += question.len();
                run.push(question);
            }
            if run.is_empty() {
                return;
            } else if self.make_room() {
                shapes = Shapes::default();
            }
            let (work, first) = (&mut self.solver.work, asked);
            let parsed = parse_questions(&mut work.terms, &work.program.scope, &mut shapes, &run);
            work.selecting(|select, setting, _| {
                select.expect(setting, &Vec::from_iter(parsed.iter().flatten().copied()))
            });
            for (term, question) in parsed.into_iter().zip(&run) {
                let term = term.map(|term| bare(&self.solver.work.terms, term).unwrap_or(term));
                let reply = |(answer, explanation): (Answer, Option<_>)| match explanation {
                    None => Reply::Bare(answer),
                    Some(_) => Reply::Full(Outcome::new(question.trim().into(), answer, explanation)),
                };
                each(asked, term.and_then(|term| self.explained(term)).map(reply));
                asked += 1;
                // Making room drops the terms of the rest of the run, so those are parsed again.
                if self.is_crowded() {
                    break;
                }
            }
            run.drain(..asked - first);
        }
    }
}
