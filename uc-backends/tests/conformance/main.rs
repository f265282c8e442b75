//! The solver contract. Every test runs on every solver in the build.

mod checks;
#[cfg(feature = "cbc")]
mod coin_cbc_peer;
mod conflicts;
mod duals;
mod edits;
mod files;
mod limits;
mod outcomes;
mod problems;
mod starts;

use uc_model::{Model, SolveOptions, SolveReport, Solver, Termination};

fn for_each_solver(test: impl Fn(&mut Solver)) {
    let solvers = uc_backends::solvers();
    assert!(!solvers.is_empty(), "enable the feature `highs` or `cbc`");
    for mut solver in solvers {
        eprintln!("on {}", solver.name());
        test(&mut solver);
    }
}

fn exact() -> SolveOptions {
    SolveOptions::default().gap(0.0)
}

fn solve(solver: &mut Solver, model: &mut Model) -> SolveReport {
    solver.solve(model, &exact()).unwrap()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-6 * expected.abs().max(1.0), "{actual} is not {expected}");
}

#[track_caller]
fn assert_optimum(solver: &mut Solver, model: &mut Model, expected: f64) {
    let report = solve(solver, model);
    assert_eq!(report.termination, Termination::Optimal);
    assert_near(report.objective.unwrap(), expected);
    assert_near(report.bound.unwrap(), expected);
    assert_feasible(model);
}

#[track_caller]
fn assert_feasible(model: &Model) {
    let broken = model.feasibility_report(|var| model.value(var).unwrap(), 1e-5);
    assert!(broken.is_empty(), "{broken:?}");
}
