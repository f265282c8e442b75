use uc_core::model::backend::Problem;
use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

fn combinations() -> Vec<(String, Formulation)> {
    let mut all = Vec::new();
    for ramping in Formulation::ramping_names() {
        for segments in Formulation::pwl_costs_names() {
            for startups in Formulation::startup_costs_names() {
                let chosen =
                    Formulation::default().ramping_named(ramping).and_then(|chosen| chosen.pwl_costs_named(segments));
                all.push((
                    format!("{ramping}, {segments}, {startups}"),
                    chosen.unwrap().startup_costs_named(startups).unwrap(),
                ));
            }
        }
    }
    all
}

/// Checks each combination's own model, handed straight to a solver, so that no method can hide a fault in it. The
/// solvers take turns.
fn assert_all_agree(seed: u64, instance: &Instance, expected: Option<f64>) {
    for (nth, (name, formulation)) in combinations().into_iter().enumerate() {
        let mut uc = UcModel::build(instance, &formulation.transmission(ShiftFactors::default().eager(true))).unwrap();
        let mut solvers = uc_core::backends::solvers();
        let mut solver = solvers.remove((nth + seed as usize / 2) % solvers.len());
        let found = solver.solve(&mut uc.model, &SolveOptions::default().gap(0.0).lean(true)).unwrap().objective;
        let agrees = found.zip(expected).map_or(found == expected, |(found, expected)| (found - expected).abs() < 1e-3);
        assert!(agrees, "seed {seed}: {name} on {} gives {found:?}, not {expected:?}", solver.name());
    }
}

fn assert_methods_agree(instance: &Instance, expected: Option<f64>) {
    match expected {
        Some(cost) => _ = assert_optimum(instance, cost),
        None => each_solver_and_method()
            .iter()
            .for_each(|options| assert_eq!(solve(instance, options).status(), Status::Infeasible)),
    }
}

#[test]
fn every_combination_equals_enumeration() {
    let mut feasible = 0;
    for seed in seeds(40) {
        let (units, steps) = if seed % 2 == 0 { (2, 4) } else { (1, 7) };
        let mut generator = Generator::new(seed, steps);
        let mut scenario = generator.fleet(units);
        // A load that pays takes up any output, so that more of the unit's schedules are feasible.
        scenario.price_sensitive_loads.push(PriceSensitiveLoad::new(
            "sink",
            "b0",
            150.0,
            generator.series(-20..=60, 1.0),
        ));
        let expected = oracle::optimum(&Instance::new(scenario.clone()).unwrap());
        // With nothing required of it, flexiramp brings in WanHob2016's rows and changes no cost.
        generator.add_flexiramp(&mut scenario, 0);
        assert_all_agree(seed, &Instance::new(scenario).unwrap(), expected);
        feasible += usize::from(expected.is_some());
    }
    assert!(feasible >= 20, "only {feasible} instances were feasible");
}

#[test]
fn every_combination_agrees_on_larger_instances() {
    let mut feasible = 0;
    for seed in seeds(6) {
        let mut generator = Generator::new(1000 + seed, 6);
        let mut scenario = generator.fleet(3);
        generator.add_storage(&mut scenario);
        generator.add_flexiramp(&mut scenario, 8);
        let instance = Instance::new(scenario).unwrap().allow_surplus(true);
        let expected = solve(&instance, &exact()).summary().objective;
        assert_all_agree(seed, &instance, expected);
        assert_methods_agree(&instance, expected);
        feasible += usize::from(expected.is_some());
    }
    assert!(feasible >= 2, "only {feasible} instances were feasible");
}

#[test]
fn both_methods_equal_enumeration_on_random_grids() {
    let mut congested = 0;
    // At seed 65 a row with cutoffs misses its limit by less than the tolerance.
    for seed in seeds(40).chain([65]) {
        let mut generator = Generator::new(2000 + seed, 3);
        let mut scenario = generator.fleet(2);
        generator.add_grid(&mut scenario, 4);
        generator.add_flexible_parts(&mut scenario);
        let instance = Instance::new(scenario).unwrap();
        assert_methods_agree(&instance, oracle::optimum(&instance));
        congested += usize::from(solve(&instance, &exact()).summary().flow_limits > 0);
    }
    assert!(congested >= 10, "only {congested} instances needed a flow limit");
}

#[test]
fn no_combination_is_tighter_than_the_default() {
    let instance = example("mesh36").slice(0..12).unwrap();
    let bound = |formulation: &Formulation| {
        let mut model = UcModel::build(&instance, formulation).unwrap().model;
        let problem = Problem::of(&model);
        let largest = (0..problem.row_count())
            .flat_map(|row| problem.row_terms(row))
            .fold(0.0, |most, term| term.1.abs().max(most));
        assert!(largest <= 400.0, "a coefficient of {largest} exceeds every unit's capacity");
        let _ = model.relax_integrality();
        uc_core::backends::default_solver()
            .unwrap()
            .solve(&mut model, &SolveOptions::default())
            .unwrap()
            .objective
            .unwrap()
    };
    let (default, others): (f64, Vec<f64>) =
        (bound(&Formulation::default()), combinations().iter().map(|(_, other)| bound(other)).collect());
    assert!(others.iter().all(|&other| other <= default + 1e-4) && others.iter().any(|&other| other < default - 1.0));
}

#[test]
fn flexiramp_holds_room_for_the_next_step() {
    // The next step needs 30 MW of room up from 80, and the cheap unit ends at 100: the dear one must start for it.
    let mut dear = ThermalUnit::new("dear", "b", &[(5.0, 300.0), (50.0, 3000.0)]);
    dear.initial = Some(InitialState::off(5));
    let mut scenario = scenario(&[("b", &[80.0, 80.0])], [unit("cheap", "b", (0.0, 100.0), 10.0), dear]);
    scenario.reserves.push(Reserve::new("flex", ReserveKind::Flexiramp, 30.0));
    scenario.thermal_units.iter_mut().for_each(|unit| unit.reserves.push("flex".into()));
    let solution = assert_optimum(&Instance::new(scenario.clone()).unwrap(), 800.0 + 750.0 + 300.0);
    assert_eq!(solution.schedule().is_on["dear"], [0.0, 1.0]);

    // At 7 a MW, falling 10 MW short is cheaper. Spinning reserve beside it finds room in the cheap unit.
    scenario.reserves[0].shortfall_penalty = 7.0.into();
    scenario.reserves.push(Reserve::new("spin", ReserveKind::Spinning, 20.0));
    scenario.thermal_units[0].reserves.push("spin".into());
    let solution = assert_optimum(&Instance::new(scenario).unwrap(), 1600.0 + 70.0);
    assert_eq!(solution.schedule().up_flexiramp_shortfall["flex"], [10.0, 0.0]);
    assert_eq!(solution.schedule().spinning_reserve["spin"]["cheap"], [20.0, 20.0]);
}

#[test]
fn an_unknown_formulation_lists_the_known_ones() {
    assert!(Formulation::default().ramping_named("pangua2016").is_ok());
    let error = Formulation::default().startup_costs_named("Gar1962").err().unwrap().to_string();
    assert_eq!(error, "no formulation of start-up costs is called \"Gar1962\"; choose from MorLatRam2013, Matching");
}
