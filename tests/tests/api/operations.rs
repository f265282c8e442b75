//! Reserves, constraints, fuel, hydro, losses of units, planned outages and trajectories, worked out by hand.

use serde_json::{Value, json};
use uc_core::prelude::*;
use uc_core::study::{Market, RollingHorizon};
use uc_core::{ReadOptions, Rule, Schedule};
use uc_tests::*;

/// A unit that was on, from 0 to 100 MW at this price.
fn plant(bus: &str, price: f64) -> Value {
    json!({"Bus": bus, "Production cost curve (MW)": [0, 100], "Production cost curve ($)": [0, 100.0 * price],
        "Initial status (h)": 10, "Initial power (MW)": 50})
}

fn merge(file: &mut Value, patch: &Value) {
    match patch.as_object() {
        Some(members) => members.iter().for_each(|(key, value)| merge(&mut file[key], value)),
        None => *file = patch.clone(),
    }
}

/// One bus with these loads, a unit at 10 and one at 30, and these changes.
fn read(loads: &[f64], patches: &[Value]) -> uc_core::Result<Instance> {
    let mut file = json!({"Parameters": {"Version": "0.4", "Time horizon (h)": loads.len()}, "Buses": {"a": {"Load (MW)": loads}},
        "Generators": {"cheap": plant("a", 10.0), "dear": plant("a", 30.0)}});
    patches.iter().for_each(|patch| merge(&mut file, patch));
    ReadOptions::default().strict(true).read_from(file.to_string().as_bytes(), "case")
}

struct Solved(Instance, Solution);

/// Asserts the optimum, and finds LMPs.
#[track_caller]
fn solved(loads: &[f64], patches: &[Value], cost: f64) -> Solved {
    let instance = read(loads, patches).unwrap();
    let mut solution = assert_optimum(&instance, cost);
    UcModel::build(&instance, &Formulation::default()).unwrap().price(&mut solution, Pricing::Lmp, &exact()).unwrap();
    Solved(instance, solution)
}

impl Solved {
    #[track_caller]
    fn has(&self, key: &str, name: &str, expected: &[f64]) -> &Self {
        let found = &self.1.schedule().table(key).unwrap()[name];
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4),
            "{found:?}"
        );
        self
    }

    /// Asserts that the schedule, after this change, breaks this rule in these words.
    #[track_caller]
    fn breaks(&self, change: impl FnOnce(&mut Schedule), rule: Rule, words: &str) -> &Self {
        let mut solution = self.1.clone();
        change(&mut solution.schedules_mut()[0]);
        assert_breaks(&self.0, &solution, rule, words);
        self
    }

    /// Likewise for the same schedule under other rules.
    #[track_caller]
    fn fails_under(&self, loads: &[f64], patches: &[Value], rule: Rule, words: &str) -> &Self {
        assert_breaks(&read(loads, patches).unwrap(), &self.1, rule, words);
        self
    }
}

#[track_caller]
fn assert_breaks(instance: &Instance, solution: &Solution, rule: Rule, words: &str) {
    let validation = validate(instance, solution);
    assert!(
        validation.violations().iter().any(|found| found.rule == rule && found.message.contains(words)),
        "{validation}"
    );
}

fn units(cheap: Value, dear: Value) -> Value {
    json!({"Generators": {"cheap": cheap, "dear": dear}})
}

fn product(kind: &str, amount: f64) -> Value {
    json!({"Reserves": {"r": {"Type": kind, "Amount (MW)": amount}}})
}

fn eligible() -> Value {
    json!({"Reserve eligibility": ["r"]})
}

fn hold(unit: &'static str, amount: f64) -> impl FnOnce(&mut Schedule) {
    move |schedule| _ = schedule.spinning_reserve["r"].insert(unit.into(), vec![amount])
}

#[test]
fn downward_reserve_needs_output_to_fall_from_and_ramp_to_spare() {
    // The dear unit must make 15 MW in place of the cheap one.
    let rules = [product("down", 15.0), units(json!({}), eligible())];
    solved(&[60.0], &rules, 450.0 + 450.0).has("Spinning reserve price ($/MW)", "r", &[20.0]).breaks(
        hold("dear", 16.0),
        Rule::ReserveLimits,
        "above the footroom",
    );
    // From 50 MW it can fall to 30, and so must stay at 45.
    let slow = [
        rules[0].clone(),
        rules[1].clone(),
        units(json!({}), json!({"Ramp down limit (MW)": 20, "Shutdown limit (MW)": 20})),
    ];
    solved(&[60.0], &slow, 150.0 + 1350.0).breaks(hold("dear", 17.0), Rule::RampDown, "with reserve");
}

#[test]
fn response_times_offers_and_caps_limit_and_price_reserve() {
    // In 10 minutes the cheap unit gives 10 MW, free. The dear one gives the other 15 at 4.
    let rules = |cap: f64| {
        [
            product("spinning", 25.0),
            json!({"Reserves": {"r": {"Response time (min)": 10, "Shortfall penalty ($/MW)": 100}}}),
            units(eligible(), eligible()),
            units(
                json!({"Ramp up limit (MW)": 60}),
                json!({"Reserve offers ($/MW)": {"r": 4}, "Reserve capacity (MW)": {"r": cap}}),
            ),
        ]
    };
    solved(&[50.0], &rules(20.0), 500.0 + 60.0)
        .has("Spinning reserve price ($/MW)", "r", &[4.0])
        .breaks(hold("cheap", 11.0), Rule::ReserveLimits, "its ramp in the response time of 10")
        .breaks(hold("dear", 21.0), Rule::ReserveLimits, "the capacity of 20");
    solved(&[50.0], &rules(12.0), 500.0 + 48.0 + 300.0);
}

fn store(more: Value) -> Value {
    let mut unit = json!({"Bus": "a", "Maximum level (MWh)": 40, "Charge cost ($/MW)": 0, "Discharge cost ($/MW)": 0,
        "Maximum charge rate (MW)": 0, "Maximum discharge rate (MW)": 30});
    merge(&mut unit, &more);
    json!({"Storage units": {"dam": unit}})
}

#[test]
fn storage_and_renewables_hold_reserve() {
    // 5 MW for two hours keep 10 MWh of the 25 in store.
    let rules = [
        product("spinning", 5.0),
        json!({"Reserves": {"r": {"Duration (min)": 120}}}),
        store(json!({"Initial level (MWh)": 25, "Reserve eligibility": ["r"]})),
    ];
    solved(&[50.0], &rules, 350.0)
        .has("Spinning reserve price ($/MW)", "r", &[20.0])
        .has("Storage revenue ($)", "dam", &[150.0 + 100.0])
        .breaks(hold("dam", 6.0), Rule::ReserveLimits, "the usable level")
        .breaks(hold("dam", 16.0), Rule::ReserveLimits, "the headroom");
    let wind = json!({"Generators": {"wind": {"Type": "Profiled", "Bus": "a", "Cost ($/MW)": 0, "Maximum power (MW)": 30, "Reserve eligibility": ["r"]}}});
    solved(&[50.0], &[product("spinning", 8.0), wind.clone()], 280.0)
        .breaks(hold("wind", 9.0), Rule::ReserveLimits, "the headroom")
        .fails_under(
            &[50.0],
            &[product("spinning", 8.0), wind, json!({"Generators": {"wind": {"Reserve eligibility": []}}})],
            Rule::ReserveLimits,
            "not eligible",
        );
}

#[test]
fn the_shutdown_limit_may_include_reserve() {
    let stopping = json!({"Reserve eligibility": ["r"], "Shutdown limit (MW)": 60, "Commitment status": [true, false]});
    let rules = |includes: bool| {
        [
            json!({"Reserves": {"r": {"Type": "spinning", "Amount (MW)": [25, 0]}}, "Parameters": {"Shutdown limit includes reserve?": includes}}),
            units(stopping.clone(), json!({})),
        ]
    };
    solved(&[50.0, 0.0], &rules(false), 500.0).fails_under(
        &[50.0, 0.0],
        &rules(true),
        Rule::ShutdownLimit,
        "with reserve",
    );
    solved(&[50.0, 0.0], &rules(true), 350.0 + 450.0);
}

#[test]
fn a_reservoir_spills_cycles_and_values_what_is_left() {
    // Of 100 MWh, 30 are used at once and 40 stored. The second hour can take only 30, and 10 are left at 5 each.
    let (loads, wet) = ([50.0, 50.0], json!({"Inflow (MW)": [100, 0], "End value ($/MWh)": 5}));
    solved(&loads, &[store(wet)], 400.0 - 50.0).has("Storage: Spill (MW)", "dam", &[30.0, 0.0]).fails_under(
        &loads,
        &[store(json!({"Inflow (MW)": [60, 0]}))],
        Rule::StorageBalance,
        "the inflow that it stores",
    );
    // The second hour's water serves the first hour's peak.
    let (loads, late) = ([120.0, 50.0], |is_cyclic: bool| store(json!({"Inflow (MW)": [0, 20], "Cyclic?": is_cyclic})));
    solved(&loads, &[late(true)], 1500.0).fails_under(&loads, &[late(false)], Rule::StorageBalance, "Storage level");
    solved(&loads, &[late(false)], 1600.0 + 300.0);
}

fn fuels(carbon_price: f64) -> Value {
    let mut file = units(json!({"Fuel": "coal", "Fuel curve (MMBtu)": [0, 1000]}), json!({}));
    merge(
        &mut file,
        &json!({"Fuels": {"coal": {"Price ($/MMBtu)": 0.5, "Emissions (t/MMBtu)": 0.1}}, "Parameters": {"Emission price ($/t)": carbon_price}}),
    );
    file
}

fn rule(constraint: Value) -> Value {
    json!({"Constraints": {"rule": constraint}})
}

#[test]
fn fuel_and_its_emissions_are_paid_for_and_totalled() {
    // A MWh of the cheap unit costs 10, 5 for fuel, and a tonne.
    let case = solved(&[60.0], &[fuels(8.0)], 60.0 * 23.0);
    case.has("Thermal: Fuel cost ($)", "cheap", &[780.0]).has("Thermal: Emissions (t)", "cheap", &[60.0]).fails_under(
        &[60.0],
        &[fuels(8.0), units(json!({"Fuel curve (MMBtu)": [0, 900]}), json!({}))],
        Rule::Consistency,
        "Fuel (MMBtu)",
    );
    let summary = case.1.summary.as_ref().unwrap();
    assert_near(summary.fuel_mmbtu.unwrap(), 600.0);
    assert_near(summary.emissions_t.unwrap(), 60.0);
    solved(&[60.0], &[fuels(16.0)], 1800.0);
}

#[test]
fn a_cap_has_a_shadow_price_and_may_be_bought_out() {
    let cap = |most: f64, penalty: Value| {
        [
            fuels(0.0),
            rule(
                json!({"Terms": [{"Quantity": "Emissions"}], "Period (h)": "horizon", "Maximum": most, "Penalty ($)": penalty}),
            ),
        ]
    };
    let loads = [60.0, 60.0];
    solved(&loads, &cap(100.0, Value::Null), 1500.0 + 600.0)
        .has("Constraint: Shadow price ($)", "rule", &[0.0, 15.0])
        .fails_under(&loads, &cap(90.0, Value::Null), Rule::Constraint, "10 above the maximum");
    solved(&loads, &cap(100.0, 4.into()), 1800.0 + 80.0)
        .has("Constraint: Value", "rule", &[60.0, 120.0])
        .has("Constraint: Violation", "rule", &[0.0, 20.0])
        .fails_under(&loads, &cap(90.0, 4.into()), Rule::Constraint, "Violation");
}

#[test]
fn each_member_of_a_category_has_its_own_constraint() {
    let label = json!({"Category": "Gas"});
    let rules = [
        units(label.clone(), label),
        rule(
            json!({"Terms": [{"Quantity": "Energy", "Category": "Gas"}], "Period (h)": 2, "Maximum": [70, 100], "Each?": true}),
        ),
    ];
    let case = solved(&[60.0, 60.0, 60.0], &rules, 700.0 + 1500.0 + 600.0);
    assert_eq!(
        case.1.schedule().table("Constraint: Value").unwrap().keys().collect::<Vec<_>>(),
        ["rule: cheap", "rule: dear"]
    );
}

#[test]
fn a_hard_constraint_that_cannot_be_met_is_named() {
    let inertia = rule(json!({"Terms": [{"Quantity": "Is on", "Of": {"cheap": 4.5, "dear": 3}}], "Minimum": [6, 9]}));
    let explanation = solve(&read(&[60.0, 60.0], &[inertia]).unwrap(), &exact()).explanation().join("\n");
    assert!(
        explanation.contains("constraint \"rule\" is below its minimum by 1.5") && explanation.contains("step 2"),
        "{explanation}"
    );
}

#[test]
fn windows_and_markets_leave_of_a_budget_what_later_steps_need() {
    let budget = rule(json!({"Terms": [{"Quantity": "Energy", "Of": ["cheap"]}], "Period (h)": 4, "Maximum": 120}));
    let rolled = |loads: &[f64]| {
        let instance = read(loads, std::slice::from_ref(&budget)).unwrap();
        let solution =
            RollingHorizon::new(1, 1).solve(&instance, &Formulation::default(), &exact()).unwrap().solution().unwrap();
        assert!(validate(&instance, &solution).is_valid());
        Solved(instance, solution)
    };
    for loads in [&[60.0, 0.0, 60.0, 60.0, 90.0][..], &[160.0, 60.0, 60.0, 60.0], &[30.0, 60.0, 60.0, 190.0]] {
        let Solved(instance, solution) = rolled(loads);
        assert_near(validate(&instance, &solution).cost(), solve(&instance, &exact()).summary().objective.unwrap());
    }

    // The day-ahead needs 60 of the budget at its first step, and 60 at its last.
    let Solved(day, _) = rolled(&[160.0, 5.0, 0.0, 160.0]);
    let day =
        day.edit(|scenario| scenario.thermal_units.iter_mut().for_each(|unit| unit.must_run = true.into())).unwrap();
    let hour = |load: f64| read(&[load], std::slice::from_ref(&budget)).unwrap();
    let clearings = Market::default()
        .solve(&day, &[hour(160.0), hour(5.0), hour(60.0)], &Formulation::default(), &exact())
        .unwrap();
    for (clearing, expected) in clearings[1..].iter().zip([60.0, 0.0, 0.0]) {
        assert_near(clearing.outcome.solution().unwrap().schedule().production["cheap"][0], expected);
    }
}

fn inflexible() -> Value {
    units(
        json!({"Production cost curve (MW)": [60, 100], "Production cost curve ($)": [600, 1000], "Must run?": true}),
        json!({}),
    )
}

fn tie(source: &str, target: &str, limit: f64) -> Value {
    json!({"Source bus": source, "Target bus": target, "Susceptance (S)": 100, "Normal flow limit (MW)": limit, "Emergency flow limit (MW)": limit})
}

#[test]
fn reserve_that_is_trapped_behind_a_line_does_not_cover_a_lost_unit() {
    let rules = |limit: f64| {
        [
            product("spinning", 0.0),
            units(json!({}), json!({"Reserve eligibility": ["r"], "Reserve offers ($/MW)": {"r": 2}})),
            json!({"Buses": {"b": {"Load (MW)": 0}}, "Transmission lines": {"l": tie("b", "a", limit)}, "Generators": {"dear": {"Bus": "b"}},
            "Contingencies": {"c": {"Affected generators": ["cheap"]}}}),
        ]
    };
    let free = solved(&[60.0], &rules(100.0), 600.0 + 120.0);
    free.has("Locational marginal price ($/MW)", "a", &[12.0])
        .breaks(hold("dear", 50.0), Rule::GeneratorOutage, "make up only 50")
        .fails_under(&[60.0], &rules(45.0), Rule::GeneratorOutage, "line \"l\" is 15 MW beyond");
    // Only 45 MW can ever reach the load, and 15 would be shed if the cheap unit cannot run lower.
    solved(&[60.0], &[&rules(45.0)[..], &[inflexible()]].concat(), 600.0 + 90.0 + 15_000.0).has(
        "Contingency shortfall (MW)",
        "c",
        &[15.0],
    );
    let skipping = read(&[60.0], &rules(45.0)).unwrap().skip_generator_outages(true);
    assert_eq!(assert_optimum(&skipping, 600.0).summary.unwrap().skipped_contingencies, Some(1));
}

#[test]
fn two_lines_together_can_trap_reserve_that_neither_traps_alone() {
    // Each of two units can send 25 MW, and both hold plenty. Of 60 MW lost, 10 are shed.
    let remote = |bus: &str| {
        let mut unit = plant(bus, 30.0);
        merge(&mut unit, &eligible());
        unit
    };
    let grid = json!({"Buses": {"b": {"Load (MW)": 0}, "c": {"Load (MW)": 0}}, "Generators": {"dear": remote("b"), "third": remote("c")},
        "Transmission lines": {"l": tie("b", "a", 25.0), "m": tie("c", "a", 25.0)}, "Contingencies": {"c": {"Affected generators": ["cheap"]}}});
    solved(&[60.0], &[product("spinning", 200.0), grid, inflexible()], 600.0 + 10_000.0).has(
        "Contingency shortfall (MW)",
        "c",
        &[10.0],
    );
}

#[test]
fn flows_follow_each_steps_lines_and_their_phase_shifts() {
    let grid = |change: Value| {
        [
            json!({"Buses": {"b": {"Load (MW)": 0}}, "Generators": {"cheap": {"Bus": "b"}},
        "Transmission lines": {"l": tie("b", "a", 30.0), "m": tie("b", "a", 30.0)}}),
            json!({"Transmission lines": change}),
        ]
    };
    let (loads, flow) = ([60.0; 3], "Line flow (MW)");
    // Both lines, then one, then two islands.
    solved(
        &loads,
        &grid(json!({"l": {"In service?": [true, false, false]}, "m": {"In service?": [true, true, false]}})),
        600.0 + 1200.0 + 1800.0,
    )
    .has(flow, "l", &[30.0, 0.0, 0.0])
    .has(flow, "m", &[30.0, 30.0, 0.0]);
    // A shift of 0.2 leaves one line 20 MW behind the other.
    solved(&loads, &grid(json!({"l": {"DC phase shift (rad)": 0.2}})), 3.0 * (400.0 + 600.0))
        .has(flow, "l", &[10.0; 3]);
    solved(&loads, &grid(json!({"l": {}})), 1800.0)
        .fails_under(&loads, &grid(json!({"l": {"In service?": [true, false, true]}})), Rule::NormalFlow, "\"m\"")
        .fails_under(&loads, &grid(json!({"l": {"DC phase shift (rad)": 0.2}})), Rule::NormalFlow, "\"m\"");
}

#[test]
fn trajectories_are_free_power_around_a_start_and_a_stop() {
    let slow = |startup: &[f64]| {
        [units(
            json!({"Initial status (h)": -10, "Initial power (MW)": 0, "Minimum downtime (h)": 4, "Commitment status": [false, true, false, false],
        "Startup trajectory (MW)": startup, "Shutdown trajectory (MW)": [20, 5]}),
            json!({}),
        )]
    };
    let loads = [50.0; 4];
    solved(&loads, &slow(&[3.0, 8.0]), 500.0 + 30.0 * (42.0 + 30.0 + 45.0))
        .has("Thermal: Trajectory power (MW)", "cheap", &[8.0, 0.0, 20.0, 5.0])
        .fails_under(&loads, &slow(&[8.0, 3.0]), Rule::Consistency, "Trajectory power");
}

#[test]
fn faults_in_the_new_keys_are_named() {
    let limit = |term: Value| rule(json!({"Terms": [term], "Maximum": 1}));
    let on = || json!([{"Quantity": "Is on"}]);
    for (patch, words) in [
        (limit(json!({"Quantity": "Power"})), "give one of \"Output\""),
        (
            limit(json!({"Quantity": "Level", "Of": ["cheap"]})),
            "names \"cheap\", but nothing of that name has \"Level\"",
        ),
        (limit(json!({"Quantity": "Output", "Category": "Wind"})), "no unit of category \"Wind\""),
        (limit(json!({"Quantity": "Output", "Off": ["cheap"]})), "\"Off\""),
        (limit(json!({"Quantity": "Output", "Factor": [1, 2, 3]})), "3 values"),
        (rule(json!({"Terms": on()})), "has no limit"),
        (rule(json!({"Terms": on(), "Minimum": 2, "Maximum": 1})), "above the 1"),
        (rule(json!({"Terms": on(), "Period (h)": 1.5, "Maximum": 1})), "not a whole number of steps"),
        (rule(json!({"Terms": on(), "Period (h)": 2, "Maximum": [1, 2]})), "there are 1 row(s)"),
        (units(json!({"Fuel": "peat"}), json!({})), "\"peat\""),
        (units(json!({"Fuel curve (MMBtu)": [1, 2]}), json!({})), "names none"),
        (units(json!({"Startup trajectory (MW)": [1, 2]}), json!({})), "the minimum downtime is 1"),
        (units(json!({"Reserve offers ($/MW)": {"r": 1}}), json!({})), "not eligible for \"r\""),
        (json!({"Reserves": {"d": {"Type": "down", "Amount (MW)": 1, "Parent": "r"}}}), "one direction"),
    ] {
        let error = read(&[1.0, 1.0], &[product("spinning", 0.0), patch]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
