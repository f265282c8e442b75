use std::path::PathBuf;

use clap::Args;
use uc_core::formulation::ShiftFactors;
use uc_core::model::FileFormat;
use uc_core::{Result, UcModel};

use crate::claim::{Output, claim};
use crate::input::{Parts, Reading};
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc export tiny.json --all-flow-limits -o tiny.mps";

/// Write the model as an MPS or LP file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system or an instance, `-` for standard input, or a benchmark's name; several are the scenarios of one problem
    #[arg(required = true, value_name = "INSTANCE")]
    instances: Vec<PathBuf>,
    /// The file to write, ending in .mps or .lp
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    parts: Parts,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        FileFormat::of_path(&self.output)?;
        let formulation =
            self.parts.formulation()?.transmission(ShiftFactors::default().eager(self.parts.all_flow_limits));
        let read = || self.reading.instance(&self.instances);
        let (instance, _claim) = claim(&[Output::File(&self.output)], &self.instances, read)?;
        let instance = instance.allow_surplus(self.parts.allow_surplus);
        let model = UcModel::build(&instance, &formulation)?.model;
        model.write(&self.output)?;
        let has_limits = instance.scenarios().iter().flat_map(|scenario| &scenario.lines).any(|line| line.is_limited());
        if has_limits && !self.parts.all_flow_limits {
            console::notes("warning", ["the file has no flow limits; --all-flow-limits adds them"]);
        }
        console::line(format_args!(
            "wrote {} variables and {} rows to {}",
            model.variable_count(),
            model.row_count(),
            self.output.display()
        ));
        Ok(Exit::Success)
    }
}
