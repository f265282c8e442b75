//! Every instance of the corpus with default options: what share is proven how soon, and what the referee says.

use uc_benchmarks::{corpus_names, has_corpus};
use uc_core::Result;

use crate::case::{Aim, Case};
use crate::run::Run;

/// The share that is proven is reported for each of these times. A run is stopped at the last.
const SECONDS: [f64; 3] = [1.0, 10.0, 120.0];

/// Runs those whose names start with `prefix`, and returns whether all were sound.
pub fn run(prefix: &str) -> Result<bool> {
    if !has_corpus() {
        println!("\ncorpus: skipped, since UC_CORPUS is not set");
        return Ok(true);
    }
    let mut names = corpus_names();
    names.retain(|name| name.starts_with(prefix));
    println!("\n{:40} {:>8} {:>6} {:>8} {:>9} {:>7}  referee", "corpus", "seconds", "MB", "gap", "within 1%", "Gurobi");
    let mut runs = Vec::new();
    for name in names {
        let case = Case { name, aim: Aim::Proof, limit: SECONDS[2], solver: None, shown_ratio: None };
        let run = Run::of(&case, false)?;
        let shown =
            |seconds: Option<f64>, digits: usize| seconds.map_or("-".to_owned(), |value| format!("{value:.digits$}"));
        let verdict = match (run.is_sound, run.cost) {
            (false, _) => "WRONG",
            (true, None) => "no schedule",
            (true, Some(_)) => "accepted",
        };
        println!(
            "{:40} {:8.2} {:6.0} {:7.3}% {:>9} {:>7}  {verdict}{}",
            case.name,
            run.seconds,
            run.megabytes,
            100.0 * run.gap.unwrap_or(f64::NAN),
            shown(run.seconds_to_near, 2),
            shown(case.published_seconds(), 0),
            if run.has_reached_aim { "" } else { ", not proven" },
        );
        runs.push(run);
    }
    for seconds in SECONDS {
        let count = runs.iter().filter(|run| run.has_reached_aim && run.is_sound && run.seconds <= seconds).count();
        println!(
            "proven within {seconds} s: {count} of {} ({:.0}%)",
            runs.len(),
            100.0 * count as f64 / runs.len() as f64
        );
    }
    Ok(runs.iter().all(|run| run.is_sound))
}
