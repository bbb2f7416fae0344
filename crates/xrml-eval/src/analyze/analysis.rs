//! The result of an analysis, as data and as text.

use crate::report::{Cited, section};
use serde::Serialize;
use std::fmt;
use xrml_syntax::internal::count;

/// How hard the questions about a policy can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fragment {
    Polynomial,
    NpHard,
    PossiblyUndecidable,
}

/// How hard questions about a policy can be, and which grants make them so.
///
/// It displays as text for people. It serializes as `schemas/json/analyze.schema.json` describes.
#[derive(Debug, Clone, Serialize)]
pub struct Analysis {
    pub(super) restrained: bool,
    pub(super) hierarchical: bool,
    pub(super) uses_union: bool,
    pub(super) uses_not: bool,
    pub(super) n: usize,
    /// The paper's bound on the height of a call tree of Holds2.
    pub(super) height_bound: Option<usize>,
    /// The most licences in a row, each of which affects the next.
    pub(super) longest_chain: Option<usize>,
    pub(super) fragment: Fragment,
    pub(super) meaning: String,
    pub(super) licenses: usize,
    pub(super) roots: usize,
    pub(super) unrestrained: Vec<Cited>,
    pub(super) cycle: Vec<Cited>,
    pub(super) union: Option<Cited>,
    /// A grant that is n-restricted for no smaller n.
    pub(super) widest: Option<Cited>,
    pub(super) unauthorised: Vec<Cited>,
    /// They have no authority either, but a `Said` or an `issued` asks for them.
    pub(super) said: Vec<Cited>,
    pub(super) discarded: Vec<Cited>,
}

impl Analysis {
    pub fn fragment(&self) -> Fragment {
        self.fragment
    }

    /// Whether no variable with endlessly many values occurs only in a condition.
    pub fn is_restrained(&self) -> bool {
        self.restrained
    }

    /// Whether no licences affect each other in a circle.
    pub fn is_hierarchical(&self) -> bool {
        self.hierarchical
    }

    pub fn uses_union(&self) -> bool {
        self.uses_union
    }

    pub fn uses_not(&self) -> bool {
        self.uses_not
    }

    /// The least n for which the grants are n-restricted.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The most licences in a row, each of which affects the next, if it is hierarchical.
    pub fn longest_chain(&self) -> Option<usize> {
        self.longest_chain
    }

    /// How many licences count.
    pub fn licenses(&self) -> usize {
        self.licenses
    }

    pub fn roots(&self) -> usize {
        self.roots
    }

    pub fn unrestrained(&self) -> &[Cited] {
        &self.unrestrained
    }

    /// Licences of which each is affected by the next, and the last by the first.
    pub fn cycle(&self) -> &[Cited] {
        &self.cycle
    }

    /// The licences that nobody authorised, and that no `Said` or `issued` asks for.
    pub fn unauthorised(&self) -> &[Cited] {
        &self.unauthorised
    }

    /// The licences that do not count, such as those with a bad signature.
    pub fn discarded(&self) -> &[Cited] {
        &self.discarded
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |holds: bool| if holds { "yes" } else { "no" };
        let fragment = match self.fragment {
            Fragment::Polynomial => "polynomial",
            Fragment::NpHard => "NP-hard",
            Fragment::PossiblyUndecidable => "possibly undecidable",
        };
        writeln!(f, "{} and {}: {fragment}", count(self.licenses, "licence"), count(self.roots, "root"))?;
        writeln!(f, "{}\n", self.meaning.replace(". ", ".\n"))?;
        writeln!(f, "restrained    {}\nhierarchical  {}", word(self.restrained), word(self.hierarchical))?;
        writeln!(
            f,
            "union         {}\nnegation      {}\nn-restricted  n = {}",
            word(self.uses_union),
            word(self.uses_not),
            self.n
        )?;
        match self.height_bound.zip(self.longest_chain) {
            Some((bound, chain)) => {
                writeln!(f, "height        at most {} (the paper's bound is {bound})", 2 * chain + 1)
            }
            None => writeln!(f, "height        no bound"),
        }?;
        [
            ("Not restrained:", &self.unrestrained[..]),
            ("Each of these is affected by the next, and the last by the first:", &self.cycle),
            ("The first grant with a union:", self.union.as_slice()),
            ("The grant that sets n:", self.widest.as_slice()),
            ("Nobody authorised:", &self.unauthorised),
            ("These do not count:", &self.discarded),
        ]
        .into_iter()
        .try_for_each(|(heading, grants)| section(f, heading, grants.iter().map(Cited::tree)))
    }
}
