//! Negation, with the classical meaning of the paper's translation. Input without `not` needs none of it.

mod cases;
mod consequences;
mod denials;
mod entailment;
mod lifted;
mod relevance;
mod sat;
mod strangers;

pub(crate) use cases::{Clash, Classical, Verdict, agreed_status};
pub(crate) use denials::{certain_clash, checked, is_calm, standing};
pub(crate) use lifted::lifted_denials;
pub(crate) use relevance::gather;
pub(crate) use strangers::{Reach, has_not_said};
