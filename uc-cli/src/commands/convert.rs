use clap::Args;
use uc_core::Result;

use crate::Exit;
use crate::input::Rewrite;

const EXAMPLES: &str = "Examples:
  uc convert mesh36.json -o clean.json.gz";

/// Write any readable instance as a clean file in format 0.4, or 0.5 if it needs that
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    files: Rewrite,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        self.files.apply(true, Ok)
    }
}
