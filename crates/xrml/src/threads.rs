//! Work on several threads. Where none can be had, the calling thread does it all.

use rayon::prelude::*;
use std::thread;
use xrml_syntax::internal::limits::STACK_BYTES;

/// Works on every core, and keeps the order.
pub(crate) fn map<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    // A few items take less time than starting threads does.
    map_in_runs(items, 4, 16, work)
}

/// The same, for items of which any one may take long.
pub(crate) fn map_long<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    map_in_runs(items, 1, 1, work)
}

fn map_in_runs<I: Sync, T: Send>(items: &[I], few: usize, run: usize, work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    match (items.len() > few).then(|| rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build()) {
        Some(Ok(pool)) => pool.install(|| items.par_iter().with_max_len(run).map(&work).collect()),
        _ => items.iter().map(work).collect(),
    }
}

/// Does `side` on another thread while this one does `main`.
pub fn beside<S: Send, M>(side: impl Fn() -> S + Sync, main: impl FnOnce() -> M) -> (S, M) {
    thread::scope(|scope| {
        let (thread, main) = (thread::Builder::new().spawn_scoped(scope, &side), main());
        (thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(&side), main)
    })
}
