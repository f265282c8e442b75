//! The default method against the plain MILP, on models that were edited at random.

use uc_core::model::Termination;
use uc_core::prelude::*;
use uc_core::{BlockMethod, Summary, backends};
use uc_tests::edits::{Edit, Scope};
use uc_tests::random::Generator;
use uc_tests::*;

use crate::decomposition::{BigM, face_prices};

/// Returns false if the model had no solution to begin with.
fn edit(generator: &mut Generator, uc: &mut UcModel, kinds: &[Edit], variables: &[Var]) -> bool {
    let mut plain = uc.model.clone();
    backends::default_solver().unwrap().solve(&mut plain, &SolveOptions::default().gap(0.05)).unwrap();
    let Ok(point) = plain.solution() else { return false };
    for &kind in kinds {
        let scope = Scope::of(&uc.model, variables.to_vec());
        generator.edit(&mut uc.model, kind, &scope, point);
    }
    true
}

/// Returns the optimum and the summary, if there is an optimum.
fn compare(seed: u64, mut uc: UcModel) -> Option<(f64, Summary)> {
    let (solvers, sign) = (backends::solvers(), uc.model.sense().sign());
    let mut plain = uc.clone();
    plain.add_all_flow_limits().unwrap();
    let reports =
        solvers.iter().map(|solver| solver.clone().solve(&mut plain.model, &SolveOptions::default().gap(0.0)));
    let reports: Vec<_> = reports.map(Result::unwrap).collect();
    let own = own_bound(&uc);
    let outcome = uc.optimize(&exact().solver(solvers[seed as usize / Edit::ALL.len() % solvers.len()].clone()));
    if reports.iter().any(|report| report.termination == Termination::Unbounded) {
        assert!(outcome.is_err() && own.is_none(), "seed {seed}: it is unbounded");
        return None;
    }
    let summary = outcome.unwrap().summary().clone();
    // The plain MILP has no safeguard against a solver's false optimum, so the better solver's counts.
    let Some(least) = reports.iter().filter_map(|report| Some(sign * report.objective?)).reduce(f64::min) else {
        assert_eq!(summary.status, Status::Infeasible, "seed {seed}");
        return None;
    };
    let rounding = 0.01 + 1e-6 * least.abs();
    for bound in summary.convergence.iter().filter_map(|milestone| milestone.bound).chain(own) {
        assert!(sign * bound <= least + rounding, "seed {seed}: {bound} is past {}", sign * least);
    }
    assert_eq!((summary.status, &summary.warnings[..]), (Status::Optimal, &[][..]), "seed {seed}");
    assert!((sign * summary.objective.unwrap() - least).abs() <= rounding, "seed {seed}: {summary:?} is not {least}");
    Some((sign * least, summary))
}

#[test]
fn every_kind_of_edit_keeps_the_plain_optimum_and_a_valid_bound() {
    let (mut solved, mut decomposed) = ([0; Edit::ALL.len()], 0);
    for seed in seeds(80) {
        let mut generator = Generator::new(9000 + seed, 4);
        let mut scenario = generator.fleet(3);
        scenario.reserves.iter_mut().for_each(|product| product.shortfall_penalty = 40.0.into());
        if generator.pick(&[false, true]) {
            generator.add_grid(&mut scenario, 3);
            generator.add_flexible_parts(&mut scenario);
        }
        if generator.pick(&[false, true]) {
            generator.add_storage(&mut scenario);
        }
        if generator.pick(&[false, false, true]) {
            generator.add_flexiramp(&mut scenario, 8);
        }
        let count = generator.pick(&[1, 1, 2]);
        let instance = generator.scenarios(&scenario, count).allow_surplus(true);
        let formulation = match generator.pick(&[0, 0, 1, 2]) {
            0 => Formulation::default(),
            1 => Formulation::upstream(),
            _ => Formulation::default().ramping(BigM),
        };
        let (mut uc, kind) = (UcModel::build(&instance, &formulation).unwrap(), seed as usize % Edit::ALL.len());
        let mut kinds = vec![Edit::ALL[kind]];
        kinds.extend((0..generator.pick(&[0, 1, 3])).map(|_| generator.pick(&Edit::ALL)));
        let variables: Vec<Var> = uc.model.variables().collect();
        if edit(&mut generator, &mut uc, &kinds, &variables)
            && let Some((_, summary)) = compare(seed, uc)
        {
            solved[kind] += 1;
            decomposed += usize::from(summary.slow_path.is_none());
        }
    }
    assert!(solved.iter().all(|&count| count >= 2), "{solved:?}");
    assert!(10 * decomposed >= 8 * solved.iter().sum::<usize>(), "only {decomposed} of {solved:?} decomposed");
}

/// One unit that faces fixed prices is a block by itself, so the bound is its dynamic program's minimum. If the program
/// priced no row, this returns whether that is the optimum.
fn compare_one_block(seed: u64, generator: &mut Generator, mut uc: UcModel, variables: &[Var]) -> Option<bool> {
    const LOCAL: [Edit; 6] =
        [Edit::Costs, Edit::Bound, Edit::RightHandSide, Edit::Coefficient, Edit::Deletion, Edit::LocalRow];
    if !edit(generator, &mut uc, &[Edit::Costs, LOCAL[seed as usize % LOCAL.len()]], variables) {
        return None;
    }
    let (optimum, summary) = compare(seed, uc.clone())?;
    let is_enforced = summary.slow_path.is_none()
        && !summary.blocks.is_empty()
        && summary
            .blocks
            .iter()
            .all(|blocks| matches!(blocks.method, BlockMethod::DynamicProgram | BlockMethod::Interval));
    is_enforced.then(|| own_bound(&uc).unwrap() >= optimum - 0.01 - 1e-5 * optimum.abs())
}

/// A unit that an edit lets start and stop at once is only relaxed.
#[track_caller]
fn assert_nearly_all_exact(enforced: impl Iterator<Item = bool>, least: usize) {
    let (exact, relaxed): (Vec<bool>, Vec<bool>) = enforced.partition(|&is_exact| is_exact);
    assert!(exact.len() >= least && 200 * relaxed.len() <= exact.len(), "{} and {}", exact.len(), relaxed.len());
}

#[test]
fn the_thermal_program_equals_its_blocks_milp_under_edits() {
    let enforced = seeds(240).filter_map(|seed| {
        let mut generator = Generator::new(10_000 + seed, 2 + seed as usize / 6 % 7);
        let mut scenario = generator.fleet(1);
        if generator.pick(&[false, false, true]) {
            generator.add_flexiramp(&mut scenario, 8);
        }
        face_prices(&mut generator, &mut scenario);
        let count = generator.pick(&[1, 1, 3]);
        let uc = UcModel::build(&generator.scenarios(&scenario, count), &Formulation::default()).unwrap();
        let mut variables: Vec<Var> =
            [&uc.is_on, &uc.switch_on, &uc.switch_off].into_iter().flatten().copied().collect();
        for dispatch in uc.dispatches() {
            let by_product = [&dispatch.segprod, &dispatch.reserve, &dispatch.upflexiramp, &dispatch.dwflexiramp];
            variables.extend(by_product.into_iter().flatten().chain(&dispatch.prod_above));
        }
        compare_one_block(seed, &mut generator, uc, &variables)
    });
    assert_nearly_all_exact(enforced, 60);
}

/// Its outputs stand alone, unless a ramp or an edit ties them.
#[test]
fn a_unit_that_must_run_has_its_milps_optimum_as_its_bound_under_edits() {
    let enforced = seeds(120).filter_map(|seed| {
        let mut generator = Generator::new(14_000 + seed, 4);
        let mut scenario = generator.fleet(1);
        face_prices(&mut generator, &mut scenario);
        let unit = &mut scenario.thermal_units[0];
        (unit.must_run, unit.commitment, unit.reserves) = (true.into(), None.into(), Vec::new());
        (unit.min_downtime, unit.startup_limit) = (1, generator.pick(&[33.0, 200.0, 200.0]));
        [unit.ramp_up, unit.ramp_down] = [(); 2].map(|()| generator.pick(&[25.0, 200.0, 200.0, f64::INFINITY]));
        // With no status to decide, it would be solved as one linear program.
        scenario.thermal_units.push(uc_tests::unit("free", "b0", (5.0, 10.0), 20.0));
        let count = generator.pick(&[1, 1, 2]);
        let uc = UcModel::build(&generator.scenarios(&scenario, count), &Formulation::default()).unwrap();
        let outputs =
            uc.dispatches().iter().flat_map(|dispatch| dispatch.segprod.into_iter().chain(&dispatch.prod_above));
        let variables: Vec<Var> =
            outputs.chain([&uc.is_on, &uc.switch_on, &uc.switch_off].into_iter().flatten()).copied().collect();
        compare_one_block(seed, &mut generator, uc, &variables)
    });
    assert_nearly_all_exact(enforced, 50);
}

#[test]
fn the_storage_program_equals_its_blocks_milp_under_edits() {
    let enforced = seeds(90).filter_map(|seed| {
        let mut generator = Generator::new(11_000 + seed, 6);
        let mut scenario = generator.fleet(0);
        face_prices(&mut generator, &mut scenario);
        generator.add_storage(&mut scenario);
        let unit = &mut scenario.storage_units[0];
        (unit.charge.min_rate, unit.discharge.min_rate) = (0.0.into(), 0.0.into());
        unit.allows_simultaneous = true.into();
        let mut uc = UcModel::build(&Instance::new(scenario).unwrap(), &Formulation::default()).unwrap();
        // With nothing to decide, it would be solved as one linear program.
        let _ = variable!(uc.model, idle, Bin);
        let variables: Vec<Var> =
            [&uc.storage_level, &uc.charge_rate, &uc.discharge_rate].into_iter().flatten().copied().collect();
        compare_one_block(seed, &mut generator, uc, &variables)
    });
    assert!(enforced.inspect(|&is_exact| assert!(is_exact)).count() >= 25);
}
