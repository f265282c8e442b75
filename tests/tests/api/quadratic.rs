//! Quadratic costs are exact, in cost and in prices.

use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

fn curved(name: &str, range: (f64, f64), linear: f64, squared: f64) -> ThermalUnit {
    let mut unit = unit(name, "b", range, linear);
    unit.quadratic_cost = squared.into();
    unit
}

#[track_caller]
fn assert_price(solution: &Solution, step: usize, expected: f64) {
    let price = solution.schedule().price["b"][step];
    assert!((price - expected).abs() <= 1e-4 * expected.abs().max(50.0), "{price} is not {expected}");
}

#[test]
fn a_range_far_beyond_the_load_loses_no_accuracy() {
    // 20 + 0.5 p meets 60 at 80 MW.
    let mut scenario = scenario(&[("b", &[120.0])], [curved("wide", (0.0, 1e6), 20.0, 0.25)]);
    scenario.profiled_units.push(supplier("flat", "b", 200.0, 60.0));
    let cost = 20.0 * 80.0 + 0.25 * 6400.0 + 60.0 * 40.0;
    let instance = Instance::new(scenario.clone()).unwrap();
    assert_round_trip(&instance);
    assert_optimum(&instance, cost);

    // With no commitment to decide, the gap does not matter.
    scenario.thermal_units[0].must_run = true.into();
    let outcome = solve(&Instance::new(scenario).unwrap(), &Options::default().gap(0.05));
    assert_near(outcome.summary().objective.unwrap(), cost);
    assert!((outcome.solution().unwrap().schedule().production["wide"][0] - 80.0).abs() < 0.01);
}

#[test]
fn profiled_units_and_variables_of_the_users_have_them_too() {
    // The marginal costs 10 + 0.2 p and 0.6 q meet at 22.5, with p = 62.5 and q = 37.5.
    let mut scenario = scenario(&[("b", &[100.0])], []);
    scenario.profiled_units = vec![supplier("p", "b", 500.0, 10.0), supplier("q", "b", 500.0, 0.0)];
    (scenario.profiled_units[0].quadratic_cost, scenario.profiled_units[1].min_power) = (0.1.into(), (-50.0).into());
    let cost = 625.0 + 0.1 * 62.5 * 62.5 + 0.3 * 37.5 * 37.5;

    let mut uc = UcModel::build(&Instance::new(scenario.clone()).unwrap(), &Formulation::default()).unwrap();
    uc.add_quadratic_cost(uc.prod_profiled[("q", 0)], 0.3).unwrap();
    assert_near(uc.optimize(&exact()).unwrap().summary().objective.unwrap(), cost);

    scenario.profiled_units[1].quadratic_cost = 0.3.into();
    let instance = Instance::new(scenario).unwrap();
    assert_optimum(&instance, cost);
    [Pricing::Lmp, Pricing::ConvexHull].into_iter().for_each(|rule| assert_price(&priced(&instance, rule), 0, 22.5));
}

#[test]
fn a_convex_hull_price_is_the_least_average_cost() {
    // (400 + 10 p + 0.04 p²) / p is least at 100 MW, where it is 18.
    let mut unit = curved("g", (0.0, 170.0), 10.0, 0.04);
    unit.cost_curve.iter_mut().for_each(|point| point.cost = (point.cost[0] + 400.0).into());
    assert_price(&priced(&Instance::new(scenario(&[("b", &[30.0])], [unit])).unwrap(), Pricing::ConvexHull), 0, 18.0);
}

/// The cost of serving a load with these units on, and its price, by equal marginal costs.
fn dispatch(units: &[&ThermalUnit], load: f64) -> Option<(f64, f64)> {
    let slope = |unit: &ThermalUnit| unit.segments(0).next().unwrap().slope;
    let output = |unit: &ThermalUnit, price: f64| {
        ((price - slope(unit)) / (2.0 * unit.quadratic_cost[0])).clamp(unit.min_power(0), unit.max_power(0))
    };
    let total = |price: f64| units.iter().map(|unit| output(unit, price)).sum::<f64>();
    let (mut low, mut high) = (-1e3, 1e3);
    if total(low) > load || total(high) < load {
        return None;
    }
    for _ in 0..100 {
        let price = (low + high) / 2.0;
        if total(price) <= load { low = price } else { high = price }
    }
    let cost = |unit: &&ThermalUnit| {
        let p = output(unit, low);
        unit.min_power_cost(0) + slope(unit) * (p - unit.min_power(0)) + unit.quadratic_cost[0] * p * p
    };
    Some((units.iter().map(cost).sum(), low))
}

#[test]
fn random_fleets_meet_the_rule_of_equal_marginal_costs() {
    for seed in seeds(12) {
        let mut random = Generator::new(seed, 2);
        let units: Vec<_> = (0..4)
            .map(|nth| {
                let range = (random.pick(&[0.0, 11.0, 23.0]), random.pick(&[61.0, 97.0, 1e4]));
                let mut unit =
                    curved(&format!("g{nth}"), range, random.series(5..=40, 0.0)[0], random.pick(&[0.003, 0.05, 0.4]));
                let no_load = random.series(1..=300, 0.0)[0];
                unit.cost_curve.iter_mut().for_each(|point| point.cost = (point.cost[0] + no_load).into());
                unit
            })
            .collect();
        let load = [random.pick(&[40.5, 95.5]), random.pick(&[130.5, 200.5])];
        let best = load.map(|load| {
            let subsets =
                (0..16).map(|bits| (0..4).filter(|g| bits >> g & 1 == 1).map(|g| &units[g]).collect::<Vec<_>>());
            subsets.filter_map(|on| dispatch(&on, load)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
        });
        let mut scenario = scenario(&[("b", &load)], units);
        scenario.power_balance_penalty = 1e4.into();
        let (instance, cost) = (Instance::new(scenario).unwrap(), best[0].0 + best[1].0);
        assert_optimum(&instance, cost);
        let solution = priced(&instance, Pricing::Lmp);
        (0..2).for_each(|t| assert_price(&solution, t, best[t].1));

        let rough = solve(&instance, &exact().gap(0.01));
        let summary = rough.summary();
        assert!(
            summary.status == Status::Optimal
                && summary.bound.unwrap() <= cost + 1e-6
                && summary.objective.unwrap() <= cost / 0.99
        );
        assert!(summary.blocks.iter().all(|blocks| blocks.cause.is_none()), "{:?}", summary.blocks);
    }
}

#[test]
fn a_link_has_one_too() {
    // 10 + 2 × 0.25 f meets 40 at a flow of 60 MW.
    let mut scenario = scenario(&[("a", &[0.0]), ("b", &[100.0])], []);
    scenario.profiled_units = vec![supplier("far", "a", 200.0, 10.0), supplier("near", "b", 200.0, 40.0)];
    let mut link = uc_core::Link::new("cable", "a", "b", 500.0);
    link.quadratic_cost = 0.25.into();
    scenario.add(link);
    assert_optimum(&Instance::new(scenario).unwrap(), 600.0 + 900.0 + 1600.0);
}
