//! Ordinary files that are easy to misread, and infeasible ones that are easy to explain badly.

use serde_json::{Value, json};
use uc_core::prelude::*;
use uc_core::study::Market;
use uc_tests::*;

/// Two hours of 40 MW, and a unit of 10 to 100 MW at $20, with this change merged in.
fn document(change: Value) -> Value {
    fn merge(into: &mut Value, change: Value) {
        match change {
            Value::Object(members) if into.is_object() => {
                members.into_iter().for_each(|(key, value)| merge(&mut into[key], value))
            }
            other => *into = other,
        }
    }
    let mut document = json!({
        "Parameters": {"Version": "0.4", "Time horizon (h)": 2},
        "Buses": {"town": {"Load (MW)": 40}},
        "Generators": {"gas": {"Bus": "town", "Production cost curve (MW)": [10, 100], "Production cost curve ($)": [200, 2000],
            "Initial status (h)": 6, "Initial power (MW)": 40}},
    });
    merge(&mut document, change);
    document
}

fn read(change: Value) -> Instance {
    parse(document(change).to_string()).unwrap()
}

fn gas(keys: Value) -> Value {
    json!({"Generators": {"gas": keys}})
}

#[track_caller]
fn assert_optimum_survives_writing(instance: &Instance, cost: f64) {
    let mut text = Vec::new();
    instance.write_to(&mut text).unwrap();
    assert_eq!(&parse(text).unwrap(), instance);
    assert_optimum(instance, cost);
}

#[track_caller]
fn assert_explains(instance: &Instance, words: &[&str]) {
    let outcome = solve(instance, &exact());
    let explanation = outcome.explanation().join("\n");
    assert!(
        outcome.status() == Status::Infeasible && words.iter().all(|word| explanation.contains(word)),
        "{explanation}"
    );
}

#[test]
fn less_than_a_step_of_a_minimum_time_counts_for_none() {
    let resting = read(gas(json!({"Initial status (h)": -0.5, "Initial power (MW)": 0})));
    assert_optimum_survives_writing(&resting, 40.0 * 1000.0 + 800.0);
    let mut dear = gas(json!({"Initial status (h)": 0.5, "Production cost curve ($)": [20000, 200000]}));
    assert_optimum_survives_writing(&read(dear.clone()), 20000.0 + 70.0 * 1000.0);
    dear["Generators"]["gas"]["Initial status (h)"] = json!(1);
    assert_optimum(&read(dear), 80.0 * 1000.0);
}

#[test]
fn pglib_sheds_no_load_however_dear_its_units() {
    let with_demand = |demand: f64| {
        let unit = json!({"time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0,
            "time_down_t0": 3, "startup": [], "piecewise_production": [{"mw": 0, "cost": 0}, {"mw": 50, "cost": 150000}]});
        parse(json!({"time_periods": 1, "demand": [demand], "thermal_generators": {"peaker": unit}}).to_string())
            .unwrap()
    };
    let instance = with_demand(30.0);
    assert_optimum_survives_writing(&instance, 90000.0);
    assert_explains(&with_demand(60.0), &["exceeds supply by 10 MW"]);

    let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
    let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
    for pricing in [Pricing::Lmp, Pricing::ConvexHull] {
        uc.price(&mut solution, pricing, &exact()).unwrap();
        assert_near(solution.schedule().price["b1"][0], 3000.0);
    }
    let lenient = instance.edit(|scenario| scenario.power_balance_penalty = 1000.0.into()).unwrap();
    assert!(!validate(&instance, &solve(&lenient, &exact()).solution().unwrap()).is_valid());
}

#[test]
fn eligibility_for_the_old_reserve_may_vary_by_step() {
    let instance = read(json!({
        "Parameters": {"Version": "0.2", "Reserve shortfall penalty ($/MW)": 7},
        "Reserves": {"Spinning (MW)": 5},
        "Generators": {"gas": {"Provides spinning reserves?": [true, false]}},
    }));
    assert_optimum_survives_writing(&instance, 1600.0 + 5.0 * 7.0);
    let mut solution = solve(&instance, &exact()).solution().unwrap();
    solution.schedules_mut()[0].spinning_reserve["r1"]["gas"][1] = 5.0;
    assert!(!validate(&instance, &solution).is_valid());
}

#[test]
fn blanks_and_comments_are_skipped() {
    let instance = read(json!({
        "_comment": ["made", "by hand"],
        "Buses": {"_comment": "one bus"},
        "Generators": {"// note": "", "gas": {"Ramp up limit (MW)": "", "Must run?": [" ", ""], "Reserve eligibility": "", "#": "old"}},
    }));
    assert_eq!(instance, read(json!({})));
    assert!(instance.warnings().is_empty());
    let error = parse(document(json!({"Buses": {"town": {"Load (MW)": ""}}})).to_string()).unwrap_err();
    assert!(error.to_string().contains("missing"), "{error}");
    assert_eq!(read(json!({"Buses": {"_spare": {"Load (MW)": 1}}})).scenario().buses.len(), 2);
}

#[test]
fn a_section_under_another_name_is_never_left_out() {
    let line = json!({"a": {"Source bus": "town", "Target bus": "town", "Susceptance (S)": 1}});
    let store = json!([{"Bus": "town", "Maximum level (MWh)": 1}]);
    for (change, section) in [
        (json!({"Lines": line}), "Transmission lines"),
        (json!({"Parameters": {"Transmission lines": line}}), "Transmission lines"),
        (json!({"Batteries": store}), "Storage units"),
    ] {
        let error = parse(document(change).to_string()).unwrap_err().to_string();
        assert!(error.contains(&format!("under \"{section}\"")), "{error}");
    }
    let warnings = read(json!({"Licensees": {"first": {"name": "x"}}})).warnings().to_string();
    assert!(warnings.contains("ignored") && !warnings.contains("LICENSE"), "{warnings}");
}

#[test]
fn a_file_of_another_kind_is_named() {
    let cases: [(&[u8], &str); 5] = [
        (b"BZh91AY&SY", "bz2 archive"),
        (b"\xfd7zXZ\0\0", "xz"),
        (b"\x28\xb5\x2f\xfd\x04", "zst archive"),
        (b"\n<!DOCTYPE html>\n<html>", "HTML"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "Git LFS"),
    ];
    for (bytes, kind) in cases {
        let error = parse(bytes).unwrap_err().to_string();
        assert!(error.contains(kind), "{error}");
    }
}

#[test]
fn a_limit_of_zero_gets_a_note() {
    let line =
        json!({"Source bus": "town", "Target bus": "farm", "Susceptance (S)": 1, "Emergency flow limit (MW)": 0});
    let warnings =
        read(json!({"Buses": {"farm": {"Load (MW)": 1}}, "Transmission lines": {"l": line}})).warnings().to_string();
    assert!(warnings.contains("no flow") && warnings.contains("MATPOWER"), "{warnings}");
}

#[test]
fn an_explanation_names_the_unit_and_its_rule() {
    let idle = |keys: Value| read(json!({"Buses": {"town": {"Load (MW)": [40, 0]}}, "Generators": {"gas": keys}}));
    assert_explains(
        &idle(json!({"Ramp down limit (MW)": 5, "Shutdown limit (MW)": 20})),
        &["\"gas\" is held at 30 MW", "Ramp down limit", "Initial power"],
    );
    assert_explains(&idle(json!({"Must run?": true})), &["step 2", "\"gas\" is held at 10 MW by its \"Must run?\""]);
    assert_explains(&idle(json!({"Minimum uptime (h)": 9})), &["\"gas\"", "Minimum uptime"]);
    assert_explains(&idle(json!({"Shutdown limit (MW)": 5})), &["\"gas\"", "Shutdown limit"]);

    let store = json!({"Bus": "town", "Maximum level (MWh)": 90, "Charge cost ($/MW)": 0, "Discharge cost ($/MW)": 0,
        "Maximum charge rate (MW)": 35, "Minimum charge rate (MW)": 30, "Maximum discharge rate (MW)": 0,
        "Last period minimum level (MWh)": 40, "Last period maximum level (MWh)": 50});
    assert_explains(
        &read(json!({"Storage units": {"pond": store}})),
        &["\"pond\" > \"Minimum charge rate", "Last period", "between 35 and 60"],
    );
    let reserve = read(json!({"Reserves": {"spin": {"Type": "spinning", "Amount (MW)": [0, 3]}}}));
    assert_explains(&reserve, &["\"spin\"", "step 2", "no unit is eligible"]);
}

#[test]
fn scenarios_that_fix_a_status_differently_are_both_named() {
    let both = |wet: Value, dry: Value| {
        let one = |name: &str, status: Value| {
            read(
                json!({"Parameters": {"Scenario name": name}, "Generators": {"gas": {"Commitment status": status, "Minimum downtime (h)": 2}}}),
            )
        };
        Instance::from_scenarios(&[one("wet", wet), one("dry", dry)]).unwrap()
    };
    let names = ["\"wet\"", "\"dry\"", "Commitment status", "step 2"];
    assert_explains(&both(json!([null, true]), json!([null, false])), &names);
    assert_explains(&both(json!([null, true]), json!([false, null])), &names);
}

#[test]
fn prices_at_a_corner_add_up_to_the_cost_of_more_load_everywhere() {
    // Gas is at its ramp limit, so one more MW at step 2 alone costs 90; with one more at step 1 too, each costs 20.
    let instance =
        read(json!({"Buses": {"town": {"Load (MW)": [40, 55]}}, "Generators": {"gas": {"Ramp up limit (MW)": 15},
        "import": {"Type": "Profiled", "Bus": "town", "Cost ($/MW)": 90, "Maximum power (MW)": 50}}}));
    let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
    let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
    uc.price(&mut solution, Pricing::Lmp, &exact()).unwrap();
    let prices = &solution.schedule().price["town"];
    assert_near(prices[0] + prices[1], 40.0);
    assert!((19.999..=90.001).contains(&prices[1]), "{prices:?}");
}

#[test]
fn real_time_storage_keeps_what_a_peak_needs_unless_load_would_be_shed() {
    let system = |loads: &[f64], minutes: usize| {
        let mut scenario = scenario(&[("b", loads)], []);
        let (mut wind, mut store) = (ProfiledUnit::new("wind", "b", 60.0), StorageUnit::new("store", "b", 30.0, 30.0));
        (wind.cost, store.initial_level, scenario.step_minutes) = ((4.0 * minutes as f64 / 60.0).into(), 30.0, minutes);
        (scenario.profiled_units, scenario.storage_units) = (vec![wind], vec![store]);
        Instance::new(scenario).unwrap()
    };
    let clear = |loads: &[f64], minutes: usize| {
        let real_time: Vec<_> = loads.iter().map(|&load| system(&[load], minutes)).collect();
        let all = Market::default().solve(&system(&[20.0, 90.0], 60), &real_time, &Formulation::default(), &exact());
        let valid = all.unwrap().into_iter().skip(1).map(|clearing| {
            let solution =
                assert_outcome(&clearing.instance, &clearing.outcome, clearing.outcome.summary().objective.unwrap());
            let level = solution.schedule().storage_level["store"][0];
            (level.round(), clearing.outcome.summary().objective.unwrap().round(), clearing.notes.len())
        });
        valid.collect::<Vec<_>>()
    };
    assert_eq!(clear(&[20.0, 90.0], 60), [(30.0, 80.0, 0), (0.0, 240.0, 0)]);
    assert_eq!(
        clear(&[20.0, 20.0, 90.0, 90.0], 30),
        [(30.0, 40.0, 0), (30.0, 40.0, 0), (15.0, 120.0, 0), (0.0, 120.0, 0)]
    );
    // It covers an unforeseen 10 MW rather than shed them, and has that much less for the peak.
    assert_eq!(clear(&[70.0, 80.0], 60), [(20.0, 240.0, 0), (0.0, 240.0, 0)]);
}
