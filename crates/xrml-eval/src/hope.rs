//! Searching first, and checking signatures afterwards.
//!
//! A question about an Office folder meets hundreds of signed licences, and few of them add an answer to any goal.
//! With no `not`, more licences never take an answer away. So let them all count: if those that added an answer
//! really do, the tables are just as sound and complete as if every signature had been checked.

use crate::engine::{Hoped, Search};
use crate::ids::SourceId;
use crate::policy::Semantics;

/// So many signatures take a few milliseconds. They are all checked, so that any bad one is named.
const FEW: usize = 64;

/// What `work` gives with only the licences that count. It may be done twice. The search must have begun a question.
#[inline]
pub(crate) fn in_hope<'p, T>(search: &mut Search<'p>, work: impl Fn(&mut Search<'p>) -> T) -> T {
    let is_monotone = !search.has_not() && search.semantics != Semantics::Original;
    if !is_monotone || search.judge.inquiry.is_some() || search.has_hoped_in_vain {
        return work(search);
    }
    search.hoped = Some(Hoped::default());
    let result = work(search);
    if search.hoped.take().is_none_or(|hoped| hoped.met.is_empty() || is_borne_out(search, hoped)) {
        return result;
    }
    // Each failure costs all the tables, so there is only ever one.
    search.has_hoped_in_vain = true;
    search.forget_tables();
    search.discarded.clear();
    search.renew_budget();
    work(search)
}

fn is_borne_out(search: &Search, Hoped { mut met, mut fruitful, is_cut_short }: Hoped) -> bool {
    for sources in [&mut met, &mut fruitful] {
        sources.sort_unstable();
        sources.dedup();
    }
    let all_count = |ids: &[SourceId]| {
        let sources = || ids.iter().map(|&id| search.policy.source(id));
        search.policy.check_ahead(sources());
        sources().all(|source| search.policy.counts(source))
    };
    // Forged licences may have spent the steps, or grown the terms, that others needed.
    (met.len() > FEW && !is_cut_short && all_count(&fruitful)) || all_count(&met)
}
