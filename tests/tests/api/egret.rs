//! Egret's ModelData.

use serde_json::{Value, json};
use uc_core::prelude::*;
use uc_core::{Interface, ReadOptions};
use uc_tests::*;

fn series(values: Value) -> Value {
    json!({"data_type": "time_series", "values": values})
}

/// Two hours of 90 MW at B. Coal at A costs 20, and gas at B 50. These values are then set, by JSON pointer.
fn file(edits: &[(&str, Value)]) -> String {
    let unit = |bus: &str, price: f64| {
        json!({"generator_type": "thermal", "bus": bus, "p_min": 0, "p_max": 100, "ramp_up_60min": 400, "ramp_down_60min": 400,
            "min_up_time": 1, "min_down_time": 1, "initial_status": 5, "initial_p_output": 45,
            "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": [[0, 0], [10, 10.0 * price]]}})
    };
    let line =
        json!({"from_bus": "A", "to_bus": "B", "reactance": 0.1, "branch_type": "line", "rating_long_term": 100});
    let mut file = json!({
        "system": {"time_keys": ["1", "2"], "time_period_length_minutes": 60, "baseMVA": 100, "load_mismatch_cost": 1000},
        "elements": {"bus": {"A": {}, "B": {}}, "load": {"L": {"bus": "B", "p_load": 90}},
            "generator": {"coal": unit("A", 20.0), "gas": unit("B", 50.0)}, "branch": {"a": line, "b": line}}});
    for (path, value) in edits {
        let root = if path.starts_with("system") { &mut file } else { &mut file["elements"] };
        *path.split('/').fold(root, |parent, key| &mut parent[key]) = value.clone();
    }
    file.to_string()
}

#[test]
fn each_element_has_its_worked_cost() {
    let narrow = ("branch/a/rating_long_term", json!(30));
    let lost = [("contingency/c/branch_contingency", json!("b")), ("branch/a/rating_emergency", json!(70))];
    let stopped = [
        ("generator/gas/initial_status", json!(-0.4)),
        ("generator/gas/min_down_time", json!(3)),
        ("generator/gas/shutdown_curve", json!([9, 6, 3])),
    ];
    let cases: &[(&[(&str, Value)], f64)] = &[
        (&[], 3600.0),
        (&[("system/time_period_length_minutes", json!(15))], 900.0),
        (std::slice::from_ref(&narrow), 2.0 * (1200.0 + 1500.0)),
        // 15 MW too many on the line save 30 MW of gas.
        (&[narrow.clone(), ("branch/a/violation_penalty", json!(10))], 3600.0 + 300.0),
        (&[narrow.clone(), ("branch/a/planned_outage", series(json!([true, false])))], 1800.0 + 2700.0),
        (&[narrow.clone(), ("branch/a/in_service", json!(false))], 3600.0),
        (
            &[narrow.clone(), ("dc_branch/d", json!({"from_bus": "B", "to_bus": "A", "rating_long_term": 10}))],
            2.0 * 2400.0,
        ),
        (&lost, 2.0 * (1400.0 + 1000.0)),
        (&[lost[0].clone(), lost[1].clone(), ("system/contingency_flow_violation_cost", json!(5))], 3600.0 + 200.0),
        (
            &[lost[0].clone(), lost[1].clone(), narrow.clone(), ("system/contingency_flow_violation_cost", json!(5))],
            5400.0,
        ),
        (
            &[("interface/i", json!({"lines": ["a", "b"], "line_orientation": [-1, 0], "minimum_limit": -40}))],
            2.0 * 2100.0,
        ),
        (&[("load/L/bus", json!({"data_type": "load_distribution_factor", "values": {"A": 0.5, "B": 0.25}}))], 2700.0),
        (&[("load/L/p_price", series(json!([10, 30])))], -900.0),
        (&[("shunt/s", json!({"bus": "A", "shunt_type": "fixed", "gs": 4, "bs": 0}))], 3760.0),
        (&[("generator/w", json!({"generator_type": "renewable", "bus": "A", "p_min": 95, "p_max": 95}))], 10_000.0),
        // Both units give all that they can, and 100 MW are short, which is more than the load at B.
        (
            &[("generator/pump", json!({"generator_type": "renewable", "bus": "B", "p_min": -210, "p_max": -210}))],
            2.0 * (7000.0 + 100_000.0),
        ),
        // The store must take 250 MW in each hour.
        (
            &[(
                "storage/s",
                json!({"bus": "B", "energy_capacity": 1000, "max_charge_rate": 250, "end_state_of_charge": 1}),
            )],
            2.0 * (7000.0 + 140_000.0),
        ),
        // Gas stopped 0.4 hours ago, so the second and the third entry of its curve are left.
        (&stopped, 20.0 * (180.0 - 6.0 - 3.0)),
        // The same, though the cost of a start rounds that time down.
        (
            &[
                &stopped[..],
                &[
                    ("generator/gas/initial_status", json!(-1.4)),
                    ("generator/gas/min_down_time", json!(2)),
                    ("generator/gas/startup_cost", json!([[2, 10], [3, 20]])),
                ],
            ]
            .concat(),
            20.0 * 180.0,
        ),
        // Coal owes 0.8 hours of its rest, which is one step.
        (
            &[("generator/coal/initial_status", json!(-1.4)), ("generator/coal/min_down_time", json!(2.2))],
            4500.0 + 1800.0,
        ),
        (
            &[
                ("generator/gas/min_down_time", json!(3)),
                ("generator/gas/startup_curve", json!([20, 10])),
                ("generator/gas/future_status", json!(1)),
            ],
            3000.0,
        ),
        (
            &[(
                "security_constraint/s",
                json!({"security_constraint_type": "pg", "upper_bound": series(json!([null, 30])),
                "coefs": {"data_type": "coefs", "values": {"generator": {"coal": 0.5}}}}),
            )],
            1800.0 + 2700.0,
        ),
        (
            &[
                ("generator/coal/p_fuel", json!({"data_type": "fuel_curve", "values": [[0, 0], [100, 1000]]})),
                ("generator/coal/fuel_cost", json!(1)),
                ("generator/coal/fuel_supply", json!("pile")),
                (
                    "fuel_supply/pile",
                    json!({"fuel_supply_type": "instantaneous", "fuel_available": series(json!([1e100, 500]))}),
                ),
            ],
            900.0 + 2500.0,
        ),
    ];
    for (edits, cost) in cases {
        println!("{edits:?}");
        let instance = ReadOptions::default().strict(true).read_from(file(edits).as_bytes(), "day").unwrap();
        assert_round_trip(&instance);
        assert_outcome(&instance, &solve(&instance, &exact()), *cost);
    }
}

#[test]
fn a_shortage_counts_as_lost_load_as_far_as_it_can() {
    let pump = json!({"generator_type": "renewable", "bus": "B", "p_min": -210, "p_max": -210});
    let solution = assert_optimum(&parse(file(&[("generator/pump", pump)])).unwrap(), 214_000.0);
    assert_near(solution.schedule().curtailment["B"][0], 90.0);
    assert_near(solution.schedule().profiled_production["unserved intake at B"][0], 10.0);
}

#[test]
fn a_transformer_has_its_tap_and_its_shift() {
    let edits = [
        ("branch_type", json!("transformer")),
        ("transformer_tap_ratio", json!(1.25)),
        ("transformer_phase_shift", json!(2)),
    ];
    let paths = edits.each_ref().map(|edit| format!("branch/b/{}", edit.0));
    let edits: Vec<_> = paths.iter().map(String::as_str).zip(edits.map(|edit| edit.1)).collect();
    let solution = assert_optimum(&parse(file(&edits)).unwrap(), 3600.0);
    // 1000θ + 800(θ − 2°) = 90.
    assert_near(solution.schedule().line_flow["a"][0], (90.0 + 800.0 * 2.0_f64.to_radians()) / 1.8);
}

#[test]
fn what_does_not_map_is_refused_by_name_or_listed() {
    for (path, value, key) in [
        ("system/regulation_up_requirement", json!(5), "regulation has a binary"),
        ("area/north/spinning_reserve_requirement", json!(5), "spinning_reserve_requirement"),
        ("generator/gas/aux_fuel_capable", json!(true), "dual fuel"),
        ("generator/gas/startup_capacity", series(json!([20, 30])), "startup_capacity"),
        (
            "storage/s",
            json!({"bus": "A", "energy_capacity": 9, "max_charge_rate": 5, "ramp_up_input_60min": 1}),
            "ramp_up_input_60min",
        ),
    ] {
        let text = file(&[(path, value)]);
        let error = parse(&text).unwrap_err().to_string();
        assert!(error.contains(key) && error.contains("--approximate"), "{error}");
        let instance = ReadOptions::default().approximate(true).read_from(text.as_bytes(), "day").unwrap();
        assert!(
            instance.warnings().lines().iter().any(|line| line.contains(key) && line.contains("as an approximation"))
        );
        assert_round_trip(&instance);
    }
    let warnings = parse(file(&[
        ("generator/gas/must_run", json!(1)),
        ("generator/gas/vg", json!(1)),
        ("load/L/p_prise", json!(1)),
    ]))
    .unwrap();
    ["Egret does not read this key", "no use here of \"vg\"", "did you mean \"p_price\""]
        .iter()
        .for_each(|words| assert!(warnings.warnings().to_string().contains(words), "{}", warnings.warnings()));
    assert!(
        parse(file(&[("load/L/p_load", series(json!([1])))]))
            .unwrap_err()
            .to_string()
            .contains("\"load\" > \"L\" > \"p_load\": it has 1 values")
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn egrets_own_instances_have_its_objectives() {
    let small = [
        ("storage", 3718.0),
        ("half_hour_start", 30207.0),
        ("quadratic", 380.0),
        ("startup_curve", 500.0),
        ("reserve_before_stop", 3500.0),
    ];
    for (name, cost) in small {
        assert_optimum(&Instance::read(in_corpus(&format!("formats/egret/small/{name}.json"))).unwrap(), cost);
    }
    for row in corpus_rows("formats/egret/reference.csv").iter().filter(|row| row["problem"] == "MIP") {
        let (path, cost) =
            (in_corpus(&format!("formats/egret/{}", row["file"])), row["objective"].parse::<f64>().unwrap());
        println!("{}", row["file"]);
        if row["features"].contains("ancillary") || row["features"].contains("aux_fuel") {
            assert!(Instance::read(&path).unwrap_err().to_string().contains("--approximate"));
            assert_round_trip(&ReadOptions::default().approximate(true).read(&path).unwrap());
            continue;
        }
        let mut instance = ReadOptions::default().strict(true).read(&path).unwrap();
        assert_round_trip(&instance);
        if row["options"].contains("monitored") {
            let only_a11 = |data: &mut Scenario| {
                data.list_mut::<Interface>().clear();
                for line in data.lines.iter_mut().filter(|line| line.name != "A11") {
                    (line.normal_limit, line.emergency_limit) = (f64::INFINITY.into(), f64::INFINITY.into());
                }
            };
            instance = instance.edit(only_a11).unwrap();
        }
        let found = solve(&instance, &Options::default().gap(1e-6)).summary().objective.unwrap();
        assert_near(found, cost);
    }
}
