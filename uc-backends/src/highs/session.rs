//! One `Highs` object. Every call passes that live object and arrays of the lengths that the C API asks for.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use highs_sys::*;
use uc_model::backend::{Answer, Changes, Limits, Problem};
use uc_model::{Error, Result, Termination};

use crate::watch::Watch;

const FEASIBLE: HighsInt = 2;
/// HiGHS reads a cost or limit this large as infinite.
const LARGEST: f64 = 1e20;

pub(super) struct Session(*mut c_void);

// SAFETY: the object is reached only through `&mut self`, and is tied to no thread between calls.
unsafe impl Send for Session {}
// SAFETY: `&Session` offers no method.
unsafe impl Sync for Session {}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: the object came from `Highs_create`, and is destroyed once.
        unsafe { Highs_destroy(self.0) }
    }
}

fn check(status: HighsInt, action: &str) -> Result<()> {
    if status == STATUS_ERROR {
        return Err(Error::Solver(format!("HiGHS could not {action}")));
    }
    Ok(())
}

fn check_terms(status: HighsInt) -> Result<()> {
    check(status, "take the model; a coefficient may be above 1e15 in size, or a limit above 1e20")
}

fn costs(problem: Problem<'_>, columns: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
    let costs: Vec<f64> = columns.map(|column| problem.cost(column)).collect();
    check(
        if costs.iter().all(|cost| cost.abs() < LARGEST) { STATUS_OK } else { STATUS_ERROR },
        "take a cost above 1e20",
    )?;
    Ok(costs)
}

fn integrality(problem: Problem<'_>, columns: impl Iterator<Item = usize>) -> Vec<HighsInt> {
    columns.map(|column| problem.kinds()[column].is_integer().into()).collect()
}

impl Session {
    pub fn new() -> Self {
        // SAFETY: no precondition.
        let mut session = Self(unsafe { Highs_create() });
        session.silence();
        session
    }

    /// Almost any other call would first print a banner. A verbose log goes through the callback.
    fn silence(&mut self) {
        for option in [c"output_flag", c"log_to_console"] {
            // SAFETY: see the module's note.
            unsafe { Highs_setBoolOptionValue(self.0, option.as_ptr(), 0) };
        }
    }

    pub fn reset_options(&mut self) -> Result<()> {
        // SAFETY: see the module's note.
        let status = unsafe { Highs_resetOptions(self.0) };
        self.silence();
        check(status, "reset its options")
    }

    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        let unknown = || Error::Argument(format!("HiGHS has no option `{name}`"));
        let invalid = || Error::Argument(format!("HiGHS does not accept `{value}` for its option `{name}`"));
        let c_name = CString::new(name).map_err(|_| unknown())?;
        let c_value = CString::new(value).map_err(|_| invalid())?;
        let mut kind = 0;
        // SAFETY: both strings end in a NUL and outlive the calls.
        unsafe {
            if Highs_getOptionType(self.0, c_name.as_ptr(), &mut kind) == STATUS_ERROR {
                return Err(unknown());
            }
            // HiGHS itself would read "soon" as 0.
            if kind == kHighsOptionTypeDouble && value.parse::<f64>().map_or(true, f64::is_nan)
                || Highs_setStringOptionValue(self.0, c_name.as_ptr(), c_value.as_ptr()) == STATUS_ERROR
            {
                return Err(invalid());
            }
        }
        Ok(())
    }

    pub fn load(&mut self, problem: Problem<'_>) -> Result<()> {
        let columns = 0..problem.column_count();
        let rows = problem.sparse_rows(0..problem.row_count())?;
        let (costs, integrality) = (costs(problem, columns.clone())?, integrality(problem, columns));
        // SAFETY: see the module's note.
        check_terms(unsafe {
            Highs_passMip(
                self.0,
                costs.len() as HighsInt,
                rows.lower.len() as HighsInt,
                rows.columns.len() as HighsInt,
                MATRIX_FORMAT_ROW_WISE,
                OBJECTIVE_SENSE_MINIMIZE,
                problem.offset(),
                costs.as_ptr(),
                problem.lower().as_ptr(),
                problem.upper().as_ptr(),
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                rows.starts.as_ptr(),
                rows.columns.as_ptr(),
                rows.coefficients.as_ptr(),
                integrality.as_ptr(),
            )
        })
    }

    pub fn update(&mut self, problem: Problem<'_>, changes: &Changes) -> Result<()> {
        let new_columns = changes.old_columns..problem.column_count();
        if !new_columns.is_empty() {
            let (count, zeros) = (new_columns.len() as HighsInt, vec![0.0; new_columns.len()]);
            let zeros = zeros.as_ptr();
            // SAFETY: see the module's note; with no terms, the matrix is not read.
            check_terms(unsafe { Highs_addCols(self.0, count, zeros, zeros, zeros, 0, null(), null(), null()) })?;
        }
        self.update_columns(problem, changes.columns.iter().copied().chain(new_columns))?;

        let set: Vec<HighsInt> = changes.rows.iter().map(|&row| row as HighsInt).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) = changes.rows.iter().map(|&row| problem.row_bounds(row)).unzip();
        let added = problem.sparse_rows(changes.old_rows..problem.row_count())?;
        // SAFETY: see the module's note.
        unsafe {
            if !set.is_empty() {
                let count = set.len() as HighsInt;
                check_terms(Highs_changeRowsBoundsBySet(self.0, count, set.as_ptr(), lower.as_ptr(), upper.as_ptr()))?;
            }
            for &(row, column, value) in &changes.coefficients {
                check_terms(Highs_changeCoeff(self.0, row as HighsInt, column as HighsInt, value))?;
            }
            check_terms(Highs_addRows(
                self.0,
                added.lower.len() as HighsInt,
                added.lower.as_ptr(),
                added.upper.as_ptr(),
                added.columns.len() as HighsInt,
                added.starts.as_ptr(),
                added.columns.as_ptr(),
                added.coefficients.as_ptr(),
            ))?;
            check_terms(Highs_changeObjectiveOffset(self.0, problem.offset()))
        }
    }

    fn update_columns(&mut self, problem: Problem<'_>, columns: impl Iterator<Item = usize> + Clone) -> Result<()> {
        let set: Vec<HighsInt> = columns.clone().map(|column| column as HighsInt).collect();
        if set.is_empty() {
            return Ok(());
        }
        let bounds = columns.clone().map(|column| (problem.lower()[column], problem.upper()[column]));
        let (lower, upper): (Vec<f64>, Vec<f64>) = bounds.unzip();
        let (costs, integrality) = (costs(problem, columns.clone())?, integrality(problem, columns));
        let (count, set) = (set.len() as HighsInt, set.as_ptr());
        // SAFETY: see the module's note.
        unsafe {
            check_terms(Highs_changeColsBoundsBySet(self.0, count, set, lower.as_ptr(), upper.as_ptr()))?;
            check_terms(Highs_changeColsCostBySet(self.0, count, set, costs.as_ptr()))?;
            check_terms(Highs_changeColsIntegralityBySet(self.0, count, set, integrality.as_ptr()))
        }
    }

    pub fn set_start(&mut self, problem: Problem<'_>) -> Result<()> {
        let (columns, values): (Vec<HighsInt>, Vec<f64>) =
            problem.starts().map(|(column, value)| (column as HighsInt, value)).unzip();
        // SAFETY: see the module's note; a whole start has one value per column.
        let status = unsafe {
            match columns.len() {
                0 => STATUS_OK,
                all if all == problem.column_count() => {
                    Highs_setSolution(self.0, values.as_ptr(), null(), null(), null())
                }
                some => Highs_setSparseSolution(self.0, some as HighsInt, columns.as_ptr(), values.as_ptr()),
            }
        };
        check(status, "take the start")
    }

    /// Drops the basis and the start.
    pub fn forget(&mut self) -> Result<()> {
        // SAFETY: see the module's note.
        check(unsafe { Highs_clearSolver(self.0) }, "clear its state")
    }

    pub fn run(&mut self, problem: Problem<'_>, watch: &Watch<'_>, limits: Limits<'_>) -> Termination {
        self.match_scheduler();
        let events = [
            kHighsCallbackSimplexInterrupt,
            kHighsCallbackIpmInterrupt,
            kHighsCallbackMipInterrupt,
            kHighsCallbackMipImprovingSolution,
        ];
        let listener = Listener { problem, watch, best_cost: Mutex::new(f64::INFINITY) };
        // SAFETY: `listener` outlives the run, and the callback is removed before this returns.
        let status = unsafe {
            Highs_setCallback(self.0, Some(on_event), std::ptr::from_ref(&listener).cast_mut().cast());
            for event in events.into_iter().chain(limits.is_verbose().then_some(kHighsCallbackLogging)) {
                Highs_startCallback(self.0, event);
            }
            // A linear program's time limit would otherwise count every earlier run.
            Highs_zeroAllClocks(self.0);
            Highs_run(self.0);
            Highs_setCallback(self.0, None, null_mut());
            Highs_getModelStatus(self.0)
        };
        termination(status)
    }

    /// HiGHS fixes a calling thread's pool at its first run, and then refuses another size.
    fn match_scheduler(&mut self) {
        thread_local!(static POOL_SIZE: Cell<HighsInt> = const { Cell::new(-1) });
        let mut threads = 0;
        // SAFETY: see the module's note; no run is in progress on this thread.
        unsafe {
            Highs_getIntOptionValue(self.0, c"threads".as_ptr(), &mut threads);
            if POOL_SIZE.replace(threads) != threads {
                Highs_resetThreadScheduler(1);
            }
        }
    }

    pub fn answer(&mut self, termination: Termination, problem: Problem<'_>) -> Result<Answer> {
        let mut answer = Answer::new(termination);
        answer.iterations = self.count(c"simplex_iteration_count").max(0) as u64;
        if matches!(termination, Termination::Infeasible | Termination::Unbounded | Termination::InfeasibleOrUnbounded)
        {
            return Ok(answer);
        }
        let mut bound = f64::NAN;
        // SAFETY: see the module's note.
        let status = unsafe { Highs_getDoubleInfoValue(self.0, c"mip_dual_bound".as_ptr(), &mut bound) };
        let is_searched = problem.has_integers() && termination != Termination::NumericalTrouble;
        answer.bound = (status == STATUS_OK && is_searched).then_some(bound);
        // With no solution, HiGHS still hands out zeros.
        if self.count(c"primal_solution_status") == FEASIBLE {
            let mut values = vec![0.0; problem.column_count()];
            let (mut duals, mut reduced_costs) = (vec![0.0; problem.row_count()], values.clone());
            // SAFETY: see the module's note.
            let status = unsafe {
                Highs_getSolution(
                    self.0,
                    values.as_mut_ptr(),
                    reduced_costs.as_mut_ptr(),
                    null_mut(),
                    duals.as_mut_ptr(),
                )
            };
            check(status, "return its solution")?;
            let has_duals = termination == Termination::Optimal && !problem.has_integers();
            (answer.values, answer.duals) = (Some(values), has_duals.then_some((duals, reduced_costs)));
        } else if termination == Termination::Optimal {
            answer.termination = Termination::NumericalTrouble;
        }
        Ok(answer)
    }

    fn count(&mut self, name: &CStr) -> HighsInt {
        let mut value = 0;
        // SAFETY: see the module's note.
        let status = unsafe { Highs_getIntInfoValue(self.0, name.as_ptr(), &mut value) };
        if status == STATUS_OK { value } else { 0 }
    }
}

#[allow(non_upper_case_globals)]
fn termination(status: HighsInt) -> Termination {
    match status {
        kHighsModelStatusOptimal => Termination::Optimal,
        kHighsModelStatusInfeasible => Termination::Infeasible,
        kHighsModelStatusUnbounded => Termination::Unbounded,
        kHighsModelStatusUnboundedOrInfeasible => Termination::InfeasibleOrUnbounded,
        kHighsModelStatusTimeLimit => Termination::TimeLimit,
        kHighsModelStatusObjectiveBound
        | kHighsModelStatusObjectiveTarget
        | kHighsModelStatusIterationLimit
        | kHighsModelStatusSolutionLimit => Termination::WorkLimit,
        kHighsModelStatusInterrupt | kHighsModelStatusHighsInterrupt => Termination::Interrupted,
        kHighsModelStatusMemoryLimit => Termination::MemoryLimit,
        _ => Termination::NumericalTrouble,
    }
}

struct Listener<'a> {
    problem: Problem<'a>,
    watch: &'a Watch<'a>,
    /// Worked out from the solution itself: after a start, the cost that HiGHS states may be another point's.
    best_cost: Mutex<f64>,
}

unsafe extern "C" fn on_event(
    event: c_int,
    message: *const c_char,
    state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the pointer given in `run`. HiGHS passes a C string with a log event, and an array of the
    // stated size with a solution; the other pointers are checked for null.
    unsafe {
        let Listener { problem, watch, best_cost } = &*listener.cast::<Listener<'_>>();
        let best_cost = || best_cost.lock().unwrap_or_else(PoisonError::into_inner);
        if event == kHighsCallbackLogging {
            let _ = std::io::Write::write_all(&mut std::io::stderr(), CStr::from_ptr(message).to_bytes());
        } else if let (Some(state), Some(reply)) = (state.as_ref(), reply.as_mut()) {
            if event == kHighsCallbackMipImprovingSolution {
                if !state.mip_solution.is_null() && state.mip_solution_size as usize == problem.column_count() {
                    *best_cost() =
                        problem.objective_at(std::slice::from_raw_parts(state.mip_solution, problem.column_count()));
                }
                return;
            }
            if event == kHighsCallbackMipInterrupt {
                let cost = *best_cost();
                watch.report(cost, state.mip_dual_bound);
            }
            reply.user_interrupt = watch.should_stop().into();
        }
    }
}
