use clap::Args;
use uc_core::{Benchmark, Benchmarks, Error, Result};

use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc instances pegase
  uc instances case118 2017-02 --all";

/// Search the benchmark instances
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Parts of a name, in any case; all must match
    words: Vec<String>,
    /// List each day of a MATPOWER case on its own line
    #[arg(long)]
    all: bool,
    /// List only those that need no download
    #[arg(long)]
    local: bool,
    /// Print one JSON object, with every match
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let words: Vec<String> = self.words.iter().map(|word| word.to_lowercase()).collect();
        let is_match = |benchmark: &&Benchmark| words.iter().all(|word| benchmark.name.to_lowercase().contains(word));
        let mut found: Vec<&Benchmark> = Benchmark::all().iter().filter(is_match).collect();
        if found.is_empty() {
            let hint = Benchmark::nearest(&words.join("/"))
                .map_or(String::new(), |likely| format!("; did you mean {}?", likely.name));
            return Err(Error::Benchmark(format!(
                "no benchmark matches `{}`{hint}",
                uc_report::text::plain(&self.words.join(" "))
            )));
        }
        let benchmarks = Benchmarks::from_env();
        found.retain(|benchmark| !self.local || benchmarks.local(&benchmark.name).is_some());
        if self.json {
            return console::result(serde_json::json!({ "instances": found })).map(|()| Exit::Success);
        }

        let case = |benchmark: &Benchmark| benchmark.name.split_once("/2017-").map(|(case, _)| case.to_owned());
        let row = |name: &str, sizes: [&dyn std::fmt::Display; 5]| {
            format!("{name:56}{:>6}{:>7}{:>12}{:>7}{:>15}", sizes[0], sizes[1], sizes[2], sizes[3], sizes[4])
        };
        let mut lines = vec![row("Name", [&"Steps", &"Buses", &"Generators", &"Lines", &"Contingencies"])];
        for days in found.chunk_by(|a, b| !self.all && case(a).is_some() && case(a) == case(b)) {
            let first = days[0];
            let name = if days.len() > 1 {
                format!("{} (and {} more days)", first.name, days.len() - 1)
            } else {
                first.name.clone()
            };
            lines.push(row(&name, [&first.steps, &first.buses, &first.generators, &first.lines, &first.contingencies]));
        }
        let mut citations: Vec<&str> = found.iter().flat_map(|benchmark| &benchmark.citations).copied().collect();
        citations.sort_unstable();
        citations.dedup();
        if !citations.is_empty() {
            lines.push(format!("\nCite:\n  {}", citations.join("\n  ")));
        }
        console::result(lines.join("\n")).map(|()| Exit::Success)
    }
}
