//! Checking many signatures at once, on every core. A verdict is the same whenever it is reached.

use crate::rules::Source;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use xrml_syntax::internal::Seal;
use xrml_syntax::internal::limits::STACK_BYTES;

/// Starting a thread pays only if it has about this many signatures to check.
const FOR_A_THREAD: usize = 8;

/// The source's signature, if nothing has checked it yet and it could matter.
fn pending(source: &Source) -> Option<&Seal> {
    source.seal.as_ref().filter(|seal| LazyLock::get(seal).is_none() && source.revocation.is_none())
}

/// Where no thread can be had, the calling thread does it all.
pub(crate) fn check_all<'s>(sources: impl Iterator<Item = &'s Source>) {
    let mut seals: Vec<&Seal> = sources.filter_map(pending).collect();
    // The grants of one licence share its signature.
    seals.dedup_by(|one, other| Seal::ptr_eq(one, other));
    if seals.len() < 2 * FOR_A_THREAD {
        return;
    }
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(seal) = seals.get(next.fetch_add(1, Ordering::Relaxed)) {
            LazyLock::force(seal);
        }
    };
    thread::scope(|scope| {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from).min(seals.len() / FOR_A_THREAD) {
            drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work));
        }
        work();
    });
}
