//! What becomes of a literal that is tested.

use crate::terms::literal::Status;
use xrml_syntax::internal::{Term, TermList};

pub(crate) enum Reduction {
    Holds(Status),
    Fails,
    /// It needs a variable that is still unbound. It never passes by default.
    Waits,
    Goal,
    Unify(Term, Term),
    Into(TermList),
    /// The literal stays, and one of these equations must hold.
    Either {
        equations: TermList,
        few: bool,
    },
}

impl From<Option<bool>> for Reduction {
    fn from(verdict: Option<bool>) -> Self {
        match verdict {
            Some(true) => Reduction::Holds(Status::Yes),
            Some(false) => Reduction::Fails,
            None => Reduction::Holds(Status::Unknown),
        }
    }
}
