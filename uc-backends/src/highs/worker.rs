//! HiGHS looks for no stop during presolve or a search's first linear program, which can take minutes. So it runs on
//! another thread, and its caller can go on without it. The run that is left behind ends at its next look.

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError, SendError, Sender};
use std::time::{Duration, Instant};

use crate::watch::Watch;

/// How long a run has to stop by itself, with everything that it found.
const GRACE: Duration = Duration::from_millis(600);
const POLL: Duration = Duration::from_millis(20);

type Job = Box<dyn FnOnce() + Send>;

thread_local! {
    /// Kept between runs, since HiGHS sets up a pool for each thread that calls it.
    static WORKER: RefCell<Option<Sender<Job>>> = const { RefCell::new(None) };
}

/// `None` if the task was told to stop, and did not.
pub(super) fn run<T: Send + 'static>(watch: &Watch, task: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (reply, result) = mpsc::channel();
    let worker = WORKER.take().unwrap_or_else(spawn);
    if let Err(SendError(job)) = worker.send(Box::new(move || _ = reply.send(task()))) {
        // The system has no thread to spare.
        job();
        return result.recv().ok();
    }
    let mut told_to_stop = None;
    while told_to_stop.is_none_or(|since: Instant| since.elapsed() < GRACE) {
        match result.recv_timeout(POLL) {
            Ok(value) => {
                WORKER.set(Some(worker));
                return Some(value);
            }
            Err(RecvTimeoutError::Timeout) => told_to_stop = told_to_stop.or(watch.should_stop().then(Instant::now)),
            Err(RecvTimeoutError::Disconnected) => panic!("the thread that ran HiGHS panicked"),
        }
    }
    None
}

fn spawn() -> Sender<Job> {
    /// That of a main thread, for HiGHS's recursions.
    const STACK: usize = 8 << 20;
    let (jobs, queue) = mpsc::channel::<Job>();
    let thread = std::thread::Builder::new().name("highs".to_owned()).stack_size(STACK);
    let _ = thread.spawn(move || queue.into_iter().for_each(|job| job()));
    jobs
}
