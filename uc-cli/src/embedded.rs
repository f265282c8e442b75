//! What the Python package takes from the program. Not part of the API.

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;
use uc_core::study::Simulated;
use uc_core::{Instance, Result, Solution, Summary};

use crate::digest::Digest;
use crate::outputs::write_text;
use crate::{Command, report, summary};

/// Runs a command, and exits. `launcher` is the program, with its first arguments, that does the same.
pub fn run(arguments: Vec<OsString>, launcher: &[OsString]) -> ! {
    crate::execute(Command::parse_from([OsString::from("uc")].into_iter().chain(arguments)), launcher)
}

/// The rows that `uc solve` prints.
pub fn summary_rows(
    instance: &Instance,
    solution: Option<&Solution>,
    solve: Option<&Summary>,
) -> Result<summary::Rows> {
    let digest = solution.map(|solution| Digest::new(instance, solution));
    match (solve, &digest) {
        (Some(solve), _) => summary::whole(solve, digest.as_ref()),
        (None, Some(digest)) => Ok([summary::of_file(digest), summary::of_schedule(digest)?].concat()),
        (None, None) => Ok(Vec::new()),
    }
}

/// Writes a solution's report.
pub fn write_report(instance: &Instance, solution: &Solution, path: &Path) -> Result<()> {
    write_text(path, &report::page(&Digest::new(instance, solution))?)
}

/// Writes a simulation's report.
pub fn write_simulation_report(title: &str, done: &Simulated, path: &Path) -> Result<()> {
    write_text(path, &report::simulation::page(title, done))
}
