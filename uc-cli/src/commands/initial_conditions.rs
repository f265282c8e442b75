use clap::Args;
use uc_core::{Options, Result, backends};

use crate::Exit;
use crate::claim::rewrite;
use crate::input::Rewrite;

const EXAMPLES: &str = "Examples:
  uc initial-conditions mesh36.json -o started.json";

/// Give every thermal unit an initial state from which the first step's load can be met
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// highs or cbc [default: highs, if it is in this build]
    #[arg(long)]
    solver: Option<String>,
    /// Allow production above the load
    #[arg(long)]
    allow_surplus: bool,
    #[command(flatten)]
    files: Rewrite,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let solver = self.solver.as_deref().map_or_else(backends::default_solver, backends::solver_named)?;
        let options = Options::default().solver(solver);
        rewrite(&self.files, |instance| {
            instance.allow_surplus(self.allow_surplus).generate_initial_conditions(&options)
        })
    }
}
