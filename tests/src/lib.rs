//! What the end-to-end tests share: data, random instances, and an oracle that knows no formulation.

pub mod edits;
pub mod oracle;
pub mod random;
mod random_components;
mod random_operations;

use std::path::{Path, PathBuf};

use uc_core::model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_core::prelude::*;
use uc_core::{ReadOptions, backends, model};

/// A path from the root of the repository.
pub fn in_repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A path in the folder that `UC_CORPUS` names.
pub fn in_corpus(path: &str) -> PathBuf {
    in_repository(std::env::var_os("UC_CORPUS").expect("UC_CORPUS is not set")).join(path)
}

/// One of the project's own instances.
pub fn example(name: &str) -> Instance {
    Instance::example(name).unwrap()
}

/// One of UnitCommitment.jl's test files.
pub fn fixture(name: &str) -> Instance {
    Instance::read(in_corpus(&format!("fixtures/{name}.json.gz"))).unwrap()
}

/// Reads an instance from memory, as `day.json`.
pub fn parse(bytes: impl AsRef<[u8]>) -> uc_core::Result<Instance> {
    ReadOptions::default().read_from(bytes.as_ref(), "day.json")
}

/// Asserts that our own file of the instance reads back as the same.
#[track_caller]
pub fn assert_round_trip(instance: &Instance) {
    let mut written = Vec::new();
    instance.write_to(&mut written).unwrap();
    assert!(ReadOptions::default().strict(true).read_from(&written[..], "copy").unwrap() == *instance);
}

/// The rows of a CSV file in the corpus that has no quotes, each by column.
pub fn corpus_rows(path: &str) -> Vec<std::collections::HashMap<String, String>> {
    let text = std::fs::read_to_string(in_corpus(path)).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
    let header = lines.next().unwrap();
    lines.map(|cells| header.clone().zip(cells).collect()).collect()
}

/// `UC_SEEDS` runs a property on more seeds than the quick default: `1000`, or a range such as `680..690`.
pub fn seeds(quick: u64) -> impl Iterator<Item = u64> {
    let given = std::env::var("UC_SEEDS").unwrap_or(quick.to_string());
    let (first, end) = given.split_once("..").unwrap_or(("0", &given));
    (first.parse().unwrap()..end.parse().unwrap()).inspect(|seed| println!("seed {seed}"))
}

/// Settings that prove the exact optimum, on one thread.
pub fn exact() -> Options {
    Options::default().gap(0.0).threads(1)
}

/// [`exact`], for each solver in the build.
pub fn each_solver() -> Vec<Options> {
    backends::solvers().into_iter().map(|solver| exact().solver(solver)).collect()
}

/// [`exact`], for each solver and each method.
pub fn each_solver_and_method() -> Vec<Options> {
    each_solver()
        .into_iter()
        .flat_map(|options| [options.clone(), options.method(XavQiuWanThi2019::default())])
        .collect()
}

/// Builds the default model and solves it.
pub fn solve(instance: &Instance, options: &Options) -> Outcome {
    let outcome = UcModel::build(instance, &Formulation::default()).unwrap().optimize(options).unwrap();
    assert_eq!(outcome.summary().warnings, [""; 0]);
    outcome
}

/// The optimum of the model with every flow limit, handed straight to a solver.
pub fn plain_optimum(uc: &UcModel, solver: &Solver) -> Option<f64> {
    let mut uc = uc.clone();
    uc.add_all_flow_limits().unwrap();
    solver.clone().solve(&mut uc.model, &SolveOptions::default().gap(0.0)).unwrap().objective
}

/// The bound of the decomposition alone. No schedule is found, so nothing is there to hide a bound that is too high.
pub fn own_bound(uc: &UcModel) -> Option<f64> {
    uc.clone().optimize(&exact().solver(Solver::new(Silent))).unwrap().summary().bound
}

/// A solver that never answers.
struct Silent;

impl Backend for Silent {
    fn name(&self) -> &'static str {
        "silent"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(Self)
    }

    fn solve(&mut self, _: Problem<'_>, _: Option<&Changes>, _: Limits<'_>) -> model::Result<Answer> {
        Ok(Answer::new(model::Termination::TimeLimit))
    }
}

/// Asserts that two costs agree to six digits.
#[track_caller]
pub fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-6 * expected.abs().max(100.0), "{actual} is not {expected}");
}

/// Asserts that the outcome is a valid schedule of this cost, proven optimal, and returns it.
#[track_caller]
pub fn assert_outcome(instance: &Instance, outcome: &Outcome, cost: f64) -> Solution {
    let (summary, solution) = (outcome.summary(), outcome.solution().unwrap());
    let validation = validate(instance, &solution);
    assert!(validation.is_valid(), "{validation}");
    assert_eq!((summary.status, summary.secure), (Status::Optimal, true));
    assert_eq!(summary.warnings, [""; 0]);
    assert_near(validation.cost(), cost);
    assert_near(summary.objective.unwrap(), cost);
    assert_near(summary.bound.unwrap(), cost);
    solution
}

/// Asserts that every solver and method proves this optimum, and returns the last schedule.
#[track_caller]
pub fn assert_optimum(instance: &Instance, cost: f64) -> Solution {
    let mut last = None;
    for options in each_solver_and_method() {
        last = Some(assert_outcome(instance, &solve(instance, &options), cost));
    }
    last.expect("the build has no solver")
}

/// Asserts that every solver and method agrees with enumeration, and that the decomposition's bound holds. Returns whether
/// the instance is feasible.
#[track_caller]
pub fn assert_as_enumerated(instance: &Instance) -> bool {
    let Some(cost) = oracle::optimum(instance) else {
        each_solver_and_method()
            .iter()
            .for_each(|options| assert_eq!(solve(instance, options).status(), Status::Infeasible));
        return false;
    };
    assert_optimum(instance, cost);
    let uc = UcModel::build(instance, &Formulation::default()).unwrap();
    assert!(own_bound(&uc).is_none_or(|bound| bound <= cost + 1e-6 * cost.abs().max(100.0)));
    true
}

/// The optimal schedule, with its prices.
pub fn priced(instance: &Instance, pricing: impl Into<Pricing>) -> Solution {
    let mut uc = UcModel::build(instance, &Formulation::default()).unwrap();
    let mut solution = uc.optimize(&exact()).unwrap().solution().unwrap();
    uc.price(&mut solution, pricing, &exact()).unwrap();
    solution
}

/// A profiled unit with this capacity and price.
pub fn supplier(name: &str, bus: &str, most: f64, price: f64) -> ProfiledUnit {
    let mut unit = ProfiledUnit::new(name, bus, most);
    unit.cost = price.into();
    unit
}

/// A unit that was on, with a constant price per MW and no other limit than its output.
pub fn unit(name: &str, bus: &str, (least, most): (f64, f64), price: f64) -> ThermalUnit {
    let mut unit = ThermalUnit::new(name, bus, &[(least, price * least), (most, price * most)]);
    unit.initial = Some(InitialState::on(10, least));
    unit
}

/// A line with the same limit before and after a contingency.
pub fn line(name: &str, (source, target): (&str, &str), susceptance: f64, limit: f64) -> Line {
    let mut line = Line::new(name, source, target, susceptance);
    (line.normal_limit, line.emergency_limit) = (limit.into(), limit.into());
    line
}

/// Buses with these loads, and these units.
pub fn scenario(loads: &[(&str, &[f64])], units: impl IntoIterator<Item = ThermalUnit>) -> Scenario {
    let mut scenario = Scenario::new(loads[0].1.len());
    scenario.buses = loads.iter().map(|&(name, load)| Bus::new(name, load.to_vec())).collect();
    scenario.thermal_units.extend(units);
    scenario
}

/// The system that is this scenario at all times of its span.
pub fn system_of(scenario: Scenario) -> uc_core::System {
    uc_core::ReadOptions::default().system_of(Instance::new(scenario).unwrap(), "test").unwrap()
}

/// All the days of a simulation that must finish them.
pub fn simulate(
    simulation: &uc_core::study::Simulation,
    system: &uc_core::System,
    options: &Options,
) -> uc_core::study::Simulated {
    let done = simulation.run_on(system, uc_core::Span::default(), &Formulation::default(), options, |_| {}).unwrap();
    assert_eq!((done.status, done.days()), (Status::Feasible, simulation.days()), "{:?}", done.explanation);
    assert!(done.ledgers.iter().all(|ledger| !ledger.daily["valid"].contains(&0.0)));
    done
}

/// Compiles and runs the code in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/how-to/component.md")]
#[doc = include_str!("../../docs/how-to/constraint.md")]
#[doc = include_str!("../../docs/how-to/formulation.md")]
#[doc = include_str!("../../docs/how-to/markets.md")]
#[doc = include_str!("../../docs/reference/macros.md")]
struct Manual;

/// Solves the model, and also returns every report of progress.
pub fn solve_with_log(uc: &mut UcModel, options: Options) -> (Outcome, Vec<uc_core::Progress>) {
    let log = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let writer = log.clone();
    let outcome = uc.optimize(&options.on_progress(move |progress| writer.lock().unwrap().push(progress))).unwrap();
    (outcome, log.lock().unwrap().clone())
}

/// HiGHS's own cost and bound at this gap, from the model's exported file. They share no code with our search.
pub fn exported_optimum(uc: &UcModel, gap: f64) -> (f64, f64) {
    const SCRIPT: &str = "import highspy, sys
highs = highspy.Highs()
highs.setOptionValue('output_flag', False)
highs.setOptionValue('mip_rel_gap', float(sys.argv[2]))
highs.readModel(sys.argv[1])
highs.run()
print(highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)";
    let (mut uc, folder) = (uc.clone(), tempfile::tempdir().unwrap());
    let path = folder.path().join("model.mps");
    uc.add_all_flow_limits().unwrap();
    uc.model.write(&path).unwrap();
    let output =
        std::process::Command::new("python3").args(["-c", SCRIPT]).arg(path).arg(gap.to_string()).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let (cost, bound) =
        printed.trim().split_once(' ').unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    (cost.parse().unwrap(), bound.parse().unwrap())
}

/// Solves to this gap, and holds every bound on the way, and the cost, against [`exported_optimum`]. Returns the progress.
#[track_caller]
pub fn assert_agrees_with_export(seed: u64, mut uc: UcModel, gap: f64) -> Vec<uc_core::Progress> {
    let (their_cost, their_bound) = exported_optimum(&uc, gap / 4.0);
    let (outcome, log) = solve_with_log(&mut uc, exact().gap(gap).threads(1 + seed as usize % 2));
    let (summary, rounding) = (outcome.summary(), 1e-6 * their_cost.abs());
    assert_eq!((summary.status, &summary.warnings[..]), (Status::Optimal, &[][..]), "seed {seed}");
    assert!(
        log.iter().filter_map(|progress| progress.bound).all(|bound| bound <= their_cost + rounding),
        "seed {seed}"
    );
    let cost = summary.objective.unwrap();
    assert!(
        (their_bound - rounding..=their_cost + gap * cost.abs()).contains(&cost),
        "seed {seed}: {cost} against {their_cost}"
    );
    assert!(summary.edited || validate(uc.instance(), &outcome.solution().unwrap()).is_valid(), "seed {seed}");
    log
}

/// Adds binaries of a user's own: the first unit rests for three steps of its choice, and a contract may be signed for
/// the whole horizon.
pub fn add_users_binaries(uc: &mut UcModel) {
    let steps = uc.instance().steps();
    let rests = variable!(uc.model, rests_from[t in 2..steps - 2], Bin);
    constraint!(uc.model, sum(rests[t] for t in 2..steps - 2) == 1);
    constraint!(uc.model, [t in 2..steps], uc.is_on[0, t] + sum(rests.get(from) for from in t - 2..=t) <= 1);
    let is_signed = variable!(uc.model, is_signed, Bin, cost = 100 * steps);
    let bought = variable!(uc.model, 0 <= bought[t in 0..steps] <= 20, cost = 32);
    constraint!(uc.model, [t in 0..steps], bought[t] <= 20 * is_signed);
    (0..steps).for_each(|t| uc.model.set_coefficient(uc.eq_net_injection[("b0", t)], bought[t], 1.0));
}

/// The README, and every page of the manual, with its text.
pub fn pages() -> Vec<(std::path::PathBuf, String)> {
    let pages =
        files_under(&in_repository("docs")).into_iter().filter(|path| path.extension().is_some_and(|own| own == "md"));
    let read = |path: std::path::PathBuf| (path.clone(), std::fs::read_to_string(path).unwrap());
    [in_repository("README.md")].into_iter().chain(pages).map(read).collect()
}

/// At any depth, in order.
pub fn files_under(folder: &std::path::Path) -> Vec<std::path::PathBuf> {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Fails unless a quarter of the [`seeds`] of a test that skips infeasible draws came to its assertions.
#[track_caller]
pub fn assert_enough_ran(ran: usize, quick: u64) {
    let drawn = seeds(quick).count();
    assert!(ran >= drawn / 4, "only {ran} of {drawn} seeds ran");
}
