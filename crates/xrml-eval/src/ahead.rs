//! Checking on every core the signatures that a search is about to need one by one.
//!
//! A verdict is the same whenever it is reached, and only a search that meets a licence reports it. So a wrong guess
//! here costs time, at most that of validating the files, and changes nothing else.

use crate::rules::Source;
use foldhash::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};
use std::thread;
use xrml_syntax::internal::limits::STACK_BYTES;
use xrml_syntax::internal::{Seal, Term, Terms};

/// Starting a thread pays only if it has about this many signatures to check.
const FOR_A_THREAD: usize = 8;
/// A search that has needed this many licences with one conclusion is not about to stop at the next.
const PATIENCE: usize = 4;

/// The source's signature, if nothing has checked it yet and it could matter.
#[inline]
pub(crate) fn pending(source: &Source) -> Option<&Seal> {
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

/// The signed licences by their conclusions. Where one fits a goal, so do the others.
#[derive(Default)]
pub(crate) struct Alike(OnceLock<Mutex<HashMap<Term, Licenses>>>);

#[derive(Default)]
struct Licenses {
    places: Vec<usize>,
    needed: usize,
}

impl Alike {
    /// Notes that this source's signature is needed now, and may check those of its like with it.
    #[cold]
    pub fn need(&self, terms: &Terms, sources: &[Source], source: &Source) {
        let conclusion = |source: &Source| terms.as_grant(source.grant).map_or(source.grant, |grant| grant.head);
        let all = self.0.get_or_init(|| {
            let mut all = HashMap::<_, Licenses>::default();
            for (place, source) in sources.iter().enumerate().filter(|(_, source)| source.seal.is_some()) {
                all.entry(conclusion(source)).or_default().places.push(place);
            }
            Mutex::new(all)
        });
        let due = all.lock().unwrap_or_else(PoisonError::into_inner).get_mut(&conclusion(source)).and_then(|alike| {
            alike.needed += 1;
            (alike.needed == PATIENCE).then(|| std::mem::take(&mut alike.places))
        });
        check_all(due.into_iter().flatten().map(|place| &sources[place]));
    }
}
