//! Times edited models and today's systems against the plain ones, to a proven 0.1%: `edits [WORD]...` runs the rows
//! whose system or name holds each word. It needs `UC_CORPUS`, and fails if a schedule or a bound is wrong.

mod catalogue;
mod operations;
mod trade;

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Duration;

use catalogue::{BigM, EDITS, OWN_RAMPING};
use uc_benchmarks::{in_corpus, instance_path, timed};
use uc_core::prelude::*;
use uc_core::{Result, Schedule, Summary};

const GAP: f64 = 1e-3;
/// A part of one's own need only reach this gap.
const LOOSE_GAP: f64 = 0.01;
/// A base time counts as at least this many seconds.
const LEAST_BASE: f64 = 0.1;
/// A run is stopped at this many times its target.
const PATIENCE: f64 = 2.0;

const CASE118: &str = "matpower/case118/2017-02-01";
const CA: &str = "pglib-uc/ca/2014-09-01_reserves_3";
const FERC: &str = "pglib-uc/ferc/2015-01-01_lw";
const CASE1354: &str = "matpower/case1354pegase/2017-02-01";
const CASE2383: &str = "matpower/case2383wp/2017-02-01";

/// What is added to renewables, the number of scenarios, and the most times the base that it may take.
const VARIANTS: [(&str, &str, usize, f64); 5] = [
    ("flexiramp", "flexiramp", 1, 3.0),
    ("products", "products", 1, 3.0),
    ("quarters", "batteries quarters", 1, 12.0),
    ("5 scenarios", "scenario", 5, 15.0),
    ("20 scenarios", "scenario", 20, 60.0),
];

struct Bench {
    words: Vec<String>,
    is_sound: bool,
}

fn main() -> Result<ExitCode> {
    let mut bench = Bench { words: std::env::args().skip(1).collect(), is_sound: true };
    println!("{:36} {:15} {:>8} {:>7} {:>8} {:>9} {:>9}", "", "", "seconds", "ratio", "gap", "bound at", "within 1%");
    let mut ratios = Vec::new();
    for system in [CASE118, CA, FERC, CASE1354] {
        ratios.extend(bench.edited(system)?);
    }
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!(
            "edits: a geometric mean of {mean:.2}, and at most {:.1}\n",
            ratios.iter().fold(0.0, |most, ratio| ratio.max(most))
        );
    }
    [CASE118, CA, CASE1354, CASE2383].into_iter().try_for_each(|system| bench.modernised(system))?;
    bench.with_trade(CASE2383)?;
    [CA, CASE2383].into_iter().try_for_each(|system| bench.operated(system, ("rules", 5.0), operations::add_rules))?;
    bench.operated(CASE2383, ("losses", 10.0), operations::add_losses)?;
    Ok(if bench.is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Bench {
    fn wants(&self, group: &str, system: &str, name: &str) -> bool {
        self.words.iter().all(|word| format!("{group} {system} {name}").contains(word))
    }

    /// Returns the ratios.
    fn edited(&mut self, system: &str) -> Result<Vec<f64>> {
        let edits: Vec<_> = EDITS.into_iter().filter(|(name, _)| self.wants("edited", system, name)).collect();
        if edits.is_empty() {
            return Ok(Vec::new());
        }
        let instance = Instance::read(instance_path(system))?;
        let build = |formulation: Formulation| UcModel::build(&instance, &formulation);
        let (base, outcome) = self.run((system, "unedited"), None, GAP, || build(Formulation::default()))?;
        let (before, mut ratios) = (outcome.solution()?, Vec::new());
        for (name, edit) in
            edits.into_iter().filter(|(name, _)| *name != "flow sum" || !instance.scenario().lines.is_empty())
        {
            let (formulation, gap) = match name {
                OWN_RAMPING => (Formulation::default().ramping(BigM), LOOSE_GAP),
                _ => (Formulation::default(), GAP),
            };
            let edited = || build(formulation).and_then(|mut uc| edit(&mut uc, before.schedule()).map(|()| uc));
            ratios.push(self.run((system, name), Some((base, 10.0)), gap, edited)?.0 / base.max(LEAST_BASE));
        }
        Ok(ratios)
    }

    fn modernised(&mut self, system: &str) -> Result<()> {
        let variants: Vec<_> = VARIANTS.into_iter().filter(|variant| self.wants("modern", system, variant.0)).collect();
        let mut base = None;
        for (name, kinds, scenarios, target) in
            variants.first().map(|_| ("batteries", "batteries", 1, 0.0)).into_iter().chain(variants)
        {
            let files = (0..scenarios).map(|seed| Instance::read(modernise(system, kinds, seed)));
            let instance = Instance::from_scenarios(&files.collect::<Result<Vec<_>>>()?)?;
            let build = || UcModel::build(&instance, &Formulation::default());
            let (seconds, outcome) = self.run((system, name), base.map(|base| (base, target)), GAP, build)?;
            self.is_sound &= outcome.solution().ok().is_none_or(|solution| validate(&instance, &solution).is_valid());
            base = base.or(Some(seconds));
        }
        Ok(())
    }

    fn with_trade(&mut self, system: &str) -> Result<()> {
        if !self.wants("components", system, "trade") {
            return Ok(());
        }
        let plain = Instance::read(instance_path(system))?;
        let build = |instance: &Instance| UcModel::build(instance, &Formulation::default());
        let (base, outcome) = self.run((system, "plain"), None, GAP, || build(&plain))?;
        let mut before = outcome.solution()?;
        build(&plain)?.price(&mut before, Pricing::Lmp, &Options::default())?;
        let mut instance = plain.edit(|scenario| trade::add_trade(scenario, before.schedule()))?;
        for _ in 0..trade::INTERFACES {
            let solution = build(&instance)?
                .optimize(&Options::default().gap(GAP).time_limit(Duration::from_secs(10)))?
                .solution()?;
            if trade::binding_interfaces(instance.scenario(), solution.schedule()) == trade::INTERFACES {
                break;
            }
            instance = instance.edit(|scenario| trade::tighten(scenario, solution.schedule()))?;
        }
        if let Ok(solution) = self.run((system, "trade"), Some((base, 3.0)), GAP, || build(&instance))?.1.solution() {
            self.is_sound &= validate(&instance, &solution).is_valid();
            println!("{} interfaces bind", trade::binding_interfaces(instance.scenario(), solution.schedule()));
        }
        Ok(())
    }

    /// Also leaves the instance in the temporary folder, so that the program's memory can be measured on it.
    fn operated(&mut self, system: &str, (name, target): (&str, f64), add: fn(&mut Scenario, &Schedule)) -> Result<()> {
        if !self.wants("operations", system, name) {
            return Ok(());
        }
        let plain = Instance::read(instance_path(system))?;
        let build = |instance: &Instance| UcModel::build(instance, &Formulation::default());
        let (base, outcome) = self.run((system, "plain"), None, GAP, || build(&plain))?;
        let before = outcome.solution()?;
        let instance = plain.edit(|scenario| add(scenario, before.schedule()))?;
        instance.write(std::env::temp_dir().join(format!("uc-{system}-{name}.json").replace('/', "-")))?;
        let (_, outcome) = self.run((system, name), Some((base, target)), GAP, || build(&instance))?;
        self.is_sound &= outcome.solution().ok().is_none_or(|solution| validate(&instance, &solution).is_valid());
        Ok(())
    }

    /// Builds and solves, and prints a line. `aim` has the base time and the most times that it may take.
    fn run(
        &mut self,
        (system, name): (&str, &str),
        aim: Option<(f64, f64)>,
        gap: f64,
        build: impl FnOnce() -> Result<UcModel>,
    ) -> Result<(f64, Outcome)> {
        let limit = aim.map_or(60.0, |(base, target)| PATIENCE * target * base.max(LEAST_BASE));
        let options = Options::default().gap(gap).time_limit(Duration::from_secs_f64(limit));
        let (solved, seconds) = timed(|| build().and_then(|mut uc| Ok((uc.optimize(&options)?, uc))));
        let (outcome, uc) = solved?;
        let is_feasible = uc
            .model
            .solution()
            .map_or(true, |point| uc.model.feasibility_report(|var| point[var.index()], 1e-3).is_empty());
        let (summary, ratio) = (outcome.summary(), aim.map_or(1.0, |(base, _)| seconds / base.max(LEAST_BASE)));
        let verdict = match () {
            () if !is_feasible || !summary.warnings.is_empty() => "WRONG".to_owned(),
            () if summary.status != Status::Optimal => format!("missed: {}", summary.status),
            () if aim.is_some_and(|(_, target)| ratio > target) => "missed".to_owned(),
            () => String::new(),
        };
        self.is_sound &= verdict != "WRONG";
        let ([bound_at, good_at], gap) = (milestones(summary), 100.0 * summary.gap.unwrap_or(f64::NAN));
        println!("{system:36} {name:15} {seconds:8.2} {ratio:7.1} {gap:7.3}% {bound_at:9.2} {good_at:9.2}  {verdict}");
        Ok((seconds, outcome))
    }
}

/// The seconds to the first bound, and to a schedule within 1% of the last.
fn milestones(summary: &Summary) -> [f64; 2] {
    let is_good = |cost: f64| summary.objective.is_some_and(|last| cost <= last + LOOSE_GAP * last.abs());
    let bound = summary.convergence.iter().find(|at| at.bound.is_some());
    let good = summary.convergence.iter().find(|at| at.objective.is_some_and(is_good));
    [bound, good].map(|at| at.map_or(f64::NAN, |at| at.seconds))
}

/// The file that the corpus's tool makes, which is kept for later runs.
fn modernise(system: &str, kinds: &str, seed: usize) -> PathBuf {
    let folder = std::env::temp_dir().join("uc-modernised");
    let path = folder.join(format!("{system} {kinds} {seed}.json").replace(['/', ' '], "-"));
    if !path.exists() {
        std::fs::create_dir_all(folder).expect("the temporary folder can be written");
        let mut tool = Command::new("python3");
        tool.arg("-B").arg(in_corpus("tools/modernise.py")).arg(instance_path(system)).arg(&path).arg("renewables");
        assert!(
            tool.args(kinds.split(' ')).arg(format!("--seed={seed}")).status().is_ok_and(|status| status.success())
        );
    }
    path
}
