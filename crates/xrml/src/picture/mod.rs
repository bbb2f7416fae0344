//! Pictures of licences and of proofs.

mod canvas;
mod draw;
mod layout;

use std::fmt;
use xrml_eval::Outcome;
use xrml_eval::internal::Graph;

/// Boxes and arrows: who authorises whom ([`Session::picture`](crate::Session::picture)), or one explanation.
pub struct Picture(pub(crate) Graph);

impl Picture {
    /// The proof of an outcome, or its nearest misses.
    pub fn of_outcome(outcome: &Outcome) -> Picture {
        Picture(Graph::of_outcome(outcome))
    }

    pub fn to_svg(&self) -> String {
        draw::svg(&self.0)
    }

    /// For Graphviz.
    pub fn to_dot(&self) -> String {
        draw::dot(&self.0)
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").field("boxes", &self.0.nodes.len()).field("arrows", &self.0.edges.len()).finish()
    }
}
