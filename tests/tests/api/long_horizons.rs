//! Horizons of several days, solved whole: sketches, and windows as a source of schedules and of bounds.

use uc_core::prelude::*;
use uc_core::{Constraint, Period, Phase, Quantity, Term};
use uc_tests::random::Generator;
use uc_tests::*;

const STEPS: usize = 60;

fn build(scenario: Scenario) -> UcModel {
    UcModel::build(&Instance::new(scenario).unwrap(), &Formulation::default()).unwrap()
}

/// Each seed has another kind of row that runs from window to window.
#[test]
fn windows_agree_with_highs_on_a_small_fleet() {
    let mut raised = 0;
    for seed in seeds(5) {
        let mut generator = Generator::new(35_000 + seed, STEPS);
        let mut scenario = generator.lumpy_fleet(3);
        let budget = 0.4 * STEPS as f64 * scenario.thermal_units[1].max_power(0);
        match seed % 5 {
            1 => generator.add_pump(&mut scenario),
            2 => scenario.add(
                Constraint::new("budget", [Term::of(Quantity::Energy, [("g1", 1.0)])], Period::Horizon).at_most(budget),
            ),
            3 => scenario.thermal_units.iter_mut().for_each(|unit| unit.max_daily_starts = Some(1.0)),
            _ => {}
        }
        let mut uc = build(scenario);
        if seed % 5 == 4 {
            add_users_binaries(&mut uc);
        }
        let log = assert_agrees_with_export(seed, uc, 0.01);
        // The solver's rounds count only its calls on the whole horizon.
        raised += usize::from(log.windows(2).any(|pair| {
            pair[1].phase == Phase::Branching && pair[0].rounds == pair[1].rounds && pair[0].bound < pair[1].bound
        }));
    }
    assert_enough_ran(raised, 3);
}

/// The linear relaxation has the optimum of each step alone at 145 MW: 1.45 units, at 1450 + 1450. Whole units cost 2000 + 1450.
#[test]
fn windows_prove_what_whole_units_cost_at_each_step() {
    let base_load = |nth: usize| {
        let mut unit = ThermalUnit::new(format!("g{nth}"), "b", &[(0.0, 1000.0), (100.0, 2000.0)]);
        unit.initial = Some(InitialState::on(5, 0.0));
        unit
    };
    let mut uc = build(scenario(&[("b", &[145.0; STEPS])], (0..3).map(base_load)));
    // With no link between its first statuses, a unit has no dynamic program, and the linear relaxation takes over.
    (0..3).for_each(|g| uc.model.delete_row(uc.model.row_by_name(&format!("eq_binary_link[g{g},0]")).unwrap()));
    let (outcome, log) = solve_with_log(&mut uc, exact().gap(1e-4));
    assert_near(outcome.summary().objective.unwrap(), 3450.0 * STEPS as f64);
    let last_of = |phase: Phase| log.iter().rfind(|progress| progress.phase == phase).unwrap();
    assert_near(last_of(Phase::Rounding).bound.unwrap(), 2900.0 * STEPS as f64);
    assert_near(last_of(Phase::Branching).bound.unwrap(), 3450.0 * STEPS as f64);
    assert_eq!(last_of(Phase::Branching).rounds, last_of(Phase::Improving).rounds);
}

/// A floor on what is on cannot be met by output, so a rounding that falls short of it has no dispatch.
#[test]
fn a_large_fleet_with_a_floor_on_its_inertia_has_a_schedule_from_its_first_rounding() {
    for seed in seeds(4) {
        let mut scenario = Generator::new(36_000 + seed, STEPS).lumpy_fleet(40);
        let inertia: Vec<_> =
            scenario.thermal_units.iter().map(|unit| (unit.name.clone(), unit.max_power(0))).collect();
        let floor = 0.62 * scenario.total_capacity(0);
        scenario.add(Constraint::new("inertia", [Term::of(Quantity::IsOn, inertia)], Period::Step).at_least(floor));
        let mut uc = build(scenario);
        let (outcome, log) = solve_with_log(&mut uc, exact().gap(0.05));
        assert_eq!(outcome.status(), Status::Optimal, "seed {seed}");
        assert!(
            log.iter().all(|progress| matches!(progress.phase, Phase::Relaxation | Phase::Rounding)),
            "seed {seed}"
        );
        assert!(validate(uc.instance(), &outcome.solution().unwrap()).is_valid(), "seed {seed}");
    }
}
