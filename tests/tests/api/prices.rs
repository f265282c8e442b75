use rand::RngExt;
use uc_core::prelude::*;
use uc_core::{Aelmp, PriceRule, Schedule};
use uc_tests::random::Generator;
use uc_tests::*;

use crate::decomposition::BigM;

fn priced(instance: &Instance, pricing: impl Into<Pricing>, options: &Options) -> Solution {
    let mut uc = UcModel::build(instance, &Formulation::default()).unwrap();
    let mut solution = uc.optimize(options).unwrap().solution().unwrap();
    uc.price(&mut solution, pricing, options).unwrap();
    solution
}

#[track_caller]
fn assert_series(actual: &[f64], expected: &[f64]) {
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{actual:?} is not {expected:?}");
}

/// At the second step either line's loss leaves 100 MW for the city, and gas makes the other 50 at 50 each. Under
/// the other rules its start of 300 is spread over its 100 MW.
#[test]
fn a_binding_contingency_parts_the_prices_of_the_tiny_example() {
    let rules = [(Pricing::Lmp, 50.0), (Aelmp::default().into(), 53.0), (Pricing::ConvexHull, 53.0)];
    for (options, (pricing, peak)) in each_solver().iter().flat_map(|options| rules.map(|rule| (options, rule))) {
        let solution = priced(&example("tiny"), pricing, options);
        let schedule = solution.schedule();
        assert_series(&schedule.price["valley"], &[20.0; 3]);
        assert_series(&schedule.price["city"], &[20.0, peak, 20.0]);
        assert_series(&schedule.energy_price["valley"], &[20.0, peak, 20.0]);
        assert_series(&schedule.congestion_price["valley"], &[0.0, 20.0 - peak, 0.0]);
        let limits = || schedule.emergency_limit_price.values().flat_map(|by_contingency| by_contingency.values());
        assert_series(&[0, 1, 2].map(|t| limits().map(|series| series[t]).sum()), &[0.0, peak - 20.0, 0.0]);
        assert!(schedule.normal_limit_price.is_empty());

        let money: Vec<f64> =
            schedule.settlements().iter().flat_map(|unit| [unit.revenue, unit.cost, unit.make_whole]).collect();
        assert_series(&money, &[5400.0, 5400.0, 0.0, 50.0 * peak, 2800.0, 2800.0 - 50.0 * peak]);
        assert!(validate(&example("tiny"), &solution).is_valid());
    }
}

#[test]
fn prices_survive_a_file() {
    let (instance, mut bytes) = (example("tiny"), Vec::new());
    let solution = priced(&instance, Pricing::ConvexHull, &exact());
    solution.write_to(&mut bytes).unwrap();
    let read =
        uc_core::ReadOptions::default().strict(true).read_solution_from(&bytes[..], "out.json", &instance).unwrap();
    assert_eq!((&read, read.summary.as_ref().unwrap().prices), (&solution, Some(PriceRule::ConvexHull)));
}

/// The cost of the best dispatch of a changed instance under this commitment, with every limit as a row.
fn cost_under(solution: &Solution, instance: &Instance, change: impl FnMut(&mut Scenario)) -> Option<f64> {
    let formulation = Formulation::default().transmission(ShiftFactors::default().eager(true));
    let mut uc = UcModel::build(&instance.edit(change).unwrap(), &formulation).unwrap();
    uc.fix_commitment(solution).unwrap();
    uc_core::backends::default_solver()
        .unwrap()
        .solve(&mut uc.model, &SolveOptions::default().gap(0.0))
        .unwrap()
        .objective
}

fn raised(series: &Series, steps: usize, step: usize, by: f64) -> Series {
    Series::from_fn(steps, |t| series[t] + if t == step { by } else { 0.0 })
}

#[test]
fn lmps_and_shadow_prices_lie_between_finite_differences() {
    const STEP: f64 = 0.01;
    let (mut smooth, mut after_contingency) = (0, 0);
    for seed in seeds(25) {
        let mut generator = Generator::new(seed, 3);
        let mut scenario = generator.fleet(3);
        generator.add_grid(&mut scenario, 4);
        generator.add_flexible_parts(&mut scenario);
        let instance = Instance::new(scenario).unwrap().allow_surplus(true);
        let options = &each_solver()[seed as usize % each_solver().len()];
        if solve(&instance, options).status() == Status::Infeasible {
            continue;
        }
        let (solution, data) = (priced(&instance, Pricing::Lmp, options), instance.scenario());
        let (schedule, base) = (solution.schedule(), cost_under(&solution, &instance, |_| {}).unwrap());
        let mut check = |what: &str, price: f64, change: &dyn Fn(&mut Scenario, f64)| {
            let slope = |by: f64| {
                cost_under(&solution, &instance, |scenario| change(scenario, by))
                    .map_or(by * f64::INFINITY, |cost| (cost - base) / by)
            };
            let (below, above) = (slope(-STEP), slope(STEP));
            assert!(
                below.min(above) - 0.05 <= price && price <= below.max(above) + 0.05,
                "seed {seed}, {what}: {price} is not in {below}..{above}"
            );
            smooth += usize::from((below - above).abs() < 0.05);
        };
        let t = seed as usize % 3;
        for (b, bus) in data.buses.iter().enumerate() {
            check(&bus.name, schedule.price[&bus.name][t], &|data, by| {
                data.buses[b].load = raised(&bus.load, 3, t, by)
            });
        }
        for (r, product) in data.reserves.iter().enumerate().filter(|(_, product)| product.amount[t] > 0.0) {
            check(&product.name, schedule.spinning_price[&product.name][t], &|data, by| {
                data.reserves[r].amount = raised(&product.amount, 3, t, by)
            });
        }
        for (l, line) in data.lines.iter().enumerate().filter(|(_, line)| line.is_limited()) {
            let normal = schedule.normal_limit_price.get(&line.name).map_or(0.0, |series| series[t]);
            let emergency: f64 =
                schedule.emergency_limit_price.get(&line.name).into_iter().flatten().map(|(_, series)| series[t]).sum();
            check(&line.name, -normal, &|data, by| data.lines[l].normal_limit = raised(&line.normal_limit, 3, t, by));
            check(&line.name, -emergency, &|data, by| {
                data.lines[l].emergency_limit = raised(&line.emergency_limit, 3, t, by)
            });
            after_contingency += usize::from(emergency > 0.1);
        }
    }
    assert!(smooth > 100 && after_contingency > 3, "{smooth}, {after_contingency}");
}

/// The rows that have prices: each with its price in the model's own terms.
fn priced_rows(uc: &UcModel, solution: &Solution) -> Vec<(Row, f64)> {
    let mut rows = Vec::new();
    for ((own, prices), share) in uc.dispatches().iter().zip(solution.schedules()).zip(uc.instance().probabilities()) {
        let tables = [
            (&own.eq_net_injection, &prices.price),
            (&own.eq_min_spinning_reserve, &prices.spinning_price),
            (&own.eq_min_upflexiramp, &prices.up_flexiramp_price),
            (&own.eq_min_dwflexiramp, &prices.down_flexiramp_price),
        ];
        for (family, table) in tables {
            for (name, series) in table {
                rows.extend((0..series.len()).filter_map(|t| Some((*family.get((name, t))?, share * series[t]))));
            }
        }
    }
    rows
}

/// The Lagrangian: the least cost if power and reserve can be traded at these prices without limit.
fn cost_with_trade(uc: &UcModel, prices: &[(Row, f64)]) -> f64 {
    let mut uc = uc.clone();
    for &(row, price) in prices {
        let bought = variable!(uc.model, -1e4 <= bought <= 1e4, cost = price);
        uc.model.set_coefficient(row, bought, 1.0);
    }
    plain_optimum(&uc, &uc_core::backends::default_solver().unwrap()).unwrap()
}

#[test]
fn no_other_prices_give_a_higher_lagrangian_than_convex_hull_prices() {
    let mut differ_from_lmps = 0;
    for seed in seeds(24) {
        let mut generator = Generator::new(seed, 4);
        let mut scenario = generator.fleet(3);
        generator.add_flexible_parts(&mut scenario);
        generator.add_storage(&mut scenario);
        if seed % 4 == 1 {
            generator.add_flexiramp(&mut scenario, 8);
        }
        let instance = generator.scenarios(&scenario, if seed % 4 == 2 { 2 } else { 1 });
        let formulation = if seed % 4 == 3 { Formulation::default().ramping(BigM) } else { Formulation::default() };
        let mut uc = UcModel::build(&instance, &formulation).unwrap();
        if seed % 4 == 3 {
            let excess = variable!(uc.model, excess >= 0, Int, cost = 9);
            constraint!(uc.model, sum(uc.output(0, t).unwrap() for t in 0..4) - 5 * excess <= 40);
            constraint!(uc.model, sum(uc.switch_on[1, t] for t in 0..4) <= 1);
        }
        let options = &each_solver()[seed as usize / 4 % each_solver().len()];
        let Ok(mut solution) = uc.optimize(options).unwrap().solution() else { continue };
        let [hull, lmp] = [Pricing::ConvexHull, Pricing::Lmp].map(|pricing| {
            uc.price(&mut solution, pricing, options).unwrap();
            priced_rows(&uc, &solution)
        });
        let [best, at_lmps, optimum] = [&hull[..], &lmp, &[]].map(|prices| cost_with_trade(&uc, prices));
        assert!(at_lmps <= best + 0.01 && best <= optimum + 0.01, "seed {seed}: {at_lmps}, {best}, {optimum}");
        differ_from_lmps += usize::from(at_lmps < best - 1.0);
        for nth in 0..10 {
            let (mut moved, chosen) =
                (hull.clone(), if nth < 8 { nth / 2 } else { generator.rng.random_range(0..hull.len()) });
            moved[chosen].1 += if nth % 2 == 0 { 0.5 } else { -0.5 };
            assert!(cost_with_trade(&uc, &moved) <= best + 0.01, "seed {seed}, move {nth}");
        }
    }
    assert!(differ_from_lmps > 3, "{differ_from_lmps}");
}

#[test]
fn convex_hull_prices_name_a_block_that_has_no_least_cost() {
    let mut uc = UcModel::build(&example("tiny"), &Formulation::default()).unwrap();
    let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
    let endless = variable!(uc.model, endless >= 0, cost = -1);
    constraint!(uc.model, uc.prod_above["gas", 0] <= endless);
    let refusal = uc.price(&mut solution, Pricing::ConvexHull, &exact()).unwrap_err().to_string();
    assert!(refusal.contains("gas") || refusal.contains("endless"), "{refusal}");
}

#[test]
fn prices_respect_the_users_own_rows() {
    // With coal held to 55 MW, gas is marginal at the first step, and the second pays for its start.
    let capped = Formulation::default().extend(|uc| {
        constraint!(uc.model, uc.output("coal", 0)? <= 55);
        Ok(())
    });
    let mut uc = UcModel::build(&example("tiny"), &capped).unwrap();
    let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
    for (pricing, price) in
        [(Pricing::Lmp, 50.0), (Aelmp::default().startup_costs(false).into(), 50.0), (Pricing::ConvexHull, 50.0)]
    {
        uc.price(&mut solution, pricing, &exact()).unwrap();
        assert_near(solution.schedule().price["valley"][0], price);
    }
    uc.model.fix(uc.is_on[("gas", 2)], 0.0);
    let refusal = uc.price(&mut solution, Aelmp::default(), &exact()).unwrap_err().to_string();
    assert!(refusal.contains("Formulation::extend"), "{refusal}");
    let misfit = uc.price(&mut Solution::new(Schedule::default()), Pricing::Lmp, &exact()).unwrap_err().to_string();
    assert!(misfit.contains("not one of this instance"), "{misfit}");
}

#[test]
fn each_scenario_has_its_own_prices_whatever_its_weight() {
    let calm = example("tiny").edit(|scenario| {
        (scenario.name, scenario.weight, scenario.buses[1].load) = ("calm".to_owned(), 3.0, [80.0, 90.0, 90.0].into());
    });
    let both = Instance::from_scenarios(&[example("tiny"), calm.unwrap()]).unwrap();
    let solution = priced(&both, Pricing::Lmp, &exact());
    assert_series(&solution.schedules()[0].price["city"], &[20.0, 50.0, 20.0]);
    assert_series(&solution.schedules()[1].price["city"], &[20.0; 3]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn upstreams_fixtures_have_their_known_prices() {
    let lmps: [&[f64]; 4] = [&[50.0, 50.0], &[50.0, 60.0], &[50.0, 70.0, 100.0], &[50.0, 70.0, 90.0]];
    for options in each_solver() {
        for (nth, expected) in lmps.iter().enumerate() {
            let solution = priced(&fixture(&format!("lmp_simple_test_{}", nth + 1)), Pricing::Lmp, &options);
            assert_series(&solution.schedule().price.values().map(|series| series[0]).collect::<Vec<_>>(), expected);
        }
        for (offline_units, expected) in [(true, 231.7), (false, 274.3)] {
            let solution = priced(&fixture("aelmp_simple"), Aelmp::default().offline_units(offline_units), &options);
            let price = solution.schedule().price[0][0];
            assert!((price - expected).abs() < 0.05, "{price}");
        }
    }
}
