use uc_model::{Kind, Model, Termination, constraint, variable};

use crate::problems::{brute_force, knapsack, rng};
use crate::{assert_feasible, assert_optimum, exact, for_each_solver, solve};

#[test]
fn no_start_changes_a_maximum() {
    for_each_solver(|solver| {
        for seed in 0..25 {
            let (mut model, x) = knapsack(seed);
            let expected = brute_force(&model).unwrap();
            match seed % 4 {
                0 => (0..10).for_each(|i| model.set_start(x[i], u8::from(i == 2))),
                1 => model.set_start(x[4], 1),
                2 => (0..10).for_each(|i| model.set_start(x[i], 1)),
                _ => model.set_start(x[0], 7),
            }
            assert_optimum(solver, &mut model, expected);
        }
    });
}

/// Equations with one planted solution, which no search finds in a few nodes.
#[test]
fn a_start_is_used_even_after_a_row_is_added() {
    use rand::RngExt;
    for_each_solver(|solver| {
        for is_partial in [false, true] {
            let mut rng = rng(5);
            let planted: Vec<bool> = (0..50).map(|_| rng.random()).collect();
            let mut model = Model::new();
            let x = variable!(model, x[j in 0..50], Bin, cost = 1);
            let total = variable!(model, total >= 0);
            constraint!(model, [i in 0..6], sum(rng.random_range(0..100) * (x[j] - planted[j]) for j in 0..50) == 0);
            let brief = exact().node_limit(1);
            let report = solver.solve(&mut model, &brief).unwrap();
            assert_eq!((report.termination, report.objective), (Termination::WorkLimit, None));
            assert!(model.value(x[0]).is_err());

            (0..50).for_each(|j| model.set_start(x[j], planted[j]));
            let count = planted.iter().filter(|&&taken| taken).count() as f64;
            if !is_partial {
                model.set_start(total, count);
            }
            constraint!(model, total == sum(x[j] for j in 0..50));
            assert!(solver.solve(&mut model, &brief).unwrap().objective.unwrap() <= count + 1e-6);
            assert_feasible(&model);
        }
    });
}

/// HiGHS's presolve can carry a start to a cheaper point, prove that one optimal, and hand back the start.
#[test]
fn a_start_that_presolve_improves_is_not_returned_as_optimal() {
    use rand::RngExt;
    for_each_solver(|solver| {
        for seed in 0..150 {
            let mut rng = rng(seed);
            let mut model = Model::new();
            let start: Vec<i32> = (0..5).map(|_| rng.random_range(0..2)).collect();
            let x = variable!(model, 0 <= x[j in 0..5] <= 9, cost = rng.random_range(1..10),
                kind = if j == 0 { Kind::Binary } else { Kind::Continuous });
            constraint!(model, [i in 0..3], sum(rng.random_range(-1..4) * (x[j] - start[j]) for j in 0..5) >= 0);
            let optimum = solve(solver, &mut model).objective.unwrap();
            (0..5).for_each(|j| model.set_start(x[j], start[j]));
            assert_optimum(solver, &mut model, optimum);
        }
    });
}
