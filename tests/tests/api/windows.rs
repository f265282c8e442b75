//! What one window or market leaves to the next: stored energy, and its share of a constraint.

use rand::RngExt;
use uc_core::prelude::*;
use uc_core::study::{Market, RollingHorizon};
use uc_core::{Constraint, Period, Quantity, Term};
use uc_tests::random::Generator;
use uc_tests::*;

/// The valid, priced schedule of these windows, and its cost.
fn roll_with(
    instance: &Instance,
    (window, advance): (usize, usize),
    pricing: Pricing,
    options: &Options,
) -> (Solution, f64) {
    let rolling = RollingHorizon::new(window, advance).prices(pricing);
    let solution = rolling.solve(instance, &Formulation::default(), options).unwrap().solution().unwrap();
    let validation = validate(instance, &solution);
    assert!(validation.is_valid(), "{validation}");
    let cost = validation.cost();
    (solution, cost)
}

fn roll(scenario: &Scenario, windows: (usize, usize)) -> (Solution, f64) {
    roll_with(&Instance::new(scenario.clone()).unwrap(), windows, Pricing::Lmp, &exact())
}

fn supply(name: &str, most: impl Into<Series>, cost: impl Into<Series>) -> ProfiledUnit {
    let mut unit = ProfiledUnit::new(name, "b", most.into());
    unit.cost = cost.into();
    unit
}

fn dam(name: &str, (level, size): (f64, f64), inflow: impl Into<Series>) -> StorageUnit {
    let mut dam = StorageUnit::new(name, "b", size, 30.0);
    (dam.charge.max_rate, dam.initial_level, dam.inflow) = (0.0.into(), level, inflow.into());
    dam
}

/// A load of 30 MW for six hours, which gas serves at 40.
fn town() -> Scenario {
    scenario(&[("b", &[30.0; 6])], [unit("gas", "b", (0.0, 80.0), 40.0)])
}

const FIRST_HALF: [f64; 6] = [60.0, 60.0, 60.0, 0.0, 0.0, 0.0];

#[test]
fn a_reservoir_that_has_room_is_not_spilled() {
    for (size, cost) in [(500.0, 0.0), (50.0, 40.0 * 40.0)] {
        let mut system = town();
        system.storage_units.push(dam("dam", (0.0, size), FIRST_HALF));
        let instance = Instance::new(system).unwrap();
        for (options, windows) in
            each_solver().iter().flat_map(|options| [(1, 1), (3, 3), (3, 2)].map(|windows| (options, windows)))
        {
            assert_near(roll_with(&instance, windows, Pricing::Lmp, options).1, cost);
        }
    }
}

#[test]
fn storage_gives_nothing_and_fills_up_while_free_supply_is_curtailed() {
    let mut battery = StorageUnit::new("battery", "b", 90.0, 30.0);
    (battery.allows_simultaneous, battery.initial_level) = (false.into(), 20.0);
    for store in [dam("dam", (90.0, 500.0), 0.0), battery] {
        let mut system = town();
        system.profiled_units.push(supply("wind", FIRST_HALF, 0.0));
        system.storage_units.push(store);
        for windows in [(1, 1), (3, 3)] {
            let (solution, cost) = roll(&system, windows);
            assert_near(cost, 0.0);
            assert_eq!(solution.schedule().price["b"][..2], [0.0; 2]);
        }
    }
}

#[test]
fn a_full_reservoir_runs_before_one_that_can_wait() {
    let mut system = town();
    system.storage_units.extend([dam("lake", (90.0, 500.0), 0.0), dam("weir", (0.0, 0.0), FIRST_HALF)]);
    assert_near(roll(&system, (3, 3)).1, 0.0);
    system.storage_units.reverse();
    assert_near(roll(&system, (3, 3)).1, 0.0);
}

/// Gas at 40 covers 60 MW, and oil at 200 the rest. The 60 MWh of water belong in the last two hours, which leaves 120 MWh of gas
/// in those and 120 before. Spending them at once would cost 160 more for each.
#[test]
fn windows_keep_their_water_for_the_steps_where_it_is_worth_most() {
    let units = [unit("gas", "b", (0.0, 60.0), 40.0), unit("oil", "b", (0.0, 60.0), 200.0)];
    let mut system = scenario(&[("b", &[30.0, 30.0, 30.0, 30.0, 90.0, 90.0])], units);
    system.storage_units.push(dam("dam", (60.0, 500.0), 0.0));
    for windows in [(1, 1), (2, 2), (3, 2)] {
        let (solution, cost) = roll(&system, windows);
        assert_near(cost, 240.0 * 40.0);
        assert_near(solution.schedule().price["b"][0], 40.0);
        let (rolling, instance) = (RollingHorizon::new(windows.0, windows.1), Instance::new(system.clone()).unwrap());
        let bound = rolling.solve(&instance, &Formulation::default(), &exact()).unwrap().summary().bound.unwrap();
        assert!((0.99 * cost..=cost).contains(&bound), "{bound}");
    }
}

/// With nothing but 60 MWh of water for 180 of load, whoever asks first is served.
#[test]
fn no_window_sheds_load_to_keep_water() {
    let mut system = scenario(&[("b", &[30.0; 6])], []);
    system.storage_units.push(dam("dam", (60.0, 500.0), 0.0));
    assert_eq!(roll(&system, (1, 1)).0.schedule().discharge_rate["dam"][..2], [30.0; 2]);
}

/// Prices follow a wave of ten days, so a window of one day cannot tell whether water is cheap.
#[test]
fn windows_with_reservoirs_come_near_the_whole_horizon() {
    for seed in seeds(6) {
        let (mut generator, steps) = (Generator::new(31_000 + seed, 240), 240);
        let (noise, phase) = (generator.series(-8..=8, 1.0), generator.rng.random_range(0.0..6.0));
        let load =
            |t: usize| 100.0 + 45.0 * (t as f64 / 38.0 + phase).sin() + 20.0 * (t as f64 / 3.82).sin() + noise[t];
        let mut system = scenario(&[("b", &(0..steps).map(load).collect::<Vec<_>>())], []);
        system.profiled_units.extend((0..12).map(|k| supply(&format!("g{k}"), 15.0, 10.0 + f64::from(k * k))));
        let mut lake = dam("lake", (1500.0, generator.pick(&[2000.0, 9000.0])), generator.series(0..=12, 1.0));
        lake.final_min_level = generator.pick(&[None, Some(1000.0)]);
        let mut pump = StorageUnit::new("pump", "b", 600.0, 15.0);
        pump.charge.efficiency = 0.8.into();
        system.storage_units.extend([lake, pump]);
        let optimum = solve(&Instance::new(system.clone()).unwrap(), &exact()).summary().objective.unwrap();
        let cost = roll(&system, (24, 24)).1;
        assert!(cost <= 1.005 * optimum, "seed {seed}: {cost} against {optimum}");
    }
}

#[test]
fn a_day_ahead_market_keeps_the_water_that_it_has_no_use_for() {
    let mut system = town();
    system.storage_units.push(dam("dam", (0.0, 100.0), 50.0));
    let day = Instance::new(system).unwrap();
    let clearings =
        Market::default().solve(&day, std::slice::from_ref(&day), &Formulation::default(), &exact()).unwrap();
    for clearing in clearings {
        let solution = clearing.outcome.solution().unwrap();
        assert!(validate(&clearing.instance, &solution).is_valid());
        let levels = solution.schedule().storage_level["dam"].iter().zip([20.0, 40.0, 60.0, 80.0, 100.0, 100.0]);
        levels.for_each(|(&level, expected)| assert_near(level, expected));
    }
}

/// Coal at 10, whose energy is limited, and imports.
fn limited(loads: &[f64], imports: ProfiledUnit, period: Period, limit: fn(Constraint) -> Constraint) -> Scenario {
    let mut system = scenario(&[("b", loads)], [unit("coal", "b", (0.0, 100.0), 10.0)]);
    system.profiled_units.push(imports);
    system.add(limit(Constraint::new("coal", [Term::of(Quantity::Energy, [("coal", 1.0)])], period)));
    system
}

const EARLY_PEAK: [f64; 6] = [90.0, 90.0, 10.0, 10.0, 10.0, 10.0];

#[test]
fn a_limit_that_the_whole_horizon_meets_anyway_holds_no_window_back() {
    let mut late_peak = EARLY_PEAK;
    late_peak.reverse();
    let cheap_at_first = supply("imports", 100.0, [5.0, 5.0, 5.0, 5.0, 70.0, 70.0]);
    let cases = [
        (limited(&EARLY_PEAK, supply("imports", 100.0, 70.0), Period::Horizon, |coal| coal.at_most(220.0)), 2200.0),
        (limited(&EARLY_PEAK, supply("imports", 100.0, 70.0), Period::Hours(3.0), |coal| coal.at_most(200.0)), 2200.0),
        (limited(&late_peak, cheap_at_first, Period::Horizon, |coal| coal.at_least(180.0)), 200.0 + 1800.0),
    ];
    for (system, expected) in cases {
        for windows in [(1, 1), (2, 2), (4, 1)] {
            let (solution, cost) = roll(&system, windows);
            assert_near(cost, expected);
            assert!(solution.schedule().price["b"].iter().all(|&price| price <= 70.0));
        }
    }
}

#[test]
fn a_limit_that_binds_is_kept_for_the_steps_that_need_it_and_its_rationing_sets_no_price() {
    // Imports cannot cover the last step, and are dearest in the first: coal gives 90 there and 60 at the end.
    let imports = supply("imports", [90.0, 90.0, 90.0, 30.0], [80.0, 50.0, 50.0, 50.0]);
    let instance = Instance::new(limited(&[90.0; 4], imports, Period::Horizon, |coal| coal.at_most(150.0))).unwrap();
    for rule in ["lmp", "aelmp", "convex-hull"] {
        let (solution, cost) = roll_with(&instance, (1, 1), rule.parse().unwrap(), &exact());
        assert_near(cost, 150.0 * 10.0 + 210.0 * 50.0);
        assert!(
            solution.schedule().price["b"][..3].iter().all(|&price| price <= 80.0),
            "{:?}",
            solution.schedule().price
        );
    }
    // With no imports at first, the window takes exactly its share, and one MW more would have to be borrowed.
    let imports = supply("imports", [0.0, 90.0], 50.0);
    let instance = Instance::new(limited(&[90.0; 2], imports, Period::Horizon, |coal| coal.at_most(90.0))).unwrap();
    let (solution, _) = roll_with(&instance, (1, 1), Pricing::Lmp, &exact());
    assert!(solution.schedule().price["b"][0] <= 50.0, "{:?}", solution.schedule().price);
}

#[test]
fn a_horizon_too_long_for_one_forecast_is_shared_out_by_price() {
    // Imports cost 30 in the first third of 1,200 hours, 60 in the second and 90 in the last.
    let imports = || supply("imports", 50.0, Series::from_fn(1200, |t| (30 * (1 + t / 400)) as f64));
    let binding = limited(&[50.0; 1200], imports(), Period::Horizon, |coal| coal.at_most(30_000.0));
    assert_near(roll(&binding, (200, 200)).1, 30_000.0 * 10.0 + 10_000.0 * 60.0 + 20_000.0 * 30.0);
    let loads: Vec<f64> = (0..1200).map(|t| if t < 200 { 50.0 } else { 5.0 }).collect();
    let slack = limited(&loads, imports(), Period::Horizon, |coal| coal.at_most(15_000.0));
    assert_near(roll(&slack, (200, 200)).1, 15_000.0 * 10.0);
}

#[test]
fn where_nothing_ties_the_steps_together_windows_cost_what_the_whole_horizon_does() {
    const STEPS: usize = 6;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, STEPS);
        let mut system = generator.fleet(3);
        system.step_minutes = generator.pick(&[60, 15]);
        system.reserves.iter_mut().for_each(|product| product.shortfall_penalty = 30.0.into());
        for unit in &mut system.thermal_units {
            let mut free = ThermalUnit::new(&unit.name, "b0", &[]);
            (free.cost_curve, free.reserves, free.initial) =
                (unit.cost_curve.clone(), unit.reserves.clone(), Some(InitialState::off(9)));
            *unit = free;
        }
        generator.add_grid(&mut system, 3);
        generator.add_flexible_parts(&mut system);
        if generator.rng.random() {
            // It could run flat out until the end, if only it keeps what flows in at first.
            let mut lake = StorageUnit::new("lake", "b0", 1000.0, 5.0);
            (lake.charge.max_rate, lake.inflow) =
                (0.0.into(), Series::from_fn(STEPS, |t| if t == 0 { 40.0 } else { 0.0 }));
            system.storage_units.push(lake);
        }
        let unlimited = Instance::new(system).unwrap().allow_surplus(true);
        let whole = solve(&unlimited, &exact());
        let schedule = whole.solution().unwrap().schedule().clone();

        // Limits that the whole horizon's optimum meets tie nothing either.
        let (name, room) = (generator.pick(&["g0", "g1", "g2"]), generator.pick(&[0.01, 5.0]));
        let (length, is_cap) = (generator.pick(&[2, 3, STEPS]), generator.rng.random());
        let period = Period::Hours(length as f64 * unlimited.scenario().step_hours());
        let mut limit = Constraint::new("limit", [Term::of(Quantity::Output, [(name, 1.0)])], period);
        let sums = schedule.production[name].chunks(length).map(|outputs| outputs.iter().sum::<f64>());
        match is_cap {
            true => limit.maximum = sums.map(|sum| sum + room).collect(),
            false => limit.minimum = sums.map(|sum| sum - room).collect(),
        }
        let instance = unlimited.edit(|scenario| scenario.add(limit.clone())).unwrap();
        let windows = generator.pick(&[(1, 1), (2, 1), (2, 2), (4, 3), (5, 5)]);
        assert_near(roll_with(&instance, windows, Pricing::Lmp, &exact()).1, whole.summary().objective.unwrap());
    }
}
