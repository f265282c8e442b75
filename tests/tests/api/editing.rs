//! Every method solves the model as the user left it.

use rand::RngExt;
use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

fn tiny() -> UcModel {
    UcModel::build(&example("tiny"), &Formulation::default()).unwrap()
}

#[test]
fn a_source_added_after_a_solve_counts_in_the_limits_already_there() {
    for options in each_solver_and_method() {
        let mut uc = tiny();
        uc.optimize(&options).unwrap();
        let solar = variable!(uc.model, 0 <= solar <= 60, cost = 30);
        uc.model.set_coefficient(uc.eq_net_injection[("city", 1)], solar, 1);
        let summary = uc.optimize(&options).unwrap().summary().clone();
        assert_near(summary.objective.unwrap(), 5400.0 + 50.0 * 30.0);
        assert!(summary.edited && summary.secure);
        assert_near(uc.model.value(solar).unwrap(), 50.0);
    }
}

#[test]
fn any_lines_flow_and_overflow_can_be_read_and_limited() {
    for options in each_solver_and_method() {
        let mut uc = tiny();
        let overflow = uc.overflow("east", 1).unwrap();
        assert!(!uc.optimize(&options).unwrap().summary().edited);
        assert_near(uc.model.value(uc.flow("west", 2).unwrap()).unwrap(), 45.0);
        assert_near(uc.model.value(uc.output("gas", 1).unwrap()).unwrap(), 50.0);
        assert_near(uc.model.value(overflow).unwrap(), 0.0);

        // Halving the flow at the last step leaves 30 MW to gas, which is already on.
        constraint!(uc.model, uc.flow(0, 2).unwrap() <= 30);
        assert_near(uc.optimize(&options).unwrap().summary().objective.unwrap(), 8200.0 + 30.0 * 30.0);
        assert_eq!(uc.flow("north", 0).unwrap_err().to_string(), "there is no line \"north\" at step 0");
    }
}

#[test]
fn a_maximised_objective_has_its_bound_above() {
    for options in each_solver_and_method() {
        let mut uc = tiny();
        let cost = uc.model.objective();
        for (line, step) in [0, 1].into_iter().flat_map(|line| (0..3).map(move |step| (line, step))) {
            let overflow = uc.overflow(line, step).unwrap();
            uc.model.fix(overflow, 0);
        }
        objective!(uc.model, Max, 10_000 - cost);
        let summary = uc.optimize(&options).unwrap().summary().clone();
        assert_near(summary.objective.unwrap(), 1800.0);
        assert_near(summary.bound.unwrap(), 1800.0);
    }
}

#[test]
fn overflow_is_a_cost_when_maximising_too() {
    let mut uc = tiny();
    let cost = uc.model.objective();
    objective!(uc.model, Max, -cost);
    assert_near(uc.optimize(&exact()).unwrap().summary().objective.unwrap(), -8200.0);
}

#[test]
fn random_edits_give_the_plain_milps_optimum() {
    let mut feasible = 0;
    for seed in seeds(30) {
        let mut generator = Generator::new(3000 + seed, 4);
        let mut uc = UcModel::build(&generator.everything().allow_surplus(true), &Formulation::default()).unwrap();
        let rng = &mut generator.rng;
        for _ in 0..3 {
            let (g, b, t) = (rng.random_range(0..3), rng.random_range(0..4), rng.random_range(0..4));
            let (size, balance) = (rng.random_range(1..20), uc.eq_net_injection[(b, t)]);
            match rng.random_range(0..8) {
                0 => _ = constraint!(uc.model, sum(uc.prod_above[g, t] for t in 0..4) <= size),
                1 => uc.model.set_objective_coefficient(uc.net_injection[(b, t)], size),
                2 => uc.model.set_bounds(uc.net_injection[(b, t)], -size, size),
                3 => uc.model.set_row_bounds(balance, -size, size),
                4 => uc.model.set_coefficient(balance, uc.net_injection[((b + 1) % 4, t)], 0.1),
                5 => uc.model.set_kind(uc.is_on[(g, t)], Kind::Continuous),
                6 => uc.model.set_kind(uc.prod_above[(g, t)], Kind::Integer),
                _ => {
                    let block = variable!(uc.model, Bin, cost = 40);
                    uc.model.set_coefficient(balance, block, size);
                }
            }
        }
        let mut whole = uc.clone();
        whole.add_all_flow_limits().unwrap();
        let expected = uc_core::backends::default_solver()
            .unwrap()
            .solve(&mut whole.model, &SolveOptions::default().gap(0.0))
            .unwrap()
            .objective;
        for options in each_solver_and_method() {
            let mut uc = uc.clone();
            let found = uc.optimize(&options).unwrap().summary().objective;
            assert!(
                found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() < 1e-2),
                "seed {seed}: {found:?} is not {expected:?}"
            );
            if found.is_some() {
                assert_eq!(uc.model.feasibility_report(|var| uc.model.value(var).unwrap(), 1e-4), [], "seed {seed}");
            }
        }
        feasible += usize::from(expected.is_some());
    }
    assert!(feasible >= 8, "only {feasible} models were feasible");
}

#[test]
fn a_model_can_be_fixed_to_a_solution() {
    let instance = example("tiny");
    let mut wasteful = tiny();
    wasteful.model.fix(wasteful.prod_above[("gas", 0)], 5);
    let solution = wasteful.optimize(&exact()).unwrap().solution().unwrap();

    let mut uc = tiny();
    uc.fix_commitment(&solution).unwrap();
    assert_outcome(&instance, &uc.optimize(&exact()).unwrap(), 8200.0 + 20.0 * 30.0);
    uc.fix_solution(&solution).unwrap();
    assert_outcome(&instance, &uc.optimize(&exact()).unwrap(), 8200.0 + 25.0 * 30.0);

    let always_on = instance.edit(|scenario| scenario.thermal_units[1].must_run = true.into()).unwrap();
    let error = UcModel::build(&always_on, &Formulation::default()).unwrap().fix_commitment(&solution).unwrap_err();
    assert_eq!(error.to_string(), "the solution has is_on[gas,2] at 0, outside its bounds [1, 1]");
}

#[test]
fn a_warm_start_is_the_first_schedule() {
    let instance = example("mesh36").slice(0..10).unwrap();
    let mut costly = UcModel::build(&instance, &Formulation::default()).unwrap();
    costly.model.fix(costly.is_on[("turbine 4", 1)], 1);
    let start = costly.optimize(&exact().gap(0.02)).unwrap().solution().unwrap();

    let (mut uc, interrupt) = (UcModel::build(&instance, &Formulation::default()).unwrap(), Interrupt::new());
    uc.warm_start(&start).unwrap();
    let options = exact()
        .interrupt(interrupt.clone())
        .on_progress(move |progress| progress.objective.iter().for_each(|_| interrupt.raise()));
    assert_eq!(uc.optimize(&options).unwrap().solution().unwrap().schedule().is_on, start.schedule().is_on);
    assert!(tiny().warm_start(&start).unwrap_err().to_string().contains("lacks 3 numbers for \"coal\""));
}
