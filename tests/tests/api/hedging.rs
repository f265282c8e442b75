use uc_core::prelude::*;
use uc_core::study::{Cluster, ProgressiveHedging};
use uc_tests::random::Generator;
use uc_tests::*;

fn hedge(instance: &Instance, formulation: &Formulation, options: &Options) -> Outcome {
    ProgressiveHedging::default().iterations(6).solve(instance, formulation, options, &Cluster::local()).unwrap()
}

fn scenarios(base: &Instance, loads: impl IntoIterator<Item = (f64, Series)>) -> Instance {
    let one = |(nth, (weight, load)): (usize, (f64, Series))| {
        base.edit(|scenario| {
            (scenario.name, scenario.weight, scenario.buses[0].load) = (format!("s{nth}"), weight, load.clone())
        })
        .unwrap()
    };
    Instance::from_scenarios(&loads.into_iter().enumerate().map(one).collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_bound_and_the_cost_enclose_the_optimum_of_the_extensive_form() {
    let mut feasible = 0;
    for seed in seeds(25) {
        let mut generator = Generator::new(seed, 4);
        let base = Instance::new(generator.fleet(3)).unwrap();
        let instance = scenarios(&base, [1.0, 5.0, 0.3].map(|weight| (weight, generator.series(40..=130, 1.0))));
        let options = &each_solver()[seed as usize % each_solver().len()];
        let (hedged, whole) = (hedge(&instance, &Formulation::default(), options), solve(&instance, options));
        let Some(optimum) = whole.summary().objective else {
            assert!(hedged.status() == Status::Infeasible && !hedged.explanation().is_empty(), "seed {seed}");
            continue;
        };
        let (summary, validation) = (hedged.summary(), validate(&instance, &hedged.solution().unwrap()));
        assert!(validation.is_valid(), "seed {seed}: {validation}");
        assert!(
            summary.bound.unwrap() <= optimum + 0.01 && optimum <= validation.cost() + 0.01,
            "seed {seed}: {summary:?}"
        );
        assert!(summary.status == Status::Feasible || validation.cost() <= optimum + 0.01, "seed {seed}");
        feasible += 1;
    }
    assert!(feasible > 8, "{feasible}");
}

/// Keeping the peaker on costs 1000, and spares a curtailment of 20 MW at 1000 each in the second scenario.
#[test]
fn weights_decide_whether_a_rare_scenario_is_worth_a_unit() {
    let mut peaker = ThermalUnit::new("peaker", "b", &[(0.0, 1000.0), (50.0, 1000.0)]);
    peaker.initial = Some(InitialState::off(5));
    let base = Instance::new(scenario(&[("b", &[0.0])], [unit("base", "b", (0.0, 100.0), 0.0), peaker])).unwrap();
    for (weight, cost) in [(4.0, 1000.0), (99.0, 200.0)] {
        let instance = scenarios(&base, [(weight, 80.0.into()), (1.0, 120.0.into())]);
        assert_near(solve(&instance, &exact()).summary().objective.unwrap(), cost);
        assert_near(hedge(&instance, &Formulation::default(), &exact()).summary().objective.unwrap(), cost);
    }
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads_and_keeps_the_users_rows() {
    let instance = scenarios(&example("tiny"), [0.0, 30.0, 60.0, 110.0, 20.0].map(|load| (1.0 + load, load.into())));
    let formulation = Formulation::default().extend(|uc| {
        constraint!(uc.model, uc.is_on["gas", 0] == 1);
        Ok(())
    });
    let [alone, shared] =
        [1, 3].map(|threads| hedge(&instance, &formulation, &exact().threads(threads)).solution().unwrap());
    assert_eq!(alone.schedules(), shared.schedules());
    assert!(alone.schedules().iter().all(|schedule| schedule.is_on["gas"][0] == 1.0));
}

#[test]
fn a_commitment_that_the_users_bounds_rule_out_is_passed_over() {
    // The scenarios start the unit at different steps, and its minimum uptime would carry the later one to the third.
    let mut peaker = unit("peaker", "b", (10.0, 50.0), 30.0);
    (peaker.initial, peaker.min_uptime) = (Some(InitialState::off(5)), 2);
    let base = Instance::new(scenario(&[("b", &[0.0; 3])], [unit("base", "b", (0.0, 100.0), 1.0), peaker])).unwrap();
    let instance = scenarios(&base, [(1.0, [50.0, 120.0, 120.0].into()), (9.0, [50.0, 50.0, 50.0].into())]);
    let formulation = Formulation::default().extend(|uc| {
        if uc.instance().scenarios().iter().any(|scenario| scenario.name == "s1") {
            uc.model.fix(uc.is_on[("peaker", 2)], 0.0);
        }
        Ok(())
    });
    assert_eq!(hedge(&instance, &formulation, &exact()).solution().unwrap().schedule().is_on["peaker"][2], 0.0);
}
