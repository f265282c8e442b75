use uc_model::{Model, constraint, variable};

use crate::problems::knapsack;
use crate::{exact, for_each_solver};

#[test]
fn a_feasible_model_has_no_conflict() {
    for_each_solver(|solver| assert!(solver.conflict(&knapsack(1).0, &exact()).unwrap().is_none()));
}

#[test]
fn a_conflict_holds_only_the_rows_and_bounds_it_needs() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let p = variable!(model, 0 <= p[t in 0..40] <= if t == 17 { 10 } else { 100 });
        constraint!(model, ramp[t in 1..40], -20 <= p[t] - p[t - 1] <= 20);
        constraint!(model, demand[t in 0..40], p[t] >= if t == 19 { 55 } else { 5 });
        let conflict = solver.conflict(&model, &exact()).unwrap().unwrap();
        assert_eq!(conflict.row_names, ["ramp[18]", "ramp[19]", "demand[19]"]);
        assert_eq!((&*conflict.lower_bounds, &*conflict.upper_bounds), (&[][..], &[p[17]][..]));
        assert!(conflict.to_string().ends_with("  demand[19]: p[19] >= 55\n  p[17] <= 10"), "{conflict}");
    });
}

#[test]
fn a_conflict_may_rest_on_integrality() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let z = variable!(model, z[i in 0..4], Bin);
        constraint!(model, spare, z[3] + z[0] <= 2);
        constraint!(model, differ[i in 0..3], z[i] + z[(i + 1) % 3] == 1);
        assert_eq!(
            solver.conflict(&model, &exact()).unwrap().unwrap().row_names,
            ["differ[0]", "differ[1]", "differ[2]"]
        );
    });
}

#[test]
fn a_conflict_may_lie_in_one_variables_bounds() {
    for_each_solver(|solver| {
        let mut model = Model::new();
        let x = variable!(model, i <= x[i in 0..4] <= 2.5);
        constraint!(model, x[0] + x[3] <= 50);
        let conflict = solver.conflict(&model, &exact()).unwrap().unwrap();
        assert_eq!(conflict.to_string(), "These cannot all hold:\n  x[3] >= 3\n  x[3] <= 2.5");
    });
}
