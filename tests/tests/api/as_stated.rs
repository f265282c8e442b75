//! Costs and limits count as the data gives them.

use serde_json::{Value, json};
use uc_core::prelude::*;
use uc_core::study::RollingHorizon;
use uc_tests::random::Generator;
use uc_tests::*;

/// One thermal unit with these keys, beside a supplier at 30 $/MW.
fn with_unit(load: &[f64], keys: Value) -> Instance {
    let mut unit = json!({"Bus": "b", "Production cost curve (MW)": [20, 80], "Production cost curve ($)": [200, 800],
        "Initial status (h)": -6, "Initial power (MW)": 0});
    unit.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    let file = json!({
        "Parameters": {"Version": "0.4", "Time horizon (h)": load.len()},
        "Buses": {"b": {"Load (MW)": load}},
        "Fuels": {"gas": {"Price ($/MMBtu)": 2}},
        "Generators": {"g": unit, "other": {"Type": "Profiled", "Bus": "b", "Maximum power (MW)": 500, "Cost ($/MW)": 30}},
    });
    let instance = parse(file.to_string()).unwrap();
    assert_eq!(instance.warnings().to_string(), "");
    assert_round_trip(&instance);
    instance
}

fn with_curve(load: f64, powers: &[f64], costs: &[f64]) -> Instance {
    with_unit(&[load], json!({"Production cost curve (MW)": powers, "Production cost curve ($)": costs}))
}

#[test]
fn a_curve_that_is_not_convex_counts_as_it_is() {
    let concave = |load| with_curve(load, &[0.0, 40.0, 80.0], &[0.0, 1600.0, 1800.0]);
    assert_optimum(&concave(80.0), 1800.0);
    assert_optimum(&concave(60.0), 1700.0);
    // The cheap second segment is not to be had without the first.
    assert_optimum(&concave(40.0), 40.0 * 30.0);
    assert_eq!(priced(&concave(60.0), Pricing::Lmp).schedule().price["b"], [5.0]);
}

#[test]
fn a_jump_in_the_curve_is_paid_only_beyond_its_point() {
    let jumping = |load| with_curve(load, &[0.0, 40.0, 40.0, 80.0], &[0.0, 400.0, 700.0, 1100.0]);
    assert_optimum(&jumping(50.0), 400.0 + 10.0 * 30.0);
    assert_optimum(&jumping(80.0), 1100.0);
}

#[test]
fn a_cold_start_may_be_cheaper_than_a_hot_one() {
    let keys = json!({"Startup costs ($)": [700, 50], "Startup delays (h)": [1, 3]});
    assert_optimum(&with_unit(&[60.0, 0.0, 60.0], keys.clone()), 50.0 + 600.0 + 700.0 + 600.0);
    assert_optimum(&with_unit(&[60.0, 0.0, 0.0, 0.0, 60.0], keys), 2.0 * (50.0 + 600.0));
}

#[test]
fn start_categories_in_any_order_keep_their_costs_and_their_fuel() {
    let keys = json!({"Startup costs ($)": [300, 100], "Startup delays (h)": [5, 1], "Fuel": "gas", "Startup fuel (MMBtu)": [40, 5]});
    assert_optimum(&with_unit(&[60.0], keys), 300.0 + 2.0 * 40.0 + 600.0);
}

#[test]
fn negative_costs_of_stopping_and_of_building_are_earned() {
    let running = with_unit(&[0.0], json!({"Initial status (h)": 3, "Initial power (MW)": 20}));
    assert_optimum(
        &running.edit(|scenario| scenario.named_mut::<ThermalUnit>("g").unwrap().shutdown_cost = -70.0).unwrap(),
        -70.0,
    );
    let subsidised = with_unit(&[60.0], json!({}))
        .edit(|scenario| scenario.named_mut::<ThermalUnit>("g").unwrap().investment.cost = -90.0);
    assert_optimum(&subsidised.unwrap(), 600.0 - 90.0);
}

#[test]
fn a_startup_limit_below_a_varying_minimum_means_that_steps_minimum() {
    let keys = json!({"Production cost curve (MW)": [[20, 50], 80], "Production cost curve ($)": [[200, 500], 800], "Startup limit (MW)": 20});
    assert_optimum(&with_unit(&[60.0, 60.0], keys), 200.0 + 40.0 * 30.0 + 600.0);
}

#[test]
fn daily_limits_hold_for_each_day_and_in_windows() {
    let load: Vec<f64> = (0..48).map(|t| if t % 12 == 3 { 60.0 } else { 0.0 }).collect();
    let (starts, energy) = (json!({"Maximum daily starts": 1}), json!({"Maximum daily energy (MWh)": 100}));
    for (keys, cost) in [(starts, 2.0 * (600.0 + 60.0 * 30.0)), (energy, 2.0 * (1000.0 + 20.0 * 30.0))] {
        let instance = with_unit(&load, keys);
        assert_optimum(&instance, cost);
        let rolled = RollingHorizon::new(24, 12).solve(&instance, &Formulation::default(), &exact()).unwrap();
        assert!(validate(&instance, &rolled.solution().unwrap()).is_valid());
    }
}

#[test]
fn odd_costs_are_solved_as_enumeration_solves_them() {
    let mut feasible = 0;
    for seed in seeds(30) {
        let mut generator = Generator::new(seed, 3);
        let mut scenario = if seed % 3 == 0 { generator.with_operating_rules(2) } else { generator.fleet(2) };
        generator.add_odd_costs(&mut scenario);
        let instance = Instance::new(scenario).unwrap();
        if assert_as_enumerated(&instance) {
            feasible += 1;
            let cost = solve(&instance, &exact()).summary().objective.unwrap();
            let mut plain = UcModel::build(&instance, &"ArrCon2000/CarArr2006/MorLatRam2013".parse().unwrap()).unwrap();
            assert_outcome(&instance, &plain.optimize(&exact()).unwrap(), cost);
            assert!(validate(&instance, &priced(&instance, Pricing::Lmp)).is_valid());
        }
    }
    assert!(feasible >= 3);
}

#[test]
fn floors_hold_at_a_start_and_before_a_stop() {
    let with_floors = |startup: f64, shutdown: f64| {
        let mut coal = unit("coal", "b", (20.0, 100.0), 10.0);
        coal.initial = Some(InitialState::off(5));
        let mut scenario = scenario(&[("b", &[30.0, 60.0, 40.0, 5.0])], [coal]);
        scenario.profiled_units.push(supplier("import", "b", 100.0, 50.0));
        let coal = scenario.named_mut::<ThermalUnit>("coal").unwrap();
        (coal.startup_floor, coal.shutdown_floor) = (startup, shutdown);
        Instance::new(scenario).unwrap()
    };
    let unhindered = assert_optimum(&with_floors(30.0, 40.0), 1300.0 + 250.0);
    for (startup, shutdown, imported) in [(35.0, 0.0, 35.0), (0.0, 45.0, 45.0)] {
        let instance = with_floors(startup, shutdown);
        assert_round_trip(&instance);
        assert_optimum(&instance, 10.0 * (135.0 - imported) + 50.0 * imported);
        assert!(!validate(&instance, &unhindered).is_valid());
    }
}
