//! Cutting planes and branching close gaps that the Lagrangian leaves, and never cut off an optimum.

use rand::RngExt;
use uc_core::prelude::*;
use uc_core::{Phase, backends};
use uc_tests::edits::{Edit, Scope};
use uc_tests::random::Generator;
use uc_tests::*;

const GAP: f64 = 1e-4;

/// It costs 1000 to be on, and 10 for each MW up to 100.
fn base_load(name: &str, bus: &str) -> ThermalUnit {
    let mut unit = ThermalUnit::new(name, bus, &[(0.0, 1000.0), (100.0, 2000.0)]);
    unit.initial = Some(InitialState::on(5, 0.0));
    unit
}

/// A line of 45 MW leads from some such units to a city, whose own power costs 50.
fn pocket(count: usize, limit: f64, penalty: f64) -> Instance {
    let units = (0..count).map(|nth| base_load(&format!("g{nth}"), "pocket"));
    let mut scenario = scenario(&[("pocket", &[0.0]), ("city", &[200.0]), ("suburb", &[0.0])], units);
    scenario.thermal_units.push(unit("local", "city", (0.0, 300.0), 50.0));
    scenario.lines.push(line("tie", ("pocket", "city"), 1.0, limit));
    scenario.lines[0].penalty = penalty.into();
    scenario.lines.push(line("spur", ("city", "suburb"), 1.0, f64::INFINITY));
    Instance::new(scenario).unwrap()
}

fn build(instance: &Instance) -> UcModel {
    UcModel::build(instance, &Formulation::default()).unwrap()
}

/// Most of its units are then the solver's, so it takes the route through the linear relaxation.
fn undecomposable(mut uc: UcModel) -> UcModel {
    for g in 0..uc.instance().scenario().thermal_units.len() {
        let name = format!("eq_binary_link[{},0]", uc.instance().scenario().thermal_units[g].name);
        uc.model.delete_row(uc.model.row_by_name(&name).unwrap());
    }
    uc
}

#[test]
fn both_relaxations_pay_in_full_for_the_units_behind_a_line() {
    // One unit: 1000 + 450 + 155 × 50. Two of three: 2000 + 1450 + 55 × 50. At 20 for each MW of overflow, the one
    // unit runs in full: 2000 + 55 × 20 + 100 × 50. With no cut, the first would be 8650 and the second 5650.
    for (instance, optimum) in
        [(pocket(1, 45.0, 5000.0), 9200.0), (pocket(3, 145.0, 5000.0), 6200.0), (pocket(1, 45.0, 20.0), 8100.0)]
    {
        assert!((own_bound(&build(&instance)).unwrap() - optimum).abs() < 1.0, "{optimum}");
        let (outcome, log) = solve_with_log(&mut undecomposable(build(&instance)), exact());
        assert!(outcome.summary().slow_path.is_some());
        let relaxed = log.iter().filter(|progress| progress.phase == Phase::Relaxation);
        assert_near(relaxed.filter_map(|progress| progress.bound).next_back().unwrap(), optimum);
    }
}

#[test]
fn a_load_needs_whole_units_unless_an_edit_supplies_it() {
    // 145 MW need two units, at 2000 + 1450, where the Lagrangian pays for 1.45. With power at 25, one will do.
    let units = (0..3).map(|nth| base_load(&format!("g{nth}"), "b"));
    let plain = build(&Instance::new(scenario(&[("b", &[145.0])], units)).unwrap());
    let (_, log) = solve_with_log(&mut plain.clone(), exact().gap(GAP));
    let relaxed = log.iter().filter(|progress| progress.phase == Phase::Relaxation);
    assert!((relaxed.filter_map(|progress| progress.bound).next_back().unwrap() - 3450.0).abs() < 1.0, "{log:?}");

    for (most, is_at_bus) in [(f64::INFINITY, false), (50.0, false), (50.0, true)] {
        let mut uc = plain.clone();
        let bought = variable!(uc.model, 0 <= bought <= most, cost = 25);
        let row = if is_at_bus { uc.eq_net_injection[("b", 0)] } else { uc.eq_power_balance[(0, 0)] };
        uc.model.set_coefficient(row, bought, 1.0);
        assert_proves(0, uc, 2000.0 + 45.0 * 25.0);
    }
}

#[test]
fn a_unit_that_an_edit_lets_produce_while_off_is_not_cut_off() {
    let mut uc = build(&pocket(1, 45.0, 5000.0));
    let rows: Vec<Row> = uc.model.rows().collect();
    for row in rows {
        let is_its_limit =
            |var: Var| uc_core::model::Linear::terms(&uc.model.row_terms(row).unwrap()).any(|term| term.0 == var);
        if is_its_limit(uc.is_on[(0, 0)])
            && (is_its_limit(uc.prod_above[(0, 0)]) || is_its_limit(uc.segprod[(0, 0, 0)]))
        {
            uc.model.delete_row(row);
        }
    }
    for mut uc in [undecomposable(uc.clone()), uc] {
        assert_near(uc.optimize(&exact()).unwrap().summary().bound.unwrap(), 450.0 + 155.0 * 50.0);
    }
}

/// Behind the line, one more MW costs the unit's 10 with the commitment fixed, and 20 with its cost of being on spread
/// over its 100 MW. A cut would spread that over 45 MW.
#[test]
fn cuts_stay_out_of_the_model_and_of_its_prices() {
    for (pricing, expected) in [(Pricing::Lmp, 10.0), (Pricing::ConvexHull, 20.0)] {
        let mut uc = build(&pocket(1, 45.0, 5000.0));
        let rows = uc.model.row_count();
        let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
        assert_eq!(uc.model.row_count(), rows + 1);
        uc.price(&mut solution, pricing, &exact()).unwrap();
        assert_near(solution.schedule().price["pocket"][0], expected);
    }
}

/// Tight lines, with overflow that is sometimes cheap enough to pay for, and units that are dear to keep on. Some are
/// copies of others.
fn congested(generator: &mut Generator, units: usize) -> Scenario {
    let mut scenario = generator.fleet(units);
    generator.add_grid(&mut scenario, 3);
    scenario.reserves.iter_mut().for_each(|product| product.shortfall_penalty = 40.0.into());
    for line in &mut scenario.lines {
        (line.normal_limit, line.emergency_limit) = (generator.series(4..=20, 0.3), generator.series(6..=25, 0.3));
        line.penalty = generator.pick(&[3.0, 30.0, 300.0, 300.0]).into();
    }
    for nth in 1..units {
        if generator.rng.random_bool(0.4) {
            scenario.thermal_units[nth] = scenario.thermal_units[nth - 1].clone();
            scenario.thermal_units[nth].name = format!("copy {nth}");
        }
    }
    scenario
}

/// Returns whether the bound rose in the decomposition's own tree.
#[track_caller]
fn assert_proves(seed: u64, mut uc: UcModel, optimum: f64) -> bool {
    let rounding = 0.01 + 1e-6 * optimum.abs();
    assert!(own_bound(&uc).is_none_or(|bound| bound <= optimum + rounding), "seed {seed}");
    let (outcome, log) = solve_with_log(&mut uc, exact().gap(GAP).threads(1 + seed as usize % 2));
    let summary = outcome.summary();
    assert_eq!((summary.status, &summary.warnings[..]), (Status::Optimal, &[][..]), "seed {seed}");
    assert!(log.iter().filter_map(|progress| progress.bound).all(|bound| bound <= optimum + rounding), "seed {seed}");
    assert!((summary.objective.unwrap() - optimum).abs() <= rounding + GAP * optimum.abs(), "seed {seed}: {summary:?}");
    log.windows(2).any(|pair| {
        pair[1].phase == Phase::Branching && pair[0].rounds == pair[1].rounds && pair[0].bound < pair[1].bound
    })
}

#[test]
fn no_bound_passes_the_optimum_that_enumeration_finds() {
    let branched = seeds(60).filter(|&seed| {
        let scenario = congested(&mut Generator::new(12_000 + seed, 2), 3);
        let instance = Instance::new(scenario).unwrap();
        oracle::optimum(&instance).is_some_and(|optimum| assert_proves(seed, build(&instance), optimum))
    });
    assert!(branched.count() >= 3);
}

#[test]
fn no_bound_passes_the_optimum_of_an_edited_model() {
    let solver = backends::default_solver().unwrap();
    let branched = seeds(60).filter(|&seed| {
        let mut generator = Generator::new(13_000 + seed, 3);
        let scenario = congested(&mut generator, 6);
        let mut uc = build(&generator.scenarios(&scenario, 1 + usize::from(seed % 5 == 0)).allow_surplus(true));
        let mut plain = uc.model.clone();
        solver.clone().solve(&mut plain, &SolveOptions::default().gap(0.05)).unwrap();
        let Ok(point) = plain.solution() else { return false };
        let scope = Scope::of(&uc.model, uc.model.variables().collect());
        let kinds = [Edit::Costs, Edit::Bound, Edit::RightHandSide, Edit::Coefficient, Edit::Deletion, Edit::LocalRow];
        generator.edit(&mut uc.model, kinds[seed as usize % kinds.len()], &scope, point);
        let uc = if seed % 7 < 2 { undecomposable(uc) } else { uc };
        plain_optimum(&uc, &solver).is_some_and(|optimum| assert_proves(seed, uc, optimum))
    });
    assert!(branched.count() >= 10);
}
