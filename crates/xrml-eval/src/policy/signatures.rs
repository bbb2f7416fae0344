//! Checking many signatures at once, on every core. A verdict is the same whenever it is reached.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use xrml_syntax::internal::LazySignature;
use xrml_syntax::internal::limits::STACK_BYTES;

/// Starting a thread pays only if it has about this many signatures to check.
const FOR_A_THREAD: usize = 8;

/// Where no thread can be had, the calling thread does it all.
pub(super) fn check_all<'s>(signatures: impl Iterator<Item = &'s LazySignature>) {
    let mut pending: Vec<&LazySignature> = signatures.filter(|one| LazyLock::get(one).is_none()).collect();
    // The grants of one licence share its signature.
    pending.dedup_by(|one, other| LazySignature::ptr_eq(one, other));
    if pending.len() < 2 * FOR_A_THREAD {
        return;
    }
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(signature) = pending.get(next.fetch_add(1, Ordering::Relaxed)) {
            LazyLock::force(signature);
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(pending.len() / FOR_A_THREAD) {
            drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work));
        }
        work();
    });
}
