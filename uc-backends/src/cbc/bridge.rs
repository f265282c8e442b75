//! The Rust side of `bridge.cpp`. Every call passes a live problem and arrays with one entry per column or row.

use std::ffi::{CStr, CString, c_char, c_int, c_void};

use uc_model::backend::{Changes, Problem};
use uc_model::{Error, Result, Termination};

use crate::watch::Watch;

/// Clp aborts the process on a cost from 1e25 up, and misjudges terms long before.
const LARGEST: f64 = 1e20;

#[repr(C)]
struct Rows {
    count: c_int,
    lower: *const f64,
    upper: *const f64,
    starts: *const c_int,
    columns: *const c_int,
    coefficients: *const f64,
}

#[repr(C)]
struct Observer {
    watch: *const c_void,
    should_stop: unsafe extern "C" fn(*const c_void) -> bool,
    report: unsafe extern "C" fn(*const c_void, f64, f64),
}

#[repr(C)]
#[derive(Default)]
pub(super) struct Outcome {
    status: c_int,
    pub has_solution: bool,
    pub is_tainted: bool,
    pub bound: f64,
    pub iterations: i64,
}

unsafe extern "C" {
    safe fn uc_clp_new() -> *mut c_void;
    fn uc_clp_delete(lp: *mut c_void);
    fn uc_clp_grow(lp: *mut c_void, columns: c_int, rows: &Rows) -> c_int;
    fn uc_clp_set_column(lp: *mut c_void, column: c_int, lower: f64, upper: f64, cost: f64);
    fn uc_clp_set_row(lp: *mut c_void, row: c_int, lower: f64, upper: f64);
    fn uc_clp_set_offset(lp: *mut c_void, offset: f64);
    fn uc_clp_set_option(lp: *mut c_void, name: *const c_char, value: f64) -> bool;
    fn uc_clp_solve(
        lp: *mut c_void,
        skips_presolve: bool,
        verbose: bool,
        observer: Observer,
        outcome: &mut Outcome,
        values: *mut f64,
        duals: *mut f64,
        reduced_costs: *mut f64,
    );
    fn uc_cbc_check_option(name: *const c_char, value: *const c_char) -> c_int;
    fn uc_cbc_solve(
        lp: *mut c_void,
        is_integer: *const bool,
        start: *const f64,
        argument_count: c_int,
        arguments: *const *const c_char,
        verbose: bool,
        observer: Observer,
        outcome: &mut Outcome,
        values: *mut f64,
    );
}

impl Outcome {
    pub fn termination(&self) -> Termination {
        match self.status {
            0 => Termination::Optimal,
            1 => Termination::Infeasible,
            2 => Termination::Unbounded,
            3 => Termination::WorkLimit,
            4 => Termination::TimeLimit,
            6 => Termination::MemoryLimit,
            _ => Termination::NumericalTrouble,
        }
    }
}

impl Observer {
    fn of(watch: &Watch) -> Self {
        unsafe extern "C" fn should_stop(watch: *const c_void) -> bool {
            // SAFETY: the bridge passes back the pointer it was given, during the call that borrows the watch.
            unsafe { &*watch.cast::<Watch>() }.should_stop()
        }
        unsafe extern "C" fn report(watch: *const c_void, objective: f64, bound: f64) {
            // SAFETY: as above.
            unsafe { &*watch.cast::<Watch>() }.report(objective, bound);
        }
        Self { watch: std::ptr::from_ref(watch).cast(), should_stop, report }
    }
}

/// The option as the cbc program's arguments, if that program would accept it. It ignores those that it does not.
pub(super) fn checked_option(name: &str, value: &str) -> Result<[CString; 2]> {
    let unknown = || Error::Argument(format!("CBC has no option `{name}`"));
    let invalid = || Error::Argument(format!("CBC does not accept `{value}` for its option `{name}`"));
    let flag = CString::new(format!("-{name}")).map_err(|_| unknown())?;
    let value = CString::new(value).map_err(|_| invalid())?;
    // SAFETY: both strings end in a NUL, and the first is skipped only past its hyphen.
    match unsafe { uc_cbc_check_option(flag.as_ptr().add(1), value.as_ptr()) } {
        0 => Ok([flag, value]),
        1 => Err(unknown()),
        _ => Err(invalid()),
    }
}

/// A problem held by Clp.
pub(super) struct Lp {
    pointer: *mut c_void,
    columns: usize,
    rows: usize,
    has_basis: bool,
}

// SAFETY: the problem is reached only through `&mut self` or by value, and is tied to no thread.
unsafe impl Send for Lp {}
// SAFETY: `&Lp` offers no method.
unsafe impl Sync for Lp {}

impl Drop for Lp {
    fn drop(&mut self) {
        // SAFETY: it came from `uc_clp_new`, and is deleted once.
        unsafe { uc_clp_delete(self.pointer) }
    }
}

impl Lp {
    pub fn new() -> Self {
        Self { pointer: uc_clp_new(), columns: 0, rows: 0, has_basis: false }
    }

    /// Applies the changes, coefficients apart, and adds the columns and rows that are new.
    pub fn update(&mut self, problem: Problem<'_>, changes: &Changes) -> Result<()> {
        assert_eq!((self.columns, self.rows), (changes.old_columns, changes.old_rows), "changes to another problem");
        let added = problem.sparse_rows(self.rows..problem.row_count())?;
        let columns = changes.columns.iter().copied().chain(self.columns..problem.column_count());
        let is_huge = |value: f64| value.abs() >= LARGEST;
        let is_out_of_reach = |(lower, upper): (f64, f64)| lower >= LARGEST || upper <= -LARGEST;
        let bounds = |column: usize| (problem.lower()[column], problem.upper()[column]);
        if added.coefficients.iter().copied().any(is_huge)
            || columns.clone().any(|column| is_huge(problem.cost(column)) || is_out_of_reach(bounds(column)))
            || (0..problem.row_count()).any(|row| is_out_of_reach(problem.row_bounds(row)))
        {
            return Err(Error::Solver("CBC could not take a coefficient, cost or limit above 1e20".to_owned()));
        }
        let rows = Rows {
            count: added.lower.len() as c_int,
            lower: added.lower.as_ptr(),
            upper: added.upper.as_ptr(),
            starts: added.starts.as_ptr(),
            columns: added.columns.as_ptr(),
            coefficients: added.coefficients.as_ptr(),
        };
        (self.columns, self.rows) = (problem.column_count(), problem.row_count());
        // SAFETY: see the module's note; the problem has grown to hold every index used after the first call.
        unsafe {
            if uc_clp_grow(self.pointer, self.columns as c_int, &rows) != 0 {
                return Err(Error::Solver("CBC could not take the model".to_owned()));
            }
            for column in columns {
                let (lower, upper) = bounds(column);
                uc_clp_set_column(self.pointer, column as c_int, lower, upper, problem.cost(column));
            }
            for &row in &changes.rows {
                let (lower, upper) = problem.row_bounds(row);
                uc_clp_set_row(self.pointer, row as c_int, lower, upper);
            }
            uc_clp_set_offset(self.pointer, problem.offset());
        }
        Ok(())
    }

    /// Returns whether Clp has this option.
    pub fn set_option(&mut self, name: &CStr, value: f64) -> bool {
        // SAFETY: see the module's note.
        unsafe { uc_clp_set_option(self.pointer, name.as_ptr(), value) }
    }

    /// Returns the values, the duals and the reduced costs.
    pub fn solve(&mut self, watch: &Watch) -> (Outcome, [Vec<f64>; 3]) {
        let mut outcome = Outcome::default();
        let mut found = [self.columns, self.rows, self.columns].map(|length| vec![0.0; length]);
        let [values, duals, reduced_costs] = found.each_mut().map(|array| array.as_mut_ptr());
        let (verbose, observer) = (watch.limits().is_verbose(), Observer::of(watch));
        // Only a cold start is presolved.
        let skips_presolve = self.has_basis || watch.limits().precautions().skips_presolve;
        // SAFETY: see the module's note.
        unsafe {
            uc_clp_solve(self.pointer, skips_presolve, verbose, observer, &mut outcome, values, duals, reduced_costs)
        };
        self.has_basis = outcome.has_solution;
        (outcome, found)
    }

    /// Runs branch and cut. The caller holds the lock on CBC's global state.
    pub fn search(
        self,
        problem: Problem<'_>,
        arguments: &[CString],
        verbose: bool,
        watch: &Watch,
    ) -> (Outcome, Vec<f64>) {
        assert_eq!(self.columns, problem.column_count(), "another problem was loaded");
        let is_integer: Vec<bool> = problem.kinds().iter().map(|kind| kind.is_integer()).collect();
        let mut start = vec![f64::NAN; self.columns];
        problem.starts().for_each(|(column, value)| start[column] = value);
        let arguments: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let (mut outcome, mut values) = (Outcome::default(), vec![0.0; self.columns]);
        // SAFETY: see the module's note.
        unsafe {
            uc_cbc_solve(
                self.pointer,
                is_integer.as_ptr(),
                start.as_ptr(),
                arguments.len() as c_int,
                arguments.as_ptr(),
                verbose,
                Observer::of(watch),
                &mut outcome,
                values.as_mut_ptr(),
            );
        }
        (outcome, values)
    }
}
