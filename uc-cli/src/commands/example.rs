use std::path::{Path, PathBuf};

use clap::Args;
use uc_core::{Error, Example, Instance, ReadOptions, Result, System};

use crate::claim::{Output, claim};
use crate::input::means_tables;
use crate::outputs::write_text;
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc example
  uc example -o start.xlsx
  uc example coast -o coast/
  uc example mesh36 -o mesh36.json
  uc example tiny | uc solve -";

/// Write out a workbook to start from or another example, or list them
#[derive(Args)]
#[command(after_help = EXAMPLES, alias = "examples")]
pub struct Arguments {
    /// The example [default: coast if there is an output, and else a list]
    name: Option<String>,
    /// The instance to write; tables, for FILE.xlsx or FOLDER/; or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let Some(name) = self.name.as_deref().or(self.output.as_ref().map(|_| System::EXAMPLE)) else {
            let system = (
                System::EXAMPLE,
                "a system in tables: five days with fuels, wind, sun, a battery and outages".to_owned(),
            );
            let instances = Example::all().iter().map(|example| (example.name, example.description.to_owned()));
            return console::result(console::table(&[system].into_iter().chain(instances).collect::<Vec<_>>()))
                .map(|()| Exit::Success);
        };
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        let system = match name {
            System::EXAMPLE => System::example()?,
            _ => ReadOptions::default().system_of(Instance::example(name)?, name)?,
        };
        // An example is often the start of a user's own data, which must not be lost.
        let refusal =
            || Err(Error::Argument(format!("{}: it holds something else; choose another name", output.display())));
        if means_tables(output) {
            let is_taken = std::fs::read_dir(output).map_or(output.is_file(), |mut files| files.next().is_some());
            let _claim = claim(&[Output::of_data(output)], &[], || Ok(()))?;
            return if is_taken { refusal() } else { system.write(output).map(|()| Exit::Success) };
        }
        let mut day = Vec::new();
        let json = match Example::named(name) {
            Ok(example) => example.json.into(),
            Err(_) => {
                system.instance(Default::default())?.write_to(&mut day).map(|()| String::from_utf8_lossy(&day))?
            }
        };
        let _claim = claim(&[Output::File(output)], &[], || Ok(()))?;
        if output.is_file() && std::fs::read(output).is_ok_and(|held| !held.is_empty() && held != json.as_bytes()) {
            return refusal();
        }
        write_text(output, &json).map(|()| Exit::Success)
    }
}
