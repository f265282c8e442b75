use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// As many threads as the user allows, for the parallel iterators within [`run`](Self::run). Clones share them.
#[derive(Clone)]
pub struct Workers(Option<Arc<ThreadPool>>);

impl Workers {
    /// With one, tasks run on the caller's thread.
    pub fn new(threads: usize) -> Self {
        Self((threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten().map(Arc::new))
    }

    /// If it is one, a task must not use parallel iterators, which would take the global pool.
    pub fn count(&self) -> usize {
        self.0.as_deref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs a task on these threads, and waits for it.
    pub fn run<T: Send>(&self, task: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(task),
            None => task(),
        }
    }
}

/// Runs long tasks in the pool that it is called in, if there is more than one thread. The results are in order.
pub(crate) fn side_by_side<T: Send, R: Send>(
    inputs: Vec<T>,
    threads: usize,
    task: impl Fn(T) -> crate::Result<R> + Sync + Send,
) -> crate::Result<Vec<R>> {
    use rayon::prelude::*;
    if threads > 1 {
        inputs.into_par_iter().with_max_len(1).map(task).collect()
    } else {
        inputs.into_iter().map(task).collect()
    }
}
