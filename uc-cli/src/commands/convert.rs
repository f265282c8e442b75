use std::path::PathBuf;

use clap::Args;
use uc_core::{CaseSetup, Instance, Result, Span, SystemTables};

use crate::claim::{Output, claim};
use crate::input::{Rewrite, means_tables, read_options};
use crate::{Exit, console};

const EXAMPLES: &str = "Examples:
  uc convert three-towns -o three-towns.xlsx
  uc convert mesh36.json -o mesh36/
  uc convert mesh36.json -o clean.json.gz
  uc convert three-towns --from 2024-01-02 --hours 36 --contingencies lines -o span.json
  uc convert case3.m --load-profile load.csv --contingencies lines -o commitment.json";

/// Write any system as a workbook or a folder of tables, or a span of it as an instance file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Add the loss of each line (`lines`), of each line and thermal unit (`all`), or a MATPOWER case's table of changes
    #[arg(long, value_name = "lines|all|FILE")]
    contingencies: Option<PathBuf>,
    /// Make a commitment problem of a MATPOWER case, with these loads: CSV, or a table of changes
    #[arg(long, value_name = "FILE")]
    load_profile: Option<PathBuf>,
    /// Its minimum times, ramps and start costs by fuel, as CSV
    #[arg(long, value_name = "FILE", requires = "load_profile")]
    unit_defaults: Option<PathBuf>,
    #[command(flatten)]
    files: Rewrite,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let Rewrite { instance: source, output, reading } = &self.files;
        let word =
            self.contingencies.as_ref().and_then(|path| path.to_str()).filter(|text| ["lines", "all"].contains(text));
        let table = self.contingencies.as_ref().filter(|_| word.is_none());
        let setup = self.load_profile.iter().fold(CaseSetup::default(), CaseSetup::load_profile);
        let setup = table
            .into_iter()
            .fold(self.unit_defaults.iter().fold(setup, CaseSetup::unit_defaults), CaseSetup::contingencies);
        let (system, _claim) = claim(&[Output::of_data(output)], std::slice::from_ref(source), || {
            let system = match setup == CaseSetup::default() {
                true => reading.system(source)?,
                false => {
                    let case = setup.read(source, reading.options()?)?;
                    reading.changed(read_options().system_of(case, &source.display().to_string())?)?
                }
            };
            // A load profile has been cut to the span already. Series are read when they are first needed, and so here.
            let span = if setup == CaseSetup::default() { reading.span()? } else { Span::default() };
            if !means_tables(output) || reading.series.is_some() {
                return system.instance(span).map(Converted::Instance);
            }
            let system = word.into_iter().try_fold(system, |system, word| system.add_single_outages(word == "all"))?;
            system.tables(span).map(|tables| Converted::Tables(Box::new(tables)))
        })?;
        let read = match system {
            Converted::Instance(instance) => instance,
            Converted::Tables(tables) => {
                console::notes("warning", tables.warnings().lines());
                return tables.write(output).map(|()| Exit::Success);
            }
        };
        console::notes("warning", read.warnings().lines());
        let Some(word) = word else { return self.files.write(&read) };
        let secured = read.add_single_outages(word == "all")?;
        console::notes("warning", secured.warnings().lines());
        self.files.write(&secured)
    }
}

enum Converted {
    Instance(Instance),
    Tables(Box<SystemTables>),
}
