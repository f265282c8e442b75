//! A resumed run equals a fresh one, or is refused.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Arc, Mutex, Once};
use std::time::Duration;

use uc_core::prelude::*;
use uc_core::study::{Batch, Cluster, RollingHorizon, Simulated, Simulation};
use uc_core::{ReadOptions, Result};
use uc_tests::random::Generator;
use uc_tests::*;

/// Also returns which windows were solved. The study is stopped in the window at `stop_at`.
fn roll(
    rolling: &RollingHorizon,
    instance: &Instance,
    formulation: &Formulation,
    options: Options,
    stop_at: Option<usize>,
) -> (Result<Outcome>, Vec<usize>) {
    let (solved, interrupt) = (Arc::new(Mutex::new(BTreeSet::new())), Interrupt::new());
    let (log, stop) = (solved.clone(), interrupt.clone());
    let options = options.interrupt(interrupt).on_progress(move |progress| {
        let nth = progress.part.map(|part| part.0);
        log.lock().unwrap().extend(nth);
        if nth == stop_at {
            stop.raise();
        }
    });
    (rolling.solve(instance, formulation, &options), solved.lock().unwrap().iter().copied().collect())
}

fn schedules(outcome: Result<Outcome>) -> Option<Vec<uc_core::Schedule>> {
    outcome.unwrap().solution().ok().map(|solution| solution.schedules().to_vec())
}

#[test]
fn resumed_windows_equal_fresh_ones_or_are_refused_with_the_cause() {
    let (mut resumed, mut refused) = (0, 0);
    for seed in seeds(40) {
        let (mut generator, folder) = (Generator::new(seed, 6), tempfile::tempdir().unwrap());
        let mut system = if seed % 2 == 0 { generator.with_operating_rules(2) } else { generator.fleet(3) };
        system.reserves.iter_mut().for_each(|product| product.shortfall_penalty = 50.0.into());
        let mut instance = Instance::new(system).unwrap().allow_surplus(true);
        let (mut rolling, mut formulation, mut options) = (RollingHorizon::new(2, 1), Formulation::default(), exact());
        let saving = |rolling: &RollingHorizon| rolling.clone().checkpoint(folder.path());
        roll(&saving(&rolling), &instance, &formulation, exact(), Some(generator.pick(&[1, 2, 3]))).0.unwrap();
        if files_under(folder.path()).is_empty() {
            continue;
        }
        let cause = generator.pick(&[
            "",
            "",
            "",
            "",
            "data",
            "gap",
            "seed",
            "method",
            "raw options",
            "formulation",
            "window",
            "prices",
        ]);
        match cause {
            "data" => instance = instance.edit(|scenario| scenario.power_balance_penalty = 999.0.into()).unwrap(),
            "gap" => options = options.gap(0.01),
            "seed" => options = options.seed(1),
            "method" => options = options.method(XavQiuWanThi2019::default()),
            "raw options" => options = options.raw("presolve", "off"),
            "formulation" => formulation = Formulation::upstream(),
            "window" => rolling = RollingHorizon::new(3, 1),
            "prices" => rolling = rolling.prices(Pricing::Lmp),
            _ => {}
        }
        let before = files_under(folder.path());
        let (outcome, _) = roll(&saving(&rolling), &instance, &formulation, options.clone(), None);
        if cause.is_empty() {
            assert_eq!(schedules(outcome), schedules(rolling.solve(&instance, &formulation, &options)));
            resumed += 1;
        } else {
            let error = outcome.unwrap_err().to_string();
            assert!(error.contains("cannot resume") && error.contains(cause), "{error}");
            assert_eq!(files_under(folder.path()), before);
            refused += 1;
        }
    }
    assert!(resumed > 3 && refused > 8, "{resumed} {refused}");
}

#[test]
fn only_the_windows_that_are_missing_or_whose_rows_have_changed_are_solved() {
    let (folder, instance) = (tempfile::tempdir().unwrap(), example("tiny"));
    let rolling = RollingHorizon::new(1, 1).checkpoint(folder.path().join("windows"));
    let with_gas_on_at = |step: usize| {
        Formulation::default().extend(move |uc| {
            let first = uc.instance().first_step();
            constraint!(uc.model, [t in 0..1 if first == step], uc.is_on["gas", t] == 1);
            Ok(())
        })
    };
    let (stopped, _) = roll(&rolling, &instance, &with_gas_on_at(9), exact(), Some(1));
    assert_eq!(stopped.unwrap().explanation(), ["the study stopped with 1 of 3 steps finished"]);
    assert_eq!(roll(&rolling, &instance, &with_gas_on_at(9), exact(), None).1, [1, 2]);
    let (outcome, solved) = roll(&rolling, &instance, &with_gas_on_at(2), exact(), None);
    assert_eq!((&schedules(outcome).unwrap()[0].is_on["gas"], solved), (&vec![0.0, 1.0, 1.0], vec![2]));
    rolling.clear_checkpoint().unwrap();
    assert!(!folder.path().join("windows").exists());
}

/// Makes a saved solution one that had proven a gap of 25% when its time ran out.
fn mark_as_out_of_time(file: &Path, instance: &Instance) {
    let mut solution = Solution::read(file, instance).unwrap();
    let summary = solution.summary.as_mut().unwrap();
    (summary.status, summary.gap) = (Status::TimeLimit, Some(0.25));
    solution.write(file).unwrap();
}

#[test]
fn a_window_that_missed_its_gap_is_named_and_solved_again_when_there_is_time() {
    let (instance, formulation) = (example("tiny"), Formulation::default());
    for options in [exact(), exact().time_limit(Duration::from_secs(3600))] {
        let folder = tempfile::tempdir().unwrap();
        let rolling = RollingHorizon::new(1, 1).checkpoint(folder.path());
        let fresh = schedules(rolling.solve(&instance, &formulation, &exact()));
        mark_as_out_of_time(&folder.path().join("steps-2-2-2.json.gz"), &instance.slice(1..2).unwrap());

        let hurried = rolling.solve(&instance, &formulation, &exact().time_limit(Duration::ZERO)).unwrap();
        assert_eq!((hurried.status(), hurried.summary().objective), (Status::TimeLimit, Some(8200.0)));
        assert_eq!(hurried.summary().warnings, ["1 of 3 windows missed the gap: steps 2 to 2 (25%)"]);

        // The second pass is saved too, and the first one's schedule stands until it is complete.
        let (stopped, solved) = roll(&rolling, &instance, &formulation, options.clone(), Some(2));
        assert_eq!((schedules(stopped), solved), (fresh.clone(), vec![1, 2]));
        let (outcome, solved) = roll(&rolling, &instance, &formulation, options, None);
        let summary = outcome.as_ref().unwrap().summary();
        assert_eq!((summary.status, summary.warnings.len(), solved), (Status::Feasible, 0, vec![2]));
        assert_eq!(schedules(outcome), fresh);
        rolling.clear_checkpoint().unwrap();
        assert!(!folder.path().exists());
    }
}

fn copy_of_three_towns() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in files_under(&in_repository("instances/three-towns")) {
        std::fs::copy(&file, folder.path().join(file.file_name().unwrap())).unwrap();
    }
    folder
}

fn simulate(days: usize, data: &Path, saved: &Path, options: &Options) -> Result<Simulated> {
    let simulation = Simulation::new(days).real_time(false).save_in(saved);
    simulation.run(data, ReadOptions::default(), &Formulation::default(), options, |_| {})
}

#[test]
fn a_day_is_refused_if_what_it_looked_ahead_to_or_a_setting_has_changed() {
    let (data, saved) = (copy_of_three_towns(), tempfile::tempdir().unwrap());
    let refusal = |options: &Options| simulate(2, data.path(), saved.path(), options).unwrap_err().to_string();
    simulate(1, data.path(), saved.path(), &exact()).unwrap();
    assert!(refusal(&exact().seed(3)).contains("`seed 0`, and not `seed 3`"));
    assert!(refusal(&exact().method(XavQiuWanThi2019::default())).contains("`method auto`"));

    // The 27th row is the third hour of the second day.
    let file = data.path().join("forecast.csv");
    let mut rows: Vec<String> = std::fs::read_to_string(&file).unwrap().lines().map(String::from).collect();
    rows[27].push('1');
    std::fs::write(file, rows.join("\n")).unwrap();
    assert!(refusal(&exact()).contains("2024-01-01: cannot resume from this: the data has changed"));
    std::fs::remove_dir_all(saved.path().join("days/2024-01-01")).unwrap();
    assert_eq!(simulate(2, data.path(), saved.path(), &exact()).unwrap().status, Status::Feasible);
}

#[test]
fn a_day_that_missed_its_gap_is_named_and_solved_again_with_more_time() {
    let (data, saved) = (in_repository("instances/three-towns"), tempfile::tempdir().unwrap());
    let run =
        |hours: u64| simulate(2, &data, saved.path(), &exact().time_limit(Duration::from_secs(3600 * hours))).unwrap();
    let fresh = run(1);
    let file = |kind: &str| saved.path().join(format!("days/2024-01-01/day-ahead.{kind}.json.gz"));
    mark_as_out_of_time(&file("solution"), &Instance::read(file("instance")).unwrap());

    let same_limit = run(1);
    assert_eq!(same_limit.notes, ["2024-01-01: the day-ahead market ran out of time: it proved a gap of only 25%"]);
    assert_eq!(same_limit.status, Status::TimeLimit);
    let longer = run(2);
    assert_eq!((longer.status, longer.notes.len()), (Status::Feasible, 0));
    assert_eq!(longer.ledgers[0].hourly, fresh.ledgers[0].hourly);
}

#[test]
fn a_day_with_no_time_left_for_prices_is_kept() {
    let (data, saved) = (in_repository("instances/three-towns"), tempfile::tempdir().unwrap());
    // The first day's search waits out its whole limit once it has a schedule.
    let (limit, once) = (Duration::from_secs(4), Once::new());
    let options = exact().time_limit(limit).on_progress(move |progress| {
        progress.objective.into_iter().for_each(|_| once.call_once(|| std::thread::sleep(limit)));
    });
    let done = simulate(2, &data, saved.path(), &options).unwrap();
    let ledger = &done.ledgers[0];
    assert_eq!((done.status, &ledger.daily["valid"]), (Status::TimeLimit, &vec![1.0; 2]));
    assert!(done.notes[0].starts_with("2024-01-01") && done.notes[0].ends_with("has no prices"), "{:?}", done.notes);
    for prices in ledger.prices.values().chain([&ledger.hourly["mean_price"], &ledger.hourly["lowest_price"]]) {
        assert_eq!(prices.iter().map(|price| price.is_nan()).collect::<Vec<_>>(), [[true; 24], [false; 24]].concat());
    }
    assert_near(ledger.units.values().map(|totals| totals[3]).sum(), ledger.daily["production_cost"].iter().sum());

    let [resumed, fresh] =
        [saved.path(), &saved.path().join("fresh")].map(|folder| simulate(2, &data, folder, &exact()).unwrap());
    assert_eq!((resumed.status, &resumed.ledgers[0].hourly), (Status::Feasible, &fresh.ledgers[0].hourly));
}

#[test]
fn two_studies_never_share_their_saved_work() {
    let (data, saved) = (in_repository("instances/three-towns"), tempfile::tempdir().unwrap());
    let refusals = Arc::new(Mutex::new(Vec::new()));
    let note = |second: Result<()>| refusals.lock().unwrap().push(second.unwrap_err().to_string());

    let meanwhile = |_: &Simulated| note(simulate(1, &data, saved.path(), &exact()).map(drop));
    let simulation = Simulation::new(1).real_time(false).save_in(saved.path());
    simulation.run(&data, ReadOptions::default(), &Formulation::default(), &exact(), meanwhile).unwrap();

    let (batch, table) = (Batch::new(["absent.json"]), saved.path().join("rows.csv"));
    let command = || std::process::Command::new("false");
    let meanwhile = |_: &_| note(batch.run(&table, &Cluster::local(), command, |_| {}).map(drop));
    batch.run(&table, &Cluster::local(), command, meanwhile).unwrap();

    let rolling = RollingHorizon::new(2, 2).checkpoint(saved.path().join("windows"));
    let (second, log, once) = (rolling.clone(), refusals.clone(), Once::new());
    let options = exact().on_progress(move |_| {
        let refusal = || second.solve(&example("tiny"), &Formulation::default(), &exact()).unwrap_err().to_string();
        once.call_once(|| log.lock().unwrap().push(refusal()));
    });
    rolling.solve(&example("tiny"), &Formulation::default(), &options).unwrap();

    let refusals = refusals.lock().unwrap();
    assert!(
        refusals.len() == 4 && refusals.iter().all(|refusal| refusal.contains("another run is writing")),
        "{refusals:?}"
    );
}
