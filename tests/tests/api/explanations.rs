use uc_core::prelude::*;
use uc_tests::random::Generator;
use uc_tests::*;

/// Four steps, a flexible source, and one unit of 20 to 100 MW to be made awkward.
fn with_unit(change: impl FnOnce(&mut ThermalUnit)) -> Scenario {
    let mut scenario = scenario(&[("b", &[100.0; 4])], [unit("g", "b", (20.0, 100.0), 10.0)]);
    scenario.profiled_units.push(ProfiledUnit::new("import", "b", 100.0));
    change(&mut scenario.thermal_units[0]);
    scenario
}

#[track_caller]
fn assert_explained(scenario: Scenario, expected: &[&str]) {
    let instance = Instance::new(scenario).unwrap();
    for options in each_solver_and_method() {
        let outcome = solve(&instance, &options);
        assert_eq!(outcome.status(), Status::Infeasible);
        let lines = outcome.explanation();
        assert!(
            lines.len() == expected.len() && lines.iter().zip(expected).all(|(line, part)| line.contains(part)),
            "{lines:#?}"
        );
    }
}

#[test]
fn contradictions_name_the_unit_and_the_step() {
    let must_run_too_soon = with_unit(|g| {
        (g.initial, g.min_downtime, g.must_run) = (Some(InitialState::off(1)), 4, [false, true, true, true].into())
    });
    assert_explained(
        must_run_too_soon,
        &["\"g\" > \"Must run?\": at step 2, the unit must run, but its minimum downtime keeps it off until step 4"],
    );

    let rising = with_unit(|g| {
        (g.cost_curve[0].power, g.ramp_up, g.must_run) = ([20.0, 20.0, 90.0, 90.0].into(), 15.0, true.into())
    });
    assert_explained(
        rising,
        &["at step 3, the unit cannot ramp up by 15 MW from 50 to its minimum of 90, and it must run"],
    );

    let torn = with_unit(|g| (g.must_run, g.commitment) = (true.into(), [None, None, None, Some(false)].into()));
    assert_explained(torn, &["at step 4, the unit must run, and must also be off"]);

    let mut out_of_reach = with_unit(|_| {});
    out_of_reach.storage_units.push(StorageUnit::new("dam", "b", 100.0, 10.0));
    out_of_reach.storage_units[0].final_min_level = Some(55.0);
    assert_explained(
        out_of_reach,
        &[
            "\"dam\" > \"Last period minimum level (MWh)\": at step 4, the level must be at least 55 MWh, but can rise only to 40",
        ],
    );
}

#[test]
fn a_contradiction_is_reported_exactly_when_a_lone_unit_has_no_schedule() {
    let mut contradictory = 0;
    for seed in seeds(600) {
        let mut scenario = Generator::new(seed, 7).fleet(1);
        scenario.reserves.iter_mut().for_each(|reserve| reserve.amount = 0.0.into());
        let instance = Instance::new(scenario).unwrap().allow_surplus(true);
        let mut model = UcModel::build(&instance, &Formulation::default()).unwrap().model;
        let report =
            uc_core::backends::default_solver().unwrap().solve(&mut model, &SolveOptions::default().gap(1.0)).unwrap();
        assert_eq!(
            instance.contradictions().is_empty(),
            report.objective.is_some(),
            "seed {seed}: {}",
            instance.contradictions()
        );
        contradictory += usize::from(report.objective.is_none());
    }
    assert!(contradictory > 12, "only {contradictory} units had no schedule");
}

#[test]
fn what_only_the_solver_finds_is_put_in_the_users_terms() {
    let mut too_much = with_unit(|g| (g.cost_curve[0].power, g.must_run) = (50.0.into(), true.into()));
    too_much.buses[0].load = [100.0, 100.0, 100.0, 15.0].into();
    assert_explained(too_much, &["step 4: must-run output exceeds load by 35 MW; see --allow-surplus"]);

    let mut too_little = with_unit(|g| g.reserves.push("spin".into()));
    too_little.reserves.push(Reserve::new("spin", ReserveKind::Spinning, [10.0, 95.0, 10.0, 81.0]));
    assert_explained(
        too_little,
        &["step 2: reserve \"spin\" falls 15 MW short", "step 4: reserve \"spin\" falls 1 MW short"],
    );

    let mut stranded = with_unit(|_| {});
    stranded.buses.extend([Bus::new("c", 0.0), Bus::new("isle", 0.0)]);
    stranded.lines.push(Line::new("bc", "b", "c", 1.0));
    stranded.profiled_units.push(ProfiledUnit::new("pump", "isle", [0.0, 0.0, -8.0, 0.0]));
    stranded.profiled_units[1].min_power = (-9.0).into();
    assert_explained(
        stranded,
        &["step 3: demand that cannot be curtailed exceeds supply by 8 MW on the island of bus \"isle\""],
    );
}

#[test]
fn a_users_own_rows_are_named() {
    let mut uc = UcModel::build(&example("tiny"), &Formulation::default()).unwrap();
    constraint!(uc.model, both, uc.is_on["gas", 1] + uc.is_on["coal", 1] >= 2);
    constraint!(uc.model, permit, uc.is_on["gas", 1] <= 0);
    let error = uc.optimize(&exact()).unwrap().solution().unwrap_err().to_string();
    assert_eq!(error, "These cannot all hold:\n  both: is_on[gas,1] + is_on[coal,1] >= 2\n  permit: is_on[gas,1] <= 0");
}

#[test]
fn penalties_are_said_plainly() {
    let instance = example("tiny").edit(|scenario| {
        scenario.buses[1].load = [80.0, 230.0, 210.0].into();
        scenario.reserves.push(Reserve::new("spin", ReserveKind::Spinning, [4.0, 0.0, 0.0]));
        scenario.reserves[0].shortfall_penalty = 25.0.into();
        scenario.lines.iter_mut().for_each(|line| line.penalty = [5000.0, 5000.0, 100.0].into());
    });
    let instance = instance.unwrap();
    assert_eq!(
        validate(&instance, &solve(&instance, &exact()).solution().unwrap()).penalty_notes(),
        [
            "the schedule misses reserve \"spin\" at step 1, by up to 4 MW, at a cost of 100.00",
            "the schedule curtails load at bus \"city\" at step 2, by up to 30 MW, at a cost of 30000.00",
            "the schedule overloads line \"east\", \"west\" at step 3, by up to 10 MW, at a cost of 2000.00",
        ]
    );
}

#[test]
fn any_instance_that_reads_solves_and_validates_or_is_explained() {
    let (mut solved, mut explained) = (0, 0);
    for seed in seeds(150) {
        let mut generator = Generator::new(4000 + seed, 1 + seed as usize % 5);
        let (generated, mut file) = (generator.everything(), Vec::new());
        generated.write_to(&mut file).unwrap();
        let instance = parse(&file).unwrap().allow_surplus(generated.allows_surplus());
        assert_eq!(instance, generated, "seed {seed}: the file reads back as another instance");

        let settings = each_solver_and_method();
        let outcome = solve(&instance, &settings[seed as usize / 5 % settings.len()]);
        if let Ok(solution) = outcome.solution() {
            let validation = validate(&instance, &solution);
            assert!(validation.is_valid() && outcome.status() == Status::Optimal, "seed {seed}: {validation}");
            assert_near(outcome.summary().bound.unwrap(), validation.cost());
            solved += 1;
        } else {
            let first_reason = &outcome.explanation()[0];
            assert!(
                first_reason.contains("step ") || first_reason.starts_with("These cannot all hold"),
                "seed {seed}: {first_reason}"
            );
            explained += 1;
        }
    }
    assert!(solved > 30 && explained > 30, "{solved} solved, {explained} explained");
}

#[test]
fn extreme_numbers_give_a_valid_schedule_or_a_reason() {
    fn spoil(value: &mut serde_json::Value, generator: &mut Generator) {
        use rand::RngExt;
        match value {
            serde_json::Value::Object(members) => members.values_mut().for_each(|member| spoil(member, generator)),
            serde_json::Value::Array(items) => items.iter_mut().for_each(|item| spoil(item, generator)),
            serde_json::Value::Number(_) if generator.rng.random_bool(0.01) => {
                *value =
                    generator.pick(&[0.0, 1e-300, 1e-9, 1e-4, 1e4, 1e6, 1e9, 1e12, 1e300, -1e-9, -1e6, -1e12]).into();
            }
            _ => {}
        }
    }
    let mut solved = 0;
    for seed in seeds(400) {
        let (mut generator, mut file) = (Generator::new(5000 + seed, 3), Vec::new());
        generator.everything().write_to(&mut file).unwrap();
        let mut document = serde_json::from_slice(&file).unwrap();
        spoil(&mut document, &mut generator);
        let Some(instance) = parse(document.to_string()).ok().filter(|instance| instance.steps() == 3) else {
            continue;
        };
        let (instance, settings) = (instance.allow_surplus(true), each_solver_and_method());
        let options = &settings[seed as usize % settings.len()];
        match UcModel::build(&instance, &Formulation::default()).and_then(|mut uc| uc.optimize(options)?.solution()) {
            Ok(solution) => {
                let validation = validate(&instance, &solution);
                assert!(validation.is_valid(), "seed {seed}: {validation}");
                solved += 1;
            }
            Err(reason) => {
                let is_explained = ["step ", "cannot all hold", "susceptances", "of very different size"]
                    .iter()
                    .any(|part| reason.to_string().contains(part));
                assert!(is_explained, "seed {seed}: {reason}");
            }
        }
    }
    assert!(solved > 30, "only {solved} instances solved");
}
