//! Helper threads, and who may use them just now.

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::thread;

/// As much as a main thread usually has. The limits on nesting keep every recursion well inside it.
const STACK_BYTES: usize = 8 << 20;

/// How many threads some work may use, the caller's included. No result depends on it.
///
/// Helpers start when work first needs them, and are then kept. Clones share them, so work that runs at the same time
/// stays within one limit. Where no thread can be had, or the caller is a worker of `rayon`, the caller does it all.
#[derive(Clone)]
pub struct Threads(Option<Arc<Helpers>>);

struct Helpers {
    limit: Option<NonZeroUsize>,
    busy: AtomicUsize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    /// One for each core, shared by the whole process. This is the default.
    pub fn all() -> Threads {
        static ALL: LazyLock<Threads> = LazyLock::new(|| Threads::with_limit(None));
        ALL.clone()
    }

    /// The caller's alone.
    pub fn one() -> Threads {
        Threads(None)
    }

    /// No more than this, nor than there are cores.
    pub fn at_most(limit: NonZeroUsize) -> Threads {
        if limit.get() == 1 { Threads::one() } else { Threads::with_limit(Some(limit)) }
    }

    fn with_limit(limit: Option<NonZeroUsize>) -> Threads {
        Threads(Some(Arc::new(Helpers { limit, busy: AtomicUsize::new(0), pool: OnceLock::new() })))
    }
}

impl Default for Threads {
    fn default() -> Threads {
        Threads::all()
    }
}

impl fmt::Debug for Threads {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = self.0.as_ref().map_or(Some(NonZeroUsize::MIN), |helpers| helpers.limit);
        f.debug_struct("Threads").field("limit", &limit).finish()
    }
}

// A pool outlives a panic in its work, and `Place` gives its helper back, so nothing is left half changed.
impl std::panic::UnwindSafe for Threads {}
impl std::panic::RefUnwindSafe for Threads {}

impl Helpers {
    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let cores = thread::available_parallelism().ok()?;
            let count = NonZeroUsize::new(self.limit.map_or(cores, |limit| limit.min(cores)).get() - 1)?;
            ThreadPoolBuilder::new().num_threads(count.get()).stack_size(STACK_BYTES).build().ok()
        };
        self.pool.get_or_init(start).as_ref()
    }
}

/// Helpers that were idle. Each starts its job at once, so a job may wait for the caller or the caller for a job.
pub struct Crew<'t> {
    pool: Option<&'t ThreadPool>,
    places: Vec<Place<'t>>,
}

/// The right to one helper.
struct Place<'t>(&'t AtomicUsize);

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::AcqRel);
    }
}

impl<'t> Crew<'t> {
    /// Up to `most` helpers, and perhaps none.
    pub fn hire(threads: &'t Threads, most: usize) -> Crew<'t> {
        // A worker that waits takes on other jobs meanwhile, and one of them may need a lock that it holds.
        let helpers = threads.0.as_deref().filter(|_| most > 0 && rayon_core::current_thread_index().is_none());
        let Some((helpers, pool)) = helpers.and_then(|helpers| Some((helpers, helpers.pool()?))) else {
            return Crew { pool: None, places: Vec::new() };
        };
        let one_more = |busy| (busy < pool.current_num_threads()).then_some(busy + 1);
        let take = |_| helpers.busy.fetch_update(Ordering::AcqRel, Ordering::Acquire, one_more).ok();
        Crew { pool: Some(pool), places: (0..most).map_while(take).map(|_| Place(&helpers.busy)).collect() }
    }

    pub fn size(&self) -> usize {
        self.places.len()
    }

    /// Gives each helper one of the jobs, does `own` meanwhile, and waits for them. Jobs beyond its size are not done.
    pub fn run<T>(self, jobs: impl IntoIterator<Item = impl FnOnce() + Send>, own: impl FnOnce() -> T) -> T {
        let Some(pool) = self.pool else { return own() };
        pool.in_place_scope(|scope| {
            for (place, job) in self.places.into_iter().zip(jobs) {
                scope.spawn(move |_| {
                    job();
                    drop(place);
                });
            }
            own()
        })
    }
}

/// Starts a thread for a job that only waits for input, and may never end. Under a limit, the job is dropped instead.
pub fn wait_aside(threads: &Threads, job: impl FnOnce() + Send + 'static) {
    if threads.0.as_ref().is_some_and(|helpers| helpers.limit.is_none()) {
        let _detached = thread::Builder::new().spawn(job);
    }
}
