use std::path::PathBuf;

use clap::Args;
use uc_core::{Error, Result, Rule};
use uc_report::Digest;
use uc_report::summary;

use crate::claim::claim;
use crate::input::Reading;
use crate::outputs::Outputs;
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc report mesh36.json schedule.json -o schedule.html
  uc report mesh36.json schedule.json --csv tables";

/// Show a solution: as a summary, as one HTML page that works offline, or as CSV tables
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system or an instance, `-` for standard input, or a benchmark's name; several are the scenarios of one problem
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<PathBuf>,
    /// A solution from this program, UnitCommitment.jl or Egret
    solution: PathBuf,
    /// The page to write, or `-` for standard output
    #[arg(short, long, visible_alias = "report", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write tidy CSV tables in this folder, or the same as a workbook if the name ends in .xlsx
    #[arg(long, value_name = "DIR")]
    csv: Option<PathBuf>,
    /// Allow production above the load, at the power balance penalty
    #[arg(long)]
    allow_surplus: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let outputs = Outputs { solution: None, report: self.output.as_deref(), csv: self.csv.as_deref() };
        let sources = [&self.instances[..], std::slice::from_ref(&self.solution)].concat();
        let read = || self.reading.pair(&self.instances, &self.solution, self.allow_surplus);
        let ((instance, solution), _claim) = claim(&outputs.to_claim(), &sources, read)?;
        let digest = Digest::new(&instance, &solution);
        let mut violations = digest.validation.violations().iter();
        if let Some(misfit) = violations.find(|violation| matches!(violation.rule, Rule::Shape | Rule::Instance)) {
            return Err(Error::Argument(format!("{}: there is nothing to show: {misfit}", self.solution.display())));
        }
        let is_valid = console::announce_verdict(&digest);
        let (files, written) = outputs.write(&digest);
        let table = console::table(&[summary::of_result(None, Some(&digest))?, files].concat());
        if outputs.takes_standard_output() {
            console::line(table)
        } else {
            console::result(table)?
        }
        written.map(|()| if is_valid { Exit::Success } else { Exit::NoValidSchedule })
    }
}
