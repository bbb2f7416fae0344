//! A file of questions, in batches.

use super::lanes::Batch;
use crate::error::Error;
use crate::files::{Files, Pieces};
use std::fmt;
use xrml_syntax::Code;
use xrml_threads::Threads;

/// A text with one question a line, in the notation. A file is one [`Batch`]. From a pipe, each batch is the lines
/// that have come since the last.
///
/// ```
/// use std::ops::ControlFlow;
/// use xrml::{Answer, Files, Policy, Questions};
///
/// let shop = Files::new().bytes("shop.xrn", "license (Shop, Member(Ann));");
/// let (policy, mut answers) = (Policy::builder().licenses(shop).trust_issuer("Shop").build()?, Vec::new());
/// for batch in Questions::open(Files::new().bytes("questions", "Member(Ann)\nMember(Bob)"))? {
///     batch?.answer(
///         || policy.session().explain(false),
///         |run: &mut Vec<_>, _, outcome| run.push(outcome.ok().map(|outcome| outcome.answer())),
///         |run| ControlFlow::Continue(answers.extend(run)),
///     );
/// }
/// assert_eq!(answers, [Some(Answer::Yes), Some(Answer::No)]);
/// # Ok::<(), xrml::Error>(())
/// ```
pub struct Questions {
    name: String,
    pieces: Pieces,
    threads: Threads,
}

impl Questions {
    /// `file` must be exactly one.
    pub fn open(file: impl Into<Files>) -> Result<Questions, Error> {
        let file = file.into();
        let (threads, input) = (file.allowed_threads(), file.single("a batch", Code::Syntax)?);
        Ok(Questions { name: input.name().into(), pieces: Pieces::of(&input, &threads)?, threads })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Iterator for Questions {
    type Item = Result<Batch, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.pieces.next()?.map(|piece| Batch::new(self.name.clone(), piece, self.threads.clone())))
    }
}

impl fmt::Debug for Questions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Questions").field(&self.name).finish()
    }
}
