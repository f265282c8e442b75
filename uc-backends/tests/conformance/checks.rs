//! A solver's word is checked: its points, its bounds and its "infeasible".

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use uc_model::{Kind, Model, Termination, constraint, objective, variable};

use crate::problems::{brute_force, knapsack};
use crate::{assert_near, assert_optimum, exact, for_each_solver, solve};

#[test]
fn a_row_of_tiny_coefficients_holds() {
    for_each_solver(|solver| {
        for kind in [Kind::Continuous, Kind::Integer] {
            let mut model = Model::new();
            let x = variable!(model, 0 <= x[i in 0..2] <= 1e6, kind = kind);
            let row = constraint!(model, 1e-9 * x[0] + 1e-9 * x[1] <= 1e-4);
            objective!(model, Max, 0.001 * x[0] + 0.001 * x[1]);
            assert_near(solve(solver, &mut model).objective.unwrap(), 100.0);
            assert_near(model.value(x[0]).unwrap() + model.value(x[1]).unwrap(), 1e5);
            if kind == Kind::Continuous {
                assert_near(model.dual(row).unwrap(), 1e6);
            }
        }
    });
}

#[test]
fn a_tiny_coefficient_beside_an_ordinary_one_is_kept_across_edits() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 0 <= x <= 1, cost = -1);
        let y = variable!(model, y == 0);
        let row = constraint!(model, x <= 1);
        assert_optimum(solver, &mut model, -1.0);
        model.set_coefficient(row, y, 1e-10);
        model.set_bounds(y, 1e9, 1e9);
        assert_optimum(solver, &mut model, -0.9);
        model.set_bounds(y, 0, 0);
        assert_optimum(solver, &mut model, -1.0);
    });
}

#[test]
fn coefficients_too_far_apart_are_refused_by_name() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let (x, grains) = (variable!(model, 0 <= x <= 1), variable!(model, 0 <= grains <= 1e15));
        constraint!(model, mass, 1e8 * x + 1e-14 * grains <= 1);
        let message = solver.solve(&mut model, &exact()).unwrap_err().to_string();
        assert!(message.starts_with("row mass has the coefficient 1e-14 on grains"), "{message}");
    });
}

#[test]
fn what_rounding_leaves_of_a_cancelled_term_is_no_error() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let (x, y) = (variable!(model, x >= 0, cost = -1), variable!(model, y >= 0));
        constraint!(model, 1e4 * x + (0.1 + 0.2 - 0.3) * y <= 2e4);
        assert_optimum(solver, &mut model, -2.0);
    });
}

#[test]
fn a_big_m_lets_nothing_through_a_binary_that_is_off() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let open = variable!(model, open[i in 0..2], Bin, cost = [1000, 1500][i as usize]);
        let flow = variable!(model, flow[i in 0..2] >= 0, cost = 1);
        constraint!(model, [i in 0..2], flow[i] <= 1e8 * open[i]);
        constraint!(model, flow[0] + flow[1] >= 5);
        // CBC cannot tell 5e-8 from 0 at any setting, so it may only give up.
        let report = solve(solver, &mut model);
        if solver.name() != "cbc" || report.termination != Termination::NumericalTrouble {
            assert_optimum(solver, &mut model, 1005.0);
        }
        assert!(report.objective.is_none_or(|cost| cost >= 1005.0 - 1e-6), "{report:?}");
    });
}

/// A store that keeps a millionth of its level, so each step stands alone. HiGHS's presolve calls this infeasible.
#[test]
fn infeasible_is_confirmed() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let level = variable!(model, 0 <= level[t in 0..168] <= 50);
        let charge = variable!(model, 0 <= charge[t in 0..168] <= 20, cost = if t < 84 { -5 } else { 40 });
        constraint!(model, [t in 0..168], level[t] == 1e-6 * if t > 0 { level[t - 1] } + 0.9 * charge[t]);
        assert_optimum(solver, &mut model, -5.0 * 20.0 * 84.0);
        constraint!(model, level[100] >= 19);
        assert_eq!(solve(solver, &mut model).termination, Termination::Infeasible);
    });
}

#[test]
fn infeasibility_that_only_presolve_proves_still_ends() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 0 <= x[i in 0..2] <= 1000, Int);
        constraint!(model, 2 * x[0] - 2 * x[1] == 1);
        assert_eq!(solve(solver, &mut model).termination, Termination::Infeasible);
    });
}

#[test]
fn a_partial_start_leaves_no_bound_of_its_own_restricted_problem() {
    for_each_solver(|solver| {
        for seed in 0..20 {
            let (mut model, x) = knapsack(seed);
            let optimum = brute_force(&model).unwrap();
            (0..4).for_each(|i| model.set_start(x[i], 0));
            let bounds = Arc::new(Mutex::new(Vec::new()));
            let seen = bounds.clone();
            let options = exact().raw("presolve", "off").monitor(move |progress| {
                seen.lock().unwrap().extend(progress.bound);
                ControlFlow::Continue(())
            });
            assert_near(solver.solve(&mut model, &options).unwrap().objective.unwrap(), optimum);
            assert!(bounds.lock().unwrap().iter().all(|&bound| bound >= optimum - 1e-6), "{bounds:?}, {optimum}");
        }
    });
}

#[test]
#[cfg(feature = "highs")]
fn highs_loads_a_model_under_its_raw_thresholds() {
    let mut model = Model::new();
    let x = variable!(model, 0 <= x <= 1e17, cost = -1);
    constraint!(model, x >= 1);
    let mut solver = uc_backends::highs();
    assert_eq!(solve(&mut solver, &mut model).objective, Some(-1e17));
    let report = solver.solve(&mut model, &exact().raw("infinite_bound", 1e16)).unwrap();
    assert_eq!(report.termination, Termination::Unbounded);
}
