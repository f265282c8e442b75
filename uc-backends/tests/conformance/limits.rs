use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use uc_model::{Interrupt, Termination, objective};

use crate::problems::{brute_force, covering, knapsack, market_split};
use crate::{assert_feasible, assert_near, exact, for_each_solver, solve};

#[test]
fn a_short_time_limit_never_proves_anything() {
    for_each_solver(|solver| {
        for microseconds in (0..24).map(|step| step * step * 100) {
            let (mut model, _) = market_split(microseconds);
            let report = solver.solve(&mut model, &exact().time_limit(Duration::from_micros(microseconds))).unwrap();
            assert_eq!(report.termination, Termination::TimeLimit);
            // The relaxation splits the market exactly, and no brief search raises its bound.
            assert!(report.bound.is_none_or(|bound| bound < 0.5), "{report:?}");
            if report.objective.is_some() {
                assert_feasible(&model);
            }
        }
    });
}

#[test]
fn a_linear_program_stops_at_its_time_limit() {
    for_each_solver(|solver| {
        let (mut model, _) = covering(20_000);
        let report = solver.solve(&mut model, &exact().time_limit(Duration::from_millis(50))).unwrap();
        assert_eq!((report.termination, report.bound), (Termination::TimeLimit, None));
    });
}

#[test]
fn the_time_limit_counts_this_solve_only() {
    for_each_solver(|solver| {
        let (mut model, x) = covering(20_000);
        let limit = exact().time_limit(Duration::from_secs(3));
        // Spend a whole limit in this session, then make the problem easy.
        let started = Instant::now();
        while started.elapsed() < Duration::from_secs(3) {
            solver.solve(&mut model, &limit).unwrap();
        }
        x.as_slice().iter().for_each(|&var| model.fix(var, 1));
        objective!(model, Min, 0);
        let limit = if solver.name() == "cbc" { exact().time_limit(Duration::from_secs(600)) } else { limit };
        assert_eq!(solver.solve(&mut model, &limit).unwrap().termination, Termination::Optimal);
    });
}

#[test]
fn a_node_limit_keeps_the_solution_and_the_bound() {
    for_each_solver(|solver| {
        let (mut model, _) = market_split(1);
        objective!(model, += 1000);
        let report = solver.solve(&mut model, &exact().node_limit(50)).unwrap();
        assert_eq!(report.termination, Termination::WorkLimit);
        assert_near(report.bound.unwrap(), 1000.0);
        assert!(report.objective.unwrap() > 1000.5);
        assert_feasible(&model);
    });
}

#[test]
fn a_loose_gap_stops_early_with_a_true_bound() {
    for_each_solver(|solver| {
        for constant in [1000.0, -1000.0] {
            let (mut model, _) = market_split(2);
            objective!(model, += constant);
            let report = solver.solve(&mut model, &exact().gap(0.1)).unwrap();
            assert_eq!(report.termination, Termination::Optimal);
            assert_near(report.bound.unwrap(), constant);
            assert!(report.gap().unwrap() > 0.0 && report.gap().unwrap() <= 0.1, "{report:?}");
        }
    });
}

#[test]
fn an_interrupt_keeps_the_incumbent() {
    for_each_solver(|solver| {
        let (mut model, _) = market_split(3);
        let interrupt = Interrupt::new();
        let options = exact().interrupt(interrupt.clone()).monitor(move |progress| {
            if progress.objective.is_some() {
                interrupt.raise();
            }
            ControlFlow::Continue(())
        });
        let report = solver.solve(&mut model, &options).unwrap();
        assert_eq!(report.termination, Termination::Interrupted);
        assert_feasible(&model);
        assert_eq!(solver.solve(&mut model, &options).unwrap().termination, Termination::Interrupted);
    });
}

#[test]
fn the_monitor_sees_the_models_own_objective_and_can_stop() {
    for_each_solver(|solver| {
        let (mut model, _) = market_split(4);
        let misses = model.objective();
        objective!(model, Max, 5000 - misses);
        let options = exact().monitor(|progress| match progress.objective {
            Some(objective) if (4900.0..=5000.0).contains(&objective) => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
        let report = solver.solve(&mut model, &options).unwrap();
        assert_eq!(report.termination, Termination::Interrupted);
        assert!(report.objective.unwrap() >= 4900.0 - 1e-6);
    });
}

#[test]
fn the_thread_count_may_change_between_solves() {
    for_each_solver(|solver| {
        let (mut model, _) = knapsack(7);
        let expected = brute_force(&model).unwrap();
        for threads in [1, 2, 1] {
            assert_near(solver.solve(&mut model, &exact().threads(threads)).unwrap().objective.unwrap(), expected);
        }
    });
}

#[test]
fn raw_options_apply_to_one_solve() {
    for_each_solver(|solver| {
        let (nodes, pivots) = match solver.name() {
            "highs" => ("mip_max_nodes", "simplex_iteration_limit"),
            _ => ("maxNodes", "maxIterations"),
        };
        let report = solver.solve(&mut market_split(1).0, &exact().raw(nodes, 3)).unwrap();
        assert_eq!(report.termination, Termination::WorkLimit);
        let (mut model, _) = covering(300);
        assert_eq!(solver.solve(&mut model, &exact().raw(pivots, 3)).unwrap().termination, Termination::WorkLimit);
        assert_eq!(solve(solver, &mut model).termination, Termination::Optimal);
    });
}

#[test]
fn bad_options_are_refused() {
    for_each_solver(|solver| {
        let seconds = if solver.name() == "highs" { "time_limit" } else { "seconds" };
        for mut model in [knapsack(1).0, covering(10).0] {
            for (options, message) in [
                (exact().raw("no_such_option", 1), "has no option `no_such_option`"),
                (exact().raw(seconds, "soon"), "does not accept `soon`"),
                (exact().gap(-1.0), "the gap is -1"),
                (exact().gap(f64::NAN), "the gap is NaN"),
                (exact().threads(0), "the thread count is 0"),
            ] {
                let error = solver.solve(&mut model, &options).unwrap_err().to_string();
                assert!(error.contains(message), "{error}");
            }
            assert_eq!(solve(solver, &mut model).termination, Termination::Optimal);
        }
    });
}

/// CBC restarts on a smaller model once many variables are fixed, and calls the search complete when that one
/// merely reaches the gap.
#[test]
fn a_search_that_restarts_claims_no_more_than_its_gap() {
    use rand::RngExt;
    for seed in 0..3 {
        let (mut rng, mut model) = (crate::problems::rng(seed), uc_model::Model::new());
        let x = uc_model::variable!(model, x[j in 0..150], Bin, cost = -rng.random_range(50.0..100.0));
        uc_model::constraint!(model, [i in 0..3], sum(rng.random_range(10.0..90.0) * x[j] for j in 0..150) <= 1500);
        for_each_solver(|solver| {
            let reports = [0.001, 0.002, 0.005].map(|gap| {
                (gap, solver.solve(&mut model.clone(), &exact().gap(gap).node_limit(300).lean(true)).unwrap())
            });
            let best = reports.iter().filter_map(|(_, report)| report.objective).fold(0.0, f64::min);
            for (gap, report) in reports {
                assert!(report.bound.unwrap() <= best + 1e-6, "seed {seed}: {report:?}, but there is {best}");
                assert!(
                    report.termination != Termination::Optimal || report.gap().unwrap() <= gap,
                    "seed {seed}: {report:?}"
                );
            }
        });
    }
}
