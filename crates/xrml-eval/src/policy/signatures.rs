//! Checking many signatures at once. A verdict is the same whenever it is reached.

use std::sync::LazyLock;
use xrml_syntax::internal::LazySignature;
use xrml_threads::Threads;
use xrml_threads::internal::stream;

/// A helper pays only if it has about this many signatures to check.
const FOR_A_HELPER: usize = 16;

pub(super) fn check_all<'s>(threads: &Threads, signatures: impl Iterator<Item = &'s LazySignature>) {
    let mut pending: Vec<&LazySignature> = signatures.filter(|one| LazyLock::get(one).is_none()).collect();
    // The grants of one licence share its signature.
    pending.dedup_by(|one, other| LazySignature::ptr_eq(one, other));
    stream(threads, &pending, FOR_A_HELPER, |signature| signature.state, drop);
}
