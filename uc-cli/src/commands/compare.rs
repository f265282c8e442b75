use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use uc_core::Result;
use uc_core::study::{Compared, ComparedRow, Comparison, is_workbook};
use uc_report::page::comparison::page;
use uc_report::text::plain;

use crate::claim::{Output, claim};
use crate::input::is_standard;
use crate::outputs::write_text;
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc market three-towns --days 2 -o base
  uc market three-towns --days 2 --change co2-price.csv -o taxed
  uc compare base taxed -o comparison.html --csv comparison";

/// Set simulations side by side: costs, prices, energy, emissions, congestion and profits
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The folders that `uc market SYSTEM -o` wrote; differences count from the first
    #[arg(required = true, num_args = 2.., value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// The page to write, or `-` for standard output
    #[arg(short, long, visible_alias = "report", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write tidy CSV tables in this folder, or the same as a workbook if the name ends in .xlsx
    #[arg(long, value_name = "DIR")]
    csv: Option<PathBuf>,
    /// Print every table as one JSON object
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let outputs = [self.output.as_deref().map(Output::File), self.csv.as_deref().map(Output::of_tables)];
        let outputs: Vec<_> = outputs.into_iter().flatten().collect();
        // A run's own tables have some of the same names, so they count as inputs.
        let tables: Vec<PathBuf> = self.runs.iter().map(|run| run.join("daily.csv")).collect();
        let (comparison, _claim) = claim(&outputs, &tables, || Comparison::read(&self.runs))?;
        let shown = if self.json { as_json(&comparison).to_string() } else { summary(&comparison) };
        match self.output.as_deref().is_some_and(is_standard) {
            true => console::line(shown),
            false => console::result(shown)?,
        }
        self.output.iter().try_for_each(|file| write_text(file, &page(&comparison)))?;
        let write_tables = |path: &PathBuf| {
            if is_workbook(path) { comparison.write_workbook(path) } else { comparison.write_csv(path) }
        };
        self.csv.iter().try_for_each(write_tables).map(|()| Exit::Success)
    }
}

/// The totals, and what the differences in cost mean.
pub fn summary(comparison: &Comparison) -> String {
    let Comparison { runs, dates, tables, verdicts, .. } = comparison;
    let span = format!("{} to {}", dates[0], dates[dates.len() - 1]);
    let mut rows = vec![[span].into_iter().chain(runs.iter().map(|run| plain(run))).collect::<Vec<_>>()];
    for row in &tables[0].rows {
        let values = row.values.iter().map(|&value| console::figure(value, row.decimals));
        rows.push([row.label.clone()].into_iter().chain(values).collect());
    }
    format!("{}\n\n{}", console::grid(&rows, 1), verdicts.join("\n"))
}

fn as_json(comparison: &Comparison) -> Value {
    let of_row = |row: &ComparedRow| (row.key.clone(), json!(row.values));
    let of_table = |table: &Compared| (table.name.to_owned(), table.rows.iter().map(of_row).collect());
    let head = [("runs", json!(comparison.runs)), ("verdicts", json!(comparison.verdicts))];
    head.map(|(key, value)| (key.to_owned(), value)).into_iter().chain(comparison.tables.iter().map(of_table)).collect()
}
