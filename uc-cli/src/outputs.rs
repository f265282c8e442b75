//! The files that show a solution.

use std::path::Path;

use uc_core::study::is_workbook;
use uc_core::{Error, Result, Solution};
use uc_report::Digest;

use crate::claim::Output;
use crate::console;
use crate::input::is_standard;

#[derive(Clone, Copy)]
pub struct Outputs<'a> {
    pub solution: Option<&'a Path>,
    pub report: Option<&'a Path>,
    pub csv: Option<&'a Path>,
}

impl<'a> Outputs<'a> {
    pub fn to_claim(self) -> Vec<Output<'a>> {
        let files = [self.solution, self.report].into_iter().flatten().map(Output::File);
        files.chain(self.csv.map(Output::of_tables)).collect()
    }

    pub fn takes_standard_output(self) -> bool {
        [self.solution, self.report].into_iter().flatten().any(is_standard)
    }

    /// What saves a schedule before the end, if the solution goes to a file that can be written again.
    pub fn saver(self) -> Option<impl Fn(&Solution) + Clone + Send + Sync + use<>> {
        let is_file =
            |path: &&Path| !is_standard(path) && !is_workbook(path) && uc_core::model::atomic::is_replaceable(path);
        let path = self.solution.filter(is_file)?.to_owned();
        Some(move |solution: &Solution| {
            console::notes("warning", solution.write(&path).err().map(|cause| format!("not saved so far: {cause}")));
        })
    }

    /// Tries every one. Returns a row of the summary for each that was written, and the first failure.
    pub fn write(self, digest: &Digest<'_>) -> (Vec<(&'static str, String)>, Result<()>) {
        let Digest { instance, solution, .. } = *digest;
        let write_solution = |path: &Path| match is_standard(path) {
            true => solution.write_to(std::io::stdout().lock()),
            false if is_workbook(path) => solution.write_workbook(path, instance),
            false => solution.write(path),
        };
        let write_tables =
            |path: &Path| if is_workbook(path) { write_solution(path) } else { solution.write_csv(path, instance) };
        let attempts = [
            self.solution.map(|path| ("Solution", path, write_solution(path))),
            self.report.map(|path| {
                ("Report", path, uc_report::page::of_solution(digest).and_then(|page| write_text(path, &page)))
            }),
            self.csv.map(|path| ("Tables", path, write_tables(path))),
        ];
        let written = attempts.iter().flatten().filter(|(_, path, result)| result.is_ok() && !is_standard(path));
        let rows = written.map(|(label, path, _)| (*label, path.display().to_string())).collect();
        (rows, attempts.into_iter().flatten().try_for_each(|attempt| attempt.2))
    }
}

/// Atomically, or to standard output.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    if is_standard(path) {
        return console::result(text.trim_end());
    }
    uc_core::model::atomic::write_atomically(path, |file| file.write_all(text.as_bytes()))
        .map_err(|cause| failure(path, cause))
}

pub fn failure(path: &Path, cause: std::io::Error) -> Error {
    Error::Argument(format!("{}: {cause}", path.display()))
}
