use std::path::PathBuf;

use clap::Args;
use uc_core::{Error, Example, Result};

use crate::claim::{Output, claim};
use crate::outputs::write_text;
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc example
  uc example mesh36 -o mesh36.json
  uc example tiny | uc solve -";

/// Write out one of the example instances, or list them
#[derive(Args)]
#[command(after_help = EXAMPLES, alias = "examples")]
pub struct Arguments {
    /// The example; leave it out for a list
    name: Option<String>,
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", requires = "name")]
    output: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let Some(name) = &self.name else {
            let rows: Vec<_> =
                Example::all().iter().map(|example| (example.name, example.description.to_owned())).collect();
            return console::result(console::table(&rows)).map(|()| Exit::Success);
        };
        let json = Example::named(name)?.json;
        let _claim = claim(&[Output::File(&self.output)], &[], || Ok(()))?;
        // An example is often the start of a user's own instance.
        if self.output.is_file()
            && std::fs::read(&self.output).is_ok_and(|held| !held.is_empty() && held != json.as_bytes())
        {
            return Err(Error::Argument(format!(
                "{}: it holds something else; choose another name",
                self.output.display()
            )));
        }
        write_text(&self.output, json).map(|()| Exit::Success)
    }
}
