//! One run of a session, and its results.

use std::cell::Cell;
use std::ptr::null_mut;

use highs::{HighsModelStatus, HighsSolutionStatus, SolvedModel};
use highs_sys::*;
use uc_model::Termination;
use uc_model::backend::Answer;

use super::listener::{Listener, on_event};
use super::session::Session;

impl Session {
    /// The session does not outlive a run that HiGHS ends with an error.
    pub fn run(mut self, listener: &Listener) -> (Option<Self>, Answer) {
        self.match_scheduler();
        let events = [
            kHighsCallbackSimplexInterrupt,
            kHighsCallbackIpmInterrupt,
            kHighsCallbackMipInterrupt,
            kHighsCallbackMipImprovingSolution,
        ];
        let log = listener.watch.limits().is_verbose().then_some(kHighsCallbackLogging);
        // SAFETY: the object is live. `listener` outlives the run, after which the callback is removed or the object gone.
        unsafe {
            Highs_setCallback(self.pointer(), Some(on_event), std::ptr::from_ref(listener).cast_mut().cast());
            for event in events.into_iter().chain(log) {
                Highs_startCallback(self.pointer(), event);
            }
            // A linear program's time limit would otherwise count every earlier run.
            Highs_zeroAllClocks(self.pointer());
        }
        let Ok(mut solved) = self.model.try_solve() else {
            return (None, listener.best_so_far(Termination::NumericalTrouble));
        };
        // SAFETY: the object is live. The crate's own `status` panics on those that it does not know.
        let status = unsafe {
            Highs_setCallback(solved.as_mut_ptr(), None, null_mut());
            Highs_getModelStatus(solved.as_ptr())
        };
        let answer = answer(&solved, termination(status), listener.has_integers);
        (Some(Self { model: solved.into() }), answer)
    }

    /// HiGHS fixes a calling thread's pool at its first run, and then refuses another size.
    fn match_scheduler(&mut self) {
        thread_local!(static POOL_SIZE: Cell<HighsInt> = const { Cell::new(-1) });
        let mut threads = 0;
        // SAFETY: the object is live, and no run is in progress on this thread.
        unsafe {
            Highs_getIntOptionValue(self.pointer(), c"threads".as_ptr(), &mut threads);
            if POOL_SIZE.replace(threads) != threads {
                Highs_resetThreadScheduler(1);
            }
        }
    }
}

fn answer(solved: &SolvedModel, termination: Termination, has_integers: bool) -> Answer {
    let mut answer = Answer::new(termination);
    answer.iterations = solved.int_info_value(c"simplex_iteration_count").unwrap_or(0).max(0) as u64;
    if matches!(termination, Termination::Infeasible | Termination::Unbounded | Termination::InfeasibleOrUnbounded) {
        return answer;
    }
    let is_searched = has_integers && termination != Termination::NumericalTrouble;
    answer.bound = solved.double_info_value(c"mip_dual_bound").ok().filter(|_| is_searched);
    // With no solution, HiGHS still hands out zeros.
    if solved.int_info_value(c"primal_solution_status") == Ok(HighsSolutionStatus::Feasible as i64) {
        let solution = solved.get_solution();
        let has_duals = termination == Termination::Optimal && !has_integers;
        answer.values = Some(solution.columns().to_vec());
        answer.duals = has_duals.then(|| (solution.dual_rows().to_vec(), solution.dual_columns().to_vec()));
    } else if termination == Termination::Optimal {
        answer.termination = Termination::NumericalTrouble;
    }
    answer
}

fn termination(status: HighsInt) -> Termination {
    use HighsModelStatus::*;
    match HighsModelStatus::try_from(status) {
        Ok(Optimal) => Termination::Optimal,
        Ok(Infeasible) => Termination::Infeasible,
        Ok(Unbounded) => Termination::Unbounded,
        Ok(UnboundedOrInfeasible) => Termination::InfeasibleOrUnbounded,
        Ok(ReachedTimeLimit) => Termination::TimeLimit,
        Ok(ObjectiveBound | ObjectiveTarget | ReachedIterationLimit | ReachedSolutionLimit) => Termination::WorkLimit,
        Ok(ReachedInterrupt) => Termination::Interrupted,
        Ok(ReachedMemoryLimit) => Termination::MemoryLimit,
        _ if status == kHighsModelStatusHighsInterrupt => Termination::Interrupted,
        _ => Termination::NumericalTrouble,
    }
}
