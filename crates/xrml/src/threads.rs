//! Work on several threads. Where none can be had, the calling thread does it all.

use rayon::prelude::*;
use std::thread;
use xrml_syntax::internal::limits::STACK_BYTES;

/// Works on every core, and keeps the order.
pub(crate) fn map<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    // A few items take less time than starting threads does.
    match (items.len() > 4).then(|| rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build()) {
        Some(Ok(pool)) => pool.install(|| items.par_iter().with_max_len(16).map(&work).collect()),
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
