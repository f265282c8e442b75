//! Hands the best schedule to a listener as it improves, on a thread of its own, so that a long call to a solver does
//! not hold it back and writing it does not hold up the search.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::Solution;

/// A solve that ends sooner than this has nothing to lose, and should not pay for an extra file.
const FIRST_AFTER: Duration = Duration::from_secs(2);

pub(crate) type ScheduleListener = Arc<dyn Fn(&Solution) + Send + Sync>;

/// A schedule whose tables are made only if it is due. It may then turn out not to be secure.
struct Candidate {
    cost: f64,
    make: Box<dyn FnOnce() -> Option<Solution> + Send>,
}

#[derive(Default)]
struct Waiting {
    secure: Option<Candidate>,
    unchecked: Option<Candidate>,
    is_over: bool,
}

#[derive(Default)]
struct Shared {
    waiting: Mutex<Waiting>,
    news: Condvar,
}

pub(crate) struct Keeper {
    shared: Arc<Shared>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Keeper {
    /// `interval` is the least time between two calls.
    pub fn start(interval: Duration, listener: ScheduleListener) -> Option<Self> {
        let shared = Arc::<Shared>::default();
        let for_thread = shared.clone();
        let thread = std::thread::Builder::new().spawn(move || for_thread.serve(interval, &listener)).ok()?;
        Some(Self { shared, thread: Mutex::new(Some(thread)) })
    }

    /// Takes the best schedule that is known to be secure. Its cost is in the minimising sense.
    pub fn offer(&self, cost: f64, make: impl FnOnce() -> Option<Solution> + Send + 'static) {
        self.shared.lock().secure = Some(Candidate { cost, make: Box::new(make) });
        self.shared.news.notify_one();
    }

    /// Takes a solver's latest schedule, which `make` must check.
    pub fn suggest(&self, cost: f64, make: impl FnOnce() -> Option<Solution> + Send + 'static) {
        self.shared.lock().unchecked = Some(Candidate { cost, make: Box::new(make) });
        self.shared.news.notify_one();
    }

    /// Waits for a call that is under way. There is none after this.
    pub fn finish(&self) {
        self.shared.lock().is_over = true;
        self.shared.news.notify_one();
        let thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(Err(panic)) = thread.map(JoinHandle::join).filter(|_| !std::thread::panicking()) {
            std::panic::resume_unwind(panic);
        }
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.finish();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, interval: Duration, listener: &ScheduleListener) {
        let (mut pause, mut since, mut last_cost) = (interval.min(FIRST_AFTER), Instant::now(), f64::INFINITY);
        while let Some(mut candidates) = self.next(pause.saturating_sub(since.elapsed())) {
            candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            let mut better = candidates.into_iter().filter(|candidate| candidate.cost < last_cost);
            if let Some((cost, solution)) = better.find_map(|Candidate { cost, make }| Some((cost, make()?))) {
                listener(&solution);
                (pause, since, last_cost) = (interval, Instant::now(), cost);
            }
        }
    }

    /// The candidates, once the pause is over and there are any. `None` at the end.
    fn next(&self, pause: Duration) -> Option<Vec<Candidate>> {
        let paused = self.news.wait_timeout_while(self.lock(), pause, |waiting| !waiting.is_over);
        let is_idle =
            |waiting: &mut Waiting| !waiting.is_over && waiting.secure.is_none() && waiting.unchecked.is_none();
        let waiting = self.news.wait_while(paused.unwrap_or_else(PoisonError::into_inner).0, is_idle);
        let Waiting { secure, unchecked, is_over } = &mut *waiting.unwrap_or_else(PoisonError::into_inner);
        (!*is_over).then(|| secure.take().into_iter().chain(unchecked.take()).collect())
    }
}
