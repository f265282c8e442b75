//! A grid with its generators: a MATPOWER case, or a file that `powerio` reads, which becomes such a case.

use std::collections::HashMap;
use std::path::Path;

use powerio_core::{Destination, DiagnosticSeverity, EmittedOutput, PioModule, Source};
use powerio_tx::{Branch, IndexedNetwork, TargetFormat};
use uc_data::{Diagnostic, Diagnostics};

use crate::decode::{open, read_text};
use crate::matpower::{self, Grid, Join};
use crate::{Checked, Error, ImportOptions, Result, in_file, labelled};

/// Of PSS/E, PowerWorld and PSLF.
const ENDINGS: [&str; 5] = ["raw", "rawx", "aux", "pwb", "epc"];

/// A case that is yet to be joined with tables.
pub struct GridFile {
    label: String,
    case: String,
    /// What `powerio` left out or doubted.
    warnings: Vec<Diagnostic>,
}

fn ending(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |parts| parts.1).to_owned()
}

impl GridFile {
    /// Whether it is named as a file of a grid.
    pub fn is_named(path: &Path) -> bool {
        ending(path) == "m" || ENDINGS.contains(&&*ending(path))
    }

    /// Whether the file is a grid. A `.m` file beside a system's tables may as well be a script of the user's.
    pub fn is_in(path: &Path) -> bool {
        Self::is_named(path) && (ending(path) != "m" || read_text(path).is_ok_and(|text| text.contains(".branch")))
    }

    /// Reads the file. Any that is not named `.m` is left to `powerio`.
    pub fn open(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        if ending(path) == "m" {
            return Ok(Self { case: read_text(path)?, label, warnings: Vec::new() });
        }
        let mut bytes = Vec::new();
        match &*ending(path) {
            "pwb" => _ = std::io::copy(&mut open(path)?, &mut bytes).map_err(|cause| Error::io(path, cause))?,
            _ => bytes = read_text(path)?.into_bytes(),
        }
        let repair = "save it as PSS/E RAW version 33 to 35, or as a MATPOWER case";
        let (case, warnings) = as_case(&format!("grid.{}", ending(path)), bytes).map_err(|cause| {
            in_file(Diagnostic::new(&[], format!("it cannot be read: {cause}"), repair).into(), &label)
        })?;
        Ok(Self { label, case, warnings })
    }

    /// What messages call it.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// `labels` has the generators that the tables name, each with its fuel or category if they give one. If it `commits`,
    /// units may start and stop.
    pub fn read<Instance: Checked>(
        &self,
        options: ImportOptions,
        commits: bool,
        labels: &HashMap<String, Option<String>>,
    ) -> Result<Grid<Instance>> {
        let join = Join { commits, labels };
        let read = matpower::read_joined(&self.case, &self.label, options, &Default::default(), Some(join));
        let mut grid: Grid<Instance> = read.map_err(|error| in_file(error, &self.label))?;
        let warnings = grid.instance.warnings_mut();
        *warnings = Diagnostics([&self.warnings[..], warnings].concat());
        Ok(Grid { instance: labelled(Ok(grid.instance), &self.label)?, ..grid })
    }
}

/// A case has neither transformers of three windings nor switches, so those become branches first.
fn as_case(name: &str, bytes: Vec<u8>) -> std::result::Result<(String, Vec<Diagnostic>), powerio_core::Error> {
    let parsed = powerio_tx::parse(Source::from_memory(name, bytes)?)?;
    let doubts = parsed.diagnostics().iter().filter(|found| found.severity() >= DiagnosticSeverity::Warning);
    let (unread, doubts): (Vec<_>, Vec<_>) = doubts.partition(|found| found.message().contains("not modeled"));
    let mut warnings: Vec<_> =
        doubts.iter().map(|found| Diagnostic::new(&[], found.message(), "the rest is read")).collect();
    let others = format!("it has {} other kind(s) of record, such as owners, zones or contingencies", unread.len());
    warnings.extend(
        (!unread.is_empty())
            .then(|| Diagnostic::new(&[], others, "only buses, loads, generators and branches are read")),
    );
    let mut network = IndexedNetwork::new(parsed.value()).network().clone();
    network.areas_mut().clear();
    network.buses_mut().iter_mut().for_each(|bus| bus.name = None);
    for switch in std::mem::take(network.switches_mut()).into_iter().filter(|switch| switch.closed) {
        let mut branch = Branch::new(switch.from, switch.to, 0.0, 0.0);
        branch.rate_a = switch.thermal_rating.unwrap_or(0.0);
        network.branches_mut().push(branch);
    }
    let emitted = powerio_tx::emit(&PioModule::new(network), TargetFormat::Matpower, Destination::memory("case.m")?)?;
    let EmittedOutput::Memory { artifacts } = emitted.into_output() else { return Ok((String::new(), warnings)) };
    Ok((artifacts.iter().map(|artifact| String::from_utf8_lossy(artifact.bytes())).collect(), warnings))
}
