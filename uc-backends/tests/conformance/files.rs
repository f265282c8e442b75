//! Written files must mean the same to other programs. A missing program fails in CI, and is skipped elsewhere.

use std::path::Path;
use std::process::Command;

use uc_model::{Model, Sense, constraint, objective, variable};

use crate::problems::{brute_force, knapsack};
use crate::{assert_near, assert_optimum, for_each_solver};

/// Every kind of bound and row, under names that readers trip over. Each variable's optimum is plain to see.
fn awkward() -> (Model, f64) {
    let mut model = Model::new();
    let names = ["a b", "a_b", "x\nEnd", "Süd: 1+2<=3", "\\ *", &"long".repeat(80)];
    let x = variable!(model, -2 <= x[name in names] <= 3, cost = -1);
    let (free, e1) = (variable!(model, free, cost = 1), variable!(model, e1 <= -4, cost = -1));
    let (inf, end) = (variable!(model, inf >= 0, Int, cost = 1), variable!(model, end == 2.5, cost = 2));
    let (st, unused) = (variable!(model, st, Int, cost = 1), variable!(model, unused >= 1e-7));
    constraint!(model, bounds[name in names], 1 <= 2 * x[name] <= 5);
    constraint!(model, objective, free == -7);
    constraint!(model, objective, inf >= 6.5);
    constraint!(model, st >= -3.5);
    constraint!(model, empty, unused - unused <= 1);
    constraint!(model, no_limit, e1 + end <= f64::INFINITY);
    let (eens, pwlobj) = (variable!(model, EENS >= 0, cost = 1), variable!(model, pwlobj >= 0, cost = 1));
    let qsection = variable!(model, qsection >= 0, cost = 1);
    constraint!(model, qmatrix, eens + pwlobj + qsection >= 0);
    let gone = constraint!(model, e1 <= -100);
    model.delete_row(gone);
    objective!(model, += 100);
    (model, -6.0 * 2.5 - 7.0 + 4.0 + 7.0 + 5.0 - 3.0 + 100.0)
}

fn cases() -> [(Model, f64); 2] {
    let (maximised, _) = knapsack(2);
    let optimum = brute_force(&maximised).unwrap();
    [awkward(), (maximised, optimum)]
}

fn check_program(is_installed: bool, optimum_of: impl Fn(&Path) -> f64) {
    if !is_installed {
        assert!(std::env::var_os("CI").is_none(), "the program is not installed");
        return eprintln!("skipped: the program is not installed");
    }
    let folder = tempfile::tempdir().unwrap();
    for (model, optimum) in cases() {
        for name in ["model.mps", "model.lp"] {
            let path = folder.path().join(name);
            model.write(&path).unwrap();
            let is_negated = model.sense() == Sense::Maximize && name.ends_with("mps");
            assert_near(optimum_of(&path), if is_negated { -optimum } else { optimum });
        }
    }
}

#[test]
fn mps_files_read_back_to_the_same_optimum() {
    for_each_solver(|solver| {
        for (mut model, optimum) in cases() {
            assert_optimum(solver, &mut model, optimum);
            let mut text = Vec::new();
            model.write_to(&mut text, uc_model::FileFormat::Mps).unwrap();
            assert_optimum(solver, &mut Model::from_mps(&text).unwrap(), optimum);
        }
    });
}

#[test]
fn the_cbc_program_reads_both_formats() {
    check_program(Command::new("cbc").arg("-quit").output().is_ok(), |path| {
        let output = Command::new("cbc").arg(path).args(["-solve", "-quit"]).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(!log.contains("nvalid") && !log.contains("ERROR"), "{log}");
        log.lines().find_map(|line| line.strip_prefix("Objective value:")).expect(&log).trim().parse().unwrap()
    });
}

#[test]
fn highspy_reads_both_formats() {
    let python = |code: &str, path: &Path| Command::new("python3").args(["-c", code]).arg(path).output();
    check_program(python("import highspy", Path::new("")).is_ok_and(|run| run.status.success()), |path| {
        let code = "import highspy, sys; h = highspy.Highs(); h.silent(); \
                    assert h.readModel(sys.argv[1]) == highspy.HighsStatus.kOk; h.run(); print(h.getObjectiveValue())";
        let run = python(code, path).unwrap();
        String::from_utf8_lossy(&run.stdout).trim().parse().unwrap_or_else(|_| panic!("{run:?}"))
    });
}
