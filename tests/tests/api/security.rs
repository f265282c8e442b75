//! No real load is shed for a hypothetical shortfall or beside an idle unit, listed contingencies are enforced, and reserve
//! comes only from what could deliver it.

use rand::RngExt;
use uc_core::PenaltyKind;
use uc_core::prelude::*;
use uc_core::study::Market;
use uc_tests::random::Generator;
use uc_tests::*;

fn paid(instance: &Instance, solution: &Solution, kind: PenaltyKind) -> f64 {
    let validation = validate(instance, solution);
    assert!(validation.is_valid(), "{validation}");
    validation.penalties().iter().filter(|penalty| penalty.kind == kind).map(|penalty| penalty.amount).sum()
}

fn product(name: &str, kind: ReserveKind, amount: f64, minutes: Option<f64>) -> Reserve {
    let mut product = Reserve::new(name, kind, amount);
    (product.shortfall_penalty, product.response_minutes) = (400.0.into(), minutes);
    product
}

fn eligible(mut unit: ThermalUnit, products: &[&str]) -> ThermalUnit {
    unit.reserves = products.iter().map(|&name| name.to_owned()).collect();
    unit
}

#[test]
fn load_is_served_though_a_loss_would_leave_it_short() {
    let units = [unit("large", "b", (0.0, 120.0), 10.0), eligible(unit("small", "b", (0.0, 20.0), 40.0), &["r"])];
    let mut scenario = scenario(&[("b", &[90.0])], units);
    scenario.reserves.push(product("r", ReserveKind::Spinning, 0.0, None));
    scenario.contingencies.push(Contingency::of_units("large out", ["large"]));
    let instance = Instance::new(scenario).unwrap();
    let solution = assert_optimum(&instance, 900.0 + 70.0 * 1000.0);
    assert_eq!(paid(&instance, &solution, PenaltyKind::Curtailment), 0.0);
    assert_near(paid(&instance, &solution, PenaltyKind::ContingencyShortfall), 70.0);
}

/// A cheap plant at the end of a radial line, and a town of 60 MW with a unit of its own.
fn radial(town_products: &[&str]) -> Scenario {
    let units =
        [unit("far", "hill", (0.0, 100.0), 10.0), eligible(unit("near", "town", (0.0, 100.0), 45.0), town_products)];
    let mut scenario = scenario(&[("hill", &[0.0]), ("town", &[60.0])], units);
    scenario.reserves.push(product("r", ReserveKind::Spinning, 0.0, Some(10.0)));
    scenario.thermal_units[1].ramp_up = 150.0;
    scenario.lines.push(line("spur", ("hill", "town"), 5.0, 200.0));
    scenario.contingencies.push(Contingency::new("spur out", ["spur"]));
    scenario
}

#[test]
fn an_outage_that_splits_the_grid_is_enforced() {
    let unprotected = Instance::new(radial(&[])).unwrap();
    assert_optimum(&unprotected, 60.0 * 45.0);
    assert_eq!(solve(&unprotected, &exact()).summary().skipped_contingencies, Some(0));
    // The town imports only what its 25 MW of reserve could replace.
    assert_optimum(&Instance::new(radial(&["r"])).unwrap(), 25.0 * 10.0 + 35.0 * 45.0);

    let careless = solve(&unprotected.edit(|scenario| scenario.contingencies.clear()).unwrap(), &exact());
    assert!(validate(&unprotected, &careless.solution().unwrap()).to_string().contains("it loses 60 MW"));
}

#[test]
fn outages_that_are_added_wholesale_leave_radial_lines_out() {
    let mut scenario = radial(&[]);
    scenario.contingencies.clear();
    let instance = Instance::new(scenario).unwrap().add_single_outages(false).unwrap();
    assert!(
        instance.scenario().contingencies.is_empty()
            && instance.warnings().to_string().contains("would split the grid")
    );
}

#[test]
fn split_grids_are_solved_as_enumeration_solves_them() {
    let (mut splitting, mut short) = (0, 0);
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, 2);
        let mut scenario = generator.fleet(2);
        let buses = generator.pick(&[3, 4, 5]);
        generator.add_fragile_grid(&mut scenario, buses);
        scenario.lines.iter_mut().for_each(|line| line.in_service = generator.rng.random_bool(0.7).into());
        scenario.contingencies[0].generators.extend((seed % 2 == 0).then(|| "g0".to_owned()));
        generator.add_flexible_parts(&mut scenario);
        scenario.storage_units.push(StorageUnit::new("battery", "b1", 20.0, 8.0));
        let instance = Instance::new(scenario).unwrap();
        if assert_as_enumerated(&instance) {
            let solution = solve(&instance, &exact()).solution().unwrap();
            splitting += usize::from(
                solution.schedule().table("Contingency shortfall (MW)").is_some_and(|table| table.len() > 1),
            );
            short += usize::from(paid(&instance, &solution, PenaltyKind::ContingencyShortfall) > 0.0);
            let mut eager = UcModel::build(&instance, &Formulation::default()).unwrap();
            eager.add_all_flow_limits().unwrap();
            assert_outcome(&instance, &eager.optimize(&exact()).unwrap(), solution.summary.unwrap().objective.unwrap());
        }
    }
    assert!(splitting >= 3 && short >= 3, "{splitting} {short}");
}

#[test]
fn losses_of_units_never_add_to_the_load_that_is_shed() {
    let mut ran = 0;
    for seed in seeds(30) {
        let mut generator = Generator::new(seed, 3);
        let mut scenario = generator.fleet(3);
        generator.add_grid(&mut scenario, 3);
        let calm = Instance::new(scenario.clone()).unwrap();
        scenario.contingencies.extend((0..3).map(|g| Contingency::of_units(format!("g{g} out"), [format!("g{g}")])));
        let shed = |instance: &Instance| {
            let solution = solve(instance, &exact()).solution().ok()?;
            Some(solution.schedule().curtailment.values().flatten().map(|shed| shed.abs()).sum::<f64>())
        };
        if let Some((with, without)) = shed(&Instance::new(scenario).unwrap()).zip(shed(&calm)) {
            assert!(with <= without + 1e-3, "{with} against {without}");
            ran += 1;
        }
    }
    assert_enough_ran(ran, 30);
}

#[test]
fn a_product_with_a_response_time_is_limited_by_that_time_alone() {
    // In five minutes the unit ramps 10 MW, all of which the load takes. It can still give 20 MW in ten.
    let cost = |products: &[Reserve]| {
        let names: Vec<&str> = products.iter().map(|product| &*product.name).collect();
        let mut unit = eligible(unit("g", "b", (20.0, 200.0), 1.0), &names);
        (unit.ramp_up, unit.initial) = (10.0, Some(InitialState::on(50, 50.0)));
        let mut scenario = scenario(&[("b", &[60.0])], [unit]);
        (scenario.step_minutes, scenario.reserves) = (5, products.to_vec());
        let instance = Instance::new(scenario).unwrap();
        assert!(assert_as_enumerated(&instance));
        solve(&instance, &exact()).summary().objective.unwrap()
    };
    let spinning = |name, minutes| product(name, ReserveKind::Spinning, 25.0, minutes);
    assert_near(cost(&[spinning("r", Some(10.0))]), 60.0 + 5.0 * 400.0);
    assert_near(cost(&[spinning("r", None)]), 60.0 + 25.0 * 400.0);
    assert_near(cost(&[spinning("r", Some(10.0)), spinning("s", Some(10.0))]), 60.0 + 30.0 * 400.0);
}

/// A base unit, and an idle turbine that may hold 30 MW of non-spinning reserve.
fn with_turbine(load: &[f64], change: impl FnOnce(&mut ThermalUnit)) -> Instance {
    let mut turbine = eligible(unit("turbine", "b", (10.0, 50.0), 80.0), &["standby"]);
    (turbine.initial, turbine.min_uptime, turbine.min_downtime) = (Some(InitialState::off(9)), 2, 2);
    change(&mut turbine);
    let mut scenario = scenario(&[("b", load)], [unit("base", "b", (0.0, 100.0), 10.0), turbine]);
    scenario.reserves.push(product("standby", ReserveKind::NonSpinning, 30.0, None));
    scenario.named_mut::<ThermalUnit>("turbine").unwrap().non_spinning_capacity = 50.0;
    Instance::new(scenario).unwrap()
}

#[test]
fn only_a_unit_that_could_start_holds_non_spinning_reserve() {
    let shortfalls = |change: fn(&mut ThermalUnit)| {
        let instance = with_turbine(&[50.0; 3], change);
        assert!(assert_as_enumerated(&instance));
        solve(&instance, &exact()).solution().unwrap().schedule().spinning_shortfall["standby"].clone()
    };
    assert_eq!(shortfalls(|_| {}), [0.0; 3]);
    assert_eq!(shortfalls(|turbine| turbine.commitment = Some(false).into()), [30.0; 3]);
    assert_eq!(shortfalls(|turbine| turbine.in_service = Series::from_fn(3, |t| t != 1)), [0.0, 30.0, 0.0]);
    assert_eq!(shortfalls(|turbine| turbine.initial = Some(InitialState::off(1))), [30.0, 0.0, 0.0]);
    assert_eq!(shortfalls(|turbine| turbine.initial = Some(InitialState::on(5, 10.0))), [30.0, 30.0, 0.0]);

    let ready = solve(&with_turbine(&[50.0; 3], |_| {}), &exact()).solution().unwrap();
    assert!(!validate(&with_turbine(&[50.0; 3], |turbine| turbine.commitment = Some(false).into()), &ready).is_valid());
}

fn real_time_schedules(market: Market, day_ahead: &Instance, actual: &Instance) -> Vec<(Instance, Solution)> {
    let real_time: Vec<_> = (0..actual.steps()).map(|t| actual.slice(t..t + 1).unwrap()).collect();
    let clearings = market.solve(day_ahead, &real_time, &Formulation::default(), &exact()).unwrap();
    clearings[1..].iter().map(|clearing| (clearing.instance.clone(), clearing.outcome.solution().unwrap())).collect()
}

#[test]
fn real_time_starts_what_it_needs_and_an_idle_unit_still_holds_reserve() {
    for hours in [2, 12] {
        let with = |load: &[f64]| with_turbine(load, |turbine| turbine.min_uptime = hours);
        let (day_ahead, actual) = (with(&[80.0; 4]), with(&[80.0, 130.0, 80.0, 80.0]));
        let markets = real_time_schedules(Market::default(), &day_ahead, &actual);
        let outputs: Vec<f64> =
            markets.iter().map(|(_, solution)| solution.schedule().production["turbine"][0]).collect();
        assert_eq!(outputs, [0.0, 30.0, 10.0, if hours == 2 { 0.0 } else { 10.0 }]);
        assert_eq!(paid(&markets[0].0, &markets[0].1, PenaltyKind::ReserveShortfall), 0.0);

        let held = real_time_schedules(Market::default().quick_start(0.0), &day_ahead, &actual);
        assert_near(paid(&held[1].0, &held[1].1, PenaltyKind::Curtailment), 30.0);
    }
}

#[test]
fn real_time_sheds_no_load_beside_a_unit_that_could_start() {
    let mut starts = 0;
    for seed in seeds(25) {
        let mut random = Generator::new(seed, 6);
        let units: Vec<_> = (0..4)
            .map(|nth| {
                let mut unit =
                    unit(&format!("g{nth}"), "b", (5.0, random.pick(&[30.0, 60.0])), 10.0 + 15.0 * f64::from(nth));
                (unit.min_uptime, unit.min_downtime) = (random.pick(&[1, 3, 8]), random.pick(&[1, 2, 6]));
                (unit.initial, unit.startup[0].cost) = (Some(InitialState::off(9)), random.pick(&[10.0, 500.0]));
                unit
            })
            .collect();
        let [day_ahead, actual] = [60, 170].map(|most| {
            let load = random.series(25..=most, 1.0);
            let mut scenario = scenario(&[("b", &(0..6).map(|t| load[t]).collect::<Vec<_>>())], units.clone());
            scenario.power_balance_penalty = 1e5.into();
            Instance::new(scenario).unwrap()
        });
        for (instance, solution) in real_time_schedules(Market::default(), &day_ahead, &actual) {
            let is_short = paid(&instance, &solution, PenaltyKind::Curtailment) > 0.0;
            for unit in &instance.scenario().thermal_units {
                let (before, is_on) = (unit.initial.unwrap(), solution.schedule().is_on[&unit.name][0] > 0.5);
                assert!(
                    !is_short || is_on || !before.is_on && before.steps < unit.min_downtime,
                    "{} is idle",
                    unit.name
                );
                starts += usize::from(is_on && !before.is_on);
            }
        }
    }
    assert!(starts > 50);
}
