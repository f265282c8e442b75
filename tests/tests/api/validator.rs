//! Each rule is tested by breaking one valid schedule, written by hand, in that one way.

use uc_core::prelude::*;
use uc_core::{Rule, Schedule, Table};
use uc_tests::*;

/// Two buses joined by two lines. `slack`, beside `g`, can take up any change in output.
fn grid() -> Scenario {
    let mut g = ThermalUnit::new("g", "a", &[(10.0, 100.0), (40.0, 400.0), (80.0, 1200.0)]);
    g.startup = vec![StartupCategory { delay: 1, cost: 50.0 }, StartupCategory { delay: 3, cost: 70.0 }];
    (g.ramp_up, g.ramp_down, g.startup_limit, g.shutdown_limit) = (30.0, 30.0, 35.0, 35.0);
    (g.initial, g.reserves) = (Some(InitialState::off(2)), vec!["spin".into(), "flex".into()]);
    let mut scenario = scenario(&[("a", &[0.0; 5]), ("b", &[60.0; 5])], [g]);
    scenario.profiled_units.push(ProfiledUnit::new("slack", "a", 200.0));
    (scenario.profiled_units[0].min_power, scenario.profiled_units[0].cost) = ((-200.0).into(), 2.0.into());
    scenario.storage_units.push(StorageUnit::new("dam", "a", 20.0, 10.0));
    scenario.storage_units[0].charge.cost = 1.0.into();
    scenario.price_sensitive_loads.push(PriceSensitiveLoad::new("mill", "a", 5.0, 3.0));
    scenario.reserves.push(Reserve::new("spin", ReserveKind::Spinning, [0.0, 4.0, 0.0, 0.0, 0.0]));
    scenario.reserves.push(Reserve::new("flex", ReserveKind::Flexiramp, 0.0));
    scenario.reserves[1].shortfall_penalty = 0.0.into();
    scenario.lines = vec![line("l1", ("a", "b"), 1.0, 65.0), line("l2", ("a", "b"), 1.0, f64::INFINITY)];
    scenario.contingencies.push(Contingency::new("c", ["l2"]));
    scenario
}

fn table(name: &str, values: [f64; 5]) -> Table {
    Table::from([(name.to_owned(), values.to_vec())])
}

fn schedule() -> Schedule {
    let mut schedule = Schedule::default();
    schedule.is_on = table("g", [0.0, 1.0, 1.0, 1.0, 0.0]);
    schedule.production = table("g", [0.0, 30.0, 50.0, 30.0, 0.0]);
    schedule.spinning_reserve.insert("spin".into(), table("g", [0.0, 4.0, 0.0, 0.0, 0.0]));
    schedule.up_flexiramp.insert("flex".into(), table("g", [10.0, 0.0, -20.0, 0.0, 0.0]));
    schedule.down_flexiramp.insert("flex".into(), table("g", [-10.0, 0.0, 20.0, 0.0, 0.0]));
    schedule.charge_rate = table("dam", [8.0, 0.0, 0.0, 0.0, 0.0]);
    schedule.discharge_rate = table("dam", [0.0, 0.0, 0.0, 0.0, 6.0]);
    schedule.storage_level = table("dam", [8.0, 8.0, 8.0, 8.0, 2.0]);
    schedule.price_sensitive_load = table("mill", [5.0, 0.0, 0.0, 0.0, 0.0]);
    schedule.profiled_production = table("slack", [73.0, 30.0, 10.0, 30.0, 54.0]);
    schedule
}

fn judge(change: impl FnOnce(&mut Scenario, &mut Schedule)) -> uc_core::Validation {
    let (mut scenario, mut schedule) = (grid(), schedule());
    change(&mut scenario, &mut schedule);
    validate(&Instance::new(scenario).unwrap(), &Solution::new(schedule))
}

#[track_caller]
fn breaks(
    rule: Rule,
    (component, step, amount): (&str, usize, f64),
    change: impl FnOnce(&mut Scenario, &mut Schedule),
) {
    let validation = judge(change);
    let [violation] = validation.violations() else { panic!("{validation}") };
    assert_eq!(
        (violation.rule, violation.component.as_deref(), violation.step),
        (rule, Some(component), Some(step)),
        "{violation}"
    );
    assert_near(violation.amount, amount);
}

/// Sets the unit's output, and keeps the balance.
fn produce(schedule: &mut Schedule, step: usize, output: f64) {
    schedule.profiled_production["slack"][step] += schedule.production["g"][step] - output;
    schedule.production["g"][step] = output;
}

#[test]
fn the_schedule_is_valid_at_the_cost_worked_out_by_hand() {
    let validation = judge(|_, _| {});
    assert!(validation.is_valid(), "{validation}");
    let costs = validation.costs();
    assert_eq!(
        (costs.production, costs.startup, costs.storage, costs.demand),
        (1200.0 + 2.0 * 197.0, 70.0, 8.0, -15.0)
    );
    assert!(validation.to_string().starts_with("valid, at a cost of 1657.00"));
    assert!(judge(|_, s| produce(s, 1, 31.009)).is_valid(), "a miss within 0.01 MW is allowed");
}

#[test]
fn output_limits() {
    breaks(Rule::OutputLimits, ("g", 2, 5.0), |x, _| {
        x.thermal_units[0].cost_curve[2].power = [80.0, 80.0, 45.0, 80.0, 80.0].into()
    });
    breaks(Rule::OutputLimits, ("g", 1, 1.0), |x, s| {
        x.thermal_units[0].cost_curve[0].power = [10.0, 31.0, 10.0, 10.0, 10.0].into();
        (s.up_flexiramp["flex"]["g"][0], s.down_flexiramp["flex"]["g"][0]) = (31.0, -31.0);
    });
    breaks(Rule::OutputLimits, ("g", 4, 3.0), |_, s| produce(s, 4, 3.0));
    breaks(Rule::OutputLimits, ("g", 0, 2.0), |_, s| s.spinning_reserve["spin"]["g"][0] = 2.0);
    breaks(Rule::OutputLimits, ("slack", 0, 3.0), |x, _| x.profiled_units[0].max_power = 70.0.into());
    breaks(Rule::OutputLimits, ("slack", 2, 5.0), |x, _| x.profiled_units[0].min_power = 15.0.into());
}

#[test]
fn ramps_starts_and_stops() {
    breaks(Rule::RampUp, ("g", 2, 1.0), |_, s| s.spinning_reserve["spin"]["g"][2] = 11.0);
    breaks(Rule::RampDown, ("g", 3, 2.0), |_, s| produce(s, 3, 18.0));
    breaks(Rule::StartupLimit, ("g", 1, 3.0), |_, s| produce(s, 1, 34.0));
    breaks(Rule::ShutdownLimit, ("g", 4, 4.0), |_, s| produce(s, 3, 39.0));
    breaks(Rule::ShutdownLimit, ("g", 0, 5.0), |x, _| x.thermal_units[0].initial = Some(InitialState::on(5, 40.0)));
    assert!(
        judge(|_, s| s.spinning_reserve["spin"]["g"][3] = 40.0).is_valid(),
        "reserve does not count against a stop"
    );
}

#[test]
fn status() {
    breaks(Rule::MinimumUptime, ("g", 4, 2.0), |x, _| x.thermal_units[0].min_uptime = 5);
    breaks(Rule::MinimumDowntime, ("g", 1, 1.0), |x, _| x.thermal_units[0].min_downtime = 4);
    breaks(Rule::MustRun, ("g", 4, 1.0), |x, _| x.thermal_units[0].must_run = [false, true, true, true, true].into());
    breaks(Rule::CommitmentStatus, ("g", 2, 1.0), |x, _| {
        x.thermal_units[0].commitment = [Some(false), None, Some(false), None, None].into()
    });
    breaks(Rule::Binary, ("g", 2, 0.3), |_, s| s.is_on["g"][2] = 0.7);
}

#[test]
fn reserves() {
    breaks(Rule::ReserveRequirement, ("spin", 1, 1.5), |_, s| s.spinning_reserve["spin"]["g"][1] = 2.5);
    breaks(Rule::ReserveLimits, ("g", 2, 1.0), |x, s| {
        x.reserves[0].shortfall_penalty = 9.0.into();
        s.spinning_reserve["spin"]["g"][2] = -1.0;
    });
    breaks(Rule::ReserveLimits, ("g", 1, 4.0), |x, _| {
        x.reserves[0].amount = 0.0.into();
        x.thermal_units[0].reserves.remove(0);
    });
    breaks(Rule::ReserveRequirement, ("spin", 1, 2.0), |x, s| {
        (x.reserves[0].amount, x.reserves[0].shortfall_penalty) = ([0.0, 7.0, 0.0, 0.0, 0.0].into(), 9.0.into());
        s.spinning_shortfall = table("spin", [0.0, 1.0, 0.0, 0.0, 0.0]);
    });
    let paid = judge(|x, _| {
        (x.reserves[0].amount, x.reserves[0].shortfall_penalty) = ([0.0, 7.0, 0.0, 0.0, 0.0].into(), 9.0.into())
    });
    assert_eq!((paid.is_valid(), paid.costs().penalties), (true, 27.0));
}

#[test]
fn flexiramp() {
    breaks(Rule::FlexirampLimits, ("g", 1, 1.0), |_, s| s.up_flexiramp["flex"]["g"][1] = 31.0);
    breaks(Rule::FlexirampLimits, ("g", 1, 2.0), |_, s| s.down_flexiramp["flex"]["g"][1] = 22.0);
    // It stops after the next step, so it cannot offer to stay above its shutdown limit.
    breaks(Rule::FlexirampLimits, ("g", 2, 3.0), |_, s| s.up_flexiramp["flex"]["g"][2] = -12.0);
    breaks(Rule::ReserveRequirement, ("flex", 1, 6.0), |x, s| {
        (x.reserves[1].amount, x.reserves[1].shortfall_penalty) = (6.0.into(), [0.0, -1.0, 0.0, 0.0, -1.0].into());
        s.up_flexiramp["flex"]["g"][1] = 6.0;
    });
}

#[test]
fn storage() {
    breaks(Rule::StorageRate, ("dam", 0, 1.0), |x, _| x.storage_units[0].charge.max_rate = 7.0.into());
    breaks(Rule::StorageRate, ("dam", 4, 3.0), |x, _| x.storage_units[0].discharge.min_rate = 9.0.into());
    breaks(Rule::StorageLevel, ("dam", 4, 1.0), |x, _| x.storage_units[0].min_level = 3.0.into());
    breaks(Rule::StorageLevel, ("dam", 4, 0.5), |x, _| x.storage_units[0].final_max_level = Some(1.5));
    breaks(Rule::StorageBalance, ("dam", 4, 2.0), |_, s| s.storage_level["dam"][4] = 4.0);
    breaks(Rule::StorageBalance, ("dam", 4, 6.0), |x, _| x.storage_units[0].discharge.efficiency = 0.5.into());
    breaks(Rule::StorageDirection, ("dam", 2, 3.0), |x, s| {
        x.storage_units[0].allows_simultaneous = false.into();
        (s.charge_rate["dam"][2], s.discharge_rate["dam"][2]) = (3.0, 3.0);
    });
}

#[test]
fn loads_and_balance() {
    breaks(Rule::DemandLimits, ("mill", 0, 1.0), |x, _| x.price_sensitive_loads[0].demand = 4.0.into());
    breaks(Rule::PowerBalance, ("a", 3, 2.0), |_, s| s.profiled_production["slack"][3] += 2.0);
    breaks(Rule::CurtailmentLimits, ("a", 3, 2.0), |_, s| {
        s.curtailment = table("a", [0.0, 0.0, 0.0, 2.0, 0.0]);
        s.profiled_production["slack"][3] -= 2.0;
    });
    breaks(Rule::Surplus, ("a", 3, 2.0), |_, s| {
        s.surplus = table("a", [0.0, 0.0, 0.0, 2.0, 0.0]);
        s.profiled_production["slack"][3] += 2.0;
    });
}

#[test]
fn flows() {
    let tighten = |x: &mut Scenario| x.lines[0].emergency_limit = [65.0, 65.0, 52.0, 65.0, 65.0].into();
    breaks(Rule::NormalFlow, ("l1", 1, 5.0), |x, _| x.lines[0].normal_limit = [65.0, 25.0, 65.0, 65.0, 65.0].into());
    breaks(Rule::ContingencyFlow, ("l1", 2, 8.0), |x, _| tighten(x));
    let declaring = |overflow: f64| {
        judge(|x, s| {
            tighten(x);
            s.line_overflow = table("l1", [0.0, 0.0, overflow, 0.0, 0.0]);
        })
    };
    assert_eq!((declaring(8.0).is_valid(), declaring(8.0).costs().penalties), (true, 40_000.0));
    assert_eq!(
        declaring(3.0).to_string(),
        "invalid: 1 violation(s)\n  step 3, line \"l1\": the flow after contingency \"c\" is 60, 5 above the limit with the stated overflow of 55"
    );
}

#[test]
fn stated_costs_and_derived_tables() {
    breaks(Rule::Cost, ("g", 2, 100.0), |_, s| s.production_cost = table("g", [0.0, 300.0, 500.0, 300.0, 0.0]));
    breaks(Rule::Cost, ("g", 1, 20.0), |_, s| s.startup_cost = table("g", [0.0, 50.0, 0.0, 0.0, 0.0]));
    breaks(Rule::Cost, ("slack", 4, 8.0), |_, s| s.profiled_cost = table("slack", [146.0, 60.0, 20.0, 60.0, 100.0]));
    breaks(Rule::Cost, ("dam", 0, 8.0), |_, s| s.charge_cost = table("dam", [0.0; 5]));
    breaks(Rule::Consistency, ("g", 1, 1.0), |_, s| s.switch_on = table("g", [0.0; 5]));
    breaks(Rule::Consistency, ("g", 4, 1.0), |_, s| s.switch_off = table("g", [0.0; 5]));
    breaks(Rule::Consistency, ("dam", 0, 1.0), |_, s| s.is_charging = table("dam", [0.0; 5]));
    breaks(Rule::Consistency, ("b", 0, 1.0), |_, s| s.net_injection = table("b", [-59.0, -60.0, -60.0, -60.0, -60.0]));
    breaks(Rule::Consistency, ("l2", 4, 60.0), |_, s| s.line_flow = table("l2", [30.0, 30.0, 30.0, 30.0, -30.0]));

    let instance = example("tiny");
    let mut solution = solve(&instance, &exact()).solution().unwrap();
    solution.summary.as_mut().unwrap().objective = Some(8100.0);
    assert_eq!(
        validate(&instance, &solution).violations()[0].to_string(),
        "the summary states a cost of 8100, but the schedule costs 8200"
    );
}

#[test]
fn shape() {
    let fault = |change: fn(&mut Scenario, &mut Schedule)| judge(change).violations()[0].to_string();
    assert_eq!(fault(|_, s| s.production.clear()), "\"Thermal production (MW)\" lacks thermal unit \"g\"");
    assert_eq!(fault(|_, s| s.is_on["g"].truncate(4)), "\"Is on\" > \"g\" has 4 values, but there are 5 steps");
    assert_eq!(
        fault(|_, s| s.charge_rate["dam"][2] = f64::NAN),
        "\"Storage charging rates (MW)\" > \"dam\" has no finite number at step 3"
    );
    assert_eq!(
        fault(|_, s| s.curtailment = table("z", [0.0; 5])),
        "\"Load curtail (MW)\" has \"z\", which is no bus of the instance"
    );
    assert_eq!(fault(|x, _| x.thermal_units[0].initial = None), "the instance gives unit \"g\" no initial state");
}
