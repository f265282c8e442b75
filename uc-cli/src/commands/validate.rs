use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use uc_core::{Result, Rule, validate};

use crate::input::Reading;
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc validate mesh36.json schedule.json
  uc validate wet.json dry.json both.json --json";

/// Check a solution against every rule, and price it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system or an instance, `-` for standard input, or a benchmark's name; several are the scenarios of one problem
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<PathBuf>,
    /// A solution from this program, UnitCommitment.jl or Egret
    solution: PathBuf,
    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,
    /// Allow production above the load, at the power balance penalty
    #[arg(long)]
    allow_surplus: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let (instance, solution) = self.reading.pair(&self.instances, &self.solution, self.allow_surplus)?;
        let validation = validate(&instance, &solution);
        if self.json {
            let is_priced =
                !validation.violations().iter().any(|violation| matches!(violation.rule, Rule::Shape | Rule::Instance));
            console::result(json!({
                "valid": validation.is_valid(),
                "cost": is_priced.then(|| validation.cost()),
                "costs": is_priced.then(|| validation.costs()),
                "violations": validation.violations(),
                "penalties": validation.penalties(),
            }))?;
        } else {
            console::result(&validation)?;
        }
        Ok(if validation.is_valid() { Exit::Success } else { Exit::NoValidSchedule })
    }
}
