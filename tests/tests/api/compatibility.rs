//! What a release promises: that its files keep opening. The recorded files are never written again.

use uc_core::prelude::*;
use uc_core::study::Simulation;
use uc_core::{PriceRule, ReadOptions};
use uc_tests::*;

#[test]
fn what_programs_share_between_threads_stays_shareable() {
    fn shareable<T: Send + Sync + 'static>(_: &T) {}
    let instance = example("tiny");
    let mut uc = UcModel::build(&instance, &Formulation::default()).unwrap();
    let outcome = uc.optimize(&exact()).unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    shareable(&(instance, Formulation::default(), exact(), outcome.solution(), outcome, uc));
}

/// Whether `new` holds everything that `old` does.
fn holds(new: &serde_json::Value, old: &serde_json::Value) -> bool {
    match (old.as_object(), old.as_array().zip(new.as_array())) {
        (Some(members), _) => members.iter().all(|(key, value)| new.get(key).is_some_and(|new| holds(new, value))),
        (_, Some((old, new))) => old.len() == new.len() && new.iter().zip(old).all(|(new, old)| holds(new, old)),
        _ => new == old,
    }
}

#[test]
fn each_releases_files_open_whole() {
    ["0.1", "0.1-format-0.5"].into_iter().for_each(assert_open_whole);
}

#[test]
fn a_released_simulation_resumes_with_no_solve() {
    let (recorded, folder) = (in_repository("tests/compatibility/simulation-0.1"), tempfile::tempdir().unwrap());
    for file in files_under(&recorded) {
        let copy = folder.path().join(file.strip_prefix(&recorded).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).and_then(|()| std::fs::copy(&file, copy)).unwrap();
    }
    let (simulation, data) = (Simulation::new(1).save_in(folder.path()), in_repository("instances/three-towns"));
    let options = Options::default().on_progress(|_| panic!("a saved day was solved again"));
    let done = simulation.run(data, ReadOptions::default(), &Formulation::default(), &options, |_| {}).unwrap();
    done.write_csv(folder.path()).unwrap();
    for table in ["daily.csv", "units.csv"] {
        let [old, new] = [&recorded, folder.path()].map(|own| std::fs::read_to_string(own.join(table)).unwrap());
        assert!(
            old.lines().count() == new.lines().count()
                && old.lines().zip(new.lines()).all(|(old, new)| new.starts_with(old)),
            "{new}"
        );
    }
}

fn assert_open_whole(version: &str) {
    let [instance_file, solution_file] =
        ["instance", "solution"].map(|name| in_repository(format!("tests/compatibility/{name}-{version}.json")));
    let instance = ReadOptions::default().strict(true).read(&instance_file).unwrap();
    let solution = ReadOptions::default().strict(true).read_solution(&solution_file, &instance).unwrap();
    assert_eq!(format!("{}{}", instance.warnings(), solution.warnings()), "");

    let (mut instance_again, mut solution_again) = (Vec::new(), Vec::new());
    instance.write_to(&mut instance_again).and_then(|()| solution.write_to(&mut solution_again)).unwrap();
    for (again, file) in [(instance_again, instance_file), (solution_again, solution_file)] {
        let [new, old] = [again, std::fs::read(&file).unwrap()].map(|bytes| serde_json::from_slice(&bytes).unwrap());
        assert!(holds(&new, &old), "{}", file.display());
    }
    let summary = solution.summary.as_ref().unwrap();
    assert_eq!(summary.prices, Some(PriceRule::Lmp));
    assert!(validate(&instance, &solution).is_valid());
    assert_optimum(&instance, summary.objective.unwrap());
}
