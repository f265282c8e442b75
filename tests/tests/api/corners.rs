//! The default method against the plain MILP, where numbers are awkward: heavy losses, negative prices, idle stretches,
//! empty segments, and values from 1e-6 to 1e9.

use uc_core::backends;
use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

/// Returns whether the instance is feasible.
fn compare(seed: u64, scenario: Scenario) -> bool {
    let instance = Instance::new(scenario).unwrap();
    let uc = UcModel::build(&instance, &Formulation::default()).unwrap();
    let solvers = backends::solvers();
    let solver = &solvers[seed as usize % solvers.len()];
    let outcome = solve(&instance, &exact().solver(solver.clone()));
    // The plain MILP has no safeguard against a solver's false optimum, so the better solver's counts.
    let Some(optimum) = solvers.iter().filter_map(|solver| plain_optimum(&uc, solver)).reduce(f64::min) else {
        assert_eq!(outcome.status(), Status::Infeasible, "seed {seed}");
        return false;
    };
    let (summary, rounding) = (outcome.summary(), 0.01 + 1e-6 * optimum.abs());
    let bounds = summary.convergence.iter().filter_map(|milestone| milestone.bound).chain(own_bound(&uc));
    bounds.for_each(|bound| assert!(bound <= optimum + rounding, "seed {seed}: {bound} is above {optimum}"));
    assert_eq!(summary.status, Status::Optimal, "seed {seed}");
    // Both solvers' presolves can miss the optimum, so a valid schedule may be cheaper.
    let validation = validate(&instance, &outcome.solution().unwrap());
    assert!(
        validation.is_valid() && validation.cost() <= optimum + rounding,
        "seed {seed}: {summary:?} is not {optimum}"
    );
    true
}

#[test]
fn lossy_stores_under_negative_prices_have_the_plain_optimum() {
    let feasible = seeds(40).filter(|&seed| {
        let mut generator = Generator::new(7000 + seed, [6, 24, 24, 96][seed as usize / 2 % 4]);
        let mut scenario = generator.fleet([3, 2, 1, 0][seed as usize / 2 % 4]);
        scenario.reserves.iter_mut().for_each(|product| product.shortfall_penalty = 8.0.into());
        generator.add_corners(&mut scenario);
        compare(seed, scenario)
    });
    assert!(feasible.count() >= 15);
}

#[test]
fn values_from_a_millionth_to_a_billion_have_the_plain_optimum() {
    let feasible = seeds(60).filter(|&seed| {
        let mut generator = Generator::new(8000 + seed, 5);
        let mut scenario = generator.fleet(2);
        generator.add_extreme(&mut scenario);
        if seed % 3 == 0 {
            generator.add_corners(&mut scenario);
        }
        compare(seed, scenario)
    });
    assert!(feasible.count() >= 20);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn the_known_false_answers_are_right() {
    for (name, optimum) in [("false-optimal", 1723.0), ("false-infeasible", 183870.0)] {
        let instance = Instance::read(in_corpus(&format!("cases/{name}.json"))).unwrap();
        for options in each_solver_and_method() {
            let summary = solve(&instance, &options).summary().clone();
            assert_eq!(summary.status, Status::Optimal, "{name}");
            assert!((summary.objective.unwrap() - optimum).abs() < 0.5, "{name}: {summary:?}");
        }
    }
}
