use rand::RngExt;
use uc_model::{Kind, Model, Termination, constraint, objective, variable};

use crate::problems::{brute_force, covering, knapsack, rng};
use crate::{assert_feasible, assert_near, assert_optimum, for_each_solver, solve};

#[test]
fn each_kind_of_edit_reaches_the_solver() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 0 <= x <= 10, cost = 1);
        let y = variable!(model, 0 <= y <= 10, cost = 3);
        let need = constraint!(model, x + y >= 12);
        assert_optimum(solver, &mut model, 16.0);
        model.fix(x, 4);
        assert_optimum(solver, &mut model, 28.0);
        model.unfix(x);
        model.set_rhs(need, 10.5);
        assert_optimum(solver, &mut model, 11.5);
        model.set_kind(y, Kind::Integer);
        assert_optimum(solver, &mut model, 12.5);
        model.set_kind(y, Kind::Continuous);
        model.set_coefficient(need, y, 7);
        assert_optimum(solver, &mut model, 4.5);
        let z = variable!(model, 0 <= z <= 7);
        model.set_coefficient(need, z, 1);
        assert_optimum(solver, &mut model, 1.5);
        model.set_objective_coefficient(x, -1);
        model.set_upper_bound(x, 2);
        assert_optimum(solver, &mut model, -2.0 + 3.0 * 1.5 / 7.0);
        model.delete_row(need);
        assert_optimum(solver, &mut model, -2.0);
        objective!(model, Max, y + z + 1);
        assert_optimum(solver, &mut model, 18.0);
    });
}

#[test]
fn a_cut_off_optimum_is_not_returned_again() {
    for_each_solver(|solver| {
        let (mut model, x) = knapsack(3);
        for _ in 0..8 {
            let expected = brute_force(&model).unwrap();
            assert_optimum(solver, &mut model, expected);
            let taken = model.values(&x).unwrap();
            constraint!(model, sum(if taken[i] > 0.5 { 1 - x[i] } else { x[i] } for i in 0..10) >= 1);
        }
    });
}

#[test]
fn a_linear_program_restarts_from_its_basis() {
    for_each_solver(|solver| {
        let (mut model, x) = covering(400);
        solve(solver, &mut model);
        let largest = *x.as_slice().iter().max_by_key(|&&var| (1e6 * model.value(var).unwrap()) as i64).unwrap();
        let value = model.value(largest).unwrap();
        constraint!(model, largest <= 0.99 * value);
        let (warm, cold) = (solve(solver, &mut model), solve(&mut solver.clone(), &mut model));
        assert_near(warm.objective.unwrap(), cold.objective.unwrap());
        assert!(warm.iterations > 0 && warm.iterations * 5 < cold.iterations, "{warm:?} {cold:?}");
    });
}

#[test]
fn one_session_can_alternate_between_a_model_and_its_clone() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, 1 <= x <= 9, cost = 1);
        assert_optimum(solver, &mut model, 1.0);
        let mut copy = model.clone();
        constraint!(copy, x >= 4);
        constraint!(model, x >= 2);
        assert_optimum(solver, &mut copy, 4.0);
        assert_optimum(solver, &mut model, 2.0);
        // Another session takes the changes in between; the first must not miss them.
        model.set_lower_bound(x, 3);
        assert_optimum(&mut solver.clone(), &mut model, 3.0);
        assert_optimum(solver, &mut model, 3.0);
    });
}

#[test]
fn random_edits_give_the_same_optimum_as_a_fresh_load() {
    for_each_solver(|solver| {
        let mut optimal = 0;
        for seed in 0..15 {
            let mut rng = rng(seed);
            let (mut model, _) = knapsack(seed);
            let _ = model.relax_integrality();
            for _ in 0..20 {
                let (variables, rows): (Vec<_>, Vec<_>) = (model.variables().collect(), model.rows().collect());
                let (var, row) =
                    (variables[rng.random_range(0..variables.len())], rows[rng.random_range(0..rows.len())]);
                let number = rng.random_range(-5..20);
                match rng.random_range(0..9) {
                    0 => model.set_bounds(var, rng.random_range(-1..1), rng.random_range(1..4)),
                    1 => model.set_objective_coefficient(var, number),
                    2 => model.set_coefficient(row, var, number),
                    3 => model.set_row_bounds(row, number - 10, number + 30),
                    4 => model.set_kind(var, if number > 12 { Kind::Integer } else { Kind::Continuous }),
                    5 if rows.len() > 1 => model.delete_row(row),
                    6 => _ = variable!(model, lower = 0, upper = 2, cost = number),
                    7 => model.fix(var, 0),
                    _ => _ = constraint!(model, sum(rng.random_range(-3..9) * v for v in &variables) <= number),
                }
                let (again, fresh) = (solve(solver, &mut model), solve(&mut solver.clone(), &mut model.clone()));
                assert_eq!(again.termination, fresh.termination, "seed {seed}");
                if again.termination == Termination::Optimal {
                    assert_near(again.objective.unwrap(), fresh.objective.unwrap());
                    assert_feasible(&model);
                    optimal += 1;
                }
            }
        }
        assert!(optimal > 200, "only {optimal} models were feasible");
    });
}
