//! Work on several threads. Where none can be had, the calling thread does it all.

use rayon::prelude::*;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use xrml_syntax::internal::limits::STACK_BYTES;

/// So few items take less time than starting threads does.
const FEW: usize = 4;

/// Works on every core, and keeps the order.
pub(crate) fn map<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    map_in_runs(items, FEW, 16, work)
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

/// Works on every core, and hands the results to `take` in order, as they come.
///
/// A result is best taken by the thread that made it, since freeing another's memory takes the lock on its heap.
/// Any thread takes those that have waited long.
pub(crate) fn stream<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync, take: impl FnMut(T) + Send) {
    const MOST_WAITING: usize = 32;
    let results: Vec<Mutex<Option<(usize, T)>>> = items.iter().map(|_| Mutex::new(None)).collect();
    let (begun, taker) = (AtomicUsize::new(0), Mutex::new((0, take)));
    let hand_over = |thread: usize| {
        let Ok(mut taker) = taker.try_lock() else { return };
        let (taken, take) = &mut *taker;
        let due = |place: usize| {
            let begun = begun.load(Ordering::Relaxed);
            let is_anyones = begun >= items.len().min(place + MOST_WAITING);
            results.get(place)?.lock().ok()?.take_if(|(maker, _)| is_anyones || *maker == thread)
        };
        while let Some((_, result)) = due(*taken) {
            take(result);
            *taken += 1;
        }
    };
    let run = &|thread: usize| {
        let places = std::iter::repeat_with(|| begun.fetch_add(1, Ordering::Relaxed));
        for place in places.take_while(|&place| place < items.len()) {
            let result = work(&items[place]);
            if let Ok(mut slot) = results[place].lock() {
                *slot = Some((thread, result));
            }
            hand_over(thread);
        }
    };
    let cores = if items.len() > FEW { thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    thread::scope(|scope| {
        for thread in 1..cores.min(items.len()) {
            drop(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || run(thread)));
        }
        run(0);
    });
    // A result may have come while another thread was the taker.
    hand_over(0);
}

/// Does `side` on another thread while this one does `main`.
pub fn beside<S: Send, M>(side: impl Fn() -> S + Sync, main: impl FnOnce() -> M) -> (S, M) {
    thread::scope(|scope| {
        let (thread, main) = (thread::Builder::new().spawn_scoped(scope, &side), main());
        (thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(&side), main)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stream_hands_over_every_result_in_order() {
        for count in [0, 1, 5, 5000] {
            let (items, mut taken) = (Vec::from_iter(0..count), Vec::new());
            super::stream(&items, |&item| item, |item| taken.push(item));
            assert_eq!(taken, items);
        }
    }
}
