//! What HiGHS tells while it runs.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use highs_sys::*;
use uc_model::Termination;
use uc_model::backend::{Answer, Problem};

use crate::watch::Watch;

pub(super) struct Listener {
    pub watch: Arc<Watch>,
    pub has_integers: bool,
    /// Whether the run is of the whole problem, so that its bounds hold.
    is_whole: bool,
    costs: Vec<f64>,
    offset: f64,
    best: Mutex<Best>,
}

#[derive(Default)]
struct Best {
    values: Option<Vec<f64>>,
    /// Worked out from the values: after a start, the cost that HiGHS states may be another point's.
    cost: Option<f64>,
    bound: Option<f64>,
}

impl Listener {
    pub fn new(problem: Problem<'_>, watch: &Arc<Watch>, is_whole: bool) -> Arc<Self> {
        Arc::new(Self {
            watch: watch.clone(),
            has_integers: problem.has_integers(),
            is_whole,
            costs: (0..problem.column_count()).map(|column| problem.cost(column)).collect(),
            offset: problem.offset(),
            best: Mutex::default(),
        })
    }

    /// The answer of a run that gave none itself.
    pub fn best_so_far(&self, termination: Termination) -> Answer {
        let (mut best, mut answer) = (self.best(), Answer::new(termination));
        answer.values = best.values.take();
        answer.bound = best.bound.filter(|_| termination == Termination::Interrupted);
        answer
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note_solution(&self, values: &[f64]) {
        let cost = self.offset + self.costs.iter().zip(values).map(|(cost, value)| cost * value).sum::<f64>();
        let mut best = self.best();
        (best.values, best.cost) = (Some(values.to_vec()), Some(cost));
        drop(best);
        self.watch.call_user(|| {
            self.watch.limits().report_solution(values);
            ControlFlow::Continue(())
        });
    }

    fn note_bound(&self, bound: f64) {
        let mut best = self.best();
        best.bound = self.is_whole.then_some(bound);
        let (cost, bound) = (best.cost.unwrap_or(f64::INFINITY), best.bound.unwrap_or(f64::NEG_INFINITY));
        drop(best);
        self.watch.report(cost, bound);
    }
}

pub(super) unsafe extern "C" fn on_event(
    event: c_int,
    message: *const c_char,
    state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the pointer that the run registered. HiGHS passes a C string with a log event, and an array
    // of the stated size with a solution; the other pointers are checked for null.
    unsafe {
        let listener = &*listener.cast::<Listener>();
        if event == kHighsCallbackLogging {
            let _ = std::io::stderr().write_all(CStr::from_ptr(message).to_bytes());
        } else if let (Some(state), Some(reply)) = (state.as_ref(), reply.as_mut()) {
            if event == kHighsCallbackMipImprovingSolution {
                if !state.mip_solution.is_null() && state.mip_solution_size as usize == listener.costs.len() {
                    listener.note_solution(std::slice::from_raw_parts(state.mip_solution, listener.costs.len()));
                }
                return;
            }
            if event == kHighsCallbackMipInterrupt {
                listener.note_bound(state.mip_dual_bound);
            }
            reply.user_interrupt = listener.watch.should_stop().into();
        }
    }
}
