//! An outage or a derate never makes a study infeasible, and an invented initial state never causes a penalty.

use uc_core::prelude::*;
use uc_core::study::{Clearing, Market, RollingHorizon};
use uc_tests::random::Generator;
use uc_tests::*;

/// A cheap unit at its full 100 MW that is slow in every way, and a supplier at 50 $/MW. The load is 100 MW.
fn slow_plant(steps: usize, change: impl FnOnce(&mut ThermalUnit)) -> Instance {
    let mut plant = unit("plant", "b", (30.0, 100.0), 10.0);
    (plant.ramp_up, plant.ramp_down, plant.shutdown_limit, plant.min_uptime) = (10.0, 10.0, 30.0, 12);
    plant.initial = Some(InitialState::on(1, 100.0));
    change(&mut plant);
    let mut scenario = scenario(&[("b", &vec![100.0; steps])], [plant]);
    scenario.profiled_units.push(supplier("other", "b", 200.0, 50.0));
    Instance::new(scenario).unwrap()
}

fn derate(plant: &mut ThermalUnit, maxima: &[f64]) {
    plant.cost_curve[1].power = maxima.to_vec().into();
    plant.cost_curve[1].cost = Series::from_fn(maxima.len(), |t| 10.0 * maxima[t]);
}

#[test]
fn an_outage_obeys_no_ramp_no_shutdown_limit_and_no_uptime() {
    let out = slow_plant(4, |plant| plant.in_service = Series::from_fn(4, |t| t < 2));
    assert_round_trip(&out);
    assert_optimum(&out, 2.0 * 1000.0 + 2.0 * 5000.0);

    let committed_off = slow_plant(4, |plant| plant.commitment = Series::from_fn(4, |t| (t >= 2).then_some(false)));
    assert!(committed_off.warnings().to_string().contains("that is an outage"));
    assert_optimum(&committed_off, 2.0 * 1000.0 + 2.0 * 5000.0);
}

#[test]
fn a_planned_stop_that_the_unit_can_make_keeps_its_limits() {
    let planned = slow_plant(3, |plant| {
        (plant.min_uptime, plant.ramp_down, plant.commitment) = (1, 40.0, Series::from_fn(3, |t| Some(t < 2)));
    });
    assert_eq!(assert_optimum(&planned, 1000.0 + 200.0 * 50.0).schedule().production["plant"], [70.0, 30.0, 0.0]);
}

#[test]
fn a_must_run_unit_is_back_once_its_downtime_is_over() {
    let instance = slow_plant(5, |plant| {
        (plant.must_run, plant.min_downtime, plant.in_service) = (true.into(), 2, Series::from_fn(5, |t| t != 1));
    });
    assert_eq!(
        assert_optimum(&instance, 3.0 * 1000.0 + 2.0 * 5000.0).schedule().is_on["plant"],
        [1.0, 0.0, 0.0, 1.0, 1.0]
    );
}

#[test]
fn a_derate_takes_output_down_at_once_and_it_ramps_back() {
    let instance = slow_plant(4, |plant| derate(plant, &[100.0, 40.0, 100.0, 100.0]));
    let solution = assert_optimum(&instance, 250.0 * 10.0 + 150.0 * 50.0);
    assert_eq!(solution.schedule().production["plant"], [100.0, 40.0, 50.0, 60.0]);
    assert_optimum(&slow_plant(1, |plant| derate(plant, &[40.0])), 400.0 + 60.0 * 50.0);
}

#[track_caller]
fn valid_schedules(clearings: &[Clearing]) -> Vec<Solution> {
    let checked = |clearing: &Clearing| {
        let solution = clearing.outcome.solution().unwrap();
        let validation = validate(&clearing.instance, &solution);
        assert!(validation.is_valid(), "{validation}");
        solution
    };
    clearings.iter().map(checked).collect()
}

#[test]
fn a_trip_in_real_time_is_survived_even_by_a_must_run_unit() {
    let with = |steps, is_off: bool| {
        slow_plant(steps, |plant| {
            (plant.must_run, plant.min_downtime, plant.commitment) = (true.into(), 2, is_off.then_some(false).into());
        })
    };
    let real_time = [false, true, false, false].map(|is_off| with(1, is_off));
    let clearings = Market::default().solve(&with(4, false), &real_time, &Formulation::default(), &exact()).unwrap();
    let outputs: Vec<f64> =
        valid_schedules(&clearings)[1..].iter().map(|solution| solution.schedule().production["plant"][0]).collect();
    assert_eq!(outputs, [100.0, 0.0, 0.0, 100.0]);
}

#[test]
fn outages_and_unknown_states_are_solved_as_enumeration_solves_them() {
    let mut feasible = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, 4 - seed as usize % 2);
        let mut scenario = if seed % 2 == 1 { generator.with_operating_rules(2) } else { generator.fleet(2) };
        generator.add_unit_outages(&mut scenario);
        let instance = Instance::new(scenario).unwrap();
        assert_round_trip(&instance);
        feasible += usize::from(assert_as_enumerated(&instance));
    }
    assert!(feasible >= 3);
}

/// A fleet that has a schedule whatever befalls it: every limit is soft, and surplus is allowed.
fn soft_fleet(generator: &mut Generator, units: usize) -> Scenario {
    let mut scenario = generator.fleet(units);
    scenario.allows_surplus = true;
    scenario.reserves.iter_mut().for_each(|product| product.shortfall_penalty = 90.0.into());
    for unit in &mut scenario.thermal_units {
        let first = unit.cost_curve.iter().map(|point| (point.power[0], point.cost[0])).collect::<Vec<_>>();
        unit.cost_curve = ThermalUnit::new("", "", &first).cost_curve;
        (unit.must_run, unit.commitment) = (generator.pick(&[false, false, true]).into(), None.into());
        unit.initial = Some(InitialState::on(1, unit.max_power(0)));
    }
    scenario
}

#[test]
fn no_outage_or_derate_makes_a_solve_a_window_or_a_market_infeasible() {
    for seed in seeds(25) {
        let mut generator = Generator::new(seed, 6);
        let forecast = soft_fleet(&mut generator, 3);
        let mut actual = forecast.clone();
        for unit in &mut actual.thermal_units {
            let share = generator.stretches(&[1.0, 1.0, 0.6, 0.2]);
            for point in &mut unit.cost_curve {
                point.power = Series::from_fn(6, |t| share[t] * point.power[t]);
            }
            let is_up = generator.stretches(&[1.0, 1.0, 0.0]);
            unit.in_service = Series::from_fn(6, |t| is_up[t] > 0.0);
        }
        let [forecast, actual] = [forecast, actual].map(|scenario| Instance::new(scenario).unwrap());
        let formulation = Formulation::default();
        let rolled = RollingHorizon::new(2, 1).solve(&actual, &formulation, &exact()).unwrap();
        for outcome in [solve(&actual, &exact()), rolled] {
            let validation = validate(&actual, &outcome.solution().unwrap());
            assert!(validation.is_valid(), "{validation}");
        }
        let real_time: Vec<_> = (0..6).map(|t| actual.slice(t..(t + 1 + seed as usize % 2).min(6)).unwrap()).collect();
        let clearings = Market::default().solve(&forecast, &real_time, &formulation, &exact()).unwrap();
        assert_eq!(valid_schedules(&clearings).len(), 7);
    }
}

#[test]
fn no_initial_state_would_do_better_than_an_unknown_one() {
    for seed in seeds(25) {
        let mut generator = Generator::new(seed, 4);
        let mut scenario = soft_fleet(&mut generator, 3);
        generator.add_grid(&mut scenario, 3);
        // A unit whose state is unknown has long been off, if it is off, so it has no hot start.
        scenario.thermal_units.iter_mut().for_each(|unit| unit.startup.truncate(1));
        let given = Instance::new(scenario).unwrap();
        let unknown = given
            .edit(|scenario| {
                scenario.thermal_units.iter_mut().for_each(|unit| unit.initial = Some(InitialState::unknown()))
            })
            .unwrap();
        let least = solve(&unknown, &exact()).summary().objective.unwrap();
        for other in [given.clone(), given.generate_initial_conditions(&exact()).unwrap()] {
            assert!(least <= solve(&other, &exact()).summary().objective.unwrap() + 1e-6);
        }
    }
}

#[test]
fn a_generated_state_respects_lines_and_reserves() {
    let (cheap, mut local) = (unit("cheap", "north", (0.0, 300.0), 10.0), unit("local", "south", (20.0, 100.0), 60.0));
    (local.startup_limit, local.ramp_up, local.reserves) = (20.0, 30.0, vec!["spin".to_owned()]);
    let mut scenario = scenario(&[("north", &[0.0; 2]), ("south", &[150.0; 2])], [cheap, local]);
    scenario.lines.push(line("tie", ("north", "south"), 10.0, 90.0));
    scenario.reserves.push(Reserve::new("spin", ReserveKind::Spinning, 25.0));
    let instance = Instance::new(scenario).unwrap().generate_initial_conditions(&exact()).unwrap();
    assert_optimum(&instance, 2.0 * (900.0 + 3600.0));
}
