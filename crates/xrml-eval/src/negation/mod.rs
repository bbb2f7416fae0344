//! All of `not`, with the classical meaning of the paper's translation. Input without it needs none of this.
//!
//! `cases` decides a question from ground clauses, with a SAT solver. It gets them from `plain`, which grounds
//! everything, or from `relevance`, which grounds what two `bounds` cannot settle. Start at `verdict`.

mod bounds;
mod cases;
mod clauses;
mod consequences;
mod consistency;
mod denials;
mod entailment;
mod plain;
mod relevance;
mod sat;
mod solver;
mod strangers;
mod verdict;
mod withheld;

pub(crate) use bounds::Bound;
pub(crate) use cases::Clash;
pub(crate) use consistency::checked;
pub(crate) use relevance::gather;
pub(crate) use solver::{Clashes, Solver};
pub(crate) use strangers::{Not, is_in_play, may_be_authorised};
pub(crate) use verdict::{Verdict, clashes, is_contradictory, verdict};
pub(crate) use withheld::withheld;
