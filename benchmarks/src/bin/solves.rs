//! Solves benchmark instances with the default settings, and has the referee judge each schedule:
//! `solves [SECONDS [NAME...]]`. It fails if a schedule is rejected, is over 0.1% above the best known, or comes
//! with a bound above that.

use std::process::{Command, ExitCode};
use std::time::Duration;

use uc_benchmarks::{in_corpus, instance_path, json_from, timed};
use uc_core::prelude::*;

const NAMES: [&str; 7] = [
    "matpower/case118/2017-02-01",
    "matpower/case300/2017-02-01",
    "matpower/case89pegase/2017-02-01",
    "matpower/case1354pegase/2017-02-01",
    "matpower/case2383wp/2017-02-01",
    "pglib-uc/rts_gmlc/2020-07-06",
    "tejada19/UC_24h_214g",
];

fn best_known(name: &str) -> Option<f64> {
    let references = std::fs::read_to_string(in_corpus("reference.csv")).ok()?;
    references.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(',')?.split(',').nth(1)?.parse().ok())
}

fn main() -> uc_core::Result<ExitCode> {
    let mut arguments = std::env::args().skip(1);
    let limit = Duration::from_secs(
        arguments.next().map_or(600, |seconds| seconds.parse().expect("the first argument is a time limit")),
    );
    let chosen: Vec<String> = arguments.collect();
    let file = std::env::temp_dir().join(format!("uc-solves-{}.json", std::process::id()));
    let mut all_pass = true;
    println!("{:36} {:>10} {:>8} {:>14} {:>8} {:>9}  referee", "", "status", "seconds", "cost", "gap", "vs best");
    for name in if chosen.is_empty() { NAMES.map(String::from).to_vec() } else { chosen } {
        let (outcome, seconds) = timed(|| {
            let mut uc = UcModel::build(&Instance::read(instance_path(&name))?, &Formulation::default())?;
            let outcome = uc.optimize(&Options::default().time_limit(limit))?;
            outcome.solution()?.write(&file).map(|()| outcome)
        });
        let summary = outcome?.summary().clone();
        let verdict = json_from(
            Command::new("python3").arg("-B").arg(in_corpus("tools/referee.py")).arg(instance_path(&name)).arg(&file),
        );
        let (cost, best) = (verdict["cost"].as_f64().unwrap_or(f64::NAN), best_known(&name));
        let is_near_best =
            best.is_none_or(|best| cost <= 1.001 * best && summary.bound.is_none_or(|bound| bound <= best + 0.01));
        all_pass &= verdict["feasible"] == true && is_near_best;
        let [gap, above] =
            [summary.gap, best.map(|best| cost / best - 1.0)].map(|share| 100.0 * share.unwrap_or(f64::NAN));
        println!(
            "{name:36} {:>10} {seconds:8.1} {cost:14.2} {gap:7.3}% {above:+8.3}%  {}",
            summary.status.to_string(),
            verdict["feasible"]
        );
    }
    let _ = std::fs::remove_file(file);
    Ok(if all_pass { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
