//! Work on many items, with the results in the items' order.

use crate::pool::{Crew, Threads};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Results that have waited for this many others are taken by any thread.
const MOST_WAITING: usize = 32;

/// A helper is hired for every `worth` items, which should take longer than waking it does.
pub fn map<I: Sync, T: Send>(threads: &Threads, items: &[I], worth: usize, work: impl Fn(&I) -> T + Sync) -> Vec<T> {
    let mut results = Vec::with_capacity(items.len());
    stream(threads, items, worth, work, |result| results.push(result));
    results
}

/// Like [`map`], but each result goes to `take` soon after those before it have, so few are in memory at once.
pub fn stream<I: Sync, T: Send>(
    threads: &Threads,
    items: &[I],
    worth: usize,
    work: impl Fn(&I) -> T + Sync,
    take: impl FnMut(T) + Send,
) {
    stream_with(threads, items, worth, || (), |(), item| work(item), take);
}

/// The same, where each thread has a state of its own. It meets its items in their order.
///
/// A result is best taken by the thread that made it, since freeing another's memory takes the lock on its heap.
pub fn stream_with<I: Sync, S, T: Send>(
    threads: &Threads,
    items: &[I],
    worth: usize,
    state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &I) -> T + Sync,
    mut take: impl FnMut(T) + Send,
) {
    let crew = Crew::hire(threads, items.len().saturating_sub(1) / worth.max(1));
    if crew.size() == 0 {
        let mut state = state();
        return items.iter().for_each(|item| take(work(&mut state, item)));
    }
    let results: Vec<Mutex<Option<(usize, T)>>> = items.iter().map(|_| Mutex::new(None)).collect();
    let (begun, taken, taker) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(take));
    let hand_over = |thread: usize| {
        // Where taking is the slower part, the workers wait for it.
        let is_behind = begun.load(Ordering::Relaxed) >= taken.load(Ordering::Relaxed) + 2 * MOST_WAITING;
        let Some(mut take) = (if is_behind { taker.lock().ok() } else { taker.try_lock().ok() }) else { return };
        let due = |place: usize| {
            let is_anyones = begun.load(Ordering::Relaxed) >= items.len().min(place + MOST_WAITING);
            results.get(place)?.lock().ok()?.take_if(|(maker, _)| is_anyones || *maker == thread)
        };
        while let Some((_, result)) = due(taken.load(Ordering::Relaxed)) {
            take(result);
            taken.fetch_add(1, Ordering::Relaxed);
        }
    };
    let run = &|thread: usize| {
        let (mut state, places) = (state(), std::iter::repeat_with(|| begun.fetch_add(1, Ordering::Relaxed)));
        for place in places.take_while(|&place| place < items.len()) {
            let result = work(&mut state, &items[place]);
            if let Ok(mut slot) = results[place].lock() {
                *slot = Some((thread, result));
            }
            hand_over(thread);
        }
    };
    crew.run((1..).map(|thread| move || run(thread)), || run(0));
    // A result may have come while another thread was the taker.
    hand_over(0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;
    use std::thread;

    #[test]
    fn every_result_comes_in_order() {
        for count in [0, 1, 5, 5000] {
            let items = Vec::from_iter(0..count);
            assert_eq!(map(&Threads::all(), &items, 1, |&item| item), items);
        }
    }

    #[test]
    fn nested_and_repeated_work_stays_within_the_limit() {
        for limit in [1, 2] {
            let (threads, items) = (Threads::at_most(limit.try_into().unwrap()), [(); 50]);
            let inner = |_: &()| map(&threads, &items, 1, |()| thread::current().id());
            let used: HashSet<_> = (0..20).flat_map(|_| map(&threads, &items, 1, inner)).flatten().collect();
            assert!(used.len() <= limit && (limit > 1 || used.contains(&thread::current().id())), "{used:?}");
        }
    }
}
