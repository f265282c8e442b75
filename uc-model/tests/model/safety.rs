use uc_model::{Model, constraint, objective, variable};

use crate::refusal;

#[test]
fn an_unsound_row_is_named_and_its_family_adds_nothing() {
    let mut model = Model::new();
    let x = variable!(model, x[t in 0..3]);
    let foreign = variable!(Model::new(), y);
    let price = [1.0, f64::NAN, 2.0];

    let refused = constraint!(model, cap[t in 0..3], price[t] * x[t] <= 1);
    assert_eq!(refusal(&mut model), "row cap[1] has the coefficient NaN on x[1]; it must be finite");
    constraint!(model, cap[t in 0..3], x[t] / (2 - t) <= 1);
    assert_eq!(refusal(&mut model), "row cap[2] has the coefficient inf on x[2]; it must be finite");
    constraint!(model, cap[t in 0..3], x[t] <= price[t]);
    assert_eq!(refusal(&mut model), "row cap[1] has the upper limit NaN");
    constraint!(model, x[0] >= f64::INFINITY);
    assert_eq!(refusal(&mut model), "the anonymous row has the lower limit inf");
    constraint!(model, [t in 0..3], x[t] + if t == 2 { foreign } <= 1);
    assert_eq!(refusal(&mut model), "the anonymous row [2] uses a variable (number 0) that belongs to another model");
    constraint!(model, cap[t in [0, 1, 2, 1]], x[t] <= 1);
    assert_eq!(refusal(&mut model), "row cap[1] is declared twice; its indices repeat a value");
    model.delete_row(refused[0]);
    assert_eq!(refusal(&mut model), "cannot delete a row: row number 0 was never added, as its macro call was refused");
    assert_eq!(model.row_count(), 0);
}

#[test]
fn an_unsound_variable_or_objective_is_named() {
    let mut model = Model::new();
    variable!(model, x[t in 0..3] <= if t == 2 { f64::NAN });
    assert_eq!(refusal(&mut model), "variable x[2] has the upper limit NaN");
    variable!(model, x, cost = f64::INFINITY);
    assert_eq!(refusal(&mut model), "variable x has the cost inf");
    variable!(model, x, start = f64::NAN);
    assert_eq!(refusal(&mut model), "variable x has the start NaN");
    assert_eq!(model.variable_count(), 0);

    let x = variable!(model, x, cost = 1);
    objective!(model, Max, f64::NAN * x);
    assert_eq!(refusal(&mut model), "the objective has the coefficient NaN on x; it must be finite");
    assert_eq!(model.show_expression(model.objective()), "x");
}

#[test]
fn an_unsound_edit_is_named_and_changes_nothing() {
    let mut model = Model::new();
    let x = variable!(model, 0 <= x <= 1);
    let cap = constraint!(model, cap, x <= 1);
    let before = model.to_string();
    model.set_coefficient(cap, x, f64::INFINITY);
    assert_eq!(refusal(&mut model), "cannot set a coefficient in row cap: for x, inf is not a finite number");
    model.set_objective_coefficient(x, f64::NAN);
    assert_eq!(refusal(&mut model), "cannot set the objective coefficient of x: NaN is not a finite number");
    model.set_lower_bound(x, f64::NAN);
    assert_eq!(refusal(&mut model), "cannot set the bounds of x: it then has the lower limit NaN");
    model.set_rhs(cap, f64::NAN);
    assert_eq!(refusal(&mut model), "cannot set the right-hand side of row cap: it then has the upper limit NaN");
    assert_eq!(model.to_string(), before);
}

#[test]
fn a_refusal_blocks_writing_until_it_is_taken() {
    let mut model = Model::new();
    let x = variable!(model, x);
    model.fix(x, f64::NAN);
    model.set_start(x, f64::NAN);
    assert!(model.write_to(Vec::new(), uc_model::FileFormat::Lp).unwrap_err().to_string().starts_with("cannot fix x"));
    refusal(&mut model);
    assert!(model.write_to(Vec::new(), uc_model::FileFormat::Lp).is_ok());
}

#[test]
fn an_indicator_row_needs_a_binary_and_a_big_m() {
    let mut model = Model::new();
    let (x, z) = (variable!(model, x >= 0), variable!(model, z, Bin));
    constraint!(model, cap, z => x <= 5);
    assert_eq!(refusal(&mut model), "row cap is an indicator row with no big-M: give x a finite upper bound");
    constraint!(model, cap, x => z <= 0);
    assert_eq!(refusal(&mut model), "row cap is switched by x, which is not binary");

    let floor = constraint!(model, floor, z => x >= 5);
    model.set_lower_bound(x, f64::NEG_INFINITY);
    assert_eq!(
        refusal(&mut model),
        "cannot set the bounds of x: row floor is an indicator row with no big-M: give x a finite lower bound"
    );
    model.set_rhs(floor, 1);
    assert!(refusal(&mut model).ends_with("it is an indicator row; delete it and add another"));
}

#[test]
fn a_result_goes_stale_with_any_edit() {
    let mut model = Model::new();
    let x = variable!(model, x[t in 0..2]);
    let cap = constraint!(model, cap, x[0] <= 4);
    let error_after = |edit: &dyn Fn(&mut Model)| {
        let mut model = model.clone();
        model.set_solution(vec![3.0, 4.0]).unwrap();
        model.set_start(x[0], 1);
        assert_eq!(model.values(&x).unwrap()[1], 4.0);
        edit(&mut model);
        let message = model.value(x[1]).unwrap_err().to_string();
        let cause = message.strip_prefix("cannot read the value of x[1]: the result is stale, as ").unwrap();
        cause.split(" after the solve").next().unwrap().to_owned()
    };
    assert_eq!(error_after(&|model| model.fix(x[0], 1)), "variable x[0] was edited");
    assert_eq!(error_after(&|model| model.set_rhs(cap, 1)), "row cap was edited");
    assert_eq!(error_after(&|model| _ = constraint!(model, more[t in 0..2], x[t] <= 1)), "row more[0] was added");
    assert_eq!(error_after(&|model| _ = variable!(model, y)), "variable y was added");
    assert_eq!(error_after(&|model| objective!(model, += x[0])), "the objective changed");
}
