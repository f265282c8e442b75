//! Real benchmark data, with optima and a referee from outside the project. These need `UC_CORPUS`.

use std::path::{Path, PathBuf};

use uc_core::Benchmark;
use uc_core::prelude::*;
use uc_tests::*;

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "gz")).collect()
}

fn benchmark_path(name: &str) -> PathBuf {
    in_corpus(&format!("instances/{name}.json.gz"))
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn every_benchmark_reads_without_a_warning_builds_and_matches_the_catalogue() {
    let folder = in_corpus("instances");
    let files = files_under(&folder);
    assert!(files.len() >= 89);
    for path in files {
        let instance = Instance::read(&path).unwrap();
        assert_eq!(format!("{}{}", instance.warnings(), instance.contradictions()), "");
        let (data, uc) = (instance.scenario(), UcModel::build(&instance, &Formulation::default()).unwrap());
        let name = path.strip_prefix(&folder).unwrap().to_str().unwrap().trim_end_matches(".json.gz");
        let listed = Benchmark::named(name).unwrap();
        assert_eq!(
            [listed.steps, listed.buses, listed.generators * listed.steps, listed.lines, listed.contingencies],
            [data.steps, data.buses.len(), uc.is_on.len(), data.lines.len(), data.contingencies.len()],
            "{name}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn the_case14_fixtures_have_their_known_optima() {
    for (name, optimum) in [
        ("case14", 27090.70),
        ("case14-sub-hourly", 23090.70),
        ("case14-profiled", 37696.60),
        ("case14-fixed-status", 45113.55),
        ("case14-storage", 27665.71),
    ] {
        assert_optimum(&fixture(name), optimum);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn the_other_fixtures_solve_validate_and_survive_conversion() {
    for path in files_under(&in_corpus("fixtures")).into_iter().filter(|path| !path.ends_with("egret_output.json.gz")) {
        let mut instance = Instance::read(&path).unwrap();
        if path.ends_with("case118-initcond.json.gz") {
            assert!(instance.scenario().thermal_units.iter().all(|unit| unit.initial.is_none()));
            instance = instance.generate_initial_conditions(&Options::default()).unwrap();
        }
        let outcome = solve(&instance, &Options::default());
        let validation = validate(&instance, &outcome.solution().unwrap());
        assert!(validation.is_valid() && outcome.status() == Status::Optimal, "{path:?}: {validation}");
        let mut converted = Vec::new();
        instance.write_to(&mut converted).unwrap();
        assert_eq!(parse(converted).unwrap(), instance, "{path:?}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn egrets_result_is_valid_at_its_known_cost() {
    let instance = Instance::read(benchmark_path("pglib-uc/rts_gmlc/2020-01-27")).unwrap();
    let solution = Solution::read(in_corpus("fixtures/egret_output.json.gz"), &instance).unwrap();
    assert_eq!(validate(&instance, &solution).to_string(), "valid, at a cost of 1230475.37");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
fn a_pglib_file_has_the_relaxation_of_its_converted_twin() {
    let bound = |path: PathBuf| {
        let mut uc = UcModel::build(&Instance::read(path).unwrap(), &Formulation::default()).unwrap();
        let _ = uc.model.relax_integrality();
        uc.optimize(&exact()).unwrap().summary().bound.unwrap()
    };
    let name = "pglib-uc/rts_gmlc/2020-07-06";
    assert_near(bound(in_corpus(&format!("{name}.json.gz"))), bound(benchmark_path(name)));
}

fn assert_refereed(name: &str) {
    let references = std::fs::read_to_string(in_corpus("reference.csv")).unwrap();
    let row: Vec<&str> =
        references.lines().map(|line| line.split(',').collect::<Vec<_>>()).find(|row| row[0] == name).unwrap();
    let (lower, upper): (f64, f64) = (row[1].parse().unwrap(), row[2].parse().unwrap());

    let outcome = solve(&Instance::read(benchmark_path(name)).unwrap(), &Options::default().threads(1));
    let (summary, file) = (outcome.summary(), tempfile::NamedTempFile::new().unwrap());
    let cost = summary.objective.unwrap();
    assert!(summary.status == Status::Optimal && summary.bound.unwrap() <= upper + 0.01, "{summary:?}");
    assert!(lower - 0.01 <= cost && cost <= 1.001 * upper, "{summary:?}");

    outcome.solution().unwrap().write(file.path()).unwrap();
    let referee = std::process::Command::new("python3")
        .arg("-B")
        .arg(in_corpus("tools/referee.py"))
        .arg(benchmark_path(name))
        .arg(file.path())
        .output()
        .unwrap();
    assert!(referee.status.success(), "{referee:?}");
    assert_near(serde_json::from_slice::<serde_json::Value>(&referee.stdout).unwrap()["cost"].as_f64().unwrap(), cost);
}

macro_rules! refereed {
    ($($test:ident: $name:literal,)*) => {$(
        #[test]
        #[cfg_attr(not(corpus), ignore = "needs UC_CORPUS")]
        fn $test() {
            assert_refereed($name);
        }
    )*};
}

refereed! {
    the_referee_accepts_case118: "matpower/case118/2017-02-01",
    the_referee_accepts_case300: "matpower/case300/2017-02-01",
    the_referee_accepts_case89pegase: "matpower/case89pegase/2017-02-01",
    the_referee_accepts_rts_gmlc: "pglib-uc/rts_gmlc/2020-07-06",
    the_referee_accepts_uc_24h_214g: "tejada19/UC_24h_214g",
}
