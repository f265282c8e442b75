//! A model held by HiGHS. Every unsafe call passes its live object, and arrays of the lengths that the C API asks for.

use std::ffi::{CString, c_void};
use std::ptr::null;

use highs_sys::*;
use uc_model::backend::{Changes, Problem};
use uc_model::{Error, Result};

/// HiGHS reads a cost or limit this large as infinite.
const LARGEST: f64 = 1e20;

pub(super) struct Session {
    pub model: highs::Model,
}

// SAFETY: the object is reached only through `&mut self` or by value, and is tied to no thread between calls.
unsafe impl Send for Session {}
// SAFETY: nothing here reads the model through `&Session`.
unsafe impl Sync for Session {}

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
    pub fn new() -> Result<Self> {
        let model = highs::Model::try_new(highs::ColProblem::new());
        Ok(Self { model: model.map_err(|_| Error::Solver("HiGHS could not start".to_owned()))? })
    }

    pub fn pointer(&mut self) -> *mut c_void {
        self.model.as_mut_ptr()
    }

    pub fn reset_options(&mut self) -> Result<()> {
        // SAFETY: see the module's note.
        let status = unsafe { Highs_resetOptions(self.pointer()) };
        // Almost any other call would first print a banner. A verbose log goes through the callback.
        self.model.make_quiet();
        check(status, "reset its options")
    }

    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        let unknown = || Error::Argument(format!("HiGHS has no option `{name}`"));
        let invalid = || Error::Argument(format!("HiGHS does not accept `{value}` for its option `{name}`"));
        let c_name = CString::new(name).map_err(|_| unknown())?;
        let c_value = CString::new(value).map_err(|_| invalid())?;
        let mut kind = 0;
        // SAFETY: the string ends in a NUL and outlives the call.
        if unsafe { Highs_getOptionType(self.pointer(), c_name.as_ptr(), &mut kind) } == STATUS_ERROR {
            return Err(unknown());
        }
        // HiGHS itself would read "soon" as 0.
        if kind == kHighsOptionTypeDouble && value.parse::<f64>().map_or(true, f64::is_nan) {
            return Err(invalid());
        }
        self.model.try_set_option(name, c_value.as_c_str()).map_err(|_| invalid())
    }

    /// The crate loads a problem only before any option can be set, and with no offset.
    pub fn load(&mut self, problem: Problem<'_>) -> Result<()> {
        let columns = 0..problem.column_count();
        let rows = problem.sparse_rows(0..problem.row_count())?;
        let (costs, integrality) = (costs(problem, columns.clone())?, integrality(problem, columns));
        // SAFETY: see the module's note.
        check_terms(unsafe {
            Highs_passMip(
                self.pointer(),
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
            check_terms(unsafe {
                Highs_addCols(self.pointer(), count, zeros, zeros, zeros, 0, null(), null(), null())
            })?;
        }
        self.update_columns(problem, changes.columns.iter().copied().chain(new_columns))?;

        let set: Vec<HighsInt> = changes.rows.iter().map(|&row| row as HighsInt).collect();
        let (lower, upper): (Vec<f64>, Vec<f64>) = changes.rows.iter().map(|&row| problem.row_bounds(row)).unzip();
        let added = problem.sparse_rows(changes.old_rows..problem.row_count())?;
        // SAFETY: see the module's note.
        unsafe {
            if !set.is_empty() {
                let count = set.len() as HighsInt;
                check_terms(Highs_changeRowsBoundsBySet(
                    self.pointer(),
                    count,
                    set.as_ptr(),
                    lower.as_ptr(),
                    upper.as_ptr(),
                ))?;
            }
            for &(row, column, value) in &changes.coefficients {
                check_terms(Highs_changeCoeff(self.pointer(), row as HighsInt, column as HighsInt, value))?;
            }
            check_terms(Highs_addRows(
                self.pointer(),
                added.lower.len() as HighsInt,
                added.lower.as_ptr(),
                added.upper.as_ptr(),
                added.columns.len() as HighsInt,
                added.starts.as_ptr(),
                added.columns.as_ptr(),
                added.coefficients.as_ptr(),
            ))?;
            check_terms(Highs_changeObjectiveOffset(self.pointer(), problem.offset()))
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
            check_terms(Highs_changeColsBoundsBySet(self.pointer(), count, set, lower.as_ptr(), upper.as_ptr()))?;
            check_terms(Highs_changeColsCostBySet(self.pointer(), count, set, costs.as_ptr()))?;
            check_terms(Highs_changeColsIntegralityBySet(self.pointer(), count, set, integrality.as_ptr()))
        }
    }

    /// Holds each of these columns, in rising order, at its value.
    pub fn fix(&mut self, values: &[(usize, f64)]) -> Result<()> {
        let (set, values): (Vec<HighsInt>, Vec<f64>) =
            values.iter().map(|&(column, value)| (column as HighsInt, value.round())).unzip();
        let (count, values) = (set.len() as HighsInt, values.as_ptr());
        // SAFETY: see the module's note.
        check_terms(unsafe { Highs_changeColsBoundsBySet(self.pointer(), count, set.as_ptr(), values, values) })
    }

    /// Every integer column must be whole. If the point is not feasible, HiGHS solves for the other columns.
    pub fn set_start(&mut self, values: &[f64]) -> Result<()> {
        let refused = |_| Error::Solver("HiGHS could not take the start".to_owned());
        self.model.try_set_solution(Some(values), None, None, None).map_err(refused)
    }
}
