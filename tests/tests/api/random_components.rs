//! Random instances with every kind of component, against enumeration and through every study.

use uc_core::prelude::*;
use uc_core::study::{Cluster, Market, ProgressiveHedging, RollingHorizon};
use uc_core::{Aelmp, PenaltyKind, ReadOptions};
use uc_tests::random::Generator;
use uc_tests::*;

#[track_caller]
fn assert_valid(instance: &Instance, solution: &Solution) {
    let validation = validate(instance, solution);
    assert!(validation.is_valid(), "{validation}");
}

/// Every other seed has the operating rules too.
fn draw(generator: &mut Generator, seed: u64, units: usize) -> Scenario {
    if seed % 2 == 1 { generator.with_operating_rules(units) } else { generator.with_other_kinds(units) }
}

fn optimum(instance: &Instance) -> Option<f64> {
    solve(instance, &exact()).summary().objective
}

/// The plain model's optimum. That model may shed load to avoid a contingency shortfall, so with one it is only a bound.
fn plain_or_serving_load(uc: &UcModel) -> Option<f64> {
    let plain = plain_optimum(uc, &uc_core::backends::default_solver().unwrap())?;
    let validation = validate(uc.instance(), &solve(uc.instance(), &exact()).solution().unwrap());
    let kinds = [PenaltyKind::ContingencyShortfall, PenaltyKind::Curtailment];
    let has_shortfall = validation.penalties().iter().any(|paid| kinds.contains(&paid.kind))
        && !uc.instance().scenario().contingencies.is_empty();
    Some(if has_shortfall { validation.cost().max(plain) } else { plain })
}

#[test]
fn every_solver_and_method_finds_the_optimum_of_the_oracle() {
    let mut feasible = 0;
    for seed in seeds(60) {
        let instance = Instance::new(draw(&mut Generator::new(seed, 3), seed, 2)).unwrap();
        let Some(cost) = oracle::optimum(&instance) else {
            for options in each_solver_and_method() {
                let outcome = solve(&instance, &options);
                assert!(outcome.status() == Status::Infeasible && !outcome.explanation().is_empty());
            }
            continue;
        };
        feasible += 1;
        assert_optimum(&instance, cost);
        let uc = UcModel::build(&instance, &Formulation::default()).unwrap();
        assert!(own_bound(&uc).is_none_or(|bound| bound <= cost + 1e-6 * cost.abs().max(100.0)));
        assert_eq!(plain_or_serving_load(&uc).map(|plain| (plain - cost).abs() < 1e-3), Some(true));
    }
    assert_enough_ran(feasible, 60);
}

#[test]
fn instances_and_priced_solutions_read_back_as_they_were_written() {
    let mut ran = 0;
    for seed in seeds(40) {
        let mut generator = Generator::new(seed, 3);
        let mut scenario = draw(&mut generator, seed, 3);
        generator.add_flexiramp(&mut scenario, 0);
        let (built, mut file) = (Instance::new(scenario).unwrap(), Vec::new());
        built.write_to(&mut file).unwrap();
        let instance = ReadOptions::default().strict(true).read_from(&file[..], "").unwrap();
        assert_eq!(instance, built);
        for (instance, key) in [(built, "\"Is on\""), (instance, "\"Thermal: Is on\"")] {
            let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
            let Ok(mut solution) = uc.optimize(&exact()).unwrap().solution() else { continue };
            for pricing in [Pricing::ConvexHull, Aelmp::default().into(), Pricing::Lmp] {
                uc.price(&mut solution, pricing, &exact()).unwrap();
            }
            let mut file = Vec::new();
            solution.write_to(&mut file).unwrap();
            assert!(String::from_utf8_lossy(&file).contains(key));
            assert_eq!(
                ReadOptions::default().strict(true).read_solution_from(&file[..], "", &instance).unwrap(),
                solution
            );
            assert_valid(&instance, &solution);
            ran += 1;
        }
    }
    assert_enough_ran(ran / 2, 40);
}

#[test]
fn windows_and_markets_give_valid_schedules() {
    let (formulation, mut ran) = (Formulation::default(), 0);
    for seed in seeds(30) {
        let instance = Instance::new(draw(&mut Generator::new(seed, 5), seed, 3)).unwrap();
        let outcome = RollingHorizon::new(2, 1).prices(Pricing::Lmp).solve(&instance, &formulation, &exact()).unwrap();
        let Some(least) = optimum(&instance) else {
            assert_eq!(outcome.status(), Status::Infeasible);
            continue;
        };
        assert_valid(&instance, &outcome.solution().unwrap());
        // Windows can shed other load than the whole horizon does, so only the plain model bounds their cost.
        let uc = UcModel::build(&instance, &formulation).unwrap();
        let plain = plain_optimum(&uc, &uc_core::backends::default_solver().unwrap()).unwrap();
        assert!(plain <= least + 1e-3 && outcome.summary().objective.unwrap() > plain - 1e-3);

        let real_time = [0..5, 1..5].map(|steps| instance.slice(steps).unwrap());
        let clearings = Market::default().solve(&instance, &real_time, &formulation, &exact()).unwrap();
        let solutions: Vec<_> = clearings.iter().map(|clearing| clearing.outcome.solution().unwrap()).collect();
        clearings.iter().zip(&solutions).for_each(|(clearing, solution)| assert_valid(&clearing.instance, solution));
        for key in ["Thermal", "Profiled", "Storage"].map(|kind| format!("{kind}: Investment status")) {
            let decisions = [0, 2].map(|nth| solutions[nth].schedule().table(&key).map(|table| table[0][0]));
            assert_eq!(decisions[0], decisions[1]);
        }
        ran += 1;
    }
    assert_enough_ran(ran, 30);
}

#[test]
fn scenarios_share_their_investments() {
    let (formulation, mut ran) = (Formulation::default(), 0);
    for seed in seeds(20) {
        let mut generator = Generator::new(seed, 3);
        let first = draw(&mut generator, seed, 2);
        let instance = generator.scenarios(&first, 3);
        let uc = UcModel::build(&instance, &formulation).unwrap();
        let Some(cost) = plain_or_serving_load(&uc) else { continue };
        assert_optimum(&instance, cost);
        let outcome =
            ProgressiveHedging::default().solve(&instance, &formulation, &exact(), &Cluster::local()).unwrap();
        let (solution, summary) = (outcome.solution().unwrap(), outcome.summary());
        assert_valid(&instance, &solution);
        assert!(
            summary.bound.unwrap() < cost + 1e-3
                && cost < summary.objective.unwrap() + 1e-3
                && summary.warnings.is_empty()
        );
        ran += 1;
    }
    assert_enough_ran(ran, 20);
}
