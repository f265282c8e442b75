use std::ops::Range;

use clap::Args;
use uc_core::Result;

use crate::Exit;
use crate::claim::rewrite;
use crate::input::Rewrite;

const EXAMPLES: &str = "Examples:
  uc slice mesh36.json --steps 1:12 -o morning.json";

/// Keep some of an instance's steps
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The steps to keep, counted from 1, with both ends included
    #[arg(long, value_name = "FIRST:LAST", value_parser = steps)]
    steps: Range<usize>,
    #[command(flatten)]
    files: Rewrite,
}

fn steps(text: &str) -> std::result::Result<Range<usize>, &'static str> {
    let (first, last) = text.split_once([':', '-']).unwrap_or((text, text));
    match (first.trim().parse::<usize>(), last.trim().parse()) {
        (Ok(first @ 1..), Ok(last)) => Ok(first - 1..last),
        _ => Err("write the first and last step, counted from 1, as in 1:24"),
    }
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        rewrite(&self.files, |instance| instance.slice(self.steps))
    }
}
