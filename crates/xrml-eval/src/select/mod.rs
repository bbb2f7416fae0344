//! Which rules and values are worth trying. [`Select`] is the interface, with a plain scan and a tuned index behind
//! it. Both give the same answers, and the laws in the tests hold them to that.

mod interface;
mod plain;
mod tuned;
mod tuning;

pub(crate) use interface::{Need, Select, Setting, Wanted};
pub(crate) use tuned::Index;
pub use tuning::{ShortCut, Tuning};

use std::sync::Arc;

/// One for each session.
pub(crate) fn selector(index: &Arc<Index>, tuning: &Tuning) -> Box<dyn Select> {
    if tuning.scans { Box::new(plain::Scan) } else { Box::new(tuned::Tuned::new(index.clone(), tuning.clone())) }
}
