//! The conditions of real grids, each at a cost worked out by hand.

use uc_core::prelude::*;
use uc_tests::*;

const NONE: f64 = f64::INFINITY;

/// 100 MW of load at `b`, with power at 10 from `a` and at 50 from `b`.
fn two_buses(lines: impl IntoIterator<Item = (f64, f64)>) -> Scenario {
    let mut scenario = scenario(
        &[("a", &[0.0]), ("b", &[100.0])],
        [unit("cheap", "a", (0.0, 200.0), 10.0), unit("dear", "b", (0.0, 200.0), 50.0)],
    );
    scenario.lines = (1..)
        .zip(lines)
        .map(|(nth, (susceptance, limit))| line(&format!("l{nth}"), ("a", "b"), susceptance, limit))
        .collect();
    scenario
}

/// The cost on [`two_buses`] if this much crosses.
fn transferring(power: f64) -> f64 {
    10.0 * power + 50.0 * (100.0 - power)
}

#[track_caller]
fn check(scenario: Scenario, cost: f64, warning: &str) -> Solution {
    let instance = Instance::new(scenario).unwrap();
    let warnings = instance.warnings().to_string();
    assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{warnings}");
    assert_optimum(&instance, cost)
}

#[test]
fn the_tiny_example_costs_what_its_page_says() {
    let solution = assert_optimum(&example("tiny"), 8200.0);
    assert_eq!(solution.schedule().production["gas"], [0.0, 50.0, 0.0]);
    assert_eq!(solution.schedule().line_flow["east"], [40.0, 50.0, 45.0]);
}

#[test]
fn buses_with_no_lines_at_all_are_one_copper_plate() {
    check(two_buses([]), transferring(100.0), "");
}

#[test]
fn each_island_balances_by_itself() {
    let mut scenario = two_buses([(1.0, NONE)]);
    scenario.buses.extend([Bus::new("c", 0.0), Bus::new("d", 30.0)]);
    scenario.lines.push(line("far", ("c", "d"), 1.0, 20.0));
    scenario.thermal_units.push(unit("diesel", "c", (0.0, 50.0), 90.0));
    check(scenario, 1000.0 + 20.0 * 90.0 + 10.0 * 1000.0, "\"c\": no line joins it to the first bus");
}

#[test]
fn a_bus_with_no_line_is_not_served() {
    let mut scenario = two_buses([(1.0, NONE)]);
    scenario.buses.push(Bus::new("alone", 7.0));
    let solution = check(scenario, 1000.0 + 7000.0, "\"alone\": no line joins it");
    assert_eq!(solution.schedule().curtailment["alone"], [7.0]);
}

#[test]
fn a_negative_load_supplies_power_and_is_curtailed_at_the_penalty() {
    let mut scenario = two_buses([(1.0, 25.0)]);
    scenario.buses[0].load = (-40.0).into();
    let solution = check(scenario, 15.0 * 1000.0 + 75.0 * 50.0, "");
    assert_eq!(solution.schedule().curtailment["a"], [-15.0]);
}

#[test]
fn parallel_lines_share_by_susceptance() {
    check(two_buses([(3.0, 45.0), (1.0, 45.0)]), transferring(60.0), "");
}

#[test]
fn a_negative_susceptance_pushes_flow_onto_its_neighbour() {
    // The first line carries 3 / (3 − 1) of the transfer.
    let solution = check(two_buses([(3.0, 45.0), (-1.0, NONE)]), transferring(30.0), "");
    assert_eq!(solution.schedule().line_flow["l2"], [-15.0]);
}

#[test]
fn susceptances_that_cancel_are_an_error() {
    let error =
        UcModel::build(&Instance::new(two_buses([(3.0, 45.0), (-3.0, NONE)])).unwrap(), &Formulation::default())
            .err()
            .unwrap();
    assert!(error.to_string().starts_with("\"Buses\" > \"b\": the susceptances of its island cancel out"), "{error}");

    let mut scenario = two_buses([(3.0, 45.0), (-3.0, NONE), (1.0, NONE)]);
    scenario.contingencies.push(Contingency::new("c", ["l3"]));
    let error = UcModel::build(&Instance::new(scenario).unwrap(), &Formulation::default())
        .unwrap()
        .optimize(&exact())
        .unwrap_err();
    assert!(
        error.to_string().starts_with("\"Contingencies\" > \"c\": the susceptances that remain cancel out"),
        "{error}"
    );
}

#[test]
fn a_line_with_no_susceptance_carries_nothing() {
    check(two_buses([(0.0, 5.0), (1.0, 70.0)]), transferring(70.0), "\"l1\" > \"Susceptance (S)\": it is 0");
}

#[test]
fn a_contingency_takes_all_its_lines_at_once() {
    let mut scenario = two_buses([(1.0, 30.0); 3]);
    scenario.contingencies.push(Contingency::new("one", ["l1"]));
    check(scenario.clone(), transferring(60.0), "");
    scenario.contingencies.push(Contingency::new("two", ["l1", "l2"]));
    check(scenario, transferring(30.0), "");
}

#[test]
fn an_outage_that_splits_the_grid_leaves_each_part_to_itself() {
    let mut scenario = two_buses([(1.0, 40.0); 2]);
    scenario.contingencies.push(Contingency::new("both", ["l1", "l2"]));
    // No reserve could replace an import.
    check(scenario, transferring(0.0), "");
}

#[test]
fn one_overflow_covers_the_normal_limit_and_every_contingency() {
    let mut scenario = two_buses([(1.0, 40.0), (1.0, NONE)]);
    scenario.lines[0].penalty = 5.0.into();
    scenario.contingencies.push(Contingency::new("c", ["l2"]));
    let solution = check(scenario, transferring(100.0) + 5.0 * 60.0, "");
    assert_eq!(solution.schedule().line_overflow["l1"], [60.0]);
}

#[test]
fn must_run_may_hold_for_part_of_the_day() {
    let mut scenario =
        scenario(&[("b", &[50.0; 3])], [unit("cheap", "b", (0.0, 99.0), 10.0), unit("dear", "b", (20.0, 99.0), 50.0)]);
    scenario.thermal_units[1].must_run = [false, true, false].into();
    check(scenario.clone(), 1500.0 + 20.0 * 40.0, "");
    scenario.thermal_units[0].commitment = [None, None, Some(false)].into();
    check(scenario, 1500.0 + 20.0 * 40.0 + 50.0 * 40.0, "");
}

#[test]
fn fractional_minimum_times_round_up_to_whole_steps() {
    // Forty minutes is three steps of fifteen, and 0.4 h on is one: the unit runs for two more, at a cost per step.
    let instance = parse(
        r#"{"Parameters": {"Version": "0.4", "Time horizon (min)": 60, "Time step (min)": 15},
            "Buses": {"b": {"Load (MW)": 20}},
            "Generators": {
              "dear": {"Bus": "b", "Production cost curve (MW)": [20], "Production cost curve ($)": [900],
                       "Minimum uptime (h)": 0.667, "Initial status (h)": 0.4, "Initial power (MW)": 20},
              "wind": {"Bus": "b", "Type": "Profiled", "Cost ($/MW)": 1, "Maximum power (MW)": 50}}}"#,
    );
    let instance = instance.unwrap();
    assert!(
        instance.warnings().to_string().ends_with("0.667 h is not a whole number of steps; it is rounded up to 0.75 h")
    );
    assert_optimum(&instance, 2.0 * 900.0 + 2.0 * 20.0);
}

#[test]
fn surplus_is_infeasible_unless_allowed() {
    let mut scenario = scenario(&[("b", &[50.0, 15.0])], [unit("base", "b", (50.0, 99.0), 10.0)]);
    scenario.thermal_units[0].must_run = true.into();
    let instance = Instance::new(scenario).unwrap();
    assert_eq!(solve(&instance, &exact()).status(), Status::Infeasible);
    let solution = assert_optimum(&instance.clone().allow_surplus(true), 1000.0 + 35.0 * 1000.0);
    assert_eq!(validate(&instance, &solution).violations()[0].rule, uc_core::Rule::Surplus);
}

#[test]
fn storage_converts_with_losses_over_the_steps_length() {
    let mut scenario = scenario(&[("b", &[0.0, 30.0])], []);
    scenario.step_minutes = 30;
    let mut market = ProfiledUnit::new("market", "b", 100.0);
    market.cost = [10.0, 100.0].into();
    let mut battery = StorageUnit::new("battery", "b", 100.0, 40.0);
    (battery.charge.efficiency, battery.discharge.efficiency, battery.loss_factor) =
        (0.9.into(), 0.8.into(), 0.5.into());
    battery.discharge.cost = 1.0.into();
    (scenario.profiled_units, scenario.storage_units) = (vec![market], vec![battery]);
    // 40 MW for half an hour stores 18 MWh; 9 remain, and give 14.4 MW.
    check(scenario.clone(), 400.0 + 14.4 + 15.6 * 100.0, "");
    scenario.storage_units[0].discharge.min_rate = 15.0.into();
    scenario.storage_units[0].allows_simultaneous = false.into();
    check(scenario, 3000.0, "");
}

#[test]
fn scenarios_share_their_commitment() {
    let with = |name: &str, weight: f64, load: f64| {
        let mut scenario =
            scenario(&[("b", &[load])], [unit("cheap", "b", (0.0, 60.0), 10.0), unit("dear", "b", (20.0, 60.0), 50.0)]);
        (scenario.name, scenario.weight) = (name.to_owned(), weight);
        Instance::new(scenario).unwrap()
    };
    let instance = Instance::from_scenarios(&[with("calm", 3.0, 40.0), with("peak", 1.0, 90.0)]).unwrap();
    let mut solution = assert_optimum(&instance, 0.75 * (200.0 + 1000.0) + 0.25 * (600.0 + 1500.0));
    solution.schedules_mut()[1].is_on["dear"][0] = 0.0;
    assert_eq!(validate(&instance, &solution).violations()[0].rule, uc_core::Rule::SharedCommitment);

    let other = with("peak", 1.0, 90.0).edit(|scenario| scenario.thermal_units[1].min_uptime = 2).unwrap();
    let error = Instance::from_scenarios(&[with("calm", 1.0, 40.0), other]).unwrap_err().to_string();
    assert!(
        error.contains("\"dear\" > \"Minimum uptime (h)\": it is 2 steps here, but 1 steps in scenario \"calm\""),
        "{error}"
    );
}

#[test]
fn an_outage_of_very_many_lines_is_judged_rightly() {
    let mut scenario = two_buses([(1.0, 2.0); 150]);
    let first = |count: usize| Contingency::new(count.to_string(), (1..=count).map(|nth| format!("l{nth}")));
    scenario.contingencies = vec![first(140), first(150)];
    check(scenario.clone(), transferring(0.0), "");
    scenario.contingencies.pop();
    check(scenario, transferring(20.0), "");
}
