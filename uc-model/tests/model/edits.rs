use uc_model::{Kind, Model, constraint, variable};

use crate::{refusal, rows};

#[test]
fn unfixing_restores_the_bounds() {
    let mut model = Model::new();
    let x = variable!(model, 1 <= x <= 9);
    model.fix(x, 3);
    model.fix(x, 8);
    assert_eq!(model.bounds(x).unwrap(), (8.0, 8.0));
    model.fix(x, 10);
    assert_eq!(refusal(&mut model), "cannot fix x: 10 is outside its bounds [1, 9]");
    model.unfix(x);
    assert_eq!(model.bounds(x).unwrap(), (1.0, 9.0));
}

#[test]
fn a_fixed_binary_survives_a_relaxation() {
    let mut model = Model::new();
    let z = variable!(model, z, Bin);
    model.fix(z, 1);
    let relaxation = model.relax_integrality();
    assert_eq!(model.show_variable(z), "z == 1");
    model.restore_integrality(relaxation);
    model.unfix(z);
    assert_eq!((model.kind(z).unwrap(), model.bounds(z).unwrap()), (Kind::Binary, (0.0, 1.0)));
}

#[test]
fn rows_take_new_coefficients_and_sides() {
    let mut model = Model::new();
    let x = variable!(model, x[i in 0..3]);
    let (a, b) = (constraint!(model, a, x[0] + x[1] <= 1), constraint!(model, b, x[1] >= 1));
    let (c, d) = (constraint!(model, c, x[2] == 1), constraint!(model, d, 0 <= x[0] <= 1));
    model.set_coefficient(a, x[0], 0);
    model.set_coefficient(a, x[1], -2);
    model.set_coefficient(a, x[2], 5);
    [a, b, c, d].into_iter().for_each(|row| model.set_rhs(row, 4));
    assert_eq!(
        refusal(&mut model),
        "cannot set the right-hand side of row d: it has two sides or none; use `set_row_bounds`"
    );
    model.set_row_bounds(d, -1, 4);
    assert_eq!(rows(&model), ["a: -2 x[1] + 5 x[2] <= 4", "b: x[1] >= 4", "c: x[2] == 4", "d: -1 <= x[0] <= 4"]);
}

#[test]
fn a_deleted_row_is_gone_and_the_others_stay() {
    let mut model = Model::new();
    let x = variable!(model, x);
    let cap = constraint!(model, cap[i in 0..3], x <= i);
    model.delete_row(cap[1]);
    assert_eq!(rows(&model), ["cap[0]: x <= 0", "cap[2]: x <= 2"]);
    assert!(model.row_by_name("cap[1]").is_err());
    model.set_rhs(cap[1], 5);
    assert_eq!(refusal(&mut model), "cannot set the right-hand side of a row: row cap[1] was deleted");
}

#[test]
fn a_clone_shares_old_handles_but_not_new_ones() {
    let mut model = Model::new();
    let x = variable!(model, x);
    let cap = constraint!(model, cap, x <= 1);
    let mut copy = model.clone();
    let (in_model, in_copy) = (variable!(model, y), variable!(copy, z));
    let mut grandchild = copy.clone();
    grandchild.set_coefficient(cap, in_copy, 3);
    constraint!(grandchild, both, x + in_copy <= 2);
    assert_eq!(rows(&grandchild), ["cap: x + 3 z <= 1", "both: x + z <= 2"]);
    assert_eq!((rows(&model), grandchild.variables().collect()), (vec!["cap: x <= 1".to_owned()], vec![x, in_copy]));

    constraint!(copy, mixed, in_model <= 1);
    assert_eq!(refusal(&mut copy), "row mixed uses a variable (number 1) that belongs to another model");
    model.fix(in_copy, 0);
    assert_eq!(refusal(&mut model), "cannot fix a variable: variable number 1 belongs to another model");
}

#[test]
fn a_feasibility_report_lists_what_a_point_breaks() {
    let mut model = Model::new();
    let x = variable!(model, 0 <= x[i in 0..3] <= 5, Int);
    constraint!(model, total, x[0] + x[1] + x[2] >= 20);
    constraint!(model, fine, x[0] <= 7);
    let report = model.feasibility_report(|var| [7.0, 1.25, 2.0 + 1e-9][var.index()], 1e-6);
    let lines: Vec<_> = report.iter().map(|found| (found.to_string(), (found.amount * 100.0).round())).collect();
    assert_eq!(
        lines[1..],
        [("x[0] is 7, but must be at most 5".into(), 200.0), ("x[1] is 1.25, but must be a whole number".into(), 25.0)]
    );
    assert_eq!((&*report[0].name, lines[0].1), ("total", 975.0));
    assert_eq!(model.feasibility_report(|_| f64::NAN, 1e-6).len(), 5);
}
