//! A solver's tree grows without limit. This ends its search, with the best schedule, before the system ends the process.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::settings::general::LEAST_FREE_MEMORY;

#[derive(Clone)]
pub(super) struct MemoryWatch {
    free_bytes: fn() -> Option<u64>,
    interval: Duration,
    seen: Arc<Mutex<Seen>>,
}

struct Seen {
    last_check: Instant,
    first_free: Option<u64>,
    has_run_short: bool,
}

impl MemoryWatch {
    pub fn new(free_bytes: fn() -> Option<u64>, interval: Duration) -> Self {
        let seen = Seen { last_check: Instant::now(), first_free: None, has_run_short: false };
        Self { free_bytes, interval, seen: Arc::new(Mutex::new(seen)) }
    }

    /// For the solver to ask, as often as it likes, whether to stop.
    pub fn alarm(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let watch = self.clone();
        move || {
            let mut seen = watch.seen();
            if seen.last_check.elapsed() >= watch.interval {
                seen.last_check = Instant::now();
                if let Some(free) = (watch.free_bytes)() {
                    seen.has_run_short |=
                        (free as f64) < LEAST_FREE_MEMORY * *seen.first_free.get_or_insert(free) as f64;
                }
            }
            seen.has_run_short
        }
    }

    pub fn has_run_short(&self) -> bool {
        self.seen().has_run_short
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[test]
fn the_alarm_goes_off_when_little_is_left_and_stays_on() {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
    static FREE: AtomicU64 = AtomicU64::new(0);
    let watch = MemoryWatch::new(|| Some(FREE.load(Relaxed)), Duration::ZERO);
    let alarm = watch.alarm();
    for (free, expected) in [(1000, false), (160, false), (140, true), (1000, true)] {
        FREE.store(free, Relaxed);
        assert_eq!((alarm(), watch.has_run_short()), (expected, expected), "{free}");
    }
}
