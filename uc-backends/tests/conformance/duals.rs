use uc_model::{Kind, Model, constraint, objective, variable};

use crate::{assert_near, assert_optimum, for_each_solver};

#[test]
fn duals_are_the_objectives_slope_when_minimising() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let cost = [10, 25, 40];
        let p = variable!(model, 0 <= p[g in 0..3] <= 60, cost = cost[g]);
        let demand = constraint!(model, demand, sum(p[g] for g in 0..3) == 100);
        let limit = constraint!(model, limit[g in 0..2], p[g] <= 55);
        assert_optimum(solver, &mut model, 55.0 * 10.0 + 45.0 * 25.0);
        assert_near(model.dual(demand).unwrap(), 25.0);
        assert_eq!(model.duals(&limit).unwrap().map(|dual| dual.round()).as_slice(), [-15.0, 0.0]);
        assert_near(model.reduced_costs(&p).unwrap()[2], 15.0);
    });
}

#[test]
fn duals_are_the_objectives_slope_when_maximising() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let (x, y) = (variable!(model, 0 <= x <= 2), variable!(model, y >= 0));
        let wood = constraint!(model, 1 <= x + 2 * y <= 8);
        objective!(model, Max, 3 * x + 4 * y);
        assert_optimum(solver, &mut model, 18.0);
        assert_near(model.dual(wood).unwrap(), 2.0);
        assert_near(model.reduced_cost(x).unwrap(), 1.0);
    });
}

#[test]
fn a_mixed_integer_program_has_no_duals_until_relaxed() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, x >= 0, Int, cost = 6);
        let need = constraint!(model, need, 2 * x >= 3);
        assert_optimum(solver, &mut model, 12.0);
        assert!(model.dual(need).unwrap_err().to_string().starts_with("cannot read the dual of need: only a linear"));

        let relaxation = model.relax_integrality();
        assert_optimum(solver, &mut model, 9.0);
        assert_near(model.dual(need).unwrap(), 3.0);

        model.restore_integrality(relaxation);
        assert_eq!(model.kind(x).unwrap(), Kind::Integer);
        assert_optimum(solver, &mut model, 12.0);
    });
}
