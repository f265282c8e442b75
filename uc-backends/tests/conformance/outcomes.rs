use uc_model::{Kind, Model, Termination, constraint, objective, variable};

use crate::problems::{brute_force, knapsack};
use crate::{assert_near, assert_optimum, exact, for_each_solver, solve};

const KINDS: [Kind; 2] = [Kind::Continuous, Kind::Integer];

#[test]
fn optima_match_brute_force() {
    for_each_solver(|solver| {
        for seed in 0..20 {
            let (mut model, _) = knapsack(seed);
            let expected = brute_force(&model).unwrap();
            assert_optimum(solver, &mut model, expected);
            assert_near(solver.solve(&mut model, &exact().lean(true)).unwrap().objective.unwrap(), expected);
        }
    });
}

#[test]
fn a_linear_program_has_its_own_optimum_as_bound() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 0 <= x <= 10);
        constraint!(model, 2 * x >= 3);
        objective!(model, Min, 4 * x - 100);
        assert_optimum(solver, &mut model, -94.0);
        assert_eq!(solve(solver, &mut model).gap(), Some(0.0));
    });
}

#[test]
fn an_infeasible_model_has_no_values() {
    for_each_solver(|solver| {
        for kind in KINDS {
            let mut model = Model::new();
            let x = variable!(model, 0 <= x[i in 0..2] <= 1, kind = kind);
            constraint!(model, x[0] + x[1] >= 3);
            let report = solve(solver, &mut model);
            assert_eq!((report.termination, report.objective, report.bound), (Termination::Infeasible, None, None));
            let message = model.value(x[1]).unwrap_err().to_string();
            assert_eq!(message, "cannot read the value of x[1]: the solve ended with no solution (infeasible)");
        }
    });
}

#[test]
fn integrality_alone_can_make_a_model_infeasible() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 0 <= x[i in 0..2] <= 5, Int);
        constraint!(model, 2 * x[0] + 2 * x[1] == 3);
        assert_eq!(solve(solver, &mut model).termination, Termination::Infeasible);
    });
}

#[test]
fn an_unbounded_model_is_never_called_infeasible() {
    for_each_solver(|solver| {
        for kind in KINDS {
            let mut model = Model::new();
            let x = variable!(model, x[i in 0..2] >= 0, kind = kind);
            constraint!(model, x[0] - x[1] <= 1);
            objective!(model, Max, x[0] + x[1]);
            let report = solve(solver, &mut model);
            assert_eq!(report.termination, Termination::Unbounded);
            assert_eq!((report.objective, report.bound), (None, None));
        }
    });
}

#[test]
fn empty_models_and_empty_rows_are_settled() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        objective!(model, Min, 5);
        assert_optimum(solver, &mut model, 5.0);
        for kind in KINDS {
            let mut model = Model::new();
            let x = variable!(model, 1 <= x <= 2, kind = kind, cost = 3);
            assert_optimum(solver, &mut model, 3.0);
            constraint!(model, x - x <= 1);
            assert_optimum(solver, &mut model, 3.0);
            constraint!(model, 0 * x >= 1);
            assert_eq!(solve(solver, &mut model).termination, Termination::Infeasible);
        }
    });
}

#[test]
fn crossed_limits_are_infeasible() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 2 <= x <= 1);
        assert_eq!(solve(solver, &mut model).termination, Termination::Infeasible);
        model.set_bounds(x, 0, 9);
        constraint!(model, 5 <= x <= 4);
        assert_eq!(solve(solver, &mut model).termination, Termination::Infeasible);
    });
}

#[test]
fn a_variable_may_repeat_in_a_row() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, x >= 0, cost = 1);
        constraint!(model, x + 2 * x + sum(x for _ in 0..20) >= 46);
        assert_optimum(solver, &mut model, 2.0);
    });
}

#[test]
fn a_nan_never_reaches_the_solver() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, x >= 0);
        constraint!(model, cap, f64::NAN * x <= 1);
        let message = solver.solve(&mut model, &exact()).unwrap_err().to_string();
        assert!(message.starts_with("row cap has the coefficient NaN on x"), "{message}");
    });
}

#[test]
fn a_number_too_large_for_the_solver_is_an_error() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 1 <= x <= 2, cost = 1e30);
        constraint!(model, x <= 5);
        assert!(solver.solve(&mut model, &exact()).unwrap_err().to_string().contains("above 1e20"));
    });
}

#[test]
fn indicator_rows_hold_only_when_switched_on() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let (x, z) = (variable!(model, 0 <= x <= 10), variable!(model, z, Bin));
        constraint!(model, z => x <= 2);
        constraint!(model, !z => 6 <= x <= 7);
        objective!(model, Max, x + 4 * z);
        assert_optimum(solver, &mut model, 7.0);
        objective!(model, Min, x + 9 * z);
        assert_optimum(solver, &mut model, 6.0);
        // The big-M must follow the wider bound, or -20 would be cut off.
        model.set_lower_bound(x, -20);
        assert_optimum(solver, &mut model, -11.0);
        assert_near(model.value(z).unwrap(), 1.0);
    });
}

#[test]
fn solves_may_overlap_across_threads() {
    for_each_solver(|solver| {
        std::thread::scope(|scope| {
            for seed in 0..6 {
                let mut solver = solver.clone();
                scope.spawn(move || {
                    let (mut model, _) = knapsack(seed);
                    let expected = brute_force(&model).unwrap();
                    (0..3).for_each(|_| assert_optimum(&mut solver, &mut model, expected));
                });
            }
        });
    });
}

/// Runs itself again as a child process, to see everything that reaches standard output.
#[test]
fn solvers_keep_off_standard_output() {
    if std::env::var_os("UC_TEST_CHILD").is_some() {
        println!("<<<");
        for_each_solver(|solver| {
            for verbose in [false, true] {
                let (mut model, x) = knapsack(1);
                model.set_start(x[0], 1);
                solver.solve(&mut model, &exact().verbose(verbose)).unwrap();
                let _ = model.relax_integrality();
                solver.solve(&mut model, &exact().verbose(verbose)).unwrap();
            }
        });
        return println!(">>>");
    }
    let child = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "outcomes::solvers_keep_off_standard_output", "--nocapture"])
        .env("UC_TEST_CHILD", "1")
        .output()
        .unwrap();
    let (output, log) = (String::from_utf8_lossy(&child.stdout), String::from_utf8_lossy(&child.stderr));
    assert!(output.contains("<<<\n>>>") && !output.contains("bjective"), "{output}");
    assert!(log.contains("bjective"), "the verbose log is missing: {log}");
}
